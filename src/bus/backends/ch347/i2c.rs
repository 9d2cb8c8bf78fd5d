//! I²C in the CH347's command stream, in one USB round trip for a register.
//!
//! The commands are the CH341A's, but every byte written is answered, with 01 for an acknowledge.

use std::io;

use super::HIGH_LEVEL;
use crate::bus::master::{self, Line, Lines, NOBODY, SHORT_WRITE};
use crate::bus::pipe::{Pipe, lost, unexpected};
use crate::bus::{Bus, Fault, HighLevel, Transfer};
use crate::error::Result;

pub const SCL_HZ: u32 = 100_000;

const STREAM: u8 = 0xAA;
const END: u8 = 0x00;
const AT_100_KHZ: u8 = 0x61;
const START: u8 = 0x74;
const STOP: u8 = 0x75;
/// With the number of bytes.
const WRITE: u8 = 0x80;
/// With the number of bytes.
const READ_AND_ACKNOWLEDGE: u8 = 0xC0;
const READ_AND_REFUSE: u8 = 0xC0;
const LONGEST_COUNT: usize = 63;

/// With the acknowledges, the reply must fit a packet of 512 bytes.
const LONGEST_READ: usize = 256;

/// The commands of one packet. Its reply has a byte for each byte that it writes or reads.
#[derive(Default)]
struct Stream {
    commands: Vec<u8>,
    /// For each byte of the reply, whether it is an acknowledge.
    is_acknowledge: Vec<bool>,
}

#[derive(Default)]
struct Reply {
    acknowledges: Vec<bool>,
    received: Vec<u8>,
}

impl Stream {
    fn then(mut self, command: u8) -> Self {
        self.commands.push(command);
        self
    }

    fn write(mut self, bytes: &[u8]) -> Self {
        for piece in bytes.chunks(LONGEST_COUNT) {
            self.commands.push(WRITE | piece.len() as u8);
            self.commands.extend(piece);
        }
        self.is_acknowledge.extend(vec![true; bytes.len()]);
        self
    }

    /// At least one byte.
    fn read(mut self, length: usize) -> Self {
        let mut left = length - 1;
        while left > 0 {
            let count = left.min(LONGEST_COUNT);
            self.commands.push(READ_AND_ACKNOWLEDGE | count as u8);
            left -= count;
        }
        self.is_acknowledge.extend(vec![false; length]);
        self.then(READ_AND_REFUSE)
    }

    /// The CH347 cannot read SDA as a pin. But only a low SDA acknowledges an address that no chip has.
    fn ask_nobody(self) -> Self {
        self.then(START).write(&[NOBODY << 1]).then(STOP)
    }
}

pub struct Master<P> {
    pipe: P,
    label: String,
    /// The last transfer ended on an idle bus, so the next needs no round trip to look first.
    was_idle: bool,
}

impl<P: Pipe> Master<P> {
    pub fn open(mut pipe: P, label: &str) -> io::Result<Self> {
        pipe.send(&[STREAM, AT_100_KHZ, END])?;
        Ok(Self {
            pipe,
            label: label.to_owned(),
            was_idle: false,
        })
    }

    /// Runs a stream, and adds its answers to `reply`.
    fn run(&mut self, stream: Stream, reply: &mut Reply) -> io::Result<()> {
        self.pipe
            .send(&[&[STREAM], &stream.commands[..], &[END]].concat())?;
        let mut answers = Vec::new();
        while answers.len() < stream.is_acknowledge.len() {
            answers.extend(self.pipe.reply()?);
        }
        for (index, byte) in answers.iter().enumerate() {
            match (stream.is_acknowledge.get(index), byte) {
                (Some(true), 0 | 1) => reply.acknowledges.push(*byte == 1),
                (Some(false), _) => reply.received.push(*byte),
                _ => return Err(unexpected(&answers)),
            }
        }
        Ok(())
    }

    /// The first acknowledge and the last are those of nobody's address.
    fn exchange(&mut self, address: u8, bytes: &[u8], length: usize) -> io::Result<Reply> {
        let mut reply = Reply::default();
        let mut stream = Stream::default().ask_nobody().then(START);
        if bytes.len() > SHORT_WRITE {
            stream = self.begin_long_write(stream, address, bytes, &mut reply)?;
        } else if length == 0 || !bytes.is_empty() {
            stream = stream.write(&[&[address << 1], bytes].concat());
            if length > 0 {
                stream = stream.then(START);
            }
        }
        if length > 0 {
            stream = stream.write(&[address << 1 | 1]).read(length);
        }
        self.run(stream.then(STOP).ask_nobody(), &mut reply)?;
        Ok(reply)
    }

    /// A stream goes on after a refusal, and a chip could take the data for a write to another register.
    /// So the address and the sub-address each have a round trip. Returns what is left to write.
    fn begin_long_write(
        &mut self,
        opening: Stream,
        address: u8,
        bytes: &[u8],
        reply: &mut Reply,
    ) -> io::Result<Stream> {
        self.run(opening.write(&[address << 1]), reply)?;
        if reply.acknowledges == [false, true] {
            self.run(Stream::default().write(&bytes[..1]), reply)?;
        }
        if reply.acknowledges == [false, true, true] {
            return Ok(Stream::default().write(&bytes[1..]));
        }
        Ok(Stream::default())
    }
}

impl<P: Pipe> Lines for Master<P> {
    const PINS: &str = "its SCL and SDA (pins 11 and 12 of a CH347T) go to the chip's";

    fn label(&self) -> &str {
        &self.label
    }

    /// The STOP comes first, or a chip that hangs in an acknowledge would take the address for data.
    fn look(&mut self) -> io::Result<Option<Line>> {
        self.stop()
    }

    fn stop(&mut self) -> io::Result<Option<Line>> {
        let mut reply = Reply::default();
        self.run(Stream::default().then(STOP).ask_nobody(), &mut reply)?;
        match reply.acknowledges[..] {
            [false] => Ok(None),
            _ => Ok(Some(Line::Sda)),
        }
    }
}

impl<P: Pipe> Bus for Master<P> {
    fn transfer(&mut self, transfer: &Transfer) -> Result<Vec<u8>, Fault> {
        let (address, bytes, length) = master::parts(self, transfer)?;
        if !std::mem::take(&mut self.was_idle) {
            self.require_idle().map_err(Fault::unsent)?;
        }
        let reply = match self.exchange(address, bytes, length) {
            Ok(reply) => reply,
            Err(cause) => {
                // A failure between two round trips would leave SCL held low.
                let _ = self.pipe.send(&[STREAM, STOP, END]);
                return Err(Fault::unsure(lost(&self.label, &cause)));
            }
        };
        let [false, acknowledges @ .., false] = &reply.acknowledges[..] else {
            return Err(self.disturbed(Line::Sda));
        };
        self.was_idle = true;
        match self.first_refusal(transfer, address, acknowledges) {
            Some(fault) => Err(fault),
            None => Ok(reply.received),
        }
    }

    fn can_read(&self, length: usize) -> bool {
        length <= LONGEST_READ
    }

    fn longest_read_after(&self, written: usize) -> Option<usize> {
        match written {
            1..=SHORT_WRITE => Some(LONGEST_READ),
            _ => None,
        }
    }

    fn check_lines(&mut self) -> Option<Result<()>> {
        Some(self.require_idle())
    }

    fn pins(&self) -> Option<&'static str> {
        Some(Self::PINS)
    }

    fn high_level(&self) -> Option<HighLevel> {
        Some(HIGH_LEVEL)
    }
}
