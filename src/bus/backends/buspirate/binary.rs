//! The Bus Pirate's binary I²C and SPI modes. It is left in its mode, since leaving one cuts its supply.

use std::io;
use std::path::Path;
use std::time::Duration;

use super::handshake::Handshake;
use crate::bus::master::{ByteMaster, LONGEST_READ, Line, Lines};
use crate::bus::pipe::{Pipe, lost, unexpected};
use crate::bus::three_wire::{Shifter, ThreeWire};
use crate::bus::{Bus, Extras, Fault, Transfer, Upset, Wiring};
use crate::error::{Error, Result};

/// The next speed up holds SCL high for less than 4 µs.
pub const SCL_HZ: u32 = 50_000;

const DONE: u8 = 0x01;
/// With the number of bytes, less one.
const WRITE: u8 = 0x10;
const SET_EXTRAS: u8 = 0x40;
const POWER: u8 = 0x08;
const PULL_UPS: u8 = 0x04;
const CS_HIGH: u8 = 0x01;

const START: u8 = 0x02;
const STOP: u8 = 0x03;
const READ: u8 = 0x04;
const ACKNOWLEDGE: u8 = 0x06;
const REFUSE: u8 = 0x07;
const I2C_AT_50_KHZ: u8 = 0x61;

const SELECT: u8 = 0x02;
const DESELECT: u8 = 0x03;
const SPI_AT_250_KHZ: u8 = 0x62;
const MODE_0_DRIVEN: u8 = 0x8A;

const SUPPLY_RISE: Duration = Duration::from_millis(100);

struct Pirate<P> {
    pipe: P,
    label: String,
    has_strayed: bool,
    has_cut_supply: bool,
}

pub fn drive(
    pipe: impl Pipe + 'static,
    label: &str,
    wiring: Wiring,
    asked: Extras,
    state: &Path,
) -> Result<Box<dyn Bus>> {
    let mut pirate = Pirate {
        pipe,
        label: label.to_owned(),
        has_strayed: false,
        has_cut_supply: false,
    };
    let outcome = pirate.set_up(wiring, asked, state);
    let upsets = Bus::upsets(&pirate);
    match (outcome, wiring) {
        (Err(error), _) if upsets.is_empty() => Err(error),
        (Err(error), _) => Ok(Box::new(Failed { error, upsets })),
        (Ok(()), Wiring::I2c) => Ok(Box::new(pirate)),
        (Ok(()), Wiring::ThreeWire) => Ok(Box::new(ThreeWire {
            upsets,
            label: label.to_owned(),
            shifter: pirate,
        })),
    }
}

/// One that upset the chips and then failed to open. The shadows must hear of that now, since the next
/// command would find no sign of it. So the failure waits for the first transfer.
struct Failed {
    error: Error,
    upsets: Vec<Upset>,
}

impl Bus for Failed {
    fn transfer(&mut self, _: &Transfer) -> Result<Vec<u8>, Fault> {
        Err(Fault::unsent(self.error.clone()))
    }

    /// As a working one, so that the user hears of the failure and not of a limit.
    fn longest_read_after(&self, _: usize) -> Option<usize> {
        Some(LONGEST_READ)
    }

    fn check_lines(&mut self) -> Option<Result<()>> {
        Some(Err(self.error.clone()))
    }

    fn upsets(&self) -> Vec<Upset> {
        self.upsets.clone()
    }
}

impl<P: Pipe> Pirate<P> {
    fn handshake(&mut self) -> Handshake<'_, P> {
        Handshake {
            pipe: &mut self.pipe,
            has_strayed: &mut self.has_strayed,
        }
    }

    fn set_up(&mut self, wiring: Wiring, asked: Extras, state: &Path) -> Result<()> {
        let label = self.label.clone();
        let failed = |cause| lost(&label, &cause);
        let found = self.handshake().mode().map_err(failed)?;
        if self.has_strayed && found == Some(Wiring::I2c) {
            // An EEPROM stores a write at its STOP, and drops it if a START comes first.
            for command in [I2C_AT_50_KHZ, START, STOP] {
                self.command(command).map_err(failed)?;
            }
        }
        let was_in_mode = found == Some(wiring);
        if !was_in_mode {
            self.handshake().enter(wiring, &label)?;
        }
        let settings: &[u8] = match wiring {
            Wiring::I2c => &[I2C_AT_50_KHZ],
            Wiring::ThreeWire => &[DESELECT, SPI_AT_250_KHZ, MODE_0_DRIVEN],
        };
        for setting in settings {
            self.command(*setting).map_err(failed)?;
        }
        if asked.is_stated() || !was_in_mode {
            self.set_extras(asked, was_in_mode, state)?;
        }
        Ok(())
    }

    /// Entering a mode has switched both off, so only a mode that was kept has its old settings.
    fn set_extras(&mut self, asked: Extras, was_in_mode: bool, state: &Path) -> Result<()> {
        let before = Extras::recall(state);
        let now = if was_in_mode {
            asked.over(before)
        } else {
            asked
        };
        let bit = |wanted: Option<bool>, bit| if wanted == Some(true) { bit } else { 0 };
        let command = SET_EXTRAS | CS_HIGH | bit(now.power, POWER) | bit(now.pullups, PULL_UPS);
        self.command(command)
            .map_err(|cause| lost(&self.label, &cause))?;
        if now.has_power() && !(was_in_mode && before.has_power()) {
            std::thread::sleep(SUPPLY_RISE);
        }
        self.has_cut_supply = before.has_power() && !(was_in_mode && now.has_power());
        if now == before {
            Ok(())
        } else {
            now.remember(state)
        }
    }

    /// Each byte sent is answered by one. Four at a time is all that its UART holds.
    fn exchange<const N: usize>(&mut self, bytes: [u8; N]) -> io::Result<[u8; N]> {
        const { assert!(N <= 4) };
        self.pipe.send(&bytes)?;
        let mut reply = Vec::new();
        while reply.len() < N {
            reply.extend(self.pipe.reply()?);
        }
        reply[..].try_into().map_err(|_| unexpected(&reply))
    }

    fn command(&mut self, command: u8) -> io::Result<()> {
        match self.exchange([command])? {
            [DONE] => Ok(()),
            other => Err(unexpected(&other)),
        }
    }
}

