//! What can be put on a wire.

use std::fmt;

use crate::wiring::BitOrder;

/// Addresses are 7-bit. Each I²C transfer runs from its own START to its own STOP.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Transfer {
    /// With no bytes, it only asks whether the address is acknowledged.
    Write {
        address: u8,
        bytes: Vec<u8>,
    },
    Read {
        address: u8,
        length: usize,
    },
    Word {
        word: u16,
        order: BitOrder,
    },
}

impl Transfer {
    /// A read of a chip's status. One that has none must never be read, and is asked only for its acknowledge.
    pub fn query(address: u8, length: usize) -> Self {
        if length == 0 {
            Self::Write {
                address,
                bytes: Vec::new(),
            }
        } else {
            Self::Read { address, length }
        }
    }
}

/// The notation of `i2ctransfer`.
impl fmt::Display for Transfer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Write { address, bytes } => {
                write!(f, "w{}@{address:#04x}", bytes.len())?;
                for byte in bytes {
                    write!(f, " {byte:#04x}")?;
                }
                Ok(())
            }
            Self::Read { address, length } => write!(f, "r{length}@{address:#04x}"),
            Self::Word { word, .. } => write!(f, "word {word:#06x}"),
        }
    }
}
