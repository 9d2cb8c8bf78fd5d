//! Joins bus events into transfers, and passes those on with 7-bit addresses.

use super::about::About;
use super::addressing::{self, Convention, Width};
use super::cells::Damage;
use super::{Direction, LONGEST_TRANSFER, Settings, Sink, Transfer};
use crate::error::{Error, Kind, Result};
use crate::text::quoted;

/// How much is held back while the addresses' width is in doubt, in transfers and in bytes.
const LOOK_AHEAD: (usize, usize) = (10_000, 1 << 20);
const MOST_DAMAGE_IN_A_ROW: usize = 1000;
const MOST_OTHER_SOURCES: usize = 16;
const LONGEST_SOURCE: usize = 100;

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Idle,
    Open,
    /// The address is lost, and that has been said.
    Lost,
}

pub struct Assembler<'a> {
    pub settings: &'a Settings<'a>,
    pub sink: &'a mut dyn Sink,
    /// The line that events are coming from.
    pub line: usize,
    name: &'a str,
    about: About,
    state: State,
    open: Transfer,
    /// Kept for its buffer, so that a long capture does not allocate for each line.
    spare: Transfer,
    /// Of the open transfer's address and bytes: whether the last is owed an answer, and the first to get no ACK.
    awaits_answer: bool,
    first_unanswered: Option<usize>,
    first_refused: Option<usize>,
    shows_acks: bool,
    shows_stops: bool,
    /// The analyser that is followed where a file has several, and the others.
    source: Option<String>,
    other_sources: Vec<String>,
    /// With whether the capture itself proves it.
    width: Option<(Width, bool)>,
    held: Vec<Transfer>,
    held_bytes: usize,
    has_transfers: bool,
    damage_in_a_row: usize,
    failure: Option<Error>,
}

impl<'a> Assembler<'a> {
    pub fn new(
        name: &'a str,
        about: About,
        settings: &'a Settings<'a>,
        sink: &'a mut dyn Sink,
    ) -> Self {
        let width = match about.convention {
            Convention::Fixed(width) => {
                sink.note(&format!(
                    "reading {name} as {}, with {width} addresses",
                    about.name
                ));
                if settings.address_bits.is_some_and(|given| given != width) {
                    sink.warn(&format!(
                        "--address-bits is ignored, since this format has {width} addresses"
                    ));
                }
                Some((Width::Seven, true))
            }
            _ => {
                let given = settings
                    .address_bits
                    .map(|width| format!(", with {width} addresses as told"));
                sink.note(&format!(
                    "reading {name} as {}{}",
                    about.name,
                    given.unwrap_or_default()
                ));
                settings.address_bits.map(|width| (width, false))
            }
        };
        Self {
            settings,
            sink,
            line: 0,
            name,
            about,
            state: State::Idle,
            open: Transfer::default(),
            spare: Transfer::default(),
            awaits_answer: false,
            first_unanswered: None,
            first_refused: None,
            shows_acks: false,
            shows_stops: false,
            source: None,
            other_sources: Vec::new(),
            width,
            held: Vec::new(),
            held_bytes: 0,
            has_transfers: false,
            damage_in_a_row: 0,
            failure: None,
        }
    }

    pub fn wants_more(&mut self) -> Result<bool> {
        match &self.failure {
            Some(failure) => Err(failure.clone()),
            None => Ok(self.sink.wants_more()),
        }
    }

    /// Ends the reading with an error.
    pub fn fail(&mut self, kind: Kind, line: usize, message: &str) {
        self.failure
            .get_or_insert_with(|| kind.error(format!("{}:{line}: {message}", self.name)));
    }

    pub fn report(&mut self, line: usize, why: &str) {
        if self.failure.is_none() {
            self.sink.damage(line, why);
        }
        self.damage_in_a_row += 1;
        if self.damage_in_a_row > MOST_DAMAGE_IN_A_ROW {
            let message = format!(
                "{MOST_DAMAGE_IN_A_ROW} lines in a row cannot be read; check that it is the \
                 right file"
            );
            self.fail(Kind::File, line, &message);
        }
    }

    /// A lost line may have been a byte or an address, so no byte after it can be placed until the next address.
    pub fn lose_track(&mut self) {
        self.open.is_cut_short = true;
        self.close();
        self.state = State::Lost;
    }

