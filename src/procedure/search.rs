//! Finds a position from a few readings. It knows nothing of chips: positions run from 0 to a last one.

use crate::error::Result;

/// After this many readings, every other one halves the bracket, whatever interpolation says.
const TRUSTED_READINGS: usize = 7;
/// The farthest that a walk goes between readings.
const LONGEST_STRIDE: usize = 3;
/// A position this close to the target, in steps, cannot be beaten by a neighbour. Noise has the rest of the half.
const SURELY_NEAREST: f64 = 0.35;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Reached,
    /// The best position is more than half a step short.
    Short,
    /// The reading does not depend on the position.
    Still,
}

#[derive(Clone, Debug)]
pub struct Found {
    pub position: usize,
    pub reading: f64,
    /// About how much one step changes the reading there.
    pub step: f64,
    pub ending: Ending,
    /// Every reading that was taken, in order of position.
    pub samples: Vec<Sample>,
}

/// A position, and the reading there.
pub type Sample = (usize, f64);

fn slope(a: Sample, b: Sample) -> f64 {
    (b.1 - a.1) / (b.0 as f64 - a.0 as f64)
}

/// Where the line through two samples is zero.
fn crossing(a: Sample, b: Sample) -> f64 {
    a.0 as f64 - a.1 / slope(a, b)
}

pub struct Search<'a> {
    read: &'a mut dyn FnMut(usize) -> Result<f64>,
    last: usize,
    target: f64,
    noise: f64,
    /// In order of position, with the target taken off.
    samples: Vec<Sample>,
}

impl<'a> Search<'a> {
    /// Readings within `noise` of each other count as the same.
    pub fn new(
        last: usize,
        target: f64,
        noise: f64,
        read: &'a mut dyn FnMut(usize) -> Result<f64>,
    ) -> Self {
        Self {
            read,
            last,
            target,
            noise,
            samples: Vec::new(),
        }
    }

    fn has(&self, position: usize) -> bool {
        self.samples.iter().any(|sample| sample.0 == position)
    }

    fn take(&mut self, position: usize) -> Result<()> {
        let error = (self.read)(position)? - self.target;
        self.samples.insert(
            self.samples.partition_point(|sample| sample.0 < position),
            (position, error),
        );
        Ok(())
    }

    fn has_moved(&self) -> bool {
        self.samples
            .iter()
            .any(|a| self.samples.iter().any(|b| a.1 - b.1 > self.noise))
    }

    /// The index of the sample for which `badness` is least.
    fn best_by(&self, badness: impl Fn(f64) -> f64) -> usize {
        (0..self.samples.len())
            .min_by(|a, b| badness(self.samples[*a].1).total_cmp(&badness(self.samples[*b].1)))
            .unwrap_or(0)
    }

    /// The sizes of the slopes from a sample to those on either side of it.
    fn slopes_at(&self, index: usize) -> Vec<f64> {
        let beside = [index.checked_sub(1), Some(index + 1)]
            .into_iter()
            .flatten()
            .filter_map(|other| self.samples.get(other));
        beside
            .map(|other| slope(self.samples[index], *other).abs())
            .collect()
    }

    fn found(&self, index: usize, ending: Ending) -> Found {
        let (position, error) = self.samples[index];
        Found {
            position,
            reading: error + self.target,
            step: self.slopes_at(index).into_iter().fold(0.0, f64::max),
            ending,
            samples: self
                .samples
                .iter()
                .map(|(position, error)| (*position, error + self.target))
                .collect(),
        }
    }

    /// The sample nearest the target, when no other position can be nearer.
    fn settle_for_best(&self) -> Found {
        let best = self.best_by(f64::abs);
        let found = self.found(best, Ending::Reached);
        let is_reached = self.bracket().is_some() || self.samples[best].1.abs() <= found.step / 2.0;
        Found {
            ending: if is_reached {
                Ending::Reached
            } else {
                Ending::Short
            },
            ..found
        }
    }

    /// Neighbouring samples on either side of the target.
    fn bracket(&self) -> Option<(Sample, Sample)> {
        let pairs = self
            .samples
            .windows(2)
            .map(|pair| (pair[0], pair[1]))
            .filter(|(a, b)| a.1 * b.1 <= 0.0 && a.1 != b.1);
        pairs.min_by(|(a, b), (c, d)| {
            a.1.abs()
                .min(b.1.abs())
                .total_cmp(&c.1.abs().min(d.1.abs()))
        })
    }

    /// The position whose reading is nearest the target, on a curve of either slope that may be flat at its ends.
    pub fn nearest(mut self, start: usize) -> Result<Found> {
        self.take(start)?;
        while !self.has_moved() {
            let unvisited = |positions: [usize; 2]| {
                positions
                    .into_iter()
                    .filter(|p| !self.has(*p))
                    .max_by_key(|p| p.abs_diff(start))
            };
            match unvisited([self.last / 4, self.last - self.last / 4])
                .or_else(|| unvisited([0, self.last]))
            {
                Some(position) => self.take(position)?,
                None => return Ok(self.found(self.best_by(f64::abs), Ending::Still)),
            }
        }
        while let Some(position) = self
            .bracket()
            .map_or_else(|| self.beyond_the_samples(), |bracket| self.within(bracket))
        {
            self.take(position)?;
        }
        Ok(self.settle_for_best())
    }

