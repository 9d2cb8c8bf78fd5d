//! Levels, means and amplitudes, in each gate.

use super::clipping::require_unclipped;
use super::crossings::positions;
use super::extent::{extent, whole_extent};
use super::samples::{Samples, Span, total};
use super::steps::{SandcastleStep, high_or_low};
use super::timing::edges_at_half_height;
use super::video::picture::Picture;
use super::video::{Kind, Video};
use super::{Mark, Measurement, Reason, Sweep, sine};
use crate::profile::{Gate, Point, Shape};
use crate::text::figure::Quantity;

pub fn measure(point: &Point, samples: &Samples) -> Result<Measurement, Reason> {
    let spans = match point.gate {
        Gate::Whole => return whole(point, samples),
        Gate::High | Gate::Low => high_or_low(samples, point.gate)?.spans,
        Gate::TopStep | Gate::MiddleStep | Gate::LowestStep => {
            SandcastleStep::find(samples, point.gate)?.step.spans
        }
        Gate::Pulses => return Err(Reason::Unsupported),
        _ => match Video::find(samples, point.shape, point.gate == Gate::InvertedPicture) {
            Ok(video) => return in_video(point, samples, &video),
            // Black at the blanking level leaves nothing to gate by, and nothing to gate out.
            Err(Reason::Flat(_)) if point.shape == Shape::Pedestal => vec![samples.all()],
            Err(Reason::Flat(_)) if is_picture_amplitude(point) => vec![samples.all()],
            // Blanking at the middle of a sine takes nothing from its amplitude, so it need not be there.
            Err(Reason::NoBlanking)
                if point.shape == Shape::Pedestal
                    && is_picture_amplitude(point)
                    && point.carrier.is_some() =>
            {
                return whole(point, samples);
            }
            Err(reason) => return Err(reason),
        },
    };
    Ok(plain(point.quantity, samples, &spans))
}

fn is_picture_amplitude(point: &Point) -> bool {
    point.quantity == Quantity::PeakToPeak
        && matches!(point.gate, Gate::Picture | Gate::InvertedPicture)
}

/// A picture's level stays true when only blanking is off the screen, and people zoom in like that.
pub fn clipped_picture_level(point: &Point, samples: &Samples) -> Option<Measurement> {
    if point.quantity != Quantity::Level || point.gate != Gate::Picture {
        return None;
    }
    let video = Video::find(samples, point.shape, false).ok()?;
    let picture = Picture::new(samples, &video).ok()?;
    require_unclipped(samples, &picture.spans).ok()?;
    picture
        .level(point.carrier)
        .ok()
        .filter(|_| video.kind == Kind::Blanked)
}

fn in_video(point: &Point, samples: &Samples, video: &Video) -> Result<Measurement, Reason> {
    let mut measurement = match point.gate {
        Gate::Blanking => plain(point.quantity, samples, &video.spans(|line| &line.blanking)),
        Gate::VerticalBlanking => {
            let verticals = video.verticals.iter();
            let spans: Vec<Span> = verticals.flat_map(|each| each.steady.clone()).collect();
            if total(&spans) == 0 {
                return Err(Reason::once_a_frame(samples.trace, "vertical blanking"));
            }
            plain(point.quantity, samples, &spans)
        }
        _ => {
            let picture = Picture::new(samples, video)?;
            match point.quantity {
                Quantity::Level => picture.level(point.carrier)?,
                Quantity::PeakToPeak => picture.amplitude(point.carrier)?,
                quantity => plain(quantity, samples, &picture.spans),
            }
        }
    };
    if video.is_upside_down && matches!(point.shape, Shape::BlankedLow | Shape::Composite) {
        measurement.remark =
            Some("the trace is upside down for this pin; check that the channel is not inverted");
    }
    Ok(measurement)
}

/// Of all the samples in the spans, whatever they show.
fn plain(quantity: Quantity, samples: &Samples, spans: &[Span]) -> Measurement {
    let mean = samples.mean_of(spans);
    match quantity {
        Quantity::PeakToPeak => Measurement::amplitude(samples, spans, extent(samples, spans, 1)),
        Quantity::RmsVolts => {
            let filled = spans.iter().filter(|span| !span.is_empty());
            let squares =
                filled.map(|s| samples.distance(s.clone(), mean).powi(2) * s.len() as f64);
            Measurement {
                value: (squares.sum::<f64>() / total(spans) as f64).sqrt(),
                marks: vec![Mark::Level {
                    name: "mean",
                    volts: mean,
                }],
                ..Measurement::level(samples, spans, mean)
            }
        }
        _ => Measurement::level(samples, spans, mean),
    }
}

fn whole(point: &Point, samples: &Samples) -> Result<Measurement, Reason> {
    let all = [samples.all()];
    if point.quantity == Quantity::PeakToPeak
        && let Some(carrier) = point
            .carrier
            .filter(|hertz| *hertz >= sine::SLOWEST_IN_A_LINE)
    {
        let sine = sine::at_carrier(samples, &all, carrier)?;
        return Ok(Measurement::of_sine(samples, &all, sine));
    }
    let extent = whole_extent(samples);
    let rising = positions(&edges_at_half_height(samples, extent), true);
    let is_long = Sweep::FRAME.is_met_by(samples.trace);
    match point.quantity {
        Quantity::PeakToPeak => {
            // A short trace may hold part of a ramp, or miss a pulse that comes once in a frame.
            if rising.len() < 2 && !is_long {
                return Err(Reason::TooShort(Sweep::FRAME));
            }
            match sine::found(samples, &all) {
                Some(sine) if 2.0 * sine.peak > 0.85 * extent.height() => {
                    Ok(Measurement::of_sine(samples, &all, sine))
                }
                _ => Ok(Measurement::amplitude(samples, &all, extent)),
            }
        }
        // The instrument's own noise is all that it would give.
        Quantity::RmsVolts if extent.is_flat() => Err(Reason::Flat(extent.top)),
        quantity => {
            // Hum or a slow ripple this small moves no mean.
            let is_steady = extent.height() <= 0.02 * extent.top.abs() + 4.0 * samples.noise;
            let span = match (one_vertical_period(point, samples), rising.as_slice()) {
                (Some(span), _) => span,
                _ if is_steady => samples.all(),
                (_, [first, .., last]) => first.round() as usize..last.round() as usize,
                _ if Sweep::FRAMES.is_met_by(samples.trace) => samples.all(),
                _ => return Err(Reason::TooShort(Sweep::FRAMES)),
            };
            Ok(plain(quantity, samples, &[span]))
        }
    }
}

/// Vertical blanking then counts exactly once.
fn one_vertical_period(point: &Point, samples: &Samples) -> Option<Span> {
    if !point.shape.is_video() || point.shape == Shape::LineInverted {
        return None;
    }
    let video = Video::find(samples, point.shape, false).ok()?;
    let length = video.lines_long(if video.is_pal(samples) { 312.5 } else { 262.5 });
    (length <= samples.len()).then_some(0..length)
}
