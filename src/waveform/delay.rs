//! The time from an edge in one trace to an edge in another.

use super::crossings::{crossings, passage, positions};
use super::extent::whole_extent;
use super::samples::{MICROSECOND, Samples, Span};
use super::statistics::{cluster, median};
use super::steps::SandcastleStep;
use super::timing::{at_half_height, edges_at_half_height};
use super::video::picture::Picture;
use super::video::{Kind, Video};
use super::{Measurement, Reason, Sweep};
use crate::profile::{Edge, Edges, Gate, Shape};

/// Samples this close time an edge as well as the picture's bandwidth lets them.
const FINE_INTERVAL: f64 = 55e-9;

pub fn measure(
    edges: &Edges,
    shape: Shape,
    samples: &Samples,
    reference: &Samples,
) -> Result<Measurement, Reason> {
    let starts =
        times(reference, edges.reference_shape, edges.at_reference).map_err(
            |reason| match reason {
                Reason::Flat(_) | Reason::NoBlanking | Reason::NoBlack | Reason::Missing(_) => {
                    Reason::Missing("edge on the reference channel")
                }
                other => other,
            },
        )?;
    let ends = times(samples, shape, edges.at_pin)?;
    // Each edge of the rarer kind has a partner. An output may show only every second line, or blank some.
    let mut pairs: Vec<(f64, f64)> = if ends.len() <= starts.len() {
        ends.iter()
            .map(|end| (nearest(&starts, *end), *end))
            .collect()
    } else {
        starts
            .iter()
            .map(|start| (*start, nearest(&ends, *start)))
            .collect()
    };
    let delays: Vec<f64> = pairs.iter().map(|(start, end)| end - start).collect();
    let usual = median(&delays);
    let interval = samples.trace.interval.max(reference.trace.interval);
    if interval > FINE_INTERVAL && usual.abs() < 10.0 * interval {
        return Err(Reason::Aliased(Sweep::LINES));
    }
    // The two edges belong to different frames, since the trace starts between a pair.
    if usual.abs() > 8e-3 {
        if Sweep::FRAMES.is_met_by(samples.trace) {
            return Err(Reason::Unsteady);
        }
        return Err(Reason::TooShort(Sweep::FRAMES));
    }
    let tolerance = 0.05 * usual.abs() + 2.0 * interval + 20e-9 + jitter(edges.at_pin);
    let steady = cluster(&delays, usual, tolerance);
    if steady.share < 0.7 {
        return Err(Reason::Unsteady);
    }
    pairs.retain(|(start, end)| (end - start - usual).abs() <= tolerance);
    let spans = pairs.iter().map(|(a, b)| (a.min(*b), a.max(*b))).collect();
    let value = if edges.leads {
        -steady.mean
    } else {
        steady.mean
    };
    let mut measurement = Measurement::between(value, spans);
    if value < 0.0 && edges.inferred {
        measurement.value = -value;
        measurement.remark = Some("the edges come in the other order than the profile infers");
    }
    Ok(measurement)
}

/// A ramp has no sharp edge to time.
fn jitter(edge: Edge) -> f64 {
    if edge == Edge::Ramp {
        15.0 * MICROSECOND
    } else {
        0.0
    }
}

/// `times` is in order, and not empty.
fn nearest(times: &[f64], to: f64) -> f64 {
    let next = times.partition_point(|time| *time < to);
    let (before, after) = (
        times[next.saturating_sub(1)],
        times[next.min(times.len() - 1)],
    );
    if to - before < after - to {
        before
    } else {
        after
    }
}

