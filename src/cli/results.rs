//! Prints the outcomes of procedures and checks, and files them.

use std::path::{PathBuf, absolute};

use clap::Args;

use super::console::{Colour, Console};
use super::job::Done;
use super::output_file::{require_writable, write_file};
use super::session::Session;
use super::view::{Place, counted};
use crate::chip::Socket;
use crate::error::{Kind, Result};
use crate::figure;
use crate::procedure::{Bench, Measurement, Outcome, Verdict};
use crate::record::{Journal, Subject, junit};
use crate::text::is_stream;

#[derive(Args, Clone, Default)]
#[command(about = None, long_about = None)]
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
    pub fn is_given(&self) -> bool {
        self.serial.is_some() || self.record.is_some() || self.junit.is_some()
    }
}

/// Where results go while one command, or one script, runs.
pub struct Recording {
    serial: Option<String>,
    journal: Option<Journal>,
    junit: Option<(PathBuf, Vec<(Subject, Outcome)>)>,
    /// The last thing filed was an abort.
    pub has_filed_abort: bool,
}

/// Runs `work` with its results going where `options` say. The JUnit file is written however it ends.
pub fn recording<T>(
    session: &mut Session,
    options: RecordOptions,
    work: impl FnOnce(&mut Session) -> anyhow::Result<T>,
) -> anyhow::Result<T> {
    let RecordOptions { serial, record, junit } =
        if session.options.dry_run { RecordOptions::default() } else { options };
    if record.as_deref().is_some_and(|record| {
        is_stream(record) || junit.as_ref().is_some_and(|junit| absolute(junit).ok() == absolute(record).ok())
    }) {
        return Err(Kind::Usage.error("--record needs a file of its own; --json prints the results").into());
    }
    junit.as_deref().map(require_writable).transpose()?;
    let is_open = |path: &PathBuf| {
        session.recordings.iter().any(|outer| outer.journal.as_ref().is_some_and(|journal| journal.path == *path))
    };
    let journal = record.filter(|path| !is_open(path)).map(|path| Journal::open(&path)).transpose()?;
    session.recordings.push(Recording {
        serial,
        journal,
        junit: junit.map(|path| (path, Vec::new())),
        has_filed_abort: false,
    });

    let worked = work(session);
    let junit = session.recordings.pop().and_then(|recording| recording.junit);
    let written = junit
        .map(|(path, results)| write_file(&session.console, &path, &junit::document(&results), Kind::Output))
        .transpose();
    worked.and_then(|value| Ok(written.map(|_| value)?))
}

pub fn subject(place: Place) -> Subject {
    let (bus, adapter) = (place.bus.map(str::to_owned), place.adapter.map(str::to_owned));
    Subject {
        serial: None,
        chip: place.chip.to_owned(),
        address: place.address,
        bus,
        adapter,
        is_simulated: place.is_simulated,
    }
}

fn serial_of(recordings: &[Recording]) -> Option<String> {
    recordings.iter().rev().find_map(|recording| recording.serial.clone())
}

pub fn file(recordings: &mut [Recording], subject: &Subject, outcome: &Outcome) -> Result<()> {
    let subject = Subject { serial: serial_of(recordings), ..subject.clone() };
    for recording in recordings {
        recording.has_filed_abort = outcome.verdict == Verdict::Aborted;
        recording.junit.iter_mut().for_each(|(_, results)| results.push((subject.clone(), outcome.clone())));
        recording.journal.as_mut().map(|journal| journal.append(&subject, outcome)).transpose()?;
    }
    Ok(())
}

/// Takes each outcome of one command as it comes.
pub struct Reporter<'a> {
    console: &'a Console,
    recordings: Vec<Recording>,
    subject: Subject,
    /// Of all that the command is to run.
    names: &'a [&'a str],
    is_dry_run: bool,
    verdicts: Vec<Verdict>,
}

