//! Whether a figure needs a closer look than the whole waveform allows.

use super::range::{Extent, Range};
use crate::profile::{Gate, Point};
use crate::text::figure::Quantity;
use crate::waveform::{Capture, Mark, Measurement, Trace};

/// Noise lets a mean fall between two codes. If this share of the samples have one code, there is too little of it.
const QUIET: f64 = 0.8;
/// An amplitude of fewer codes is much like noise.
const FAINT: f64 = 4.0;
/// Amplifiers recover badly from more overdrive than this, and less gain is not worth a sweep.
const MOST_GAIN: f64 = 10.0;
const LEAST_GAIN: f64 = 2.0;

/// The range that shows only the gate, if the codes of `whole` are too coarse for the figure.
pub fn range_for(point: &Point, capture: &Capture, whole: Range, finest: f64) -> Option<Range> {
    let (trace, measurement) = (&capture.trace, capture.result.as_ref().ok()?);
    if point.gate == Gate::Whole {
        return None;
    }
    let mut volts = volts_behind(trace, measurement);
    let is_needed = match point.quantity {
        Quantity::Level | Quantity::DcVolts => is_quiet(&mut volts),
        Quantity::PeakToPeak | Quantity::RmsVolts => measurement.value < FAINT * trace.step?,
        _ => false,
    };
    if !is_needed || volts.is_empty() {
        return None;
    }
    let closer = Range::holding(Extent::of(volts), finest.max(whole.scale / MOST_GAIN));
    (closer.scale * LEAST_GAIN <= whole.scale).then_some(closer)
}

/// Measures a trace whose other parts are off the screen on purpose. `None` if the figure needs any of those.
pub fn capture(point: &Point, mut trace: Trace) -> Option<Capture> {
    let (low, high) = trace.limits.replace((f64::NEG_INFINITY, f64::INFINITY))?;
    let mut capture = Capture::new(point, trace, None);
    capture.trace.limits = Some((low, high));
    let used = Extent::of(volts_behind(&capture.trace, capture.result.as_ref().ok()?));
    (low < used.low && used.high < high).then_some(capture)
}

/// The samples in the gate, and the levels that were marked. Black may lie outside the gate.
fn volts_behind(trace: &Trace, measurement: &Measurement) -> Vec<f64> {
    let index = |time: f64| ((time - trace.start) / trace.interval).round() as usize;
    let mut volts = Vec::new();
    for &(from, to) in &measurement.spans {
        volts.extend(trace.samples.iter().take(index(to)).skip(index(from)));
    }
    for mark in &measurement.marks {
        if let Mark::Level { volts: level, .. } = mark {
            volts.push(*level);
        }
    }
    volts
}

fn is_quiet(samples: &mut [f64]) -> bool {
    if samples.is_empty() {
        return false;
    }
    let (_, &mut median, _) = samples.select_nth_unstable_by(samples.len() / 2, f64::total_cmp);
    let alike = samples.iter().filter(|volts| **volts == median).count();
    alike as f64 >= QUIET * samples.len() as f64
}
