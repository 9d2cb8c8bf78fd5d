//! What `tune` is doing, and what each key does to it and to the board.

use std::path::Path;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use crate::chip::{Basis, Chip, Shadow, Socket, Source};
use crate::cli::session::Session;
use crate::cli::verbs::preset;
use crate::error::{Kind, Result};
use crate::profile::{Code, Field, Patch, Profile};
use crate::{figure, names};

/// What the next keys mean.
#[derive(Clone, Debug, PartialEq)]
pub enum Mode {
    Adjusting,
    Searching(String),
    TypingValue(String),
    NamingPreset(String),
    /// The question, and what `y` does.
    Confirming(String, Deed),
    Help,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Deed {
    Move(Code),
    Replace(String),
    Init,
}

pub struct Tuner<'a> {
    socket: &'a Socket,
    pub title: String,
    /// In the order of the screen.
    pub fields: Vec<&'a Field>,
    pub selected: usize,
    pub mode: Mode,
    pub shadow: Shadow,
    /// Each run of changes to one field, as its place in `fields` and the code it had before.
    history: Vec<(usize, Code)>,
    /// The fields that have been changed here, each with the code that it had at first.
    touched: Vec<(&'a Field, Code)>,
    /// The starting values are on the board for comparison.
    pub is_comparing: bool,
    /// The critical field that the user has agreed to move, until another is selected.
    agreed: Option<usize>,
    /// A code that keys have asked for, and that has not been sent.
    wanted: Option<Code>,
    pub status: Option<Result<Vec<u8>>>,
    pub reading: Option<String>,
    has_meter: bool,
    /// The text, and whether it is an error.
    pub message: (String, bool),
    pub is_finished: bool,
}

impl<'a> Tuner<'a> {
    pub fn new(session: &mut Session, socket: &'a Socket, start_at: Option<&str>) -> Result<Self> {
        let shadow = session.chip(socket)?.shadow().clone();
        let fields: Vec<&Field> = socket.profile.groups().into_iter().flat_map(|(_, fields)| fields).collect();
        let hint = if shadow.is_empty() {
            "Nothing has been written yet, so every value is assumed. I writes the standard conditions."
        } else {
            ""
        };
        Ok(Self {
            socket,
            title: session.place(socket).to_string(),
            selected: fields.iter().position(|field| Some(field.name.as_str()) == start_at).unwrap_or(0),
            fields,
            mode: Mode::Adjusting,
            shadow,
            history: Vec::new(),
            touched: Vec::new(),
            is_comparing: false,
            agreed: None,
            wanted: None,
            status: None,
            reading: None,
            has_meter: session.has_meter()?,
            message: (hint.to_owned(), false),
            is_finished: false,
        })
    }

    pub fn profile(&self) -> &'a Profile {
        &self.socket.profile
    }