    pub fn damage(&mut self, why: &str) {
        self.lose_track();
        self.report(self.line, why);
    }

    /// Whether a line is from the first analyser to show an address. The first line of another I²C analyser counts as
    /// damage, since it may as well be one of ours with a damaged name.
    pub fn follows(
        &mut self,
        source: &str,
        is_i2c: bool,
        is_address: bool,
    ) -> Result<bool, Damage> {
        match &self.source {
            Some(followed) if followed.eq_ignore_ascii_case(source) => return Ok(true),
            None => {
                if is_address {
                    self.source = Some(source.to_owned());
                }
                return Ok(is_i2c);
            }
            Some(_) if self.other_sources.iter().any(|other| other == source) => return Ok(false),
            Some(_) => {}
        }
        if self.other_sources.len() == MOST_OTHER_SOURCES || source.len() > LONGEST_SOURCE {
            return Err("it is not from the I²C analyser");
        }
        self.other_sources.push(source.to_owned());
        if is_i2c {
            return Err("only one I²C analyser is read, so this one's lines are all left out");
        }
        self.sink.warn(&format!(
            "{}:{}: the lines of {} are not I²C, and are passed over",
            self.name,
            self.line,
            quoted(source)
        ));
        Ok(false)
    }

    pub fn is_open(&self) -> bool {
        self.state == State::Open
    }

    pub fn start(&mut self) {
        self.close();
    }

    pub fn stop(&mut self) {
        self.shows_stops = true;
        self.close();
    }

    pub fn address(
        &mut self,
        time: Option<f64>,
        address: u8,
        direction: Direction,
        acked: Option<bool>,
    ) {
        self.close();
        let mut bytes = std::mem::take(&mut self.open.bytes);
        bytes.clear();
        self.open = Transfer {
            line: self.line,
            time,
            address: Some(address),
            direction,
            bytes,
            ..Transfer::default()
        };
        (self.state, self.first_unanswered, self.first_refused) = (State::Open, None, None);
        self.expect_answer(acked);
    }

    /// `direction` is given by the formats that repeat it for each byte.
    pub fn byte(&mut self, byte: u8, direction: Option<Direction>, acked: Option<bool>) {
        if self.is_open() && direction.is_some_and(|direction| direction != self.open.direction) {
            self.close();
        }
        match self.state {
            State::Lost => {}
            State::Idle => self.damage("data with no address before it"),
            State::Open if self.open.bytes.len() == LONGEST_TRANSFER => {
                self.damage(&format!(
                    "the transfer goes on past {LONGEST_TRANSFER} bytes"
                ));
            }
            State::Open => {
                self.give_up_on_answer();
                self.open.bytes.push(byte);
                // After a byte that is read it is the controller that answers, and its last NACK is no refusal.
                if self.open.direction == Direction::Write {
                    self.expect_answer(acked);
                }
            }
        }
    }

    fn expect_answer(&mut self, acked: Option<bool>) {
        self.awaits_answer = true;
        if let Some(is_ack) = acked {
            self.answer(is_ack);
        }
    }

    pub fn answer(&mut self, is_ack: bool) {
        self.shows_acks |= is_ack;
        if std::mem::take(&mut self.awaits_answer) && !is_ack {
            self.first_refused.get_or_insert(self.open.bytes.len());
        }
    }

    fn give_up_on_answer(&mut self) {
        if std::mem::take(&mut self.awaits_answer) {
            self.first_unanswered.get_or_insert(self.open.bytes.len());
        }
    }

    fn close(&mut self) {
        if std::mem::replace(&mut self.state, State::Idle) != State::Open {
            return;
        }
        self.give_up_on_answer();
        let mut transfer = std::mem::take(&mut self.open);
        transfer.acked = match (self.first_refused, self.first_unanswered) {
            (Some(_), _) => Some(false),
            (None, Some(_)) => None,
            (None, None) => Some(true),
        };
        // Where ACKs are shown, a byte without one was refused or cut off. Position 0 is the address.
        let first_lost = self
            .first_refused
            .into_iter()
            .chain(self.first_unanswered.filter(|_| self.shows_acks))
            .min();
        transfer.accepted =
            first_lost.map_or(transfer.bytes.len(), |position| position.saturating_sub(1));
        self.pass_on(&mut transfer);
        self.open = transfer;
    }