    fn within(&self, (low, high): (Sample, Sample)) -> Option<usize> {
        let best = self.best_by(f64::abs);
        // Whichever way the curve bends, the lesser of the two slopes is no more than the step there.
        let is_surely_nearest = matches!(self.slopes_at(best)[..], [a, b] if self.samples[best].1.abs() <= SURELY_NEAREST * a.min(b));
        if high.0 - low.0 == 1 || is_surely_nearest {
            return None;
        }
        // The two samples nearest the target are the least likely to be on a flat end.
        let mut nearest = self.samples.clone();
        nearest.sort_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
        let secant = Some(crossing(nearest[0], nearest[1]))
            .filter(|at| (low.0 as f64..=high.0 as f64).contains(at));
        let estimate = match self.samples.len() {
            count if count >= TRUSTED_READINGS && count % 2 == 1 => (low.0 + high.0) as f64 / 2.0,
            _ => secant.unwrap_or_else(|| crossing(low, high)),
        };
        Some((estimate.round() as usize).clamp(low.0 + 1, high.0 - 1))
    }

    /// Every sample is on one side of the target, so it lies past the first or the last of them.
    fn beyond_the_samples(&self) -> Option<usize> {
        let [first, second] = [self.samples[0], self.samples[1]];
        let [next_to_last, last] = [
            self.samples[self.samples.len() - 2],
            self.samples[self.samples.len() - 1],
        ];
        let (outer, inner, end) = if last.1.abs() < first.1.abs() {
            (last, next_to_last, self.last)
        } else {
            (first, second, 0)
        };
        let room = outer.0.abs_diff(end);
        let is_closing_in = inner.1.abs() > outer.1.abs() && self.samples.len() < TRUSTED_READINGS;
        let distance = if is_closing_in {
            (crossing(outer, inner) - outer.0 as f64).abs().round() as usize
        } else {
            room
        };
        (room > 0).then(|| towards(outer.0, end, distance.max(1)))
    }

    /// Like [`Self::nearest`] for a field that must not be thrown about: it stays near `start` until it knows the
    /// slope, and goes to an end of the range only if that end is the best.
    pub fn walk(mut self, start: usize) -> Result<Found> {
        self.take(start)?;
        let far_end = if 2 * start > self.last { 0 } else { self.last };
        for distance in 1..=2 {
            let position = towards(start, far_end, distance);
            if !self.has_moved() && !self.has(position) {
                self.take(position)?;
            }
        }
        if !self.has_moved() {
            return Ok(self.found(self.best_by(f64::abs), Ending::Still));
        }
        loop {
            let best = self.samples[self.best_by(f64::abs)];
            let offset = -best.1 / slope(self.samples[0], self.samples[self.samples.len() - 1]);
            let end = if offset > 0.0 { self.last } else { 0 };
            let room = best.0.abs_diff(end);
            let worth_a_look = if room == 1 { 0.5 } else { SURELY_NEAREST };
            let stride = (offset.abs().round() as usize)
                .min(LONGEST_STRIDE)
                .min(room.saturating_sub(1))
                .max(1);
            let next = (1..=stride)
                .rev()
                .map(|distance| towards(best.0, end, distance))
                .find(|position| !self.has(*position));
            match next.filter(|_| offset.abs() > worth_a_look && offset.abs() <= room as f64 + 1.0)
            {
                Some(position) => self.take(position)?,
                None => return Ok(self.settle_for_best()),
            }
        }
    }

    /// The position with the least reading, on a curve with one dip.
    pub fn least(mut self) -> Result<Found> {
        for position in [0, 1, 2, 3, 4].map(|quarter| self.last * quarter / 4) {
            if !self.has(position) {
                self.take(position)?;
            }
        }
        // Where the procedure does not say what noise is, it is a fiftieth of the largest reading.
        self.noise = self.noise.max(
            self.samples
                .iter()
                .map(|sample| sample.1.abs() / 50.0)
                .fold(0.0, f64::max),
        );
        loop {
            let best = self.best_by(|reading| reading);
            let position = self.samples[best].0;
            let beside = [best.checked_sub(1), Some(best + 1)]
                .into_iter()
                .flatten()
                .filter_map(|index| self.samples.get(index));
            let farther = beside
                .map(|sample| sample.0)
                .max_by_key(|other| other.abs_diff(position));
            match farther {
                _ if !self.has_moved() => return Ok(self.found(best, Ending::Still)),
                Some(other) if other.abs_diff(position) > 1 => {
                    self.take(other.midpoint(position))?
                }
                _ if position == 0 || position == self.last => {
                    return Ok(self.found(best, Ending::Short));
                }
                _ => return Ok(self.found(best, Ending::Reached)),
            }
        }
    }
}

