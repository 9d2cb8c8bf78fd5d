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
        let mut all = if self.init {
            chip.profile().initial()
        } else {
            Patch::default()
        };
        chip.rehearse_change(&self.settings, &all)?;
        all.extend(&self.settings);
        Ok(all)
    }

    pub fn write(&self, chip: &mut Chip) -> Result<()> {
        if self.init {
            chip.init()?;
        }
        if self.settings.is_empty() {
            Ok(())
        } else {
            chip.change(&self.settings, Basis::Stated)
        }
    }
}
