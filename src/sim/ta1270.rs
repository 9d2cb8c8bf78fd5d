//! The TA1270AF and TA1270BFG.

use super::model::{Model, State, curve, gain};
use crate::figure::Quantity::{self, Frequency, Level, PeakToPeak};

/// Where the variants differ.
struct Variant {
    /// The reset flag and V-STD are active low.
    inverts_flags: bool,
    contrast_db: f64,
    least_color_db: f64,
    black_volts: f64,
}

const AF: Variant = Variant { inverts_flags: false, contrast_db: 2.8, least_color_db: -4.0, black_volts: 0.060 };
const BFG: Variant = Variant { inverts_flags: true, contrast_db: 3.0, least_color_db: -5.3, black_volts: 0.068 };

pub static AF_MODEL: Model = Model {
    name: "ta1270af",
    power_on: &[0x80; 7],
    status: |state| Some(status(&AF, state)),
    pin: |state, name, quantity| pin(&AF, state, name, quantity),
    best_codes: |_| Vec::new(),
};

pub static BFG_MODEL: Model = Model {
    name: "ta1270bfg",
    status: |state| Some(status(&BFG, state)),
    pin: |state, name, quantity| pin(&BFG, state, name, quantity),
    ..AF_MODEL
};

/// The forced vertical modes also free the line oscillator.
fn is_locked(state: &State) -> bool {
    state.has_input && !state.bit(0x04, 1)
}

/// The input is NTSC, which the chip finds only when left to choose or told so.
fn status(variant: &Variant, state: &State) -> Vec<u8> {
    let system = if state.has_input && state.bits(0x03, 2, 0) <= 1.0 { 0b0111_1000 } else { 0 };
    let standard = state.has_input != variant.inverts_flags;
    let reset = state.was_reset != variant.inverts_flags;
    let first = (u8::from(reset) << 7)
        | system
        | (u8::from(state.has_input) << 2)
        | (u8::from(standard) << 1)
        | u8::from(!is_locked(state));
    let second = (u8::from(reset || variant.inverts_flags) << 7) | system | if state.has_input { 0b11 } else { 0 };
    vec![first, second]
}

fn pin(variant: &Variant, state: &State, pin: &str, quantity: Quantity) -> Option<f64> {
    let unit = state.unit;
    let black = |offset: f64| unit.vary(&format!("black {pin}"), 4.3, 0.045) + offset;
    let difference_black = |register| {
        black(curve(state.bits(register, 7, 2), &[(0.0, -1.0), (32.0, 0.0), (63.0, 1.0)]) * variant.black_volts)
    };
    let on_black = state.signal_is(&["black"]);
    Some(match (pin, quantity) {
        ("14", Frequency) if state.signal_is(&["none", "video"]) => match state.bits(0x04, 2, 0) as u8 {
            _ if is_locked(state) => 15_734.0,
            1 | 2 | 5 | 6 => unit.vary("line", 15_734.0, 90.0),
            _ => unit.vary("line", 15_625.0, 90.0),
        },
        ("20", Level) if on_black => black(curve(state.bits(0x04, 7, 4), &[(0.0, -0.075), (8.0, 0.0), (15.0, 0.065)])),
        ("21", Level) if on_black => difference_black(0x06),
        ("22", Level) if on_black => difference_black(0x05),
        ("37", PeakToPeak) if state.signal_is(&["white"]) => {
            let control =
                gain(state.bits(0x02, 7, 3), [(0.0, -variant.contrast_db), (16.0, 0.0), (31.0, variant.contrast_db)]);
            state.driven(unit.vary("luminance", 1.0, 0.12) * control)
        }
        ("47", PeakToPeak) if state.signal_is(&["color-bars"]) => {
            let control = gain(state.bits(0x03, 7, 3), [(0.0, variant.least_color_db), (16.0, 0.0), (31.0, 3.0)]);
            state.driven(unit.vary("colour", 0.36, 0.045) * control)
        }
        _ => return None,
    })
}
