//! The Bus Pirate's binary I²C and SPI modes. It is left in its mode, since leaving one cuts its supply.

use std::io;
use std::path::Path;
use std::time::{Duration, Instant};

use super::NO_BINARY_I2C;
use crate::bus::master::{ByteMaster, Line, Lines};
use crate::bus::pipe::{PATIENCE, Pipe, lost, unexpected};
use crate::bus::three_wire::{Shifter, ThreeWire};
use crate::bus::{Bus, Extras, Fault, Transfer, Wiring};
use crate::error::{Kind, Result};

/// The next speed up holds SCL high for less than 4 µs.
pub const SCL_HZ: u32 = 50_000;

const TO_BIT_BANG: u8 = 0x00;
/// The terminal ignores this, and bit-bang mode takes it as the way into SPI.
const WHICH_MODE: u8 = 0x01;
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

/// The command that enters a mode from bit-bang mode, and the name that it answers with.
fn mode(wiring: Wiring) -> (u8, &'static [u8]) {
    match wiring {
        Wiring::I2c => (0x02, b"I2C1"),
        Wiring::ThreeWire => (0x01, b"SPI1"),
    }
}

struct Pirate<P> {
    pipe: P,
    label: String,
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
        has_cut_supply: false,
    };
    let failed = |cause| lost(label, &cause);
    let was_in_mode = pirate.is_in(wiring).map_err(failed)?;
    if !was_in_mode {
        pirate.enter(wiring)?;
    }
    let settings: &[u8] = match wiring {
        Wiring::I2c => &[I2C_AT_50_KHZ],
        Wiring::ThreeWire => &[DESELECT, SPI_AT_250_KHZ, MODE_0_DRIVEN],
    };
    for setting in settings {
        pirate.command(*setting).map_err(failed)?;
    }
    if asked.is_stated() || !was_in_mode {
        pirate.set_extras(asked, was_in_mode, state)?;
    }
    Ok(match wiring {
        Wiring::I2c => Box::new(pirate),
        Wiring::ThreeWire => Box::new(ThreeWire {
            has_cut_supply: pirate.has_cut_supply,
            label: label.to_owned(),
            shifter: pirate,
        }),
    })
}

impl<P: Pipe> Pirate<P> {
    /// Adds to `heard` until it ends in one of the names, which passes over whatever was still on its way.
    fn listen(
        &mut self,
        heard: &mut Vec<u8>,
        names: &[&[u8]],
        patience: Duration,
    ) -> io::Result<bool> {
        let started = Instant::now();
        loop {
            let more = self
                .pipe
                .receive(patience.saturating_sub(started.elapsed()))?;
            heard.extend(&more);
            let is_heard = names.iter().any(|name| heard.ends_with(name));
            if is_heard || more.is_empty() || started.elapsed() > patience {
                return Ok(is_heard);
            }
        }
    }

    fn is_in(&mut self, wiring: Wiring) -> io::Result<bool> {
        let (mut heard, names) = (
            Vec::new(),
            [Wiring::I2c, Wiring::ThreeWire].map(|wiring| mode(wiring).1),
        );
        self.pipe.send(&[WHICH_MODE])?;
        // Long, because giving up too soon would cut the supply.
        self.listen(&mut heard, &names, Duration::from_millis(500))?;
        Ok(heard.ends_with(mode(wiring).1))
    }

    /// The terminal wants twenty zeros, and a write that was left unfinished swallows up to sixteen.
    fn reach_bit_bang(&mut self) -> io::Result<bool> {
        let mut heard = Vec::new();
        for _ in 0..24 {
            self.pipe.send(&[TO_BIT_BANG])?;
            if self.listen(&mut heard, &[b"BBIO1"], Duration::from_millis(10))? {
                return Ok(true);
            }
        }
        self.listen(&mut heard, &[b"BBIO1"], PATIENCE / 2)
    }

    fn enter(&mut self, wiring: Wiring) -> Result<()> {
        let (label, (command, name)) = (self.label.clone(), mode(wiring));
        if !self
            .reach_bit_bang()
            .map_err(|cause| lost(&label, &cause))?
        {
            return Err(Kind::Adapter.error(format!(
                "{label} does not answer as a Bus Pirate v3 or v4 at 115200 baud; check that \
                 this is its port, then unplug it and plug it back in"
            )));
        }
        let entered = self
            .pipe
            .send(&[command])
            .and_then(|()| self.listen(&mut Vec::new(), &[name], PATIENCE));
        if entered.map_err(|cause| lost(&label, &cause))? {
            return Ok(());
        }
        Err(Kind::Adapter.error(format!(
            "{label} has a binary mode, but does not enter {wiring}: {NO_BINARY_I2C}"
        )))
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

    fn read(&mut self, is_last: bool) -> io::Result<u8> {
        match self.exchange([READ, if is_last { REFUSE } else { ACKNOWLEDGE }])? {
            [byte, DONE] => Ok(byte),
            other => Err(unexpected(&other)),
        }
    }
}

impl<P: Pipe> Bus for Pirate<P> {
    fn transfer(&mut self, transfer: &Transfer) -> Result<Vec<u8>, Fault> {
        self.carry(transfer)
    }

    fn check_lines(&mut self) -> Option<Result<()>> {
        Some(self.require_idle())
    }

    fn has_cut_supply(&self) -> bool {
        self.has_cut_supply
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
