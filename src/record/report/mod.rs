//! Yield and spread from records, a record at a time.

mod board;
mod details;
mod numbered;
mod tally;

use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasher, RandomState};
use std::num::NonZeroU32;

use indexmap::IndexMap;

use super::Record;
use crate::procedure::Verdict;
use board::BoardState;
pub use board::Standing;
pub use details::Details;
use numbered::NumberedTexts;
pub use tally::{Population, Test};

/// Starts the name of a board that has only a run. No serial number has a control character.
const RUN_MARK: char = '\0';

#[derive(Debug, Default, PartialEq)]
pub struct Summary {
    pub passed: u64,
    pub passed_first_time: u64,
    pub failed: u64,
    pub unfinished: u64,
}

impl Summary {
    /// The boards that count in the yields.
    pub fn judged(&self) -> u64 {
        self.passed + self.failed
    }
}

#[derive(Default)]
pub struct Report {
    pub records: u64,
    pub simulated: u64,
    /// The records that a filter kept out.
    pub left_out: u64,
    /// Kept only on request, since they double the memory.
    pub details: Option<Details>,
    /// By a hash of the chip, the kind and the name.
    tests: IndexMap<u64, Test>,
    hasher: RandomState,
    board_names: NumberedTexts,
    /// In the order of `board_names`.
    boards: Vec<BoardState>,
    /// By a hash of the board's name: the tests whose last verdict is a failure that was left out.
    hidden_failures: HashMap<u64, HashSet<u64>>,
}

pub struct Board<'a> {
    number: usize,
    name: &'a str,
    state: &'a BoardState,
    tests: &'a IndexMap<u64, Test>,
}

impl<'a> Board<'a> {
    pub fn serial(&self) -> Option<&'a str> {
        if self.name.starts_with(RUN_MARK) {
            return None;
        }
        Some(self.name)
    }

    /// Only a board without a serial number is known by its run.
    pub fn run(&self) -> Option<&'a str> {
        self.name.strip_prefix(RUN_MARK)
    }

    pub fn standing(&self) -> Standing {
        self.state.standing()
    }

    pub fn has_passed_first_time(&self) -> bool {
        self.standing() == Standing::Passed && !self.state.has_ever_failed
    }

    pub fn is_simulated(&self) -> bool {
        self.state.is_simulated
    }

    /// Its last script met an error in a line that is no test.
    pub fn has_script_error(&self) -> bool {
        self.state.is_spoilt()
    }

    pub fn failed_tests(&self) -> Vec<String> {
        self.titles(self.state.failed_tests())
    }

    pub fn unfinished_tests(&self) -> Vec<String> {
        self.titles(self.state.unfinished_tests())
    }

    fn titles(&self, tests: impl Iterator<Item = usize>) -> Vec<String> {
        tests.map(|test| self.tests[test].title()).collect()
    }
}

impl Report {
    pub fn add(&mut self, record: &Record) {
        self.records += 1;
        self.simulated += u64::from(record.simulated);
        let name = self.board_name(record);
        let number = self.board_names.number(&name);
        if number == self.boards.len() {
            self.boards.push(BoardState::default());
        }
        let run = NonZeroU32::MIN | self.hasher.hash_one(&record.run) as u32;
        self.boards[number].is_simulated |= record.simulated;

        // Its own test is looked up first, which keeps the tests in the order in which they run.
        let mut own_test = None;
        if record.is_of_a_test() {
            let test = self.test(&record.chip, &record.kind, &record.procedure);
            self.tests[test].add(record);
            self.boards[number].take_up(run);
            self.boards[number].add(test, record.result);
            own_test = Some(test);
        } else {
            self.boards[number].spoil(run);
        }
        for planned in &record.planned {
            let test = self.test(&planned.chip, &planned.kind, &planned.procedure);
            if Some(test) != own_test {
                self.boards[number].expect(test);
            }
        }
        if let Some(details) = &mut self.details {
            details.add(number, own_test, record);
        }
        if record.is_judged() {
            self.forget_hidden_failure(&name, record);
        }
    }

    /// Counts a record that a filter kept out. Its failure is remembered, so that the board does not pass unremarked.
    pub fn leave_out(&mut self, record: &Record) {
        self.left_out += 1;
        let Some(serial) = record.serial() else {
            return;
        };
        if record.result == Verdict::Fail {
            let (board, test) = self.hashes(&serial, record);
            self.hidden_failures.entry(board).or_default().insert(test);
        } else if record.result == Verdict::Pass {
            self.forget_hidden_failure(&serial, record);
        }
    }

    fn forget_hidden_failure(&mut self, name: &str, record: &Record) {
        if self.hidden_failures.is_empty() {
            return;
        }
        let (board, test) = self.hashes(name, record);
        if let Some(tests) = self.hidden_failures.get_mut(&board) {
            tests.remove(&test);
            if tests.is_empty() {
                self.hidden_failures.remove(&board);
            }
        }
    }

    fn hashes(&self, name: &str, record: &Record) -> (u64, u64) {
        let test = (&record.chip, &record.kind, &record.procedure);
        (self.hasher.hash_one(name), self.hasher.hash_one(test))
    }

    /// The serial numbers of boards that pass only because a failure was left out.
    pub fn passed_by_filter(&self) -> Vec<&str> {
        let mut serials = Vec::new();
        if self.hidden_failures.is_empty() {
            return serials;
        }
        for board in self.boards_that(Standing::Passed) {
            let hash = self.hasher.hash_one(board.name);
            if self.hidden_failures.contains_key(&hash) {
                serials.push(board.name);
            }
        }
        serials
    }

    fn board_name(&self, record: &Record) -> String {
        match (record.serial(), &record.run) {
            (Some(serial), _) => serial.into_owned(),
            (None, Some(run)) => format!("{RUN_MARK}{run}"),
            (None, None) => format!("{RUN_MARK}record {}", self.records),
        }
    }

    /// The number of a test.
    fn test(&mut self, chip: &str, kind: &str, name: &str) -> usize {
        let entry = self.tests.entry(self.hasher.hash_one((chip, kind, name)));
        let number = entry.index();
        entry.or_insert_with(|| Test {
            chip: chip.to_owned(),
            name: name.to_owned(),
            ..Test::default()
        });
        number
    }

    pub fn tests(&self) -> impl Iterator<Item = &Test> {
        self.tests.values()
    }

    /// The tests that have failed, the commonest first.
    pub fn failures(&self) -> Vec<&Test> {
        let mut failures: Vec<&Test> = self.tests().filter(|test| test.failed > 0).collect();
        failures.sort_by_key(|test| std::cmp::Reverse(test.failed));
        failures
    }

    /// In the order of their first records.
    pub fn boards(&self) -> impl Iterator<Item = Board<'_>> {
        self.boards.iter().enumerate().map(|(number, state)| Board {
            number,
            name: self.board_names.text(number),
            state,
            tests: &self.tests,
        })
    }

    pub fn boards_that(&self, standing: Standing) -> impl Iterator<Item = Board<'_>> {
        self.boards()
            .filter(move |board| board.standing() == standing)
    }

    pub fn summary(&self) -> Summary {
        let mut summary = Summary::default();
        for board in self.boards() {
            match board.standing() {
                Standing::Passed => summary.passed += 1,
                Standing::Failed => summary.failed += 1,
                Standing::Unfinished => summary.unfinished += 1,
            }
            summary.passed_first_time += u64::from(board.has_passed_first_time());
        }
        summary
    }
}
