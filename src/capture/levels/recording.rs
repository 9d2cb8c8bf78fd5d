//! The moments at which some channels change.

use crate::error::{Kind, Result};

/// A bit for each channel.
pub type Levels = u64;

pub const MOST_CHANNELS: usize = Levels::BITS as usize;
/// These take 256 MiB, and sigrok-cli needs minutes for them.
const MOST_CHANGES: usize = 1 << 24;

pub struct Recording {
    name: String,
    /// The channels that are kept.
    kept: Levels,
    ticks_per_second: Option<f64>,
    /// The tick, and the levels from then on.
    pub changes: Vec<(u64, Levels)>,
}

pub fn is_high(levels: Levels, channel: usize) -> bool {
    levels >> channel & 1 == 1
}

impl Recording {
    pub fn new(name: &str, kept: Levels, ticks_per_second: Option<f64>) -> Self {
        Self {
            name: name.to_owned(),
            kept,
            ticks_per_second,
            changes: Vec::new(),
        }
    }

    pub fn push(&mut self, tick: u64, levels: Levels) -> Result<()> {
        let levels = levels & self.kept;
        if self.changes.last().is_some_and(|(_, last)| *last == levels) {
            return Ok(());
        }
        if self.changes.len() == MOST_CHANGES {
            return Err(Kind::File.error(format!(
                "{} has more than {} million edges; name the bus's channels with --scl and --sda, \
                 or make a shorter capture",
                self.name,
                MOST_CHANGES / 1_000_000
            )));
        }
        self.changes.push((tick, levels));
        Ok(())
    }

    /// The channels that change at all.
    pub fn active(&self) -> Levels {
        let pairs = self.changes.windows(2);
        pairs.fold(0, |active, pair| active | pair[0].1 ^ pair[1].1)
    }

    /// A byte for each change of these channels, with the first of them in D0. The times are empty if they are not known.
    pub fn samples(&self, channels: &[usize]) -> (Vec<u8>, Vec<f64>) {
        let (mut samples, mut times) = (Vec::new(), Vec::new());
        for (tick, levels) in &self.changes {
            let mut sample = 0;
            for (bit, channel) in channels.iter().enumerate() {
                sample |= u8::from(is_high(*levels, *channel)) << bit;
            }
            if samples.last() != Some(&sample) {
                samples.push(sample);
                times.extend(self.ticks_per_second.map(|rate| *tick as f64 / rate));
            }
        }
        // A decoder acts on an edge only if a sample follows it.
        samples.extend(samples.last().copied());
        (samples, times)
    }
}
