//! Yield and spread from records, a line at a time.

use std::borrow::Cow;
use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};
use std::num::NonZeroU32;

use indexmap::IndexMap;
use serde::Deserialize;

use super::{FORMAT, Planned, Spread, clean_serial};
use crate::procedure::Verdict;

/// Each set of limits is a population of its own, until there are so many that they must be following a reference.
const MOST_LIMITS: usize = 8;
/// How many boards that failed a test are named.
const MOST_SERIALS: usize = 5;

#[derive(Deserialize)]
struct Record<'a> {
    format: u64,
    #[serde(borrow)]
    serial: Option<Cow<'a, str>>,
    #[serde(borrow)]
    run: Option<Cow<'a, str>>,
    #[serde(default)]
    simulated: bool,
    #[serde(borrow)]
    chip: Cow<'a, str>,
    #[serde(borrow, default)]
    kind: Cow<'a, str>,
    #[serde(borrow)]
    procedure: Cow<'a, str>,
    result: Verdict,
    measured: Option<f64>,
    #[serde(borrow)]
    unit: Option<Cow<'a, str>>,
    min: Option<f64>,
    max: Option<f64>,
    #[serde(borrow, default)]
    measurements: Vec<Figure<'a>>,
    #[serde(default)]
    planned: Vec<Planned>,
}

impl<'a> Record<'a> {
    fn parse(line: &'a str) -> Result<Self, String> {
        let newer =
            |format| format!("format {format} is from a newer tvchip; upgrade tvchip to read it");
        let cause = match serde_json::from_str(line) {
            Ok(Self { format, .. }) if format > FORMAT => return Err(newer(format)),
            Ok(record) => return Ok(record),
            Err(cause) => cause,
        };
        if cause.is_eof() {
            return Err("the line is torn, as by a crash while it was written".to_owned());
        }
        // A later format may have other keys.
        let value: serde_json::Value = serde_json::from_str(line).unwrap_or_default();
        match value["format"].as_u64() {
            Some(format) if format > FORMAT => Err(newer(format)),
            _ => Err(format!("not a record ({cause})")),
        }
    }
}

#[derive(Deserialize)]
struct Figure<'a> {
    #[serde(borrow)]
    name: Cow<'a, str>,
    measured: Option<f64>,
    #[serde(borrow)]
    unit: Cow<'a, str>,
    min: Option<f64>,
    max: Option<f64>,
}

pub struct Population {
    pub name: String,
    pub unit: String,
    pub min: Option<f64>,
    pub max: Option<f64>,
    pub spread: Spread,
    /// The limits differed from board to board, so none are kept.
    has_moving_limits: bool,
}

impl Population {
    pub fn cpk(&self) -> Option<f64> {
        self.spread.cpk(self.min, self.max)
    }
}

#[derive(Default)]
pub struct Test {
    pub chip: String,
    pub name: String,
    pub passed: u64,
    pub failed: u64,
    /// Aborted, skipped or not measured.
    pub unjudged: u64,
    /// The first boards that failed it.
    pub failed_serials: Vec<String>,
    pub populations: Vec<Population>,
}

#[derive(Clone, Copy, Default)]
struct Board {
    is_judged: bool,
    has_ever_failed: bool,
    /// Some of the hash of a script's run in which a command failed, until a later run takes the board up again.
    spoilt_run: Option<NonZeroU32>,
}

#[derive(Debug, Default, PartialEq)]
pub struct Summary {
    /// Those that passed and those that failed.
    pub boards: u64,
    pub passed: u64,
    pub passed_first_time: u64,
    /// Not failed, but with a test still to finish. They count in neither yield.
    pub unfinished: u64,
}

#[derive(Default)]
pub struct Report {
    pub records: u64,
    pub simulated: u64,
    tests: IndexMap<u64, Test>,
    /// Boards and tests are kept by a hash, which lets a million of them fit.
    hasher: RandomState,
    boards: HashMap<u64, Board>,
    /// For each board and test whose last word is not a pass: whether it is a failure.
    open: HashMap<(u32, u32, u32), bool>,
}

/// Three words of 32 bits take a quarter less room in a table than 64 and 32.
fn open_key(board: u64, test: usize) -> (u32, u32, u32) {
    ((board >> 32) as u32, board as u32, test as u32)
}

