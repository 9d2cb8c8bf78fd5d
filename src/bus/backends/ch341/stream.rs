//! The CH341A's command streams: I²C on SCL and SDA, and three wires on D3, D5 and D0.

use std::io;

use crate::bus::master::{ByteMaster, LONGEST_READ, Line, Lines};
use crate::bus::pipe::{Pipe, USB_SILENCE, lost, unexpected};
use crate::bus::three_wire::{Shifter, ThreeWire};
use crate::bus::{Bus, Fault, Progress, Transfer, Wiring};
use crate::error::Result;

pub const SCL_HZ: u32 = 100_000;

const PACKET_LENGTH: usize = 32;
/// It stops taking commands when the answers to four packets lie unread.
const LONGEST_BURST: usize = 4 * PACKET_LENGTH;
/// Its reply has SDA in the top bit of the third byte.
const READ_INPUTS: u8 = 0xA0;

const I2C_STREAM: u8 = 0xAA;
const I2C_END: u8 = 0x00;
const WAIT_10_US: u8 = 0x4A;
const AT_100_KHZ: u8 = 0x61;
const START: u8 = 0x74;
const STOP: u8 = 0x75;
/// Only this form, without a count, reports the acknowledge.
const WRITE_ONE: u8 = 0x80;
const READ_AND_REFUSE: u8 = 0xC0;
/// With the number of bytes.
const READ_AND_ACKNOWLEDGE: u8 = 0xC0;
const REFUSED: u8 = 0x80;

const PIN_STREAM: u8 = 0xAB;
const PINS_END: u8 = 0x20;
const READ_PINS: u8 = 0x00;
const OUTPUTS: u8 = 0x40;
const LEVELS: u8 = 0x80;
const SEN: u8 = 1 << 0;
const SCK: u8 = 1 << 3;
const SDAT: u8 = 1 << 5;

struct Ch341<P> {
    pipe: P,
    label: String,
}

pub fn drive(pipe: impl Pipe + 'static, label: &str, wiring: Wiring) -> Result<Box<dyn Bus>> {
    let mut chip = Ch341 {
        pipe,
        label: label.to_owned(),
    };
    chip.set_up(wiring).map_err(|cause| lost(label, &cause))?;
    Ok(match wiring {
        Wiring::I2c => Box::new(chip),
        Wiring::ThreeWire => ThreeWire::boxed(chip, label),
    })
}

impl<P: Pipe> Ch341<P> {
    fn set_up(&mut self, wiring: Wiring) -> io::Result<()> {
        self.pipe.drop_old_replies(USB_SILENCE)?;
        match wiring {
            Wiring::I2c => self.send_i2c(&[AT_100_KHZ]),
            // The levels come first, so that SEN is never driven low.
            Wiring::ThreeWire => self.move_pins(&[LEVELS | SEN, OUTPUTS | SEN | SCK | SDAT]),
        }
    }

    fn send_i2c(&mut self, commands: &[u8]) -> io::Result<()> {
        self.pipe
            .send(&[&[I2C_STREAM], commands, &[I2C_END]].concat())
    }

    fn one_byte(&mut self) -> io::Result<u8> {
        let reply = self.pipe.reply()?;
        if let [byte] = reply[..] {
            Ok(byte)
        } else {
            Err(unexpected(&reply))
        }
    }

    fn ask(&mut self, commands: &[u8]) -> io::Result<u8> {
        self.send_i2c(commands)?;
        self.one_byte()
    }

    /// Each step lasts about 750 ns. The packets go out together, and only the reply proves that they have run.
    fn move_pins(&mut self, steps: &[u8]) -> io::Result<()> {
        let steps = [steps, &[READ_PINS]].concat();
        let mut packets = Vec::new();
        for steps in steps.chunks(PACKET_LENGTH - 2) {
            packets.extend([&[PIN_STREAM], steps, &[PINS_END]].concat());
        }
        self.pipe.send(&packets)?;
        self.one_byte().map(drop)
    }
}

