//! How a chip is wired. A profile states it and a bus carries it, and neither needs the other for that.

use std::fmt;

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Wiring {
    #[default]
    I2c,
    ThreeWire,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum BitOrder {
    #[default]
    Msb,
    Lsb,
}

impl BitOrder {
    /// Rearranges a word so that shifting it out D15 first gives this order. It is its own inverse.
    pub fn arrange(self, word: u16) -> u16 {
        match self {
            Self::Msb => word,
            Self::Lsb => word.reverse_bits(),
        }
    }
}

impl fmt::Display for Wiring {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::I2c => "I²C",
            Self::ThreeWire => "3-wire",
        })
    }
}
