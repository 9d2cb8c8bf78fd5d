//! Results on file: JSON lines for the factory, JUnit for its dashboards, and the statistics of many.

mod filter;
mod journal;
pub mod junit;
mod label;
mod report;
mod serial;
mod spread;
mod stored;
#[cfg(test)]
mod tests;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::procedure::Outcome;
pub use filter::Filter;
pub use journal::{Journal, Subject};
pub use label::{Label, Tag};
pub use report::{Board, Details, Population, Report, Standing, Summary, Test};
pub use serial::{clean_serial, serial_in_file_name};
pub use spread::{Bar, Spread};
pub use stored::Record;

const FORMAT: u64 = 1;

/// A test that a command has set out to do. Its first record lists them, so that one that never ran can be missed.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Planned {
    pub chip: String,
    pub kind: String,
    pub procedure: String,
}

impl Planned {
    pub fn new(chip: &str, kind: &str, procedure: &str) -> Self {
        Self {
            chip: chip.to_owned(),
            kind: kind.to_owned(),
            procedure: procedure.to_owned(),
        }
    }

    pub fn is(&self, subject: &Subject, outcome: &Outcome) -> bool {
        (self.chip.as_str(), self.kind.as_str(), &self.procedure)
            == (&subject.chip, outcome.kind, &outcome.name)
    }
}

/// Whether a file starts as a record does. Records are a factory's only proof, so no output may replace them.
pub fn holds_records(path: &Path) -> bool {
    let mut start = Vec::new();
    let is_read = path.is_file()
        && File::open(path)
            .and_then(|file| file.take(32).read_to_end(&mut start))
            .is_ok();
    let start = String::from_utf8_lossy(&start);
    is_read
        && start
            .trim_start_matches('\u{feff}')
            .starts_with(r#"{"format":"#)
        && start.contains(r#","time":"#)
}