impl Report {
    /// Counts a line, or says why it is passed over.
    pub fn add(&mut self, line: &str) -> Result<(), String> {
        let record = Record::parse(line)?;
        self.records += 1;
        self.simulated += u64::from(record.simulated);
        // Older records have the serial number as the scanner sent it.
        let serial = record.serial.as_deref().and_then(clean_serial);
        let board_key = match (&serial, &record.run) {
            (Some(serial), _) => self.hasher.hash_one(("serial", serial)),
            (None, Some(run)) => self.hasher.hash_one(("run", run)),
            (None, None) => self.records,
        };
        // Its own test is looked up first, which keeps the tests in the order in which they run.
        let tested = (record.kind != "command")
            .then(|| self.test(&record.chip, &record.kind, &record.procedure));
        for planned in &record.planned {
            let waiting = self.test(&planned.chip, &planned.kind, &planned.procedure);
            self.leave_open(board_key, waiting);
        }
        let board = self.boards.entry(board_key).or_default();
        let run = NonZeroU32::new(self.hasher.hash_one(&record.run) as u32 | 1);
        if tested.is_none() {
            board.spoilt_run = run;
        } else if board.spoilt_run != run {
            board.spoilt_run = None;
        }
        let Some(tested) = tested else { return Ok(()) };
        board.is_judged |= matches!(record.result, Verdict::Pass | Verdict::Fail);
        board.has_ever_failed |= record.result == Verdict::Fail;

        self.tests[tested].add(&record, serial.as_deref());
        match record.result {
            Verdict::Pass => drop(self.open.remove(&open_key(board_key, tested))),
            Verdict::Fail => drop(self.open.insert(open_key(board_key, tested), true)),
            Verdict::Aborted | Verdict::NotMeasured => self.leave_open(board_key, tested),
            Verdict::Skipped if self.open.get(&open_key(board_key, tested)) == Some(&true) => {}
            Verdict::Skipped => drop(self.open.remove(&open_key(board_key, tested))),
        }
        Ok(())
    }

    /// The place of a test.
    fn test(&mut self, chip: &str, kind: &str, name: &str) -> usize {
        let entry = self.tests.entry(self.hasher.hash_one((chip, kind, name)));
        let index = entry.index();
        entry.or_insert_with(|| Test {
            chip: chip.to_owned(),
            name: name.to_owned(),
            ..Test::default()
        });
        index
    }

    fn leave_open(&mut self, board: u64, test: usize) {
        self.open.entry(open_key(board, test)).or_insert(false);
    }

    pub fn tests(&self) -> impl Iterator<Item = &Test> {
        self.tests.values()
    }

    /// A board has passed when the last word on each of its tests is a pass.
    pub fn summary(&self) -> Summary {
        let boards_with = |is_failure: bool| {
            let mut boards: Vec<u64> = self
                .open
                .iter()
                .filter(|(_, failed)| **failed == is_failure)
                .map(|(key, _)| (u64::from(key.0) << 32) | u64::from(key.1))
                .collect();
            boards.sort_unstable();
            boards
        };
        let (failing, waiting) = (boards_with(true), boards_with(false));
        let mut summary = Summary::default();
        for (key, board) in &self.boards {
            if failing.binary_search(key).is_ok() {
                summary.boards += 1;
            } else if waiting.binary_search(key).is_ok()
                || board.spoilt_run.is_some()
                || !board.is_judged
            {
                summary.unfinished += 1;
            } else {
                summary.boards += 1;
                summary.passed += 1;
                summary.passed_first_time += u64::from(!board.has_ever_failed);
            }
        }
        summary
    }
}

impl Test {
    fn add(&mut self, record: &Record, serial: Option<&str>) {
        match record.result {
            Verdict::Pass => self.passed += 1,
            Verdict::Fail => self.failed += 1,
            _ => return self.unjudged += 1,
        }
        if let Some(serial) = serial
            && record.result == Verdict::Fail
            && self.failed_serials.len() < MOST_SERIALS
            && !self.failed_serials.iter().any(|known| known == serial)
        {
            self.failed_serials.push(serial.to_owned());
        }
        for figure in &record.measurements {
            self.add_figure(figure);
        }
        if record.measurements.is_empty() {
            let (name, unit) = (
                record.procedure.clone(),
                record.unit.clone().unwrap_or_default(),
            );
            self.add_figure(&Figure {
                name,
                measured: record.measured,
                unit,
                min: record.min,
                max: record.max,
            });
        }
    }

    fn add_figure(&mut self, figure: &Figure) {
        let Some(value) = figure.measured.filter(|value| value.abs() < 1e100) else {
            return;
        };
        let is_kin = |population: &Population| {
            population.name == figure.name && population.unit == figure.unit
        };
        let has_room = |population: &Population| {
            is_kin(population)
                && (population.has_moving_limits
                    || (population.min, population.max) == (figure.min, figure.max))
        };
        if let Some(population) = self
            .populations
            .iter_mut()
            .find(|population| has_room(population))
        {
            return population.spread.add(value);
        }
        let mut spread = Spread::default();
        spread.add(value);
        let (name, unit) = (figure.name.to_string(), figure.unit.to_string());
        let has_moving_limits = self
            .populations
            .iter()
            .filter(|population| is_kin(population))
            .count()
            == MOST_LIMITS;
        let (min, max) = if has_moving_limits {
            (None, None)
        } else {
            (figure.min, figure.max)
        };
        self.populations.push(Population {
            name,
            unit,
            min,
            max,
            spread,
            has_moving_limits,
        });
    }
}
