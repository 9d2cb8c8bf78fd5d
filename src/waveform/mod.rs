//! Gates and measures an oscilloscope's samples. There is no I/O here.

mod reason;
mod sweep;
mod trace;

pub use reason::Reason;
pub use sweep::{Sweep, sweep_for};
pub use trace::Trace;

use crate::profile::Point;

/// A figure, and what a drawing needs to show where it came from.
#[derive(Clone, Debug, PartialEq)]
pub struct Measurement {
    /// In the quantity's own unit.
    pub value: f64,
    /// The gate, as times from and to, in order.
    pub spans: Vec<(f64, f64)>,
    pub marks: Vec<Mark>,
    /// What a person should know about the figure, such as why it is zero.
    pub remark: Option<&'static str>,
}

/// A line to draw, with a word or two for it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mark {
    Level { name: &'static str, volts: f64 },
    Moment { name: &'static str, time: f64 },
}

/// The traces behind a reading, and what came of them.
#[derive(Clone, Debug, PartialEq)]
pub struct Capture {
    pub trace: Trace,
    pub reference: Option<Trace>,
    pub result: Result<Measurement, Reason>,
}

impl Capture {
    pub fn new(point: &Point, trace: Trace, reference: Option<Trace>) -> Self {
        Self {
            result: measure(point, &trace, reference.as_ref()),
            trace,
            reference,
        }
    }
}

/// Only a delay looks at `reference`.
pub fn measure(
    _point: &Point,
    _trace: &Trace,
    _reference: Option<&Trace>,
) -> Result<Measurement, Reason> {
    Err(Reason::Unsupported)
}