impl Reporter<'_> {
    pub fn report(&mut self, outcome: Outcome) -> Result<()> {
        if outcome.verdict == Verdict::Aborted { self.report_as_last(outcome) } else { self.file_and_print(outcome) }
    }

    /// For an outcome that ends the command.
    pub fn report_as_last(&mut self, mut outcome: Outcome) -> Result<()> {
        outcome.not_run = self.names.iter().skip(self.verdicts.len() + 1).map(|name| (*name).to_owned()).collect();
        self.file_and_print(outcome)
    }

    fn file_and_print(&mut self, outcome: Outcome) -> Result<()> {
        self.verdicts.push(outcome.verdict);
        let filed = if self.is_dry_run { Ok(()) } else { file(&mut self.recordings, &self.subject, &outcome) };
        // An aborted one is told by its error.
        if outcome.verdict != Verdict::Aborted {
            self.print(&outcome);
        }
        filed
    }

    fn print(&self, outcome: &Outcome) {
        let Subject { chip, address, bus, is_simulated, .. } = &self.subject;
        let place = Place { chip, address: *address, bus: bus.as_deref(), adapter: None, is_simulated: *is_simulated };
        if !self.console.confirms() {
            if outcome.verdict == Verdict::Fail {
                self.console.failure(&format!("{}: {}", outcome.name, outcome.message.as_deref().unwrap_or("")));
            }
        } else if self.console.is_json() {
            let mut json = place.json(outcome.json());
            json["serial"] = serial_of(&self.recordings).into();
            self.console.json(&json);
        } else {
            let colour = match outcome.verdict {
                Verdict::Pass => Colour::Green,
                Verdict::Fail => Colour::Red,
                _ => Colour::Yellow,
            };
            let simulated = if *is_simulated { " (simulated)" } else { "" };
            let name = format!("{:<1$}  ", outcome.name, self.names.iter().map(|name| name.len()).max().unwrap_or(0));
            self.console.line_with(&name, outcome.verdict.name(), colour, &format!("  {}{simulated}", detail(outcome)));
        }
        self.console.flush();
    }
}

fn detail(outcome: &Outcome) -> String {
    if let Some(message) = &outcome.message {
        return message.clone();
    }
    let figure = |measurement: &Measurement| {
        let Measurement { name, measured, unit, .. } = measurement;
        let subject = match outcome.codes.get(name) {
            Some(code) => format!("{name} = {code} gives "),
            None if *name == outcome.name => String::new(),
            None => format!("{name}: "),
        };
        let limits = Some(measurement.window().show(unit))
            .filter(|limits| !limits.is_empty())
            .map(|limits| format!(" [{limits}]"));
        format!("{subject}{}{}", figure::show(*measured, unit), limits.unwrap_or_default())
    };
    let unmeasured = outcome
        .codes
        .iter()
        .filter(|(field, _)| outcome.measurements.iter().all(|measurement| measurement.name != **field));
    let last_status = outcome.readings.last().and_then(|reading| reading.status.as_ref()).into_iter().flatten();
    let parts =
        outcome.measurements.iter().map(figure).chain(unmeasured.map(|(field, code)| format!("{field} = {code}")));
    parts
        .chain(last_status.map(|(name, meaning)| format!("{} is {meaning}", name.replace('_', "-"))))
        .collect::<Vec<_>>()
        .join(", ")
}

/// Runs procedures or checks called `names`. A bench that fails between two of them still leaves a record.
pub fn measuring(
    session: &mut Session,
    socket: &Socket,
    kind: &'static str,
    names: &[&str],
    work: impl FnOnce(&mut Bench, &mut Reporter) -> Result<()>,
) -> Result<Done> {
    let console = session.console.clone();
    let connected = session.connection().map(drop);
    let recordings = std::mem::take(&mut session.recordings);
    let mut reporter = Reporter {
        console: &console,
        recordings,
        subject: subject(session.place(socket)),
        names,
        is_dry_run: session.options.dry_run,
        verdicts: Vec::new(),
    };

    let worked = connected.and_then(|()| work(&mut session.bench(socket)?, &mut reporter));
    if let Err(error) = &worked
        && reporter.verdicts.last() != Some(&Verdict::Aborted)
        && error.kind.exit_code() != Kind::Usage.exit_code()
        && let Some(name) = names.get(reporter.verdicts.len()).or(names.last())
    {
        // The error that is on its way out matters more than one from filing it.
        let _ = reporter.report(Outcome::new(kind, name).ended(Verdict::Aborted, error.message.clone()));
    }
    session.recordings = reporter.recordings;
    worked?;
    if session.options.dry_run { Ok(Done::Passed) } else { conclusion(&console, &reporter.verdicts) }
}

fn conclusion(console: &Console, verdicts: &[Verdict]) -> Result<Done> {
    let count = |wanted| verdicts.iter().filter(|verdict| **verdict == wanted).count() as u64;
    let (failed, unmeasured) = (count(Verdict::Fail), count(Verdict::NotMeasured));
    if verdicts.len() > 3 {
        console.note(&format!(
            "{} passed, {failed} failed, {unmeasured} not measured, {} skipped",
            count(Verdict::Pass),
            count(Verdict::Skipped)
        ));
    }
    match (failed, unmeasured, count(Verdict::Pass)) {
        (1.., _, _) => Ok(Done::Failed),
        (0, 1.., _) => Err(Kind::Meter.error(format!(
            "{} could not be measured, and so did not pass; use a meter that can take them",
            counted(unmeasured, "check")
        ))),
        (0, 0, 0) => Err(Kind::Guard.error("every check was skipped; add --force to run them on an evaluation board")),
        _ => Ok(Done::Passed),
    }
}
