//! A figure, and what a drawing needs to show where it came from.

use super::extent::Extent;
use super::samples::{Samples, Span};
use super::sine::Sine;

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

fn level(name: &'static str, volts: f64) -> Mark {
    Mark::Level { name, volts }
}

impl Measurement {
    pub(super) fn level(samples: &Samples, spans: &[Span], volts: f64) -> Self {
        Self {
            value: volts,
            spans: samples.times(spans),
            marks: vec![level("level", volts)],
            remark: None,
        }
    }

    pub(super) fn amplitude(samples: &Samples, spans: &[Span], extent: Extent) -> Self {
        let mut measurement = Self::level(samples, spans, extent.top);
        measurement.value = extent.height();
        if extent.is_flat() {
            measurement.remark = Some("no signal stands out of the noise");
        } else {
            measurement.marks = vec![level("top", extent.top), level("bottom", extent.bottom)];
        }
        measurement
    }

    pub(super) fn of_sine(samples: &Samples, spans: &[Span], sine: Sine) -> Self {
        let extent = Extent {
            bottom: sine.centre - sine.peak,
            top: sine.centre + sine.peak,
        };
        Self::amplitude(samples, spans, extent)
    }

    /// A time, or a figure that follows from one. The first span is marked.
    pub(super) fn between(value: f64, spans: Vec<(f64, f64)>) -> Self {
        let mut marks = Vec::new();
        if let Some(&(from, to)) = spans.first() {
            marks.extend(
                [("from", from), ("to", to)].map(|(name, time)| Mark::Moment { name, time }),
            );
        }
        Self {
            value,
            spans,
            marks,
            remark: None,
        }
    }

    pub(super) fn with_threshold(mut self, volts: f64) -> Self {
        self.marks.push(level("threshold", volts));
        self
    }
}
