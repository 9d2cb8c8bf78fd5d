//! Where the simulated set keeps its settings. The chassis is invented.

use std::ops::Range;

use super::m61206;
use super::unit::Unit;
use crate::profile::number;
use crate::text::{names, quoted};

/// What it sends where the EEPROM has no say, and everywhere if the checksum is wrong.
pub(super) const FIXED: [u8; 22] = [
    0x40, 0x20, 0x00, 0x00, 0x20, 0x40, 0x88, 0x40, 0x40, 0xF0, 0x80, 0x40, 0x40, 0x80, 0x80, 0x80,
    0x24, 0x20, 0x00, 0x10, 0x00, 0x00,
];
/// The settings. The last byte makes the exclusive-or of them all 0.
pub(super) const BLOCK: Range<usize> = 0xE0..0x100;
/// The service menu keeps a second copy of `h-vco`, which the start-up does not read.
const SPARE_H_VCO: usize = 0x132;
/// Stands for the channel table.
const OTHER_DATA: Range<usize> = 0x00..0x60;

/// A setting has the same bits in its byte of the EEPROM as in its register.
#[derive(Clone, Copy)]
pub struct MenuItem {
    name: &'static str,
    pub(super) at: usize,
    pub(super) register: usize,
    pub(super) mask: u8,
}

const fn setting(name: &'static str, at: usize, register: usize, mask: u8) -> MenuItem {
    MenuItem {
        name,
        at,
        register,
        mask,
    }
}

pub(super) const MENU: [MenuItem; 13] = [
    setting("contrast", 0xE0, 0x05, 0x7F),
    setting("brightness", 0xE1, 0x0A, 0xFF),
    setting("color", 0xE2, 0x08, 0x7F),
    setting("tint", 0xE3, 0x07, 0x7F),
    setting("cutoff-r", 0xE6, 0x0D, 0xFF),
    setting("cutoff-g", 0xE7, 0x0E, 0xFF),
    setting("cutoff-b", 0xE8, 0x0F, 0xFF),
    setting("drive-r", 0xE9, 0x0B, 0x7F),
    setting("drive-b", 0xEA, 0x0C, 0x7F),
    setting("rf-delay", 0xEE, 0x00, 0x7F),
    setting("vif-vco", 0xEF, 0x01, 0x3F),
    setting("h-vco", 0xF2, 0x10, 0x38),
    setting("v-size", 0xF4, 0x11, 0x3F),
];

impl MenuItem {
    /// `contrast=50`.
    pub fn parse(text: &str) -> Result<(Self, u8), String> {
        let Some((name, code)) = text.split_once('=') else {
            return Err(format!(
                "{} has no value; write it like contrast=50",
                quoted(text)
            ));
        };
        let Some(setting) = MENU.into_iter().find(|one| names::same(one.name, name)) else {
            return Err(names::unknown(
                "menu item",
                name,
                MENU.map(|one| one.name),
                "",
            ));
        };
        match number::byte(code)? {
            code if code <= setting.largest() => Ok((setting, code)),
            _ => Err(format!("{} takes 0 to {}", setting.name, setting.largest())),
        }
    }

    fn largest(self) -> u8 {
        self.mask >> self.mask.trailing_zeros()
    }

    /// What the service menu does. A part that is too small takes the bytes at its aliases.
    pub fn store(self, code: u8, memory: &mut [u8]) {
        let size = memory.len();
        let mut places = vec![self.at % size];
        if self.name == "h-vco" && size > SPARE_H_VCO {
            places.push(SPARE_H_VCO);
        }
        for at in places {
            memory[at] = (memory[at] & !self.mask) | code << self.mask.trailing_zeros();
        }
        let last = BLOCK.end - 1;
        memory[last % size] = (BLOCK.start..last).fold(0, |all, at| all ^ memory[at % size]);
    }
}

/// The EEPROM of a working set whose oscillators have drifted, so that it needs aligning.
pub(super) fn as_shipped(unit: Unit, size: usize) -> Vec<u8> {
    let mut memory = vec![0xFF; size];
    for at in OTHER_DATA {
        memory[at] = unit.vary(&format!("channel {at}"), 128.0, 127.0) as u8;
    }
    for at in BLOCK {
        memory[at % size] = 0;
    }
    let best_codes = (m61206::MODEL.best_codes)(unit);
    for setting in MENU {
        let (name, range) = (setting.name, f64::from(setting.largest()));
        let code = match best_codes.iter().find(|(aligned, _)| *aligned == name) {
            Some((_, best)) => {
                let drift =
                    (range / 10.0)
                        .ceil()
                        .copysign(unit.vary(&format!("{name} drift"), 0.0, 1.0));
                f64::from(*best) + drift
            }
            None => unit.vary(&format!("stored {name}"), range / 2.0, range / 4.0),
        };
        setting.store(code.round() as u8, &mut memory);
    }
    memory
}
