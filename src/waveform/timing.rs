//! Frequency, widths and duty.

use super::crossings::{Crossing, crossings, lengths, passage, periods, positions, pulses};
use super::extent::{Extent, whole_extent};
use super::samples::{MICROSECOND, Samples, Span};
use super::statistics::{cluster, median};
use super::steps::SandcastleStep;
use super::sweep::SAMPLES_A_CYCLE;
use super::video::{Kind, Video};
use super::{Mark, Measurement, Reason, Sweep};
use crate::profile::{Gate, Point};
use crate::text::figure::Quantity;

/// A pulse of fewer samples has no width to speak of.
const SAMPLES_A_PULSE: f64 = 4.0;

pub fn measure(point: &Point, samples: &Samples) -> Result<Measurement, Reason> {
    if let Some(carrier) = point.carrier
        && samples.trace.rate() < 0.99 * SAMPLES_A_CYCLE * carrier
    {
        return Err(Reason::Aliased(Sweep::LINES.carrying(carrier)));
    }
    match point.gate {
        Gate::Pulses => three_state(point.quantity, samples),
        Gate::Blanking | Gate::VerticalBlanking => of_blanking(point, samples),
        Gate::TopStep | Gate::MiddleStep | Gate::LowestStep => {
            let step = SandcastleStep::find(samples, point.gate)?;
            let width = width(samples, &step.pulses(samples))?;
            Ok(width.with_threshold(step.threshold()))
        }
        // A picture has edges of its own.
        _ if point.quantity == Quantity::Frequency && point.shape.is_video() => {
            of_blanking(point, samples)
        }
        _ => of_whole(point.quantity, samples),
    }
}

pub fn edges_at_half_height(samples: &Samples, extent: Extent) -> Vec<Crossing> {
    if extent.height() < 6.0 * samples.noise {
        return Vec::new();
    }
    crossings(
        samples,
        samples.all(),
        extent.at(0.5),
        0.2 * extent.height(),
    )
}

fn of_whole(quantity: Quantity, samples: &Samples) -> Result<Measurement, Reason> {
    let extent = whole_extent(samples);
    let edges = edges_at_half_height(samples, extent);
    if edges.is_empty() && Sweep::FRAMES.is_met_by(samples.trace) {
        return Err(Reason::Flat(samples.mean(samples.all())));
    }
    let cycles = periods(&positions(&edges, true));
    let is_high = matches!(quantity, Quantity::PulseWidth | Quantity::Duty);
    let measurement = match quantity {
        Quantity::Frequency => frequency(samples, &cycles)?,
        Quantity::PulseWidth | Quantity::NegativeWidth => width(samples, &pulses(&edges, is_high))?,
        _ => {
            let hertz = frequency(samples, &cycles)?.value;
            let mut duty = width(samples, &pulses(&edges, is_high))?;
            duty.value *= 100.0 * hertz;
            duty
        }
    };
    Ok(measurement.with_threshold(extent.at(0.5)))
}

/// The usual length of the stretches, in seconds, with the first of that length marked.
fn usual_length(
    samples: &Samples,
    stretches: &[(f64, f64)],
    fewest_samples: f64,
) -> Result<Measurement, Reason> {
    if stretches.is_empty() {
        if Sweep::FRAMES.is_met_by(samples.trace) {
            return Err(Reason::Missing("whole pulse"));
        }
        return Err(Reason::TooShort(Sweep::FRAMES));
    }
    let lengths = lengths(stretches);
    let usual = median(&lengths);
    if usual < 0.95 * fewest_samples {
        return Err(Reason::Aliased(Sweep::denser_than(samples.trace)));
    }
    let tolerance = 0.08 * usual + 1.0;
    let steady = cluster(&lengths, usual, tolerance);
    if steady.share < 0.7 {
        return Err(Reason::Unsteady);
    }
    let spans: Vec<(f64, f64)> = stretches
        .iter()
        .filter(|(from, to)| (to - from - usual).abs() <= tolerance)
        .map(|(from, to)| (samples.time(*from), samples.time(*to)))
        .collect();
    Ok(Measurement::between(
        steady.mean * samples.trace.interval,
        spans,
    ))
}

fn width(samples: &Samples, pulses: &[(f64, f64)]) -> Result<Measurement, Reason> {
    usual_length(samples, pulses, SAMPLES_A_PULSE)
}

