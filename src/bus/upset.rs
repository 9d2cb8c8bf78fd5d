//! What opening an adapter may have done to the chips behind it.

use std::fmt;

use super::master::LONGEST_READ;
use super::{Bus, Fault, Transfer};
use crate::error::{Error, Result};

/// After either, no shadow on the adapter can be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Upset {
    /// The adapter had been feeding the board, and its supply went off.
    SupplyCut,
    /// The adapter was waiting for the rest of a write, and took our first bytes for that.
    StrayBytes,
}

/// The alert that the user gets.
impl fmt::Display for Upset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::SupplyCut => {
                "the adapter's supply has been cut, by --power, a change of mode, an overload or \
                 a reset, so the registers of a board that it feeds are unsure; with --power, \
                 `restore` writes them again"
            }
            Self::StrayBytes => {
                "another program left the adapter in the middle of a write, so tvchip's first \
                 bytes may have gone into a chip; every register on this adapter is unsure: run \
                 `restore` for each chip"
            }
        })
    }
}

/// An adapter that upset the chips and then failed to open. The shadows must hear of that now, since the
/// next command would find no sign of it. So the failure waits for the first transfer.
pub(super) struct Failed {
    error: Error,
    upsets: Vec<Upset>,
}

impl Failed {
    pub(super) fn after(upsets: Vec<Upset>, error: Error) -> Result<Box<dyn Bus>> {
        if upsets.is_empty() {
            return Err(error);
        }
        Ok(Box::new(Self { error, upsets }))
    }
}

impl Bus for Failed {
    fn transfer(&mut self, _: &Transfer) -> Result<Vec<u8>, Fault> {
        Err(Fault::unsent(self.error.clone()))
    }

    /// As a working one, so that the user hears of the failure and not of a limit.
    fn longest_read_after(&self, _: usize) -> Option<usize> {
        Some(LONGEST_READ)
    }

    fn check_lines(&mut self) -> Option<Result<()>> {
        Some(Err(self.error.clone()))
    }

    fn upsets(&self) -> Vec<Upset> {
        self.upsets.clone()
    }
}
