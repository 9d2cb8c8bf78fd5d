//! Proves that the reading follows the code around the position that a search has found.
//!
//! A search believes every reading. A chip that has lost its registers, or a probe that has slipped, can rest at the
//! very target. So the neighbours and the position are read again, after the chip has been sent its registers again.
//! What counts as a change is set by how far the bench's own repeated readings lie apart.

use std::ops::RangeInclusive;

use super::search::{Found, Sample};
use crate::error::Result;

/// One repeat says little about the noise, so a change must be this many times what that repeat differed by.
const ONE_REPEAT_MARGIN: f64 = 6.0;
/// How many readings of one position measure the noise, where one repeat has left doubt.
const REPEATS: usize = 5;
/// A change of this many standard deviations is not noise.
const DEVIATIONS: f64 = 3.0;
/// Nor is one of this many of the meter's steps, where a single step may be a flicker.
const METER_STEPS: f64 = 1.5;
/// How far the step at the position may differ from the slope that the search saw, either way.
const SLOPE_MARGIN: f64 = 3.0;

/// What a proof needs of the bench.
pub trait Positions {
    fn read(&mut self, position: usize) -> Result<f64>;
    /// Sends the chip everything that it should hold.
    fn resend(&mut self) -> Result<()>;
}

#[derive(Clone, Copy, Debug)]
pub enum Goal {
    Target(f64),
    Least,
}

#[derive(Clone, Copy, Debug)]
pub struct Proved {
    /// A better one than the search's, if the readings that were averaged show one.
    pub position: usize,
    /// The last reading, which was taken there.
    pub reading: f64,
    /// How much one position changes the reading.
    pub step: f64,
    /// The standard deviation of a reading, where it had to be measured.
    pub noise: f64,
    /// How far from the position the reading had not yet moved, as a figure: the bench cannot see less.
    pub blur: f64,
}

#[derive(Clone, Copy, Debug)]
pub enum Proof {
    Holds(Proved),
    /// The reading does not move around the position.
    Flat,
    /// One position has given two figures.
    Changed(f64, f64),
}

pub struct Prover<'a> {
    pub bench: &'a mut dyn Positions,
    pub found: &'a Found,
    pub goal: Goal,
    /// The positions that may be read.
    pub range: RangeInclusive<usize>,
    /// How far from the position a change is looked for.
    pub farthest: usize,
    /// The reading has to move on both sides, also where one has little room.
    pub needs_both_sides: bool,
}

/// Down and up.
const SIDES: [isize; 2] = [-1, 1];

