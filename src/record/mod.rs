//! Results on file: JSON lines for the factory, JUnit for its dashboards, and the statistics of many.

mod journal;
pub mod junit;
mod report;
mod spread;

use std::fs::File;
use std::io::Read;
use std::path::Path;

pub use journal::{Journal, Subject};
pub use report::{Population, Report, Summary, Test};
pub use spread::Spread;

const FORMAT: u64 = 1;

/// Whether a file starts as a record does. Records are a factory's only proof, so no output may replace them.
pub fn holds_records(path: &Path) -> bool {
    let mut start = Vec::new();
    let is_read = path.is_file() && File::open(path).and_then(|file| file.take(32).read_to_end(&mut start)).is_ok();
    let start = String::from_utf8_lossy(&start);
    is_read && start.trim_start_matches('\u{feff}').starts_with(r#"{"format":"#) && start.contains(r#","time":"#)
}
