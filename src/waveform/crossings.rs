//! Where a waveform passes a level.

use super::samples::{Samples, Span};

#[derive(Clone, Copy, Debug)]
pub struct Crossing {
    /// An index, between two samples.
    pub position: f64,
    pub is_rising: bool,
    /// The last sample on the old side of the band, and the first on the new side.
    pub left: usize,
    pub arrived: usize,
}

/// Each passage from more than `margin` on one side of `level` to more than `margin` on the other.
pub fn crossings(samples: &Samples, span: Span, level: f64, margin: f64) -> Vec<Crossing> {
    let mut crossings = Vec::new();
    let mut last_outside: Option<(usize, bool)> = None;
    for index in span {
        let height = samples.volts[index] - level;
        if height.abs() <= margin {
            continue;
        }
        let is_above = height > 0.0;
        if let Some((left, was_above)) = last_outside
            && was_above != is_above
        {
            crossings.push(Crossing {
                position: passage(samples, left, index, level),
                is_rising: is_above,
                left,
                arrived: index,
            });
        }
        last_outside = Some((index, is_above));
    }
    crossings
}

/// Noise takes a slow edge through the level several times, so this is midway between the first and the last.
pub fn passage(samples: &Samples, from: usize, to: usize, level: f64) -> f64 {
    let volts = samples.volts;
    let passes = |index: &usize| (volts[*index] > level) != (volts[index + 1] > level);
    let exactly = |i: usize| i as f64 + (level - volts[i]) / (volts[i + 1] - volts[i]);
    match ((from..to).find(passes), (from..to).rfind(passes)) {
        (Some(first), Some(last)) => (exactly(first) + exactly(last)) / 2.0,
        _ => (from + to) as f64 / 2.0,
    }
}

pub fn positions(crossings: &[Crossing], is_rising: bool) -> Vec<f64> {
    let wanted = crossings.iter().filter(|each| each.is_rising == is_rising);
    wanted.map(|each| each.position).collect()
}

/// The start and the end of each whole pulse.
pub fn pulses(crossings: &[Crossing], is_high: bool) -> Vec<(f64, f64)> {
    let pairs = crossings.windows(2);
    let wanted = pairs.filter(|pair| pair[0].is_rising == is_high);
    wanted
        .map(|pair| (pair[0].position, pair[1].position))
        .collect()
}

/// From each position to the next.
pub fn periods(positions: &[f64]) -> Vec<(f64, f64)> {
    let pairs = positions.windows(2);
    pairs.map(|pair| (pair[0], pair[1])).collect()
}

pub fn lengths(stretches: &[(f64, f64)]) -> Vec<f64> {
    stretches.iter().map(|(from, to)| to - from).collect()
}
