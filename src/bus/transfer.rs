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
    /// A write and then a read, joined by a repeated START with no STOP between them. Neither may be
    /// empty. [`super::Bus::longest_read_after`] says whether a bus can carry it.
    WriteRead {
        address: u8,
        bytes: Vec<u8>,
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

fn show_write(f: &mut fmt::Formatter<'_>, address: u8, bytes: &[u8]) -> fmt::Result {
    write!(f, "w{}@{address:#04x}", bytes.len())?;
    for byte in bytes {
        write!(f, " {byte:#04x}")?;
    }
    Ok(())
}

/// The notation of `i2ctransfer`.
impl fmt::Display for Transfer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Write { address, bytes } => show_write(f, *address, bytes),
            Self::WriteRead {
                address,
                bytes,
                length,
            } => {
                show_write(f, *address, bytes)?;
                write!(f, " r{length}")
            }
            Self::Read { address, length } => write!(f, "r{length}@{address:#04x}"),
            Self::Word { word, .. } => write!(f, "word {word:#06x}"),
        }
    }
}
