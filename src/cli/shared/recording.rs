//! Where results are filed: `--serial`, `--record` and `--junit`.

use std::path::{PathBuf, absolute};

use clap::Args;

use crate::cli::output::output_file::write_file;
use crate::cli::shared::session::Session;
use crate::error::{Kind, Result};
use crate::record::{Planned, junit};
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
    if text.trim().is_empty() || text.starts_with("--") {
        Err("the serial number is missing; give the board's".to_owned())
    } else {
        Ok(text.to_owned())
    }
}

impl RecordOptions {
    /// Whether the results are about a board of their own, and not that of the script that they are part of.
    pub fn has_serial(&self) -> bool {
        self.serial.is_some()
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
    let RecordOptions {
        serial,
        record,
        junit,
    } = if session.options.dry_run {
        RecordOptions::default()
    } else {
        options
    };
    let is_junit = |record: &PathBuf| {
        junit
            .as_ref()
            .is_some_and(|junit| absolute(junit).ok() == absolute(record).ok())
    };
    if record
        .as_ref()
        .is_some_and(|record| is_stream(record) || is_junit(record))
    {
        return Err(Kind::Usage
            .error("--record needs a file of its own; --json prints the results")
            .into());
    }
    let (console, board) = (
        session.console.clone(),
        serial.clone().or_else(|| session.recorder.serial()),
    );
    let write_junit = |path: &PathBuf, results: &[_], kind| {
        write_file(
            &console,
            path,
            &junit::document(board.as_deref(), results, planned),
            kind,
        )
    };
    // Written now as well, so that after a kill it does not still hold the results of the board before.
    let is_plain_file = |path: &&PathBuf| {
        !is_stream(path)
            && !path.starts_with("/dev")
            && path
                .metadata()
                .map_or(true, |file| file.is_file() || file.is_dir())
    };
    junit
        .iter()
        .filter(is_plain_file)
        .try_for_each(|path| write_junit(path, &[], Kind::File))?;

    session
        .recorder
        .begin(serial, record.as_deref(), junit.is_some(), planned)?;
    let worked = work(session);
    let results = session.recorder.end();
    let written = junit
        .iter()
        .try_for_each(|path| write_junit(path, &results, Kind::Output));
    worked.and_then(|value| Ok(written.map(|()| value)?))
}
