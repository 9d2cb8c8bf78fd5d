//! Finds the lines of a video signal, and measures within them.

mod blanked;
mod inverted;
pub mod picture;

use super::samples::{MICROSECOND, Samples, Span};
use super::statistics::quantile;
use super::{Reason, Sweep};
use crate::profile::Shape;

/// NTSC and PAL, and the ends of a free-running oscillator's range.
const LINE_PERIODS: std::ops::Range<f64> = 57.0 * MICROSECOND..71.0 * MICROSECOND;
/// With less, a sync pulse may fall between samples.
const LEAST_RATE: f64 = 0.95e6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Blanking lies beyond black, and may hide it.
    Blanked,
    Composite,
    Pedestal,
    LineInverted,
}

#[derive(Clone, Debug)]
pub struct Line {
    /// The blanking or sync pulse that starts it.
    pub pulse: Span,
    /// Where the blanking level has settled.
    pub blanking: Span,
    /// All that is not blanking, with any black that shows beside the picture.
    pub open: Span,
    /// Well clear of both edges.
    pub picture: Span,
}

#[derive(Clone, Debug)]
pub struct Vertical {
    pub blanking: Span,
    /// Where its level has settled.
    pub steady: Vec<Span>,
    /// The first broad pulse of a composite signal.
    pub sync: Option<Span>,
}

/// It has at least one whole line.
#[derive(Clone, Debug)]
pub struct Video {
    pub kind: Kind,
    /// White lies below black.
    pub is_upside_down: bool,
    /// In samples.
    pub period: f64,
    pub lines: Vec<Line>,
    pub verticals: Vec<Vertical>,
}

impl Video {
    /// Of a line-inverted output, it takes only the lines of one polarity.
    pub fn find(samples: &Samples, shape: Shape, wants_inverted: bool) -> Result<Self, Reason> {
        if samples.trace.rate() < LEAST_RATE {
            return Err(Reason::Aliased(Sweep::LINES));
        }
        let found = if shape == Shape::LineInverted || wants_inverted {
            inverted::find(samples, wants_inverted)
        } else {
            blanked::find(samples, shape)
        };
        match found {
            Some(video) => Ok(video),
            // It may lie within vertical blanking.
            None if !Sweep::LINES.is_met_by(samples.trace) => Err(Reason::TooShort(Sweep::LINES)),
            None if is_flat(samples) => Err(Reason::Flat(samples.mean(samples.all()))),
            None => Err(Reason::NoBlanking),
        }
    }

    pub fn spans(&self, part: impl Fn(&Line) -> &Span) -> Vec<Span> {
        self.lines.iter().map(|line| part(line).clone()).collect()
    }

    /// In samples.
    pub fn lines_long(&self, lines: f64) -> usize {
        (lines * self.period) as usize
    }

    /// Half way between NTSC's line and PAL's.
    pub fn is_pal(&self, samples: &Samples) -> bool {
        self.period * samples.trace.interval > 63.78 * MICROSECOND
    }
}

/// Whether the trace has no step that blanking could be found by, and no fast swing either.
fn is_flat(samples: &Samples) -> bool {
    let width = samples.count(blanked::WIDEST_SMOOTHING);
    let mut means = samples.means(&[samples.all()], width);
    let swing = quantile(&mut means, 0.975) - quantile(&mut means, 0.025);
    swing < 14.0 * samples.noise_of(width) && samples.deviation(samples.all()) < 2.5 * samples.noise
}
