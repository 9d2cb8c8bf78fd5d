//! The Bus Pirate's supply and pull-ups.

use std::fs;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::files::unusable_state;

const FILE: &str = "buspirate.json";

/// `None` leaves one as it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Extras {
    pub power: Option<bool>,
    pub pullups: Option<bool>,
}

impl Extras {
    pub fn over(self, usual: Self) -> Self {
        Self { power: self.power.or(usual.power), pullups: self.pullups.or(usual.pullups) }
    }

    pub fn is_stated(self) -> bool {
        self != Self::default()
    }

    pub(super) fn has_power(self) -> bool {
        self.power == Some(true)
    }

    /// One command sets both, and none reads them, so what was last set is kept in the adapter's state folder.
    pub(super) fn recall(state: &Path) -> Self {
        fs::read(state.join(FILE)).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok()).unwrap_or_default()
    }

    pub(super) fn remember(self, state: &Path) -> Result<()> {
        let (path, bytes) = (state.join(FILE), serde_json::to_vec(&self).unwrap_or_default());
        fs::write(&path, bytes).map_err(|cause| unusable_state(&path, &cause))
    }
}
