//! `report`: reads records, and hands the result to one of the forms beside this file.

mod csv;
mod history;
mod json;
mod text;

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use clap::Args;

use crate::chip::Listener;
use crate::cli::output::console::Console;
use crate::cli::output::output_file::{require_writable, write_file, write_pieces};
use crate::cli::output::view::counted;
use crate::cli::shared::job::Work;
use crate::cli::shared::owed_junit::is_same_path;
use crate::cli::shared::recording::serial_number;
use crate::cli::shared::session::Session;
use crate::error::{Kind, Result, usage};
use crate::record::{self, Details, Filter, Record, Tag};
use crate::system::clock;
use crate::text::{Input, is_stream};

const MOST_WARNINGS: u64 = 10;
/// A file that starts with more bad lines than this holds something else.
const MOST_FOREIGN_LINES: u64 = 100;
const MOST_NAMED_IN_A_WARNING: usize = 5;

#[derive(Args)]
pub struct Report {
    /// Files that --record wrote, oldest first; - is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Write a CSV row for each board. With no FILE, or with -, print the rows
    #[arg(long, value_name = "FILE", num_args = 0..=1, default_missing_value = "-")]
    boards: Option<PathBuf>,

    /// Write a CSV row for each measurement. With no FILE, or with -, print the rows
    #[arg(long, value_name = "FILE", num_args = 0..=1, default_missing_value = "-")]
    csv: Option<PathBuf>,

    /// Show the history of this one board
    #[arg(long, value_name = "ID", allow_hyphen_values = true, value_parser = serial_number)]
    serial: Option<String>,

    /// Use only records from this time on: 2026-12-21, "2026-12-21 06:00" (local time), 8h or 7d
    #[arg(long, value_name = "TIME", value_parser = clock::moment)]
    since: Option<SystemTime>,

    /// Use only records with this tag. You can give it several times
    #[arg(long = "tag", value_name = "KEY=VALUE", value_parser = Tag::parse)]
    tags: Vec<Tag>,
}

/// What the files held.
struct Findings {
    filter: Filter,
    report: record::Report,
    skipped_lines: u64,
    /// The records that `--since` left out because their time cannot be read.
    without_time: u64,
    /// The lines that were taken, if one board was asked for.
    history: Vec<String>,
}

impl Report {
    pub fn prepare(self) -> Result<Work> {
        if let (Some(boards), Some(csv)) = (&self.boards, &self.csv)
            && is_same_path(boards, csv)
        {
            return Err(usage(
                "--boards and --csv go to the same place; give each its own file",
            ));
        }
        Work::plain(move |session| self.run(session))
    }

    fn run(self, session: &Session) -> Result<()> {
        let console = &session.console;
        let is_written = |path: &&Path| is_stream(path) || !session.options.dry_run;
        let csv_path = self.csv.as_deref().filter(is_written);
        let boards_path = self.boards.as_deref().filter(is_written);
        for path in csv_path.into_iter().chain(boards_path) {
            require_writable(path).map_err(|error| {
                error.note("To print the rows, put --csv or --boards at the end of the command.")
            })?;
        }
        let mut findings = Findings {
            filter: Filter {
                serial: self.serial,
                since: self.since,
                tags: self.tags,
            },
            report: record::Report::default(),
            skipped_lines: 0,
            without_time: 0,
            history: Vec::new(),
        };
        if boards_path.is_some() {
            findings.report.details = Some(Details::default());
        }
        let mut seen = HashSet::new();
        for path in &self.files {
            if path.canonicalize().is_ok_and(|file| !seen.insert(file)) {
                console.warn(&format!(
                    "{} is named twice, and counts once",
                    path.display()
                ));
                continue;
            }
            findings.read(console, path)?;
        }
        findings.warn(console);
        findings.require_records()?;

        let report = &findings.report;
        if let Some(path) = csv_path {
            write_file(console, path, &csv::measurements(report), Kind::File)?;
        }
        if let (Some(path), Some(details)) = (boards_path, &report.details) {
            write_pieces(console, path, csv::boards(report, details), Kind::File)?;
        }
        if csv_path.is_some_and(is_stream) || boards_path.is_some_and(is_stream) {
            return Ok(());
        }
        if findings.filter.serial.is_some() {
            history::print(console, &findings);
        } else if console.is_json() {
            console.json(&json::whole(&findings));
        } else {
            text::print(console, &findings);
        }
        Ok(())
    }
}

impl Findings {
    fn read(&mut self, console: &Console, path: &Path) -> Result<()> {
        let mut lines = Input::open(path)?.lines();
        let name = lines.name.clone();
        let (mut has_records, mut skipped) = (false, 0);
        while let Some((number, line)) = lines.next_line()? {
            let line = line.trim();
            if line.is_empty() {
                continue;
            }
            match Record::parse(line) {
                Ok(record) => {
                    has_records = true;
                    self.add(&record, line);
                }
                Err(why) => {
                    skipped += 1;
                    self.skipped_lines += 1;
                    if self.skipped_lines <= MOST_WARNINGS {
                        console.alert(&format!("{name}:{number}: skipped: {why}"));
                    }
                }
            }
            if !has_records && skipped > MOST_FOREIGN_LINES {
                return Err(Kind::File.error(format!(
                    "{name} is not a file of records; give one that --record wrote"
                )));
            }
        }
        Ok(())
    }

    fn add(&mut self, record: &Record, line: &str) {
        if !self.filter.takes(record) {
            self.report.leave_out(record);
            if self.filter.since.is_some() && record.ended_at().is_none() {
                self.without_time += 1;
            }
            return;
        }
        self.report.add(record);
        if self.filter.serial.is_some() {
            self.history.push(line.to_owned());
        }
    }

    fn warn(&self, console: &Console) {
        if self.skipped_lines > MOST_WARNINGS {
            console.alert(&format!("{} lines were skipped", self.skipped_lines));
        }
        if self.without_time > 0 {
            let records = counted(self.without_time, "record");
            console.alert(&format!(
                "--since left out {records} with no time that can be read"
            ));
        }
        let mut serials = self.report.passed_by_filter();
        if serials.is_empty() {
            return;
        }
        let boards = counted(serials.len() as u64, "board");
        if serials.len() > MOST_NAMED_IN_A_WARNING {
            serials.truncate(MOST_NAMED_IN_A_WARNING);
            serials.push("...");
        }
        console.alert(&format!(
            "{boards} passed here, but failed a test in records that were left out: {}",
            serials.join(", ")
        ));
    }

    fn require_records(&self) -> Result<()> {
        let report = &self.report;
        if report.records > 0 {
            return Ok(());
        }
        if report.left_out == 0 {
            return Err(Kind::File.error("there are no records; give a file that --record wrote"));
        }
        Err(Kind::File.error(format!(
            "no record matches {}; without that, the report has {}",
            self.filter_as_options(),
            counted(report.left_out, "record")
        )))
    }

    fn since(&self) -> Option<String> {
        Some(humantime::format_rfc3339_seconds(self.filter.since?).to_string())
    }

    /// As it could be typed, with the time as it was understood.
    fn filter_as_options(&self) -> String {
        let mut options = Vec::new();
        if let Some(serial) = &self.filter.serial {
            options.push(format!("--serial {serial}"));
        }
        if let Some(since) = self.since() {
            options.push(format!("--since {since}"));
        }
        for Tag { key, value } in &self.filter.tags {
            options.push(format!("--tag {key}={value}"));
        }
        options.join(" ")
    }
}

fn share(part: u64, whole: u64) -> Option<f64> {
    if whole == 0 {
        return None;
    }
    Some(part as f64 / whole as f64)
}
