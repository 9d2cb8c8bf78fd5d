//! Where results are filed: `--serial`, `--record` and `--junit`.

use std::path::{Path, PathBuf};

use clap::Args;

use crate::cli::output::output_file::write_file;
use crate::cli::shared::owed_junit::{is_device_name, is_same_path};
use crate::cli::shared::session::Session;
use crate::error::{Kind, Result};
use crate::record::{Planned, clean_serial, junit};
use crate::text::is_stream;

#[derive(Args, Clone, Default)]
pub struct RecordOptions {
    /// The board's serial number, for the record and the JUnit file
    #[arg(long, value_name = "ID", allow_hyphen_values = true, value_parser = serial)]
    serial: Option<String>,

    /// Append each result to this file, as a line of JSON
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,

    /// Write the results to this file as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
}

/// An unset shell variable must not file boards under no name, or under the next option's.
fn serial(text: &str) -> Result<String, String> {
    match clean_serial(text) {
        Some(serial) if !serial.starts_with("--") => Ok(serial.into_owned()),
        _ => Err("the serial number is missing; give the board's".to_owned()),
    }
}

impl RecordOptions {
    /// Whether the results are about a board of their own, and not that of the script that they are part of.
    pub fn has_serial(&self) -> bool {
        self.serial.is_some()
    }

    pub fn serial(&self) -> Option<&str> {
        self.serial.as_deref()
    }

    pub fn is_given(&self) -> bool {
        self.serial.is_some() || self.record.is_some() || self.junit.is_some()
    }
}

/// Runs `work`, which is to do the `planned` tests, with its results going where `options` say.
pub fn recording<T>(
    session: &mut Session,
    options: RecordOptions,
    planned: &[Planned],
    work: impl FnOnce(&mut Session) -> anyhow::Result<T>,
) -> anyhow::Result<T> {
    let options = if session.options.dry_run {
        RecordOptions::default()
    } else {
        options
    };
    let (record, junit) = (options.record.as_deref(), options.junit.as_deref());
    if let Some(record) = record
        && (is_stream(record) || junit.is_some_and(|junit| is_same_path(junit, record)))
    {
        return Err(Kind::Usage
            .error("--record needs a file of its own; --json prints the results")
            .into());
    }
    let board = options.serial.clone().or_else(|| session.recorder.serial());
    // Written now as well, so that after a kill it does not still hold the results of the board before.
    if let Some(path) = junit
        && can_be_written_twice(path)
    {
        let document = junit::document(
            board.as_deref(),
            &[],
            planned,
            planned.is_empty().then_some(junit::UNREACHED),
        );
        write_file(&session.console, path, &document, Kind::File)?;
    }

    session
        .recorder
        .begin(options.serial, record, junit.is_some(), planned)?;
    let worked = work(session);
    let results = session.recorder.end();

    let Some(path) = junit else {
        return worked;
    };
    let error = worked.as_ref().err().map(|error| format!("{error:#}"));
    let document = junit::document(board.as_deref(), &results, planned, error.as_deref());
    let written = write_file(&session.console, path, &document, Kind::Output);
    session.owed_junit.settle(path);
    let value = worked?;
    written?;
    Ok(value)
}

/// A pipe or a device would pass on both documents. A folder counts, so that it is refused before the work starts.
fn can_be_written_twice(path: &Path) -> bool {
    match path.metadata() {
        _ if is_stream(path) || is_device_name(path) => false,
        Ok(file) => file.is_file() || file.is_dir(),
        Err(_) => true,
    }
}
