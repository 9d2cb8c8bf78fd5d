//! A sigrok session, as PulseView saves it.
//!
//! Its samples are taken as sigrok-cli's `binary` output. The `vcd` output of libsigrok 0.5 gives the wrong levels
//! when a channel before the bus's was switched off.

use std::path::Path;

use super::recording::{Levels, MOST_CHANNELS, Recording};
use super::sigrok_cli::{self, Samples};
use crate::error::Result;
use crate::system::interrupt;

const SAMPLES_AT_ONCE: usize = 1 << 16;

pub struct Session<'a> {
    name: &'a str,
    path: &'a Path,
    /// The logic channels, by their bit in a sample.
    pub channels: Vec<String>,
    rate: Option<f64>,
    /// Of one sample, in bytes.
    size: usize,
    count: u64,
}

impl<'a> Session<'a> {
    pub fn open(name: &'a str, path: &'a Path) -> Result<Self> {
        let shown = sigrok_cli::show(name, path)?;
        let number = |key: &str| {
            let text = shown.lines().find_map(|line| line.strip_prefix(key))?;
            text.trim().parse::<u64>().ok().filter(|number| *number > 0)
        };
        let (Some(size), Some(count)) = (number("Logic unitsize:"), number("Logic sample count:"))
        else {
            return Err(sigrok_cli::unreadable(name, "it finds no logic samples"));
        };
        if size > MOST_CHANNELS as u64 / 8 {
            return Err(sigrok_cli::unreadable(name, "it has more than 64 channels"));
        }
        let channels = shown
            .lines()
            .filter_map(|line| line.strip_prefix("- ")?.strip_suffix(": logic"))
            .take(size as usize * 8)
            .map(str::to_owned);
        Ok(Self {
            name,
            path,
            channels: channels.collect(),
            rate: number("Samplerate:").map(|rate| rate as f64),
            size: size as usize,
            count,
        })
    }

    pub fn record(&self, kept: Levels) -> Result<Recording> {
        let mut recording = Recording::new(self.name, kept, self.rate);
        let mut samples = Samples::of(self.path)?;
        let mut buffer = vec![0; SAMPLES_AT_ONCE * self.size];
        // Any analog samples come after these, and are not read.
        for first in (0..self.count).step_by(SAMPLES_AT_ONCE) {
            let length = (self.count - first).min(SAMPLES_AT_ONCE as u64) as usize * self.size;
            let is_filled = samples.fill(&mut buffer[..length]);
            interrupt::check()?;
            if !is_filled {
                return Err(sigrok_cli::unreadable(
                    self.name,
                    "its samples end too soon",
                ));
            }
            self.record_piece(first, &buffer[..length], &mut recording)?;
        }
        Ok(recording)
    }

    fn record_piece(&self, first: u64, piece: &[u8], recording: &mut Recording) -> Result<()> {
        const RUN: usize = 64;
        for (index, run) in piece.chunks(RUN * self.size).enumerate() {
            // Nearly every run is one sample over and over, and comparing it with itself is far quicker.
            let is_steady = run[self.size..] == run[..run.len() - self.size];
            let run = if is_steady { &run[..self.size] } else { run };
            for (offset, sample) in run.chunks(self.size).enumerate() {
                let levels = sample
                    .iter()
                    .rev()
                    .fold(0, |levels, byte| levels << 8 | Levels::from(*byte));
                recording.push(first + (index * RUN + offset) as u64, levels)?;
            }
        }
        Ok(())
    }
}
