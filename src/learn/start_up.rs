//! What one capture of a set's start-up shows.

use crate::eeprom::Image;
use crate::profile::Patch;

pub struct StartUp {
    /// What messages call the capture.
    pub name: String,
    pub image: Image,
    /// What the chip holds when the capture ends.
    pub registers: Patch,
}

impl StartUp {
    pub fn is_like(&self, other: &Self) -> bool {
        self.image == other.image && self.registers == other.registers
    }
}

/// Each byte that every start-up shows: its address, and its value in each.
pub fn common_bytes(start_ups: &[StartUp]) -> Vec<(usize, Vec<u8>)> {
    let mut bytes = Vec::new();
    for (address, _) in start_ups
        .iter()
        .take(1)
        .flat_map(|first| first.image.known())
    {
        let values: Option<Vec<u8>> = start_ups
            .iter()
            .map(|start_up| start_up.image.get(address))
            .collect();
        if let Some(values) = values {
            bytes.push((address, values));
        }
    }
    bytes
}

pub fn varies<T: PartialEq>(values: &[T]) -> bool {
    values.iter().any(|value| *value != values[0])
}
