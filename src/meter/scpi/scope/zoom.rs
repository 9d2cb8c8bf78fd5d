//! Whether a figure needs a closer look than the whole waveform allows.

use super::range::{Extent, Range};
use crate::profile::{Gate, Point};
use crate::text::figure::Quantity;
use crate::waveform::{Capture, Mark};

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
    let index =
        |time: f64| (((time - trace.start) / trace.interval) as usize).min(trace.samples.len());
    let mut gated = Vec::new();
    for &(from, to) in &measurement.spans {
        gated.extend(trace.samples.get(index(from)..index(to))?);
    }
    let is_needed = match point.quantity {
        Quantity::Level | Quantity::DcVolts => is_quiet(&mut gated),
        Quantity::PeakToPeak | Quantity::RmsVolts => measurement.value < FAINT * trace.step?,
        _ => false,
    };
    if !is_needed || gated.is_empty() {
        return None;
    }
    // Black may lie outside the gate.
    for mark in &measurement.marks {
        if let Mark::Level { volts, .. } = mark {
            gated.push(*volts);
        }
    }
    let closer = Range::holding(Extent::of(gated), finest.max(whole.scale / MOST_GAIN));
    (closer.scale * LEAST_GAIN <= whole.scale).then_some(closer)
}

fn is_quiet(samples: &mut [f64]) -> bool {
    if samples.is_empty() {
        return false;
    }
    let (_, &mut median, _) = samples.select_nth_unstable_by(samples.len() / 2, f64::total_cmp);
    let alike = samples.iter().filter(|volts| **volts == median).count();
    alike as f64 >= QUIET * samples.len() as f64
}