impl Prover<'_> {
    pub fn prove(mut self) -> Result<Proof> {
        self.bench.resend()?;
        let (again, clear) = match self.goal {
            Goal::Target(target) => self.look_at_slope(target)?,
            Goal::Least => self.look_at_dip()?,
        };
        match clear {
            Some(step) => Ok(Proof::Holds(Proved {
                position: self.found.position,
                reading: again,
                step,
                noise: 0.0,
                blur: 0.0,
            })),
            None => self.prove_through_noise(),
        }
    }

    /// The position `distance` to one side, or as far as there is room for.
    fn beside(&self, side: isize, distance: usize) -> Option<usize> {
        let other = self
            .found
            .position
            .saturating_add_signed(side * distance as isize)
            .clamp(*self.range.start(), *self.range.end());
        Some(other).filter(|other| *other != self.found.position)
    }

    /// 1 if the reading should be higher to that side, and -1 if lower.
    fn sense(&self, side: isize) -> f64 {
        let (Some(first), Some(last)) = (self.found.samples.first(), self.found.samples.last())
        else {
            return 0.0;
        };
        match self.goal {
            Goal::Target(_) => side as f64 * (last.1 - first.1).signum(),
            Goal::Least => 1.0,
        }
    }

    /// The steepest slope from the position to another that the search read. Noise counts least on the far ones.
    fn searched_step(&self) -> f64 {
        let Found {
            position, reading, ..
        } = *self.found;
        let steepest = |nearest: usize| {
            let far = |sample: &&Sample| sample.0.abs_diff(position) >= nearest;
            let slope =
                |sample: &Sample| (sample.1 - reading).abs() / sample.0.abs_diff(position) as f64;
            let slopes = self.found.samples.iter().filter(far).map(slope);
            slopes.reduce(f64::max)
        };
        steepest(3).or(steepest(1)).unwrap_or(0.0)
    }

    /// A step far below the search's slope is noise on a flat reading, and one far above is a step of the meter.
    fn fits_search(&self, step: f64) -> bool {
        let searched = self.searched_step();
        (searched / SLOPE_MARGIN..=searched * SLOPE_MARGIN).contains(&step)
    }

    /// The sample that lies nearest to the position on one side.
    fn searched_beside(&self, side: isize) -> Option<Sample> {
        let position = self.found.position;
        let samples = self.found.samples.iter().copied();
        samples
            .filter(|sample| (sample.0 as isize - position as isize) * side > 0)
            .min_by_key(|sample| sample.0.abs_diff(position))
    }

    /// Reads the neighbour on the target's side, then the position. Gives that reading, and the step if all is clear.
    fn look_at_slope(&mut self, target: f64) -> Result<(f64, Option<f64>)> {
        let (position, first) = (self.found.position, self.found.reading);
        let mut side = if (target - first) * self.sense(1) < 0.0 {
            -1
        } else {
            1
        };
        let is_at_an_end = self.beside(side, 1).is_none();
        if is_at_an_end {
            side = -side;
        }
        let behind = match (self.searched_beside(-side), self.beside(-side, 1)) {
            (None, Some(other)) => Some((other, self.bench.read(other)?)),
            (searched, _) => searched,
        };
        let Some(neighbour) = self.beside(side, 1) else {
            return Ok((self.bench.read(position)?, None));
        };
        let ahead = self.bench.read(neighbour)?;
        let again = self.bench.read(position)?;

        let scatter = (again - first).abs();
        let step = (ahead - again) * self.sense(side);
        let follows_ahead = step > ONE_REPEAT_MARGIN * scatter && self.fits_search(step);
        let follows_behind = behind.is_none_or(|(_, reading)| {
            (reading - again) * self.sense(-side) >= step / SLOPE_MARGIN
        });
        let is_nearest = is_at_an_end || (again - target).abs() <= (ahead - target).abs();
        let is_clear = follows_ahead && follows_behind && is_nearest;
        Ok((again, is_clear.then_some(step)))
    }

    /// Reads both neighbours, then the position. Gives that reading, and the lesser rise if all is clear.
    fn look_at_dip(&mut self) -> Result<(f64, Option<f64>)> {
        let mut lowest_beside = f64::INFINITY;
        for side in SIDES {
            if let Some(neighbour) = self.beside(side, 1) {
                lowest_beside = lowest_beside.min(self.bench.read(neighbour)?);
            }
        }
        let again = self.bench.read(self.found.position)?;
        let rise = lowest_beside - again;
        let is_clear = rise.is_finite()
            && rise > ONE_REPEAT_MARGIN * (again - self.found.reading).abs()
            && self.fits_search(rise);
        Ok((again, is_clear.then_some(rise)))
    }

    /// For a control that is finer than the meter: measures the noise, and looks farther out until a change shows.
    fn prove_through_noise(mut self) -> Result<Proof> {
        let (position, first) = (self.found.position, self.found.reading);
        // The doubt may have come from a dip in the supply just now.
        self.bench.resend()?;
        let mut repeats = Vec::new();
        while repeats.len() < REPEATS {
            repeats.push(self.bench.read(position)?);
        }
        let (centre, noise) = mean_and_deviation(&repeats);
        // Equal readings do not show a meter to be finer than its steps.
        let searched = self.found.samples.iter().map(|sample| sample.1);
        let resolution = least_difference(searched.chain(repeats).collect());
        let mut threshold = DEVIATIONS * noise;
        // A few codes give so few figures that the least difference is the chip's step, and not the meter's.
        if self.range.end() - self.range.start() > 3 {
            threshold = threshold.max(METER_STEPS * resolution);
        }

        if (first - centre).abs() > self.searched_step() + 2.0 * threshold {
            return Ok(Proof::Changed(first, centre));
        }
        let Some(flanks) = self.flanks(centre, threshold)? else {
            return Ok(Proof::Flat);
        };
        let [low, high] = flanks.ends;
        let span = (high.0 - low.0) as f64;
        let step = ((low.1 - centre).abs() + (high.1 - centre).abs()) / span;

        let sides = flanks.ends.into_iter().filter(|end| end.0 != position);
        let slopes = sides.map(|end| (end.1 - centre).abs() / end.0.abs_diff(position) as f64);
        let gentler = slopes.clone().fold(step, f64::min);
        let steeper = slopes.fold(step, f64::max);
        let (offset, slope) = match self.goal {
            // One great jump, as from a dead bit, is no slope to go by.
            Goal::Target(target) if steeper <= SLOPE_MARGIN * gentler => {
                let slope = step * self.sense(1);
                ((target - centre) / slope, slope)
            }
            Goal::Target(target) if (low.1 - target) * (high.1 - target) > 0.0 => {
                return Ok(Proof::Flat);
            }
            // The tip of a V lies towards the lower of two flanks that are equally far out.
            Goal::Least if position - low.0 == high.0 - position => {
                ((low.1 - high.1) / (2.0 * steeper), steeper)
            }
            _ => (0.0, 0.0),
        };
        let best = position.saturating_add_signed(offset.round() as isize);
        let best = best.clamp(*self.range.start(), *self.range.end());
        if best.abs_diff(position) as f64 > span {
            return Ok(Proof::Changed(first, centre));
        }
        let moved = best as f64 - position as f64;
        let predicted = match self.goal {
            Goal::Target(_) => centre + slope * moved,
            Goal::Least => centre + slope * ((offset - moved).abs() - offset.abs()),
        };
        self.bench.resend()?;
        let reading = self.bench.read(best)?;
        if (reading - predicted).abs() > threshold + step / 2.0 {
            return Ok(Proof::Changed(predicted, reading));
        }
        Ok(Proof::Holds(Proved {
            position: best,
            reading,
            step: gentler,
            noise,
            blur: gentler * flanks.flat_for as f64,
        }))
    }

    /// Goes out on both sides until the reading has moved by more than `threshold` in the right sense.
    fn flanks(&mut self, centre: f64, threshold: f64) -> Result<Option<Flanks>> {
        let position = self.found.position;
        let mut ends = [(position, centre); 2];
        let (mut distance, mut flat_for) = (1, 0);
        loop {
            let (mut has_moved, mut is_flat) = (false, false);
            for (side, end) in SIDES.into_iter().zip(&mut ends) {
                let Some(other) = self.beside(side, distance) else {
                    continue;
                };
                if other != end.0 {
                    *end = (other, self.bench.read(other)?);
                }
                let change = (end.1 - centre) * self.sense(side);
                let has_more_room = self.beside(side, distance + 1) != Some(other);
                has_moved |= change > threshold;
                let must_move = has_more_room || self.needs_both_sides || change < -threshold;
                is_flat |= change <= threshold && must_move;
            }
            if has_moved && !is_flat {
                return Ok(Some(Flanks { ends, flat_for }));
            }
            if distance >= self.farthest {
                return Ok(None);
            }
            (flat_for, distance) = (distance, self.farthest.min(2 * distance));
        }
    }
}

struct Flanks {
    /// The lower position and the higher, with their readings. A side with no room has the centre.
    ends: [Sample; 2],
    /// The greatest distance at which a side had not moved.
    flat_for: usize,
}

fn mean_and_deviation(values: &[f64]) -> (f64, f64) {
    let count = values.len() as f64;
    // Taken from the first, so that equal readings give exactly that reading and no deviation.
    let mean = values[0] + values.iter().map(|value| value - values[0]).sum::<f64>() / count;
    let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
    (mean, (squares / (count - 1.0)).sqrt())
}

/// The least difference between two values that are not equal.
fn least_difference(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    // The search has taken the target off its samples and put it back, which leaves rounding errors.
    let is_real = |pair: &&[f64]| pair[1] - pair[0] > pair[0].abs() * 1e-9 + 1e-15;
    let differences = values
        .windows(2)
        .filter(is_real)
        .map(|pair| pair[1] - pair[0]);
    differences.reduce(f64::min).unwrap_or(0.0)
}
