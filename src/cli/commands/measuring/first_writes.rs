//! What is written for good before a measuring command starts.

use crate::chip::{Basis, Chip};
use crate::error::Result;
use crate::profile::Patch;

pub struct FirstWrites {
    pub init: bool,
    pub settings: Patch,
}

impl FirstWrites {
    /// All that it will write, once its own guards are known to let it.
    pub fn rehearsed(&self, chip: &Chip) -> Result<Patch> {
        if self.init {
            return chip.rehearse_init(&self.settings);
        }
        chip.rehearse_change(&self.settings, &Patch::default())?;
        Ok(self.settings.clone())
    }

    pub fn write(&self, chip: &mut Chip) -> Result<()> {
        if self.init {
            chip.init(&self.settings)?;
        } else if !self.settings.is_empty() {
            chip.change(&self.settings, Basis::Stated)?;
        }
        Ok(())
    }
}
