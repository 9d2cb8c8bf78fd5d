//! The CXA3503R.

use super::model::{Model, State, curve, gain};
use crate::figure::Quantity::{self, DcVolts, Level, NegativeDuty, PeakToPeak};

pub static MODEL: Model = Model {
    name: "cxa3503r",
    power_on: &[
        0x80, 0x80, 0x80, 0x80, 0x80, 0x80, 0x00, 0x00, 0x40, 0x80, 0x00, 0x80, 0x10, 0x18, 0x00, 0x00, // 00H
        0x3F, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, // 10H
        0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x10, 0x00, // 20H
    ],
    status: |_| None,
    pin,
    best_codes: |_| Vec::new(),
};

/// The middle of the 12 V supply, around which the outputs swing.
const CENTRE_VOLTS: f64 = 6.0;

fn common_volts(state: &State) -> f64 {
    CENTRE_VOLTS
        + state.unit.vary("common", 0.0, 0.1)
        + curve(state.bits(0x09, 7, 0), &[(0.0, -1.3), (128.0, 0.0), (255.0, 1.3)])
}

/// `trim` is the register that sets this output against green.
fn black_level(state: &State, pin: &str, trim: Option<usize>) -> f64 {
    let bright = curve(state.bits(0x00, 7, 0), &[(0.0, 0.8), (122.0, 4.9), (255.0, 5.2)]);
    let sub_bright =
        trim.map_or(0.0, |register| curve(state.bits(register, 7, 0), &[(0.0, -1.5), (138.0, 0.0), (255.0, 1.2)]));
    CENTRE_VOLTS - bright - sub_bright + state.unit.vary(&format!("black {pin}"), 0.0, 0.12)
}

fn amplitude(state: &State, pin: &str, trim: Option<usize>) -> f64 {
    let contrast = gain(state.bits(0x03, 7, 0), [(0.0, 2.0), (255.0, 32.0)]);
    let sub_contrast =
        trim.map_or(1.0, |register| gain(state.bits(register, 7, 0), [(0.0, -5.5), (159.0, 0.0), (255.0, 2.7)]));
    state.driven((0.35 * contrast * sub_contrast * state.unit.vary(&format!("gain {pin}"), 1.0, 0.03)).min(5.0))
}

fn pin(state: &State, pin: &str, quantity: Quantity) -> Option<f64> {
    let output = [("36", None), ("34", Some(0)), ("32", Some(1))]
        .into_iter()
        .find(|(output, _)| *output == pin)
        .map(|(_, trim)| trim);
    let awake = match (pin, quantity) {
        ("6", DcVolts) => 0.1 + 2.8 * state.bits(0x0F, 2, 0) / 7.0,
        ("42", DcVolts) => common_volts(state),
        // There is no varicap to trim here, so the loop is as a technician would have left it.
        ("24", NegativeDuty) if state.signal_is(&["video"]) => {
            if state.has_input {
                state.unit.vary("varicap", 50.0, 3.0)
            } else {
                100.0
            }
        }
        ("sensor", PeakToPeak) if state.signal_is(&["grey"]) => {
            0.02 + 0.5 * (common_volts(state) - state.unit.vary("panel", 5.6, 0.3)).abs()
        }
        (_, Level) if state.signal_is(&["black"]) => black_level(state, pin, output?.map(|trim| 0x01 + trim)),
        (_, PeakToPeak) if state.signal_is(&["white"]) => amplitude(state, pin, output?.map(|trim| 0x04 + trim)),
        _ => return None,
    };
    Some(if state.bits(0x10, 3, 0) == 0.0 { awake } else { 0.0 })
}