impl<P: Pipe> Lines for Ch341<P> {
    const PINS: &str = "its SCL and SDA (pins 24 and 23) go to the chip's";

    fn label(&self) -> &str {
        &self.label
    }

    /// Only SDA can be seen, since SCL is no input of the chip.
    fn look(&mut self) -> io::Result<Option<Line>> {
        self.pipe.send(&[READ_INPUTS])?;
        let reply = self.pipe.reply()?;
        match reply.get(2) {
            Some(inputs) if inputs & 0x80 == 0 => Ok(Some(Line::Sda)),
            Some(_) => Ok(None),
            None => Err(unexpected(&reply)),
        }
    }

    fn stop(&mut self) -> io::Result<Option<Line>> {
        self.send_i2c(&[STOP, WAIT_10_US])?;
        self.look()
    }
}

impl<P: Pipe> ByteMaster for Ch341<P> {
    fn start(&mut self, byte: u8) -> io::Result<bool> {
        Ok(self.ask(&[START, WRITE_ONE, byte])? & REFUSED == 0)
    }

    fn write(&mut self, byte: u8) -> io::Result<bool> {
        Ok(self.ask(&[WRITE_ONE, byte])? & REFUSED == 0)
    }

    fn write_and_restart(&mut self, byte: u8) -> io::Result<bool> {
        Ok(self.ask(&[WRITE_ONE, byte, START])? & REFUSED == 0)
    }

    fn read(&mut self, length: usize) -> io::Result<Vec<u8>> {
        let mut received = Vec::with_capacity(length);
        while received.len() < length {
            let end = length.min(received.len() + LONGEST_BURST);
            self.pipe
                .send(&read_packets(end - received.len(), end == length))?;
            while received.len() < end {
                let reply = self.pipe.reply()?;
                if received.len() + reply.len() > end {
                    return Err(unexpected(&reply));
                }
                received.extend(reply);
            }
        }
        Ok(received)
    }
}

/// Each packet asks for as much as one packet can answer.
fn read_packets(mut length: usize, ends_the_read: bool) -> Vec<u8> {
    let mut packets = Vec::new();
    while length > 0 {
        let count = length.min(PACKET_LENGTH);
        length -= count;
        let is_last = ends_the_read && length == 0;
        let acknowledged = count as u8 - u8::from(is_last);
        // The packet before is filled up, so that this stream starts one of its own.
        packets.resize(packets.len().next_multiple_of(PACKET_LENGTH), I2C_END);
        packets.push(I2C_STREAM);
        if acknowledged > 0 {
            packets.push(READ_AND_ACKNOWLEDGE | acknowledged);
        }
        if is_last {
            packets.push(READ_AND_REFUSE);
        }
        packets.push(I2C_END);
    }
    packets
}

impl<P: Pipe> Bus for Ch341<P> {
    fn transfer(&mut self, transfer: &Transfer) -> Result<Vec<u8>, Fault> {
        self.carry(transfer, true)
    }

    fn run(&mut self, batch: &[Transfer]) -> Progress {
        Progress::of(batch, |transfer, is_first| self.carry(transfer, is_first))
    }

    fn longest_read_after(&self, _: usize) -> Option<usize> {
        Some(LONGEST_READ)
    }

    fn pins(&self) -> Option<&'static str> {
        Some(Self::PINS)
    }

    fn check_lines(&mut self) -> Option<Result<()>> {
        Some(self.require_idle())
    }
}

impl<P: Pipe> Shifter for Ch341<P> {
    /// Pin by pin, since the SPI stream's clock is fixed, and close to the chip's limit.
    fn shift(&mut self, word: u16) -> io::Result<()> {
        let mut steps = Vec::new();
        for bit in (0..16).rev() {
            let data = if word >> bit & 1 == 1 { SDAT } else { 0 };
            steps.extend([LEVELS | data, LEVELS | data | SCK]);
        }
        steps.extend([LEVELS, LEVELS | SEN]);
        self.move_pins(&steps)
    }
}
