//! The register bits that the set sends alike in every capture.

use super::start_up::StartUp;
use crate::profile::{Code, Profile};

/// A whole register, or a run of its bits.
#[derive(Debug, PartialEq, Eq)]
pub struct Fixed {
    /// As a profile writes it: `06`, or `05[7]`.
    pub bits: String,
    pub code: Code,
}

/// The bits of a register that every start-up writes, and to the same value.
fn steady_bits(start_ups: &[StartUp], register: u8) -> u8 {
    let first = start_ups[0].registers.edit(register);
    let edits = start_ups
        .iter()
        .map(|start_up| start_up.registers.edit(register));
    edits.fold(0xFF, |steady, edit| {
        steady & edit.mask & !(edit.bits ^ first.bits)
    })
}

pub fn find(chip: &Profile, start_ups: &[StartUp]) -> Vec<Fixed> {
    let Some(first) = start_ups.first() else {
        return Vec::new();
    };
    let mut registers = chip.registers.clone();
    registers.sort_by_key(|register| register.number);
    let mut defaults = Vec::new();
    for register in registers {
        let number = register.number;
        let mut steady = steady_bits(start_ups, number);
        // The high bits of a field that varied are steady only by luck.
        for field in &chip.fields {
            if field
                .bits
                .masks()
                .any(|(own, mask)| steady_bits(start_ups, own) & mask != mask)
            {
                steady &= !field.bits.mask_in(number);
            }
        }
        let byte = first.registers.edit(number).bits;
        while steady != 0 {
            let high = 7 - steady.leading_zeros();
            let width = (steady << (7 - high)).leading_ones();
            let (low, ones) = (high + 1 - width, u8::MAX >> (8 - width));
            let bits = match width {
                8 => format!("{number:02X}"),
                1 => format!("{number:02X}[{high}]"),
                _ => format!("{number:02X}[{high}:{low}]"),
            };
            defaults.push(Fixed {
                bits,
                code: Code::from(byte >> low & ones),
            });
            steady &= !(ones << low);
        }
    }
    defaults
}
