//! The supply and the pull-ups that a Bus Pirate can give a board.

use std::fs;
use std::path::Path;

use serde::Deserialize;
use serde_json::{Value, json};

use crate::error::Result;
use crate::system::files::{Replacement, unusable_state};

const FILE: &str = "buspirate.json";

/// `None` leaves one as it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Extras {
    pub power: Option<bool>,
    pub pullups: Option<bool>,
}

impl Extras {
    pub fn over(self, usual: Self) -> Self {
        Self {
            power: self.power.or(usual.power),
            pullups: self.pullups.or(usual.pullups),
        }
    }

    pub fn is_stated(self) -> bool {
        self != Self::default()
    }

    pub(super) fn has_power(self) -> bool {
        self.power == Some(true)
    }

    /// One command sets both, and none reads them, so what was last set is kept in the adapter's state folder.
    pub(super) fn recall(state: &Path) -> Self {
        let bytes = fs::read(state.join(FILE)).unwrap_or_default();
        let stored: Value = serde_json::from_slice(&bytes).unwrap_or_default();
        Self {
            power: stored["power"].as_bool(),
            pullups: stored["pullups"].as_bool(),
        }
    }

    pub(super) fn remember(self, state: &Path) -> Result<()> {
        let path = state.join(FILE);
        let stored = json!({ "format": 1, "power": self.power, "pullups": self.pullups });
        Replacement::begin(&path)
            .and_then(|file| file.finish(stored.to_string().as_bytes()))
            .map_err(|cause| unusable_state(&path, &cause))
    }
}
