//! What a table of boards holds beyond their verdicts: times, tags, and the last figures of each test.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use indexmap::{IndexMap, IndexSet};

use super::numbered::NumberedTexts;
use crate::procedure::Verdict;
use crate::record::Record;
use crate::text::names;

/// Cleaning takes it out of a tag, and so it can stand between the values of one board.
const SEPARATOR: &str = "\x1f";

#[derive(Clone, Copy)]
struct Entry {
    column: u32,
    test: u32,
    value: f64,
}

#[derive(Default)]
struct Row {
    /// In seconds since 1970, or 0 if no record had a time.
    first_time: u32,
    last_time: u32,
    records: u32,
    /// The number of its tags' values, joined in the order of their keys. Most boards share theirs with others.
    tags: Option<u32>,
    entries: Box<[Entry]>,
}

#[derive(Default)]
pub struct Details {
    rows: Vec<Row>,
    /// Each key as it was first spelt, by the spelling that all its forms share.
    tag_keys: IndexMap<String, String>,
    tag_values: NumberedTexts,
    /// The number of a test, and a heading.
    columns: IndexSet<(usize, String)>,
}

pub struct BoardDetails<'a> {
    pub first_time: Option<SystemTime>,
    pub last_time: Option<SystemTime>,
    pub records: u32,
    /// One for each of [`Details::tag_keys`].
    pub tags: Vec<&'a str>,
    /// One for each of [`Details::headings`].
    pub figures: Vec<Option<f64>>,
}

/// `m61206 vif-vco`, or `m61206 white-balance cutoff-r` for a part of a test.
fn title(record: &Record, part: &str) -> String {
    let test = format!("{} {}", record.chip, record.procedure);
    if names::same(part, &record.procedure) {
        test
    } else if part.starts_with(&format!("{} at ", record.procedure)) {
        format!("{} {part}", record.chip)
    } else {
        format!("{test} {part}")
    }
}

fn seconds_of(record: &Record) -> Option<u32> {
    let since_1970 = record.ended_at()?.duration_since(UNIX_EPOCH).ok()?;
    since_1970.as_secs().try_into().ok()
}

fn time_of(seconds: u32) -> Option<SystemTime> {
    if seconds == 0 {
        return None;
    }
    Some(UNIX_EPOCH + Duration::from_secs(seconds.into()))
}

impl Details {
    pub(super) fn add(&mut self, board: usize, test: Option<usize>, record: &Record) {
        if board == self.rows.len() {
            self.rows.push(Row::default());
        }
        let row = &mut self.rows[board];
        row.records += 1;
        if let Some(time) = seconds_of(record) {
            if row.first_time == 0 || time < row.first_time {
                row.first_time = time;
            }
            row.last_time = row.last_time.max(time);
        }
        if !record.tags.is_empty() {
            self.add_tags(board, record);
        }
        if let Some(test) = test
            && record.is_judged()
        {
            self.replace_figures(board, test, record);
        }
    }

    fn tags_of(&self, row: &Row) -> Vec<&str> {
        let mut values = Vec::new();
        if let Some(number) = row.tags {
            values.extend(self.tag_values.text(number as usize).split(SEPARATOR));
        }
        values.resize(self.tag_keys.len(), "");
        values
    }

    fn add_tags(&mut self, board: usize, record: &Record) {
        let mut changes = Vec::new();
        for (key, value) in &record.tags {
            let entry = self.tag_keys.entry(names::canonical(key));
            changes.push((entry.index(), value.replace(SEPARATOR, "")));
            entry.or_insert_with(|| key.clone());
        }
        let mut values = self.tags_of(&self.rows[board]);
        for (place, value) in &changes {
            values[*place] = value;
        }
        let joined = values.join(SEPARATOR);
        self.rows[board].tags = Some(self.tag_values.number(&joined) as u32);
    }

    fn replace_figures(&mut self, board: usize, test: usize, record: &Record) {
        let mut entries = self.rows[board].entries.to_vec();
        entries.retain(|entry| entry.test as usize != test);
        let mut put = |heading: String, value: f64| {
            let (column, _) = self.columns.insert_full((test, heading));
            entries.push(Entry {
                column: column as u32,
                test: test as u32,
                value,
            });
        };
        for figure in &record.measurements {
            let mut heading = title(record, &figure.name);
            if !figure.unit.is_empty() {
                heading += &format!(" ({})", figure.unit);
            }
            if let Some(value) = figure.measured {
                put(heading, value);
            }
        }
        // The codes of an alignment that failed did not stay on the board.
        if record.result == Verdict::Pass {
            for (field, code) in &record.codes {
                put(title(record, &names::canonical(field)) + " (code)", *code);
            }
        }
        self.rows[board].entries = entries.as_slice().into();
    }

    pub fn tag_keys(&self) -> impl Iterator<Item = &str> {
        self.tag_keys.values().map(String::as_str)
    }

    pub fn headings(&self) -> impl Iterator<Item = &str> {
        self.columns.iter().map(|(_, heading)| heading.as_str())
    }

    pub fn of(&self, board: &super::Board) -> BoardDetails<'_> {
        let row = &self.rows[board.number];
        let mut figures = vec![None; self.columns.len()];
        for entry in &row.entries {
            figures[entry.column as usize] = Some(entry.value);
        }
        BoardDetails {
            first_time: time_of(row.first_time),
            last_time: time_of(row.last_time),
            records: row.records,
            tags: self.tags_of(row),
            figures,
        }
    }
}
