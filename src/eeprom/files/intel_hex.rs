//! Intel HEX: lines of a count, an address, a type, data and a sum.

use crate::eeprom::image::{Image, runs};
use crate::profile::ChecksumKind;

const DATA: u8 = 0;
const END: u8 = 1;
const BYTES_IN_A_LINE: usize = 16;

fn record(kind: u8, address: usize, data: &[u8]) -> String {
    let [high, low] = (address as u16).to_be_bytes();
    let mut bytes = [&[data.len() as u8, high, low, kind], data].concat();
    bytes.push(ChecksumKind::NegatedSum.of(bytes.iter().copied()));
    let digits: String = bytes.iter().map(|byte| format!("{byte:02X}")).collect();
    format!(":{digits}\n")
}

/// Gaps are left out.
pub fn encode(image: &Image) -> String {
    let mut text = String::new();
    for run in runs(image.known().map(|(address, _)| address)) {
        let bytes: Vec<u8> = run.clone().filter_map(|at| image.get(at)).collect();
        for (index, line) in bytes.chunks(BYTES_IN_A_LINE).enumerate() {
            text += &record(DATA, run.start() + index * BYTES_IN_A_LINE, line);
        }
    }
    text + &record(END, 0, &[])
}
