//! One chip on the simulated board.

use serde::{Deserialize, Serialize};

use crate::sim::model::{Model, PLAIN};
use crate::sim::{cxa3503, m61206, ta1211, ta1270};
use crate::system::files::hex_digits;

pub static MODELS: [&Model; 5] = [
    &m61206::MODEL,
    &ta1270::AF_MODEL,
    &ta1270::BFG_MODEL,
    &ta1211::MODEL,
    &cxa3503::MODEL,
];

/// A chip in a socket.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Part {
    pub chip: String,
    #[serde(with = "hex")]
    pub registers: Vec<u8>,
    /// Only a chip without a model needs its power-on values kept.
    #[serde(with = "hex", default, skip_serializing_if = "Vec::is_empty")]
    pub(super) power_on: Vec<u8>,
    pub(super) was_reset: bool,
}

impl Part {
    pub(super) fn new(chip: &str, power_on: Vec<u8>) -> Self {
        let mut part = Self {
            chip: chip.to_owned(),
            registers: Vec::new(),
            power_on,
            was_reset: true,
        };
        part.power_cycle();
        part
    }

    pub(super) fn model(&self) -> &'static Model {
        MODELS
            .into_iter()
            .find(|model| model.name == self.chip)
            .unwrap_or(&PLAIN)
    }

    pub(super) fn power_cycle(&mut self) {
        (self.registers, self.was_reset) = ([self.model().power_on, &self.power_on].concat(), true);
    }

    pub(super) fn write(&mut self, register: u8, bytes: &[u8]) {
        for (register, byte) in (usize::from(register)..256).zip(bytes) {
            self.registers
                .resize(self.registers.len().max(register + 1), 0);
            self.registers[register] = *byte;
        }
    }
}

/// Bytes as one string of hex digits.
mod hex {
    use serde::{Deserialize, Deserializer, Serializer, de::Error};

    pub fn serialize<S: Serializer>(bytes: &[u8], target: S) -> Result<S::Ok, S::Error> {
        let digits: Vec<[u8; 2]> = bytes.iter().map(|byte| super::hex_digits(*byte)).collect();
        target.serialize_str(std::str::from_utf8(digits.as_flattened()).unwrap_or_default())
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(source: D) -> Result<Vec<u8>, D::Error> {
        let text = String::deserialize(source)?;
        let byte = |start| u8::from_str_radix(text.get(start..start + 2)?, 16).ok();
        (0..text.len())
            .step_by(2)
            .map(byte)
            .collect::<Option<_>>()
            .ok_or_else(|| D::Error::custom("not hex"))
    }
}
