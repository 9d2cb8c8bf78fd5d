//! What the probes are on. The timing is NTSC's, from SMPTE 170M.

use std::f64::consts::TAU;

const LINE: f64 = 63.556e-6;
const VERTICAL: f64 = 262.5 * LINE;

#[derive(Clone, Copy)]
pub enum Signal {
    Steady(f64),
    /// 1 Vpp of this frequency.
    Sine(f64),
    /// An RGB output: blanking at 0.1 V, and in the picture a sine of 100 kHz about a level.
    Video {
        level: f64,
        amplitude: f64,
    },
    /// Black at 1.7 V, with line sync from time 0.
    Composite,
    /// 24 µs a line. It rises this long before line sync.
    Pulse(f64),
}

impl Signal {
    pub fn at(self, time: f64) -> f64 {
        let in_line = time.rem_euclid(LINE);
        match self {
            Self::Steady(volts) => volts,
            Self::Sine(hertz) => 2.5 + 0.5 * (TAU * hertz * time).sin(),
            Self::Video { .. } if in_line < 10e-6 || time.rem_euclid(VERTICAL) < 20.0 * LINE => 0.1,
            Self::Video { level, amplitude } => {
                level + amplitude / 2.0 * (TAU * 100e3 * (in_line - 10e-6)).sin()
            }
            Self::Composite if in_line < 4.7e-6 => 1.414,
            Self::Composite => 1.7,
            Self::Pulse(lead) if (time + lead).rem_euclid(LINE) < 24e-6 => 5.0,
            Self::Pulse(_) => 0.2,
        }
    }
}
