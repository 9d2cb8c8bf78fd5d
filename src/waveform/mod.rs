//! Gates and measures an oscilloscope's samples. There is no I/O here.

mod clipping;
mod crossings;
mod delay;
mod extent;
mod measurement;
mod reason;
mod samples;
mod sine;
mod statistics;
mod steps;
mod sweep;
#[cfg(test)]
mod tests;
mod timing;
mod trace;
mod video;
mod voltage;

pub use measurement::{Mark, Measurement};
pub use reason::Reason;
pub use sweep::{Sweep, sweep_for};
pub use trace::Trace;

use crate::profile::Point;
use crate::text::figure::Quantity;
use clipping::require_unclipped;
use samples::Samples;

const FEWEST_SAMPLES: usize = 16;
/// An instrument writes 9.9E37 for a sample that it lacks.
const MOST_VOLTS: f64 = 1e6;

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
    point: &Point,
    trace: &Trace,
    reference: Option<&Trace>,
) -> Result<Measurement, Reason> {
    if point.quantity == Quantity::Delay && (point.edges.is_none() || reference.is_none()) {
        return Err(Reason::NoReference);
    }
    let sweep = sweep_for(point, None).ok_or(Reason::Unsupported)?;
    let samples = usable(trace, sweep)?;
    if let Err(clipped) = require_unclipped(&samples, &[samples.all()]) {
        return voltage::clipped_picture_level(point, &samples).ok_or(clipped);
    }
    match (point.quantity, &point.edges, reference) {
        (Quantity::Delay, Some(edges), Some(reference)) => {
            let reference = usable(reference, sweep)?;
            require_unclipped(&reference, &[reference.all()])?;
            delay::measure(edges, point.shape, &samples, &reference)
        }
        (Quantity::DcVolts | Quantity::Level | Quantity::PeakToPeak | Quantity::RmsVolts, ..) => {
            voltage::measure(point, &samples)
        }
        _ => timing::measure(point, &samples),
    }
}

fn usable(trace: &Trace, sweep: Sweep) -> Result<Samples<'_>, Reason> {
    if trace.samples.len() < FEWEST_SAMPLES {
        return Err(Reason::TooShort(sweep));
    }
    if !(trace.interval.is_finite() && trace.interval > 0.0 && trace.start.is_finite()) {
        return Err(Reason::Missing("time base"));
    }
    if !trace.samples.iter().all(|volts| volts.abs() < MOST_VOLTS) {
        return Err(Reason::Missing("figure for some of its samples"));
    }
    Ok(Samples::new(trace))
}
