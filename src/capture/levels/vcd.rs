//! Value change dumps. Only the signals of one bit are channels.
//!
//! Analysers write names with spaces, which the standard does not allow and strict parsers refuse.

use std::collections::HashMap;

use super::recording::{Levels, MOST_CHANNELS, Recording};
use crate::error::{Error, Kind, Result};
use crate::system::interrupt;
use crate::text::{Lines, quoted};

const MOST_SIGNALS: usize = 100_000;
const LONGEST_SECTION: usize = 10_000;

pub fn is_vcd(line: &str) -> bool {
    line.split_whitespace()
        .next()
        .is_some_and(|word| ["$date", "$version", "$timescale", "$scope"].contains(&word))
}

struct Words {
    lines: Lines,
    number: usize,
    /// Those that are left of the line, the last one first.
    left: Vec<String>,
}

fn split(line: &str) -> Vec<String> {
    line.split_whitespace().rev().map(str::to_owned).collect()
}

impl Words {
    fn next(&mut self) -> Result<Option<String>> {
        while self.left.is_empty() {
            let Some((number, line)) = self.lines.next_line()? else {
                return Ok(None);
            };
            (self.number, self.left) = (number, split(&line));
        }
        Ok(self.left.pop())
    }

    fn broken(&self, why: impl std::fmt::Display) -> Error {
        let (name, number) = (&self.lines.name, self.number);
        Kind::File.error(format!("{name}:{number}: {why}; export the VCD file again"))
    }

    /// The words up to `$end`.
    fn section(&mut self) -> Result<Vec<String>> {
        let mut words = Vec::new();
        while let Some(word) = self.next()? {
            if word == "$end" {
                return Ok(words);
            }
            if words.len() == LONGEST_SECTION {
                break;
            }
            words.push(word);
        }
        Err(self.broken("a section has no $end"))
    }
}

/// From `10ns`.
fn ticks_per_second(scale: &str) -> Option<f64> {
    let (count, unit) = scale.split_at(scale.find(|c: char| c.is_alphabetic())?);
    let thousands = ["s", "ms", "us", "ns", "ps", "fs"]
        .iter()
        .position(|known| known.eq_ignore_ascii_case(unit))?;
    let count = count.parse::<u32>().ok().filter(|count| *count > 0)?;
    Some(1000_f64.powi(thousands as i32) / f64::from(count))
}

pub struct Vcd {
    words: Words,
    pub channels: Vec<String>,
    /// The channel of each signal's code. A wider signal has none.
    codes: HashMap<String, Option<usize>>,
    ticks_per_second: Option<f64>,
}

impl Vcd {
    /// Reads the definitions.
    pub fn open(first_line: &str, lines: Lines) -> Result<Self> {
        let mut vcd = Self {
            words: Words {
                lines,
                number: 1,
                left: split(first_line),
            },
            channels: Vec::new(),
            codes: HashMap::new(),
            ticks_per_second: None,
        };
        while let Some(keyword) = vcd.words.next()? {
            if !keyword.starts_with('$') {
                break;
            }
            let section = vcd.words.section()?;
            match keyword.as_str() {
                "$enddefinitions" => return Ok(vcd),
                "$var" => vcd.define(&section)?,
                "$timescale" => {
                    let rate = ticks_per_second(&section.concat());
                    vcd.ticks_per_second = Some(
                        rate.ok_or_else(|| vcd.words.broken("the time scale cannot be read"))?,
                    );
                }
                _ => {}
            }
        }
        Err(vcd.words.broken("the definitions have no end"))
    }

    fn define(&mut self, section: &[String]) -> Result<()> {
        let [kind, width, code, name @ ..] = section else {
            return Err(self.words.broken("a $var is cut short"));
        };
        // One signal may have several names.
        if self.codes.contains_key(code) {
            return Ok(());
        }
        if self.channels.len() == MOST_CHANNELS || self.codes.len() == MOST_SIGNALS {
            return Err(Kind::File.error(format!(
                "{} has more than {MOST_CHANNELS} channels; export only the bus's",
                self.words.lines.name
            )));
        }
        let mut channel = None;
        if width == "1" && kind != "real" {
            channel = Some(self.channels.len());
            self.channels.push(name.join(" "));
        }
        self.codes.insert(code.clone(), channel);
        Ok(())
    }

    pub fn record(mut self, kept: Levels) -> Result<Recording> {
        let mut recording = Recording::new(&self.words.lines.name, kept, self.ticks_per_second);
        let (mut tick, mut levels, mut has_values) = (0, Levels::MAX, false);
        while let Some(word) = self.words.next()? {
            let (value, code) = match word.as_bytes()[0] {
                b'#' => {
                    let next = word[1..].parse().ok().filter(|next| *next >= tick);
                    let next = next.ok_or_else(|| {
                        self.words
                            .broken("the time cannot be read, or runs backwards")
                    })?;
                    if has_values && next > tick {
                        recording.push(tick, levels)?;
                    }
                    tick = next;
                    interrupt::check()?;
                    continue;
                }
                b'$' => {
                    if word == "$comment" {
                        self.words.section()?;
                    }
                    continue;
                }
                b'0' | b'1' | b'x' | b'X' | b'z' | b'Z' => (&word[..1], word[1..].to_owned()),
                b'b' | b'B' | b'r' | b'R' | b's' | b'S' => {
                    (&word[1..], self.words.next()?.unwrap_or_default())
                }
                _ => ("", String::new()),
            };
            match self.codes.get(&code) {
                // A line that nothing drives is pulled up.
                Some(Some(channel)) if value.ends_with('0') => levels &= !(1 << channel),
                Some(Some(channel)) => levels |= 1 << channel,
                Some(None) => {}
                None => {
                    return Err(self
                        .words
                        .broken(format_args!("{} is no signal's value", quoted(&word))));
                }
            }
            has_values = true;
        }
        recording.push(tick, levels)?;
        Ok(recording)
    }
}