/// `distance` from `from` in the direction of `end`, and never past it.
fn towards(from: usize, end: usize, distance: usize) -> usize {
    if end > from {
        from.saturating_add(distance).min(end)
    } else {
        from.saturating_sub(distance).max(end)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// Runs a search on a curve, and returns the positions that it read.
    fn on(
        curve: impl Fn(f64) -> f64,
        last: usize,
        noise: f64,
        how: impl FnOnce(Search) -> Result<Found>,
    ) -> (Found, Vec<usize>) {
        let mut visited = Vec::new();
        let mut read = |position| {
            visited.push(position);
            Ok(curve(position as f64))
        };
        (
            how(Search::new(last, 0.0, noise, &mut read)).unwrap(),
            visited,
        )
    }

    fn is_best(curve: impl Fn(f64) -> f64, last: usize, found: &Found) -> bool {
        (0..=last).all(|position| {
            curve(position as f64).abs() >= curve(found.position as f64).abs() - 1e-9
        })
    }

    proptest! {
        #![proptest_config(crate::testing::cases())]

        #[test]
        fn any_monotonic_curve_gives_its_best_position(
            zero in 0.0..63.0f64, slope in 0.02..3.0f64, falls: bool, bend in -0.03..0.03f64, floor in 0.3..3.0f64, ceiling in 0.3..3.0, start in 0..64usize,
        ) {
            let sign = if falls { -1.0 } else { 1.0 };
            let curve = |x: f64| sign * f64::clamp(slope * (x - zero) * f64::exp(bend * (x - zero)).clamp(0.5, 2.0), -floor, ceiling);
            prop_assume!((0..63).all(|x| sign * curve(f64::from(x)) <= sign * curve(f64::from(x + 1))));
            let (found, visited) = on(curve, 63, 0.05, |search| search.nearest(start));
            prop_assert_eq!(found.ending, Ending::Reached);
            prop_assert!(is_best(curve, 63, &found), "{visited:?} ended on {found:?}");
            prop_assert!(visited.len() <= 16, "{visited:?}");
        }

        #[test]
        fn readings_that_make_no_sense_still_end_the_search(readings in prop::collection::vec(-3.0..3.0, 1..70), start in 0..70usize) {
            let last = readings.len() - 1;
            let curve = |x: f64| readings[x as usize];
            for (found, visited) in [
                on(curve, last, 0.1, |search| search.nearest(start.min(last))),
                on(curve, last, 0.1, |search| search.walk(start.min(last))),
                on(curve, last, 0.1, |search| search.least()),
            ] {
                prop_assert!(visited.contains(&found.position) && visited.len() <= readings.len());
            }
        }

        #[test]
        fn a_walk_reaches_an_end_only_if_that_is_the_best(zero in 0.0..7.0f64, falls: bool, start in 0..8usize) {
            let curve = |x: f64| (x - zero) * if falls { -160.0 } else { 160.0 };
            let (found, visited) = on(curve, 7, 37.0, |search| search.walk(start));
            prop_assert!(is_best(curve, 7, &found) && visited.len() <= 5, "{visited:?}");
            prop_assert!(visited.iter().all(|p| (1..7).contains(p) || *p == start || *p == found.position), "{visited:?}");
        }

        #[test]
        fn the_dip_is_found(dip in 2.0..253.0f64) {
            let curve = |x: f64| 0.02 + 0.005 * f64::abs(x - dip);
            let (found, visited) = on(curve, 255, 0.01, |search| search.least());
            prop_assert!(is_best(curve, 255, &found) && visited.len() <= 18, "{visited:?}");
        }
    }

    #[test]
    fn a_reading_that_sits_on_the_target_but_never_moves_is_no_success() {
        let hum = |x: f64| 0.004 * (x * 7.3).sin();
        assert_eq!(
            on(hum, 63, 0.05, |search| search.nearest(32)).0.ending,
            Ending::Still
        );
        assert_eq!(on(hum, 7, 0.05, |search| search.walk(4)).1, [4, 3, 2]);
        assert_eq!(
            on(hum, 3, 0.05, |search| search.least()).0.ending,
            Ending::Still
        );
    }

    #[test]
    fn a_target_beyond_the_range_is_out_of_reach() {
        let (found, _) = on(|x| 0.01 * x - 2.0, 63, 0.05, |search| search.nearest(32));
        assert_eq!((found.position, found.ending), (63, Ending::Short));
        let (found, visited) = on(|x| 160.0 * x - 3000.0, 7, 37.0, |search| search.walk(4));
        assert_eq!((found.ending, visited), (Ending::Short, vec![4, 3]));
    }
}