    pub fn field(&self) -> &'a Field {
        self.fields[self.selected]
    }

    pub fn code(&self, field: &Field) -> Code {
        self.shadow.code(self.profile(), &field.bits)
    }

    pub fn starting_code(&self, field: &Field) -> Code {
        self.touched
            .iter()
            .find(|(touched, _)| touched.name == field.name)
            .map_or_else(|| self.code(field), |(_, code)| *code)
    }

    /// The starting values of the fields that have been changed here and differ from them.
    pub fn changed(&self) -> Patch {
        let settled = |field: &Field| field.bits.read(|register| self.shadow.settled_byte(self.profile(), register));
        let changed = self.touched.iter().filter(|(field, code)| settled(field) != *code);
        changed.flat_map(|(field, code)| field.bits.patch(*code).edits().to_vec()).collect()
    }

    pub fn last_error(&self) -> Option<&str> {
        self.message.1.then_some(&self.message.0)
    }

    /// Does something to the chip. A refusal or a fault is shown, and tuning goes on.
    fn on_chip<T>(&mut self, session: &mut Session, deed: impl FnOnce(&mut Chip) -> Result<T>) -> Result<T> {
        let done = session.chip(self.socket).and_then(|mut chip| {
            let done = deed(&mut chip);
            self.shadow = chip.shadow().clone();
            done
        });
        if let Some(remark) = session.console.take_diverted().pop() {
            self.message = (remark, false);
        }
        done
    }

    fn attempt(&mut self, session: &mut Session, deed: impl FnOnce(&mut Chip) -> Result<()>) -> bool {
        self.on_chip(session, deed).map_err(|error| self.complain(&error.message)).is_ok()
    }

    fn complain(&mut self, message: &str) {
        self.message =
            (message.lines().map(|line| line.trim().trim_end_matches('.')).collect::<Vec<_>>().join(". "), true);
    }

    /// Also where other processes get their turn, and where what they wrote is picked up.
    pub fn poll_status(&mut self, session: &mut Session) {
        let has_status = self.socket.address.is_some();
        let shared = if self.is_comparing {
            Ok(())
        } else {
            session.station(self.socket).and_then(|station| station.give_way())
        };
        self.status = shared
            .and_then(|()| self.on_chip(session, |chip| if has_status { chip.status() } else { Ok(None) }))
            .transpose();
    }

    pub fn poll_meter(&mut self, session: &mut Session) {
        let Some(point) = self.field().point.as_ref().filter(|_| self.has_meter) else { return };
        self.reading = match session.bench(self.socket).and_then(|mut bench| bench.glance(point)) {
            Ok(value) => {
                value.map(|value| format!("{}: {}", point.place(), figure::show(value, point.quantity.unit())))
            }
            Err(error) => {
                // Each further try could hold up the keys for seconds.
                self.has_meter = false;
                self.complain(&format!("{error}. m tries the meter again."));
                None
            }
        };
    }

    /// Takes all the keys that have come. However many ask for a move, only the last code is sent.
    pub fn press(&mut self, session: &mut Session, keys: &[KeyEvent]) -> Result<()> {
        self.message = (String::new(), false);
        for key in keys {
            if key.code == KeyCode::Char('c') && key.modifiers.contains(KeyModifiers::CONTROL) {
                return Err(Kind::Interrupted(libc::SIGINT).error("interrupted by Ctrl-C"));
            }
            match std::mem::replace(&mut self.mode, Mode::Adjusting) {
                Mode::Adjusting if !self.is_finished => self.adjust(session, key.code),
                Mode::Adjusting | Mode::Help => {}
                Mode::Confirming(question, deed) => match key.code {
                    KeyCode::Char('y' | 'Y') => self.carry_out(session, deed),
                    KeyCode::Char('n' | 'N' | 'q') | KeyCode::Esc => {}
                    // The arrow that raised the question may still be held.
                    _ => self.mode = Mode::Confirming(question, deed),
                },
                typing => self.type_into(session, typing, key.code),
            }
        }
        self.send_wanted(session);
        Ok(())
    }

    /// The code that a key asks for. A critical field moves one code for each write, whatever the key.
    fn asked_for(&self, key: KeyCode) -> Option<Code> {
        let field = self.field();
        let page = (i64::from(field.max - field.min) + 1) / 16;
        let steps = match key {
            KeyCode::Right | KeyCode::Char('l' | '+') => 1,
            KeyCode::Left | KeyCode::Char('h' | '-') => -1,
            KeyCode::PageUp => page.max(1),
            KeyCode::PageDown => -page.max(1),
            _ => return None,
        };
        Some(match field.critical.is_some() || field.gradual {
            true => field.stepped(self.code(field), steps.signum()),
            false => field.stepped(self.wanted.unwrap_or(self.code(field)), steps),
        })
    }

    fn adjust(&mut self, session: &mut Session, key: KeyCode) {
        if let Some(code) = self.asked_for(key) {
            return self.want(code);
        }
        self.send_wanted(session);
        let (count, group) = (self.fields.len(), &self.field().group);
        let starts_group = |index: &usize| *index == 0 || self.fields[index - 1].group != self.fields[*index].group;
        match key {
            KeyCode::Down | KeyCode::Char('j') => self.select((self.selected + 1).min(count - 1)),
            KeyCode::Up | KeyCode::Char('k') => self.select(self.selected.saturating_sub(1)),
            KeyCode::Home => self.select(0),
            KeyCode::End => self.select(count - 1),
            KeyCode::Tab => {
                self.select((self.selected..count).find(|index| self.fields[*index].group != *group).unwrap_or(0))
            }
            KeyCode::BackTab => self.select((0..count).chain(0..self.selected).rfind(starts_group).unwrap_or(0)),
            KeyCode::Char('/') => self.mode = Mode::Searching(String::new()),
            KeyCode::Enter | KeyCode::Char('=') => self.mode = Mode::TypingValue(String::new()),
            KeyCode::Char('s') => self.mode = Mode::NamingPreset(String::new()),
            KeyCode::Char('?') | KeyCode::F(1) => self.mode = Mode::Help,
            KeyCode::Char('a' | 'b' | ' ') => self.compare(session),
            KeyCode::Char('m') => self.has_meter = session.has_meter().unwrap_or(false),
            KeyCode::Char('q') | KeyCode::Esc => self.is_finished = true,
            KeyCode::Char('u' | 'r' | 'I') if self.is_comparing => self.refuse_while_comparing(),
            KeyCode::Char('u') => self.undo(session),
            KeyCode::Char('r') => drop(self.attempt(session, |chip| chip.restore().map(drop))),
            KeyCode::Char('I') => {
                self.mode = Mode::Confirming("Write the standard conditions to every register?".to_owned(), Deed::Init)
            }
            _ => {}
        }
    }

    fn select(&mut self, index: usize) {
        if index != self.selected {
            (self.selected, self.agreed, self.reading) = (index, None, None);
        }
    }

    fn refuse_while_comparing(&mut self) {
        self.complain("These are the starting values. Press a to go back to the tuned ones first.");
    }

    fn want(&mut self, code: Code) {
        let field = self.field();
        match &field.critical {
            _ if self.is_comparing => self.refuse_while_comparing(),
            Some(reason) if self.agreed != Some(self.selected) => {
                self.mode = Mode::Confirming(
                    format!("{} is critical. {reason} Set it to {}?", field.name, field.show(code)),
                    Deed::Move(code),
                );
            }
            _ => self.wanted = Some(code),
        }
    }

    fn send_wanted(&mut self, session: &mut Session) {
        let Some(code) = self.wanted.take() else { return };
        let (field, before) = (self.field(), self.code(self.field()));
        self.attempt(session, |chip| chip.change(&field.bits.patch(code), Basis::Shadow));
        if self.code(field) != before {
            self.reading = None;
            if self.history.last().is_none_or(|(index, _)| *index != self.selected) {
                self.history.push((self.selected, before));
            }
            if self.touched.iter().all(|(touched, _)| touched.name != field.name) {
                self.touched.push((field, before));
            }
        }
    }

    fn undo(&mut self, session: &mut Session) {
        let Some((index, code)) = self.history.last().copied() else {
            return self.message.0 = "There is nothing to undo.".to_owned();
        };
        self.select(index);
        let patch = self.field().bits.patch(code);
        if self.attempt(session, |chip| chip.change(&patch, Basis::Shadow)) {
            self.history.pop();
        }
    }

    /// The starting values go on as a trial, so that even after a kill `restore` brings the tuned ones back.
    fn compare(&mut self, session: &mut Session) {
        let starting = self.changed();
        if self.is_comparing {
            self.is_comparing = !self.attempt(session, |chip| chip.put_back());
        } else if starting.is_empty() {
            self.message.0 = "Nothing differs from the starting values yet.".to_owned();
        } else {
            self.attempt(session, |chip| chip.hold(&starting));
            self.is_comparing = !self.shadow.left_over(self.profile()).is_empty();
        }
        self.reading = None;
    }

    pub fn leave(&mut self, session: &mut Session) -> Result<()> {
        if self.is_comparing { self.on_chip(session, |chip| chip.put_back()) } else { Ok(()) }
    }

    fn carry_out(&mut self, session: &mut Session, deed: Deed) {
        match deed {
            Deed::Move(code) => {
                (self.agreed, self.wanted) = (Some(self.selected), Some(code));
                self.send_wanted(session);
            }
            Deed::Replace(file) => match preset::save(session, self.socket, Path::new(&file)) {
                Ok(_) => self.message.0 = format!("Saved the tuned values to {file}."),
                Err(error) => self.complain(&error.message),
            },
            Deed::Init => {
                if self.attempt(session, |chip| chip.init()) {
                    (self.history, self.touched) = (Vec::new(), Vec::new());
                }
            }
        }
    }

    fn type_into(&mut self, session: &mut Session, mut mode: Mode, key: KeyCode) {
        let (Mode::Searching(text) | Mode::TypingValue(text) | Mode::NamingPreset(text)) = &mut mode else { return };
        match key {
            KeyCode::Esc => return,
            KeyCode::Enter => return self.enter(session, mode),
            KeyCode::Backspace => drop(text.pop()),
            KeyCode::Char(c) if text.len() < 1024 => text.push(c),
            _ => {}
        }
        if let Mode::Searching(text) = &mode {
            self.search(text, matches!(key, KeyCode::Down | KeyCode::Tab));
        }
        self.mode = mode;
    }

    fn enter(&mut self, session: &mut Session, mode: Mode) {
        match mode {
            Mode::TypingValue(text) if !text.trim().is_empty() => match self.field().parse(&text) {
                Ok(code) => self.want(code),
                Err(why) => self.complain(&why),
            },
            Mode::NamingPreset(file) if ["", "-"].contains(&file.trim()) => {}
            Mode::NamingPreset(file) if Path::new(&file).exists() => {
                self.mode = Mode::Confirming(format!("Replace {file}?"), Deed::Replace(file))
            }
            Mode::NamingPreset(file) => self.carry_out(session, Deed::Replace(file)),
            _ => {}
        }
    }

    /// Goes to the field that matches best, or with `is_next` to the one that comes after this.
    fn search(&mut self, text: &str, is_next: bool) {
        let text = names::canonical(text);
        let rank = |field: &Field| {
            let mentions = field
                .aliases
                .iter()
                .chain([&field.about, &field.group])
                .any(|other| names::canonical(other).contains(&text));
            [field.name == text, field.name.starts_with(&text), field.name.contains(&text), mentions]
                .iter()
                .position(|matches| *matches)
        };
        let mut matches: Vec<_> =
            self.fields.iter().enumerate().filter_map(|(index, field)| Some((rank(field)?, index))).collect();
        matches.sort_unstable();
        let after_this = matches
            .iter()
            .position(|(_, index)| *index == self.selected)
            .filter(|_| is_next)
            .map_or(0, |place| place + 1);
        match matches.get(after_this).or(matches.first()) {
            Some((_, index)) => self.select(*index),
            None => self.message.0 = "No field matches.".to_owned(),
        }
    }

    pub fn source(&self, field: &Field) -> Source {
        self.shadow.source_of(&field.bits)
    }
}
