//! Finds the lines of a panel's drive, which turns over in each line blanking.
//!
//! Black lies farthest from the centre. So on a line that is not inverted, where white is above black, it is lowest.

use super::{Kind, LINE_PERIODS, Line, Video};
use crate::waveform::crossings::crossings;
use crate::waveform::samples::{MICROSECOND, Samples};
use crate::waveform::statistics::{mean, quantile};

const SETTLING: f64 = 2.5 * MICROSECOND;
/// The turn may come anywhere in line blanking, so this much on both sides of it may be black.
const BLANKING: f64 = 11.5 * MICROSECOND;

pub fn find(samples: &Samples, wants_inverted: bool) -> Option<Video> {
    let mut means = samples.means(&[samples.all()], samples.count(MICROSECOND));
    if means.is_empty() {
        return None;
    }
    let (bottom, top) = (quantile(&mut means, 0.02), quantile(&mut means, 0.98));
    if top - bottom < 12.0 * samples.noise {
        return None;
    }
    let centre = (bottom + top) / 2.0;
    let turns = crossings(samples, samples.all(), centre, 0.25 * (top - bottom));
    let (mut lines, mut periods) = (Vec::new(), Vec::new());
    for pair in turns.windows(2) {
        let period = pair[1].position - pair[0].position;
        let is_sharp = pair
            .iter()
            .all(|turn| samples.seconds(turn.arrived - turn.left) < 2.0 * SETTLING);
        if !is_sharp || !LINE_PERIODS.contains(&(period * samples.trace.interval)) {
            continue;
        }
        periods.push(period);
        if pair[0].is_rising != wants_inverted {
            continue;
        }
        let between = pair[0].arrived..pair[1].left;
        let open = samples.inside(&between, SETTLING);
        let black = samples.count(1.5 * MICROSECOND);
        let (first, last) = (open.start..open.start + black, open.end - black..open.end);
        let first_is_higher = samples.mean(first.clone()) > samples.mean(last.clone());
        lines.push(Line {
            pulse: pair[0].left..pair[0].arrived,
            blanking: if first_is_higher == wants_inverted {
                first
            } else {
                last
            },
            picture: samples.inside(&between, BLANKING),
            open,
        });
    }
    if lines.is_empty() || 2 * periods.len() + 1 < turns.len() {
        return None;
    }
    Some(Video {
        kind: Kind::LineInverted,
        is_upside_down: wants_inverted,
        period: mean(&periods),
        lines,
        verticals: Vec::new(),
    })
}
