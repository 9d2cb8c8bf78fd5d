//! What opening an adapter may have done to the chips behind it.

use std::fmt;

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
                "the adapter's supply has been cut, by --power=off, a change of mode or a reset, \
                 so the registers of a board that it feeds are unsure; with --power, `restore` \
                 writes them again"
            }
            Self::StrayBytes => {
                "another program left the adapter in the middle of a write, so tvchip's first \
                 bytes may have gone into a chip; every register on this adapter is unsure: run \
                 `restore` for each chip"
            }
        })
    }
}