    /// A transfer that is known all at once, with no answers. `adjust` adds what else its format tells.
    pub fn whole(&mut self, address: Option<u8>, bytes: &[u8], adjust: impl FnOnce(&mut Transfer)) {
        let mut buffer = std::mem::take(&mut self.spare.bytes);
        buffer.clear();
        buffer.extend_from_slice(bytes);
        let mut transfer = Transfer {
            line: self.line,
            address,
            bytes: buffer,
            accepted: bytes.len(),
            ..Transfer::default()
        };
        adjust(&mut transfer);
        self.pass_on(&mut transfer);
        self.spare = transfer;
    }

    fn pass_on(&mut self, transfer: &mut Transfer) {
        if self.width.is_some() || (transfer.address.is_none() && self.held.is_empty()) {
            return self.deliver(transfer);
        }
        self.damage_in_a_row = 0;
        self.held.push(transfer.clone());
        self.held_bytes += transfer.bytes.len();
        if let Some((width, why)) = self.proof(transfer) {
            self.sink
                .note(&format!("took the addresses as {width}, since {why}"));
            self.width = Some((width, true));
        }
        if self.width.is_some()
            || self.held.len() >= LOOK_AHEAD.0
            || self.held_bytes >= LOOK_AHEAD.1
        {
            self.release();
        }
    }

    /// The width that a transfer proves, unless that is the one already taken.
    fn proof(&self, transfer: &Transfer) -> Option<(Width, String)> {
        let address = transfer.address?;
        let (width, why) = addressing::proof(address, transfer.direction, self.about.convention)?;
        if self.width.is_some_and(|(taken, _)| taken == width) {
            return None;
        }
        Some((width, format!("{address:#04x} {why}")))
    }

    fn deliver(&mut self, transfer: &mut Transfer) {
        if let Some((taken, is_proven)) = self.width {
            match self.proof(transfer) {
                Some((_, why)) if is_proven => {
                    return self.report(
                        transfer.line,
                        &format!("the addresses are {taken}, but {why}"),
                    );
                }
                Some((width, why)) => {
                    let next = format!("run it again with --address-bits {}", width as u8);
                    self.fail(
                        Kind::Usage,
                        transfer.line,
                        &format!("{why}, so the addresses are not {taken}; {next}"),
                    );
                }
                None => {
                    transfer.address = transfer.address.map(|address| taken.seven_bits(address))
                }
            }
        }
        if self.failure.is_none() {
            (self.has_transfers, self.damage_in_a_row) = (true, 0);
            self.sink.transfer(transfer);
        }
    }

    pub fn is_holding(&self) -> bool {
        !self.held.is_empty()
    }

    /// Settles the addresses' width on what has been seen, and passes on what was held back.
    pub fn release(&mut self) {
        let held = std::mem::take(&mut self.held);
        if self.width.is_none()
            && self.failure.is_none()
            && let Some(first) = held.first()
        {
            match addressing::weigh(&held, self.settings.chips) {
                Ok((width, why)) => {
                    self.sink.note(&format!(
                        "took the addresses as {width}, since {why}; --address-bits overrides that"
                    ));
                    self.width = Some((width, false));
                }
                Err(why) => {
                    let next = "look at the analyser's setting, and add --address-bits 7 or \
                                --address-bits 8";
                    self.fail(
                        Kind::Usage,
                        first.line,
                        &format!("cannot tell 7-bit addresses from 8-bit: {why}; {next}"),
                    );
                }
            }
        }
        for mut transfer in held {
            self.deliver(&mut transfer);
        }
    }

    pub fn finish(mut self) -> Result<()> {
        if self.is_open() && self.shows_stops {
            self.damage("the capture ends inside a transfer");
        }
        self.close();
        self.release();
        match self.failure {
            Some(failure) => Err(failure),
            None if self.has_transfers => Ok(()),
            None => Err(Kind::File.error(format!(
                "{} has no transfer that can be read; {}",
                self.name, self.about.advice
            ))),
        }
    }
}