impl<P: Pipe> Lines for Pirate<P> {
    /// The byte that [`Self::stop`] reads makes the other eight clocks.
    const RECOVERY_STOPS: usize = 1;
    const WHAT_TO_CHECK: &str = "check the board's power and the wiring; without pull-ups on \
                                 the board, wire Vpu to 5 V and add --pullups";

    fn label(&self) -> &str {
        &self.label
    }

    fn look(&mut self) -> io::Result<Option<Line>> {
        self.stop()
    }

    /// This mode cannot read a pin. But it can read a byte with no START, which chips ignore after a STOP.
    fn stop(&mut self) -> io::Result<Option<Line>> {
        match self.exchange([STOP, READ, STOP])? {
            [DONE, 0xFF, DONE] => Ok(None),
            [DONE, _, DONE] => Ok(Some(Line::Sda)),
            other => Err(unexpected(&other)),
        }
    }
}

impl<P: Pipe> ByteMaster for Pirate<P> {
    fn start(&mut self, byte: u8) -> io::Result<bool> {
        match self.exchange([START, WRITE, byte])? {
            [DONE, DONE, refused @ (0 | 1)] => Ok(refused == 0),
            other => Err(unexpected(&other)),
        }
    }

    fn write(&mut self, byte: u8) -> io::Result<bool> {
        match self.exchange([WRITE, byte])? {
            [DONE, refused @ (0 | 1)] => Ok(refused == 0),
            other => Err(unexpected(&other)),
        }
    }

    fn write_and_restart(&mut self, byte: u8) -> io::Result<bool> {
        match self.exchange([WRITE, byte, START])? {
            [DONE, refused @ (0 | 1), DONE] => Ok(refused == 0),
            other => Err(unexpected(&other)),
        }
    }

    /// Two bytes at a time, since the wait for each answer takes far longer than the bus does.
    fn read(&mut self, length: usize) -> io::Result<Vec<u8>> {
        let mut received = Vec::with_capacity(length);
        while length - received.len() >= 2 {
            let answer = if length - received.len() == 2 {
                REFUSE
            } else {
                ACKNOWLEDGE
            };
            match self.exchange([READ, ACKNOWLEDGE, READ, answer])? {
                [first, DONE, second, DONE] => received.extend([first, second]),
                other => return Err(unexpected(&other)),
            }
        }
        if received.len() < length {
            match self.exchange([READ, REFUSE])? {
                [last, DONE] => received.push(last),
                other => return Err(unexpected(&other)),
            }
        }
        Ok(received)
    }
}

impl<P: Pipe> Bus for Pirate<P> {
    fn transfer(&mut self, transfer: &Transfer) -> Result<Vec<u8>, Fault> {
        self.carry(transfer)
    }

    fn longest_read_after(&self, _: usize) -> Option<usize> {
        Some(LONGEST_READ)
    }

    fn check_lines(&mut self) -> Option<Result<()>> {
        Some(self.require_idle())
    }

    fn upsets(&self) -> Vec<Upset> {
        let mut upsets = Vec::new();
        if self.has_strayed {
            upsets.push(Upset::StrayBytes);
        }
        if self.has_cut_supply {
            upsets.push(Upset::SupplyCut);
        }
        upsets
    }
}

impl<P: Pipe> Shifter for Pirate<P> {
    fn shift(&mut self, word: u16) -> io::Result<()> {
        let [high, low] = word.to_be_bytes();
        match self.exchange([SELECT, WRITE | 1, high, low])? {
            [DONE, DONE, _, _] => self.command(DESELECT),
            other => Err(unexpected(&other)),
        }
    }
}
