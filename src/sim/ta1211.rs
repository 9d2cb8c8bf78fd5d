//! The TA1211N.

use super::model::{Model, State, gain};
use crate::figure::Quantity::{self, Level, PeakToPeak};

pub static MODEL: Model = Model {
    name: "ta1211n",
    power_on: &[0x7F, 0x80, 0x40, 0x80, 0x40, 0x40, 0xC0, 0x38, 0x80, 0x80, 0x80, 0x40, 0x40, 0x88, 0x00, 0x3C],
    status: |_| None,
    pin,
    best_codes: |_| Vec::new(),
};

fn is_in_service(state: &State) -> bool {
    state.bit(0x0E, 7)
}

/// `output` counts from red.
fn black_level(state: &State, output: usize) -> f64 {
    let cutoff = 0.0042 * (state.bits(0x08 + output, 7, 0) - 128.0);
    let brightness = if is_in_service(state) { 0.0 } else { 0.01 * (state.bits(0x01, 7, 0) - 128.0) };
    state.unit.vary(&format!("black {output}"), 3.3, 0.15) + cutoff + brightness
}

fn luminance_gain(state: &State, output: usize) -> f64 {
    let uni_color = gain(state.bits(0x00, 6, 0), [(0.0, -18.0), (127.0, 0.0)]);
    let sub_contrast = 10f64.powf(0.25 * (state.bits(0x07, 3, 0) - 8.0) / 20.0);
    let drive = match output {
        0 => 1.0,
        _ => gain(state.bits(0x0A + output, 6, 0), [(0.0, -4.0), (64.0, 0.0), (127.0, 4.0)]),
    };
    let is_blank = is_in_service(state) || state.bit(0x00, 7);
    if is_blank {
        0.0
    } else {
        state.driven(state.unit.vary(&format!("gain {output}"), 4.3, 0.35) * uni_color * sub_contrast * drive)
    }
}

fn pin(state: &State, pin: &str, quantity: Quantity) -> Option<f64> {
    let output = ["13", "14", "15"].iter().position(|output| *output == pin)?;
    match quantity {
        Level if state.signal_is(&["black"]) => Some(black_level(state, output)),
        PeakToPeak if state.signal_is(&["sine"]) => Some(0.3 * luminance_gain(state, output)),
        PeakToPeak if state.signal == "full-sine" => Some(0.7 * luminance_gain(state, output)),
        _ => None,
    }
}
