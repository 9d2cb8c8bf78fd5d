//! Chooses a memory depth and a time base.

use crate::waveform::Sweep;

/// More than this takes long to fetch, and no reading is better for it.
pub const MOST_POINTS: f64 = 250e3;
/// A longer sweep is better than fetching more than this.
const MANY_POINTS: f64 = 150e3;
/// A sweep of this many seconds takes no time beside the commands around it.
const BRIEF: f64 = 0.01;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Timing {
    pub sweep: Sweep,
    /// What is kept where the memory cannot give both the rate and the duration.
    pub keeps_rate: bool,
}

/// Rising values with these first digits, from 1 to 5 ns up.
pub fn steps(digits: [f64; 3]) -> impl Iterator<Item = f64> {
    (0..13).flat_map(move |decade| digits.map(|digit| digit * 10f64.powi(decade) / 1e9))
}

pub const USUAL_DIGITS: [f64; 3] = [1.0, 2.0, 5.0];

impl Timing {
    /// The smaller of two depths, if it will do.
    pub fn depth(self, [small, large]: [f64; 2]) -> f64 {
        if self.sweep.duration * self.sweep.least_rate <= small {
            small
        } else {
            large
        }
    }

    /// Seconds a division, for a memory of `depth` points across `divisions`.
    pub fn time_base(self, depth: f64, divisions: f64, digits: [f64; 3]) -> f64 {
        let mut chosen = 1e-9;
        for time_base in steps(digits) {
            // The margins are for rounding.
            let is_covered = chosen * divisions >= self.sweep.duration * 0.999;
            let span = time_base * divisions;
            let is_dense = depth / span >= self.sweep.least_rate * 0.999;
            // Beyond the duration, a slower time base leaves fewer points to fetch.
            let goes_on = if is_covered {
                let to_fetch = depth * self.sweep.duration / (chosen * divisions);
                is_dense && (span <= BRIEF || to_fetch > MANY_POINTS)
            } else {
                is_dense || !self.keeps_rate
            };
            if !goes_on {
                break;
            }
            chosen = time_base;
        }
        chosen
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_base_covers_the_sweep_at_its_rate() {
        for (sweep, depth, divisions, seconds) in [
            (Sweep::LINES, 120e3, 12.0, 500e-6),
            (Sweep::LINES, 60e3, 12.0, 200e-6),
            (Sweep::FRAME, 300e3, 12.0, 5e-3),
            (Sweep::FRAME, 70e3, 14.0, 2e-3),
            (Sweep::FRAMES, 100e3, 10.0, 10e-3),
        ] {
            let keeps_rate = false;
            let time_base = Timing { sweep, keeps_rate }.time_base(depth, divisions, USUAL_DIGITS);
            assert_eq!(time_base, seconds);
        }
    }

    #[test]
    fn a_small_memory_keeps_the_duration_or_the_rate() {
        let time_base = |keeps_rate| {
            let sweep = Sweep::LINES;
            Timing { sweep, keeps_rate }.time_base(2500.0, 10.0, [1.0, 2.5, 5.0])
        };
        assert_eq!((time_base(false), time_base(true)), (250e-6, 10e-6));
    }
}
