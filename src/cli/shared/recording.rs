//! Where results are filed: `--serial`, `--record` and `--junit`.

use std::path::{PathBuf, absolute};

use clap::Args;
use indexmap::IndexSet;

use crate::cli::output::output_file::write_file;
use crate::cli::output::view::Place;
use crate::cli::shared::session::Session;
use crate::error::{Kind, Result};
use crate::procedure::{Outcome, Verdict};
use crate::record::{Journal, Planned, Subject, junit};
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

/// Where results go while one command, or one script, runs.
pub struct Recording {
    serial: Option<String>,
    journal: Option<Journal>,
    /// Kept only for a JUnit file.
    results: Option<Vec<(Subject, Outcome)>>,
    /// The tests that no record has listed yet.
    unannounced: Vec<Planned>,
    /// The last thing filed was an abort.
    pub has_filed_abort: bool,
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
        serial.clone().or_else(|| serial_of(&session.recordings)),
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

    let is_open = |path: &PathBuf| {
        session
            .recordings
            .iter()
            .flat_map(|outer| &outer.journal)
            .any(|journal| journal.path == *path)
    };
    let journal = record
        .filter(|path| !is_open(path))
        .map(|path| Journal::open(&path))
        .transpose()?;
    // A script's own plan takes in those of its lines.
    let unannounced = if session.recordings.is_empty() || serial.is_some() || journal.is_some() {
        planned.to_vec()
    } else {
        Vec::new()
    };
    session.recordings.push(Recording {
        serial,
        journal,
        results: junit.as_ref().map(|_| Vec::new()),
        unannounced,
        has_filed_abort: false,
    });

    let worked = work(session);
    let results = session
        .recordings
        .pop()
        .and_then(|recording| recording.results)
        .unwrap_or_default();
    let written = junit
        .iter()
        .try_for_each(|path| write_junit(path, &results, Kind::Output));
    worked.and_then(|value| Ok(written.map(|()| value)?))
}

pub fn subject(place: Place) -> Subject {
    let (bus, adapter) = (
        place.bus.map(str::to_owned),
        place.adapter.map(str::to_owned),
    );
    Subject {
        serial: None,
        chip: place.chip.to_owned(),
        address: place.address,
        bus,
        adapter,
        is_simulated: place.is_simulated,
    }
}

pub fn serial_of(recordings: &[Recording]) -> Option<String> {
    recordings
        .iter()
        .rev()
        .find_map(|recording| recording.serial.clone())
}

pub fn file(recordings: &mut [Recording], subject: &Subject, outcome: &Outcome) -> Result<()> {
    let subject = Subject {
        serial: serial_of(recordings),
        ..subject.clone()
    };
    let of_this_board = recordings
        .iter()
        .rposition(|recording| recording.serial.is_some())
        .unwrap_or(0);
    let planned = recordings[of_this_board..]
        .iter_mut()
        .flat_map(|recording| std::mem::take(&mut recording.unannounced));
    let planned: IndexSet<Planned> = planned.filter(|test| !test.is(&subject, outcome)).collect();
    let planned: Vec<Planned> = planned.into_iter().collect();
    for recording in recordings {
        recording.has_filed_abort = outcome.verdict == Verdict::Aborted;
        recording
            .results
            .iter_mut()
            .for_each(|results| results.push((subject.clone(), outcome.clone())));
        recording
            .journal
            .iter_mut()
            .try_for_each(|journal| journal.append(&subject, outcome, &planned))?;
    }
    Ok(())
}
