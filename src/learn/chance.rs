//! How often bits that have nothing to do with a field would still hold its value in every capture.
//!
//! An EEPROM's bytes are far from random. Settings crowd into narrow ranges, flags hardly ever change, and two captures
//! of one set agree almost everywhere. Each of these makes a match cheaper, so each is measured in the captures.

use super::start_up::varies;

/// The most chance matches that may be expected, for a match to count as proof.
pub const MOST_CHANCE: f64 = 1e-3;

/// Settings gather near the middle of their scales, even where the other bytes do not show it.
const LEAST_CROWDING: f64 = 0.1;

/// How many codes there are from the lowest to the highest.
pub fn spread<'a>(values: impl Iterator<Item = &'a u8> + Clone) -> f64 {
    let (lowest, highest) = (values.clone().min(), values.max());
    f64::from(highest.unwrap_or(&0) - lowest.unwrap_or(&0)) + 1.0
}

/// The share of pairs of captures in which the value is the same.
fn steadiness(values: &[u8]) -> f64 {
    let mut alike = 0;
    for (index, value) in values.iter().enumerate() {
        alike += values[..index]
            .iter()
            .filter(|earlier| *earlier == value)
            .count();
    }
    alike as f64 / (values.len() * (values.len() - 1) / 2) as f64
}

/// A run of bits that varies.
struct Rival {
    /// Among all the runs.
    index: usize,
    values: Vec<u8>,
    steadiness: f64,
}

/// All the runs of bits of one width, as a crowd in which a match is looked for.
pub struct Crowd {
    rivals: Vec<Rival>,
    /// By capture and earlier capture, the share of the rivals that are the same in both.
    agreement: Vec<Vec<f64>>,
    /// By capture and value, how many runs hold it.
    holders: Vec<[usize; 256]>,
    size: usize,
}

impl Crowd {
    /// Each run has a value for each capture.
    pub fn new(runs: &[&[u8]], captures: usize) -> Self {
        let (mut rivals, mut holders) = (Vec::new(), vec![[0; 256]; captures]);
        for (index, run) in runs.iter().enumerate() {
            for (capture, value) in run.iter().enumerate() {
                holders[capture][usize::from(*value)] += 1;
            }
            if varies(run) {
                rivals.push(Rival {
                    index,
                    values: run.to_vec(),
                    steadiness: steadiness(run),
                });
            }
        }
        let mut agreement = Vec::new();
        for capture in 0..captures {
            let share_alike = |earlier: usize| {
                let alike = rivals
                    .iter()
                    .filter(|rival| rival.values[earlier] == rival.values[capture]);
                alike.count() as f64 / rivals.len().max(1) as f64
            };
            agreement.push((0..capture).map(share_alike).collect());
        }
        Self {
            rivals,
            agreement,
            holders,
            size: runs.len(),
        }
    }

    /// How many runs would be expected to match these values, which vary, by chance. Only those count whose index
    /// `is_free`.
    pub fn matches_expected(&self, values: &[u8], is_free: impl Fn(usize) -> bool) -> f64 {
        let matching = self
            .rivals
            .iter()
            .filter(|rival| rival.values == values)
            .count();
        let mut popularity = Vec::new();
        for (holders, value) in self.holders.iter().zip(values) {
            popularity.push((holders[usize::from(*value)] - matching) as f64 / self.size as f64);
        }
        let mut expected = 0.0;
        for rival in self.rivals.iter().filter(|rival| is_free(rival.index)) {
            let spread = spread(values.iter().chain(&rival.values));
            let mut chance = self.chance_of_match(values, &popularity, spread, rival.steadiness);
            // To lie in the field's own range at all is a part of the match.
            if rival.values == values {
                chance *= self.share_near(values);
            }
            expected += chance;
        }
        expected
    }

    /// The share of all runs that start within the range of these values.
    fn share_near(&self, values: &[u8]) -> f64 {
        let lowest = values.iter().min().map_or(0, |lowest| usize::from(*lowest));
        let near: usize = self.holders[0]
            .iter()
            .skip(lowest)
            .take(spread(values.iter()) as usize)
            .sum();
        (near as f64 / self.size as f64).max(LEAST_CROWDING)
    }

    /// For one run, which is taken to range over no more than the `spread` that it and the field have shown.
    /// `popularity` is the share of the other runs that hold each of the values.
    fn chance_of_match(
        &self,
        values: &[u8],
        popularity: &[f64],
        spread: f64,
        steadiness: f64,
    ) -> f64 {
        let mut chance = popularity[0].max(1.0 / spread);
        for (capture, value) in values.iter().enumerate().skip(1) {
            let agreement = &self.agreement[capture];
            let repeated = (0..capture).filter(|earlier| values[*earlier] == *value);
            chance *= match repeated.map(|earlier| agreement[earlier]).reduce(f64::max) {
                Some(stays) => stays.max(steadiness).max(1.0 / spread),
                None => {
                    let changes = 1.0 - agreement.iter().copied().fold(0.0, f64::max);
                    let lands = popularity[capture].max(1.0 / (spread - 1.0));
                    changes * lands
                }
            };
        }
        chance
    }
}
