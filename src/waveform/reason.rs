//! Why a trace gives no figure.

use std::fmt;

use super::{Sweep, Trace};
use crate::text::figure::show;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reason {
    /// Samples that the figure needs are at an end of the instrument's range.
    Clipped {
        above: bool,
        below: bool,
    },
    /// The trace stays at these volts.
    Flat(f64),
    /// The samples are too far apart. This sweep would do.
    Aliased(Sweep),
    /// The trace ends too soon. This sweep would do.
    TooShort(Sweep),
    NoBlanking,
    /// The picture is of one level, and nothing shows where black is.
    NoBlack,
    /// The trace lacks this edge, step or pulse.
    Missing(&'static str),
    /// Periods or widths differ too much for one figure to stand for them.
    Unsteady,
    /// A delay needs a second trace, and its profile has to name the edges.
    NoReference,
    /// No trace could give this reading.
    Unsupported,
}

impl Reason {
    /// For something that should come once in each frame, and does not show.
    pub(super) fn once_a_frame(trace: &Trace, what: &'static str) -> Self {
        if Sweep::FRAME.is_met_by(trace) {
            Self::Missing(what)
        } else {
            Self::TooShort(Sweep::FRAME)
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Clipped { .. } => "clipped",
            Self::Flat(_) => "flat",
            Self::Aliased(_) => "aliased",
            Self::TooShort(_) => "too-short",
            Self::NoBlanking => "no-blanking",
            Self::NoBlack => "no-black",
            Self::Missing(_) => "missing",
            Self::Unsteady => "unsteady",
            Self::NoReference => "no-reference",
            Self::Unsupported => "unsupported",
        }
    }

    /// The sweep to take next, where another one would help.
    pub fn better_sweep(self) -> Option<Sweep> {
        match self {
            Self::Aliased(sweep) | Self::TooShort(sweep) => Some(sweep),
            _ => None,
        }
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.explain(f)?;
        write!(f, " (reason: {})", self.name())
    }
}

impl Reason {
    /// The cause, then the next step.
    fn explain(self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Clipped { above, below } => {
                let place = match (above, below) {
                    (true, true) => "the top and the bottom",
                    (true, false) => "the top",
                    _ => "the bottom",
                };
                write!(
                    f,
                    "the trace is clipped at {place}; use more volts a division"
                )
            }
            Self::Flat(volts) => write!(
                f,
                "the trace is flat at {}; check the probe, and that the output is running",
                show((volts * 1e3).round() / 1e3 + 0.0, "V")
            ),
            Self::Aliased(sweep) => write!(
                f,
                "the samples are too far apart, so the trace may be aliased; sample at {:.0} MSa/s or more",
                (sweep.least_rate / 1e6).ceil()
            ),
            Self::TooShort(sweep) => write!(
                f,
                "the trace is too short; record {} or more",
                show(sweep.duration, "s")
            ),
            Self::NoBlanking => f.write_str(
                "the trace has no blanking at a television's line rate; check that the probe is on a video pin",
            ),
            Self::NoBlack => f.write_str(
                "the picture has one level, so the pin has no video or blanking hides all black; \
                 feed a picture that has both black and white",
            ),
            Self::Missing(what) => write!(
                f,
                "the trace has no {what}; check the probe and the input signal"
            ),
            Self::Unsteady => f.write_str(
                "the trace does not repeat evenly; check the probe, and that the signal is locked",
            ),
            Self::NoReference => f.write_str(
                "a delay needs a second trace, of its reference pin, and a profile that names its edges",
            ),
            Self::Unsupported => {
                f.write_str("this reading cannot be taken from a trace; choose another --meter")
            }
        }
    }
}