fn frequency(samples: &Samples, cycles: &[(f64, f64)]) -> Result<Measurement, Reason> {
    let period = usual_length(samples, cycles, SAMPLES_A_CYCLE)?;
    let (first, last) = (period.spans[0], period.spans[period.spans.len() - 1]);
    Ok(Measurement {
        value: 1.0 / period.value,
        spans: vec![(first.0, last.1)],
        ..period
    })
}

/// Where a blanking or sync pulse starts and ends, half way up its edges.
pub fn at_half_height(samples: &Samples, pulse: &Span) -> (f64, f64) {
    let level = samples.mean(samples.inside(pulse, samples.seconds(pulse.len()) / 4.0));
    let (near, last) = (samples.count(0.4 * MICROSECOND), samples.len() - 1);
    let edge = |index: usize, beside: Span| {
        let half = (level + samples.mean(beside)) / 2.0;
        let (from, to) = (index.saturating_sub(near + 1), last.min(index + near));
        passage(samples, from, to, half)
    };
    let before = pulse.start.saturating_sub(2 * near);
    let after = last.min(pulse.end + near);
    (
        edge(pulse.start, before..before + near),
        edge(pulse.end, after..samples.len().min(after + near)),
    )
}

fn of_blanking(point: &Point, samples: &Samples) -> Result<Measurement, Reason> {
    let video = Video::find(samples, point.shape, false)?;
    if point.gate == Gate::VerticalBlanking {
        let mut spans: Vec<Span> = video.verticals.into_iter().map(|v| v.blanking).collect();
        spans.retain(|span| span.start > 0);
        if point.quantity == Quantity::Frequency {
            let starts: Vec<f64> = spans.iter().map(|span| span.start as f64).collect();
            return frequency(samples, &periods(&starts));
        }
        // A composite signal's vertical blanking is known from the standard, and not from the trace.
        if video.kind == Kind::Composite {
            return Err(Reason::Unsupported);
        }
        spans.retain(|span| span.end < samples.len());
        let pulses: Vec<_> = spans.iter().map(|s| at_half_height(samples, s)).collect();
        return width(samples, &pulses);
    }
    let pulses = video.spans(|line| &line.pulse);
    if point.quantity == Quantity::Frequency {
        let start = samples.time(pulses[0].start as f64);
        let period = video.period * samples.trace.interval;
        return Ok(Measurement::between(
            1.0 / period,
            vec![(start, start + period)],
        ));
    }
    if matches!(video.kind, Kind::Composite | Kind::LineInverted) {
        return Err(Reason::Missing("line blanking that differs from black"));
    }
    let pulses: Vec<_> = pulses.iter().map(|s| at_half_height(samples, s)).collect();
    width(samples, &pulses)
}

/// The time at rest does not count. Far from balance, the pulses go one way only.
fn three_state(quantity: Quantity, samples: &Samples) -> Result<Measurement, Reason> {
    if samples.trace.rate() < 0.95 * Sweep::FRAME.least_rate {
        return Err(Reason::Aliased(Sweep::LINES));
    }
    let (extent, rest) = (whole_extent(samples), median(samples.volts));
    let side = |end: f64| {
        let height = (end - rest).abs();
        if height < (8.0 * samples.noise).max(0.1 * extent.height()) {
            return Vec::new();
        }
        let edges = crossings(samples, samples.all(), (end + rest) / 2.0, 0.15 * height);
        pulses(&edges, end > rest)
    };
    let (low, high) = (side(extent.bottom), side(extent.top));
    let wants_high = matches!(quantity, Quantity::PulseWidth | Quantity::Duty);
    let (wanted, other) = if wants_high { (high, low) } else { (low, high) };
    if wanted.len().max(other.len()) < 2 {
        if !Sweep::LINES.is_met_by(samples.trace) {
            return Err(Reason::TooShort(Sweep::LINES));
        }
        return Err(Reason::Flat(rest));
    }
    let usual = |pulses: &[(f64, f64)]| match pulses {
        [] => Ok(Measurement::between(0.0, Vec::new())),
        _ => usual_length(samples, pulses, 0.0),
    };
    let mut measurement = usual(&wanted)?;
    if matches!(quantity, Quantity::Duty | Quantity::NegativeDuty) {
        measurement.value *= 100.0 / (measurement.value + usual(&other)?.value);
    }
    measurement.marks.push(Mark::Level {
        name: "rest",
        volts: rest,
    });
    Ok(measurement)
}
