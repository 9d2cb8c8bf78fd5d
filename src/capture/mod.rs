//! Reads what logic analysers and sniffers export, as a stream of transfers in bounded memory.
//!
//! A format turns lines into bus events, the assembler joins those into transfers, and `addressing` makes the
//! addresses 7-bit. [`Device`] then follows what each transfer does to a chip's registers.

mod about;
mod addressing;
mod assembler;
mod cells;
mod chips;
mod device;
mod formats;
mod raw;
#[cfg(test)]
mod tests;

use std::path::Path;
use std::time::{Duration, Instant};

pub use addressing::Width;
pub use chips::{Chips, SLOTS, slot};
pub use device::Device;

use crate::error::{Kind, Result};
use crate::text::{Input, Lines};
use assembler::Assembler;
use formats::{Format, bus_pirate};

/// In bytes. It is also the most that Linux sends in one message.
const LONGEST_TRANSFER: usize = 8192;
/// How far a file is searched for its first transfer or header, in lines and in bytes.
const MOST_PREAMBLE: (usize, usize) = (2000, 1 << 20);
/// How long transfers from a live pipe are held back for the sake of what may follow.
const LIVE_PATIENCE: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Direction {
    #[default]
    Write,
    Read,
}

/// From a START to the next START or STOP, or one 3-wire word.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Transfer {
    pub line: usize,
    /// In seconds.
    pub time: Option<f64>,
    /// A 3-wire word has none.
    pub address: Option<u8>,
    pub direction: Direction,
    pub bytes: Vec<u8>,
    /// Whether the address and every written byte were acknowledged, if the capture tells.
    pub acked: Option<bool>,
    /// How many of the bytes, from the first, count as having arrived.
    pub accepted: usize,
    /// The length of a read whose data the capture does not hold.
    pub length: Option<usize>,
    /// The only bits that are meant, as with `i2cset -m`.
    pub mask: Option<u8>,
    /// It may have had more bytes than could be read.
    pub is_cut_short: bool,
}

/// Takes the transfers in order, and what there is to say about them.
pub trait Sink {
    fn transfer(&mut self, transfer: &Transfer);
    fn note(&mut self, message: &str);
    /// Something that makes the transfers less than certain.
    fn warn(&mut self, message: &str);
    /// A line that was left out.
    fn damage(&mut self, line: usize, why: &str);
    /// Asked before each line.
    fn wants_more(&mut self) -> bool;
    /// A live input has run dry. Says whether more of it arrives within `patience`.
    fn await_input(&mut self, patience: Duration) -> bool;
}

pub struct Settings<'a> {
    pub chips: &'a Chips,
    pub address_bits: Option<Width>,
    /// Whether 3-wire words went over the wire D0 first.
    pub is_lsb_first: bool,
    /// Whether the input can make its reader wait.
    pub is_live: bool,
}

/// `path` is only for the commands that a refusal suggests.
pub fn read(input: Input, path: &Path, settings: &Settings, sink: &mut dyn Sink) -> Result<()> {
    raw::refuse_binary(&input, path)?;
    let mut lines = input.lines();
    let (mut format, opening) = recognise(&mut lines, path)?;
    let (name, about) = (lines.name.clone(), format.about());
    let mut bus = Assembler::new(&name, about, settings, sink);
    for (number, line) in &opening {
        formats::feed(&mut *format, *number, line, &mut bus);
    }

    let mut held_since: Option<Instant> = None;
    while bus.wants_more()? {
        if settings.is_live && lines.is_drained() {
            if format.is_holding() || bus.is_holding() {
                let waited = held_since.get_or_insert_with(Instant::now).elapsed();
                let patience = LIVE_PATIENCE.saturating_sub(waited);
                if patience.is_zero() || !bus.sink.await_input(patience) {
                    format.release(&mut bus);
                    bus.release();
                    held_since = None;
                }
            } else {
                held_since = None;
            }
            // The sink shows what it has, since the next line may be long in coming.
            bus.sink.await_input(Duration::ZERO);
            bus.wants_more()?;
        }
        let line = if about.has_endless_lines {
            lines.next_piece(bus_pirate::cut)?
        } else {
            lines.next_line()?
        };
        let Some((number, line)) = line else {
            format.finish(&mut bus);
            return bus.finish();
        };
        formats::feed(&mut *format, number, &line, &mut bus);
    }
    Ok(())
}

/// The lines that were read in telling the format, and that it has yet to see.
type Opening = Vec<(usize, String)>;

fn recognise(lines: &mut Lines, path: &Path) -> Result<(Box<dyn Format>, Opening)> {
    let (name, mut opening, mut size) = (lines.name.clone(), Opening::new(), 0);
    while opening.len() < MOST_PREAMBLE.0 && size < MOST_PREAMBLE.1 {
        let Some((number, line)) = lines.next_piece(bus_pirate::cut)? else {
            break;
        };
        if raw::is_vcd(&line) {
            return Err(raw::vcd_refusal(lines, path));
        }
        if let Some(format) = formats::by_header(&line)
            .map_err(|what| Kind::File.error(format!("{name} is {what}")))?
        {
            return Ok((format, Opening::new()));
        }
        size += line.len();
        opening.push((number, line.to_string()));
        if let Some(format) = formats::by_content(&line) {
            return Ok((format, opening));
        }
    }
    let cause = if size == 0 {
        "is empty"
    } else {
        "is not a capture in a known format, or has lost its header row"
    };
    Err(Kind::File.error(format!(
        "{name} {cause}; give decoded I²C from sigrok-cli, PulseView, Saleae Logic, Total Phase, \
         I2CDriver or a Bus Pirate, i2cset or i2ctransfer lines, or the output of --trace"
    )))
}
