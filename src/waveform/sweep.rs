//! How long a trace has to be, and how dense.

use super::Trace;
use crate::profile::{Edge, Gate, Point};
use crate::text::figure::Quantity;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sweep {
    /// The least, in seconds.
    pub duration: f64,
    /// Samples a second. More is better, up to about four times this.
    pub least_rate: f64,
}

impl Sweep {
    /// Longer than vertical blanking, so that it holds lines of picture wherever it starts.
    pub const LINES: Self = Self {
        duration: 2.4e-3,
        least_rate: 20e6,
    };
    /// One whole vertical blanking and the lines around it, wherever it starts.
    pub const FRAME: Self = Self {
        duration: 24e-3,
        least_rate: 2e6,
    };
    /// Two vertical periods, at the slowest free-running rate.
    pub const FRAMES: Self = Self {
        duration: 56e-3,
        least_rate: 1e6,
    };

    /// Whether a trace is about this long. A time base goes in coarse steps, so a little less will do.
    pub(super) fn is_met_by(self, trace: &Trace) -> bool {
        trace.duration() >= 0.8 * self.duration
    }

    /// For something that is too fast for this trace, whose speed is not known.
    pub(super) fn denser_than(trace: &Trace) -> Self {
        let least_rate = Self::LINES.least_rate.max(4.0 * trace.rate());
        Self {
            duration: Self::LINES.duration * Self::LINES.least_rate / least_rate,
            least_rate,
        }
    }

    /// The same sweep, dense enough for a sine of this frequency.
    pub(super) fn carrying(self, frequency: f64) -> Self {
        Self {
            least_rate: self.least_rate.max(SAMPLES_A_CYCLE * frequency),
            ..self
        }
    }
}

/// With fewer, a sine is taken to be aliased.
pub(super) const SAMPLES_A_CYCLE: f64 = 3.0;

/// The sweep to take first, or `None` for a reading that no trace gives. `expected` is about what a good board gives.
///
/// Where the point leaves it open, this is a short and dense one: a trace shows that it is too short, but not always
/// that it is aliased.
pub fn sweep_for(point: &Point, expected: Option<f64>) -> Option<Sweep> {
    if point.gate.misfit(point.quantity).is_some() {
        return None;
    }
    let is_slow_time = expected.is_some_and(|seconds| seconds > 100e-6);
    let sweep = match point.quantity {
        Quantity::Current | Quantity::Phase => return None,
        Quantity::Delay => match point.edges.as_ref()?.at_reference {
            Edge::FieldSync | Edge::FieldBlanking | Edge::Ramp => Sweep::FRAME,
            _ => Sweep::LINES,
        },
        Quantity::Frequency => match point.carrier.or(expected) {
            Some(hertz) if hertz < 2e3 => Sweep::FRAMES,
            Some(hertz) => Sweep::LINES.carrying(hertz),
            None if point.gate == Gate::VerticalBlanking => Sweep::FRAMES,
            None => Sweep::LINES,
        },
        _ if matches!(point.gate, Gate::VerticalBlanking | Gate::LowestStep) => Sweep::FRAME,
        Quantity::PulseWidth | Quantity::NegativeWidth if is_slow_time => Sweep::FRAME,
        Quantity::PulseWidth | Quantity::NegativeWidth => Sweep::LINES,
        Quantity::Duty | Quantity::NegativeDuty => Sweep::LINES,
        _ => match (point.carrier, point.gate) {
            (Some(hertz), _) if hertz >= 2e3 => Sweep::LINES.carrying(hertz),
            (_, Gate::Whole | Gate::High | Gate::Low) => Sweep::FRAME,
            _ => Sweep::LINES,
        },
    };
    Some(sweep)
}