/// At least one.
fn times(samples: &Samples, shape: Shape, edge: Edge) -> Result<Vec<f64>, Reason> {
    let video = || Video::find(samples, shape, false);
    let composite = || match video()? {
        video if video.kind == Kind::Composite => Ok(video),
        _ => Err(Reason::Missing("sync")),
    };
    let start = |pulse| at_half_height(samples, &pulse).0;
    let found: Vec<f64> = match edge {
        Edge::Rising | Edge::Falling if !shape.is_video() => {
            let edges = edges_at_half_height(samples, whole_extent(samples));
            positions(&edges, edge == Edge::Rising)
        }
        Edge::Rising | Edge::Falling => in_picture(samples, &video()?, edge == Edge::Rising)?,
        Edge::Picture => {
            let video = video()?;
            in_picture(samples, &video, !video.is_upside_down)?
        }
        Edge::LineSync => composite()?
            .lines
            .into_iter()
            .map(|line| start(line.pulse))
            .collect(),
        Edge::FieldSync => {
            let verticals = composite()?.verticals.into_iter();
            verticals.filter_map(|each| each.sync).map(start).collect()
        }
        Edge::FieldBlanking if shape == Shape::Sandcastle => {
            let pulses = SandcastleStep::find(samples, Gate::LowestStep)?.pulses(samples);
            pulses.into_iter().map(|(start, _)| start).collect()
        }
        Edge::FieldBlanking => {
            let spans = video()?.verticals.into_iter().map(|each| each.blanking);
            spans.filter(|span| span.start > 0).map(start).collect()
        }
        Edge::Ramp => ramp_starts(samples),
    };
    if found.is_empty() {
        return Err(match edge {
            Edge::Picture => {
                Reason::Missing("step from black to white that blanking does not hide")
            }
            Edge::Rising | Edge::Falling if shape.is_video() => {
                Reason::Missing("edge in the picture")
            }
            _ => Reason::once_a_frame(samples.trace, "edge to time"),
        });
    }
    Ok(found.into_iter().map(|at| samples.time(at)).collect())
}

/// The first such edge in each line, half way between the picture's darkest and brightest.
fn in_picture(samples: &Samples, video: &Video, is_rising: bool) -> Result<Vec<f64>, Reason> {
    let extent = Picture::new(samples, video)?.extent_with_black()?;
    if extent.height() < 8.0 * samples.noise {
        return Ok(Vec::new());
    }
    let mut found = Vec::new();
    for line in &video.lines {
        let edges = crossings(
            samples,
            line.open.clone(),
            extent.at(0.5),
            0.3 * extent.height(),
        );
        found.extend(positions(&edges, is_rising).first());
    }
    Ok(found)
}

/// Where each retrace leaves the end of the slow slope, found by extending both as straight lines.
fn ramp_starts(samples: &Samples) -> Vec<f64> {
    const LONGEST_RETRACE: f64 = 2e-3;
    const SHARE: f64 = 0.15;
    let extent = whole_extent(samples);
    if extent.height() < 40.0 * samples.noise {
        return Vec::new();
    }
    let margin = (0.5 - SHARE / 2.0) * extent.height();
    let mut starts = Vec::new();
    for edge in crossings(samples, samples.all(), extent.at(0.5), margin) {
        if samples.seconds(edge.arrived - edge.left) > LONGEST_RETRACE {
            continue;
        }
        let at = |share: f64| {
            let level = extent.at(if edge.is_rising { share } else { 1.0 - share });
            passage(samples, edge.left, edge.arrived, level)
        };
        let (early, later) = (at(SHARE) as usize, at(4.0 * SHARE) as usize);
        if later < early + 4 {
            starts.push(edge.left as f64);
            continue;
        }
        let retrace = Slope::through(samples, early..later);
        let length = later - early;
        let roughly = early.saturating_sub(length / 2);
        if roughly >= 2 * length {
            let scan = Slope::through(samples, roughly - 2 * length..roughly);
            starts.push(retrace.meets(scan));
        }
    }
    starts.retain(|start| start.is_finite());
    starts
}

/// A straight line through the means of a span's two halves.
#[derive(Clone, Copy)]
struct Slope {
    /// At the first sample of the trace.
    volts: f64,
    volts_a_sample: f64,
}

impl Slope {
    fn through(samples: &Samples, span: Span) -> Self {
        let half = span.len() / 2;
        let first = samples.mean(span.start..span.start + half);
        let second = samples.mean(span.start + half..span.start + 2 * half);
        let volts_a_sample = (second - first) / half as f64;
        let first_middle = span.start as f64 + (half - 1) as f64 / 2.0;
        Self {
            volts: first - volts_a_sample * first_middle,
            volts_a_sample,
        }
    }

    fn meets(self, other: Self) -> f64 {
        (other.volts - self.volts) / (self.volts_a_sample - other.volts_a_sample)
    }
}
