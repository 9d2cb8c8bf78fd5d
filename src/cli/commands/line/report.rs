//! `report`.

use std::path::PathBuf;

use clap::Args;
use serde_json::{Value, json};

use crate::chip::Listener;
use crate::cli::output::console::Console;
use crate::cli::output::output_file::{require_writable, write_file};
use crate::cli::output::view::{self, counted};
use crate::cli::shared::job::Work;
use crate::error::{Kind, Result};
use crate::profile::Window;
use crate::record::{self, Population, Summary, Test};
use crate::text::markup::{Cell, csv_row};
use crate::text::{Input, figure, is_stream, printable};

const BARS: usize = 10;
const MOST_WARNINGS: u64 = 10;
const MOST_FAILURES: usize = 10;

#[derive(Args)]
pub struct Report {
    /// Records, oldest first; - is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Write a row for each measurement as CSV, to standard output if no file follows
    #[arg(long, value_name = "FILE", num_args = 0..=1, default_missing_value = "-")]
    csv: Option<PathBuf>,
}

impl Report {
    pub fn prepare(self) -> Result<Work> {
        Work::plain(move |session| {
            let is_to_stdout = self.csv.as_deref().is_some_and(is_stream);
            let csv_path = self
                .csv
                .filter(|_| is_to_stdout || !session.options.dry_run);
            if let Some(path) = &csv_path {
                require_writable(path)
                    .map_err(|error| error.note("For standard output, put --csv last."))?;
            }
            let console = &session.console;
            let (report, skipped) = read(console, &self.files)?;
            let summary = report.summary();
            if let Some(path) = &csv_path {
                write_file(console, path, &csv(&report, &summary), Kind::File)?;
            }
            if !is_to_stdout {
                console.either(
                    || json(&report, &summary, skipped),
                    || print(console, &report, &summary),
                );
            }
            Ok(())
        })
    }
}

/// The report, and how many lines were passed over.
fn read(console: &Console, files: &[PathBuf]) -> Result<(record::Report, u64)> {
    let (mut report, mut skipped) = (record::Report::default(), 0);
    for path in files {
        let mut lines = Input::open(path)?.lines();
        let (name, records_before, skipped_before) = (lines.name.clone(), report.records, skipped);
        while let Some((number, line)) = lines.next_line()? {
            let line = line.trim();
            if line.is_empty() {
                continue;
            }
            let Err(why) = report.add(line) else {
                continue;
            };
            skipped += 1;
            if skipped <= MOST_WARNINGS {
                console.alert(&format!("{name}:{number}: skipped: {why}"));
            }
            if report.records == records_before && skipped - skipped_before > 100 {
                return Err(Kind::File.error(format!(
                    "{name} is not a file of records; give one that --record wrote"
                )));
            }
        }
    }
    if skipped > MOST_WARNINGS {
        console.alert(&format!("{skipped} lines were skipped in all"));
    }
    if report.records == 0 {
        return Err(
            Kind::File.error("there are no records to report on; give a file that --record wrote")
        );
    }
    Ok((report, skipped))
}

fn share(part: u64, whole: u64) -> Option<f64> {
    (whole > 0).then(|| part as f64 / whole as f64)
}

fn failures(report: &record::Report) -> Vec<&Test> {
    let mut failures: Vec<&Test> = report.tests().filter(|test| test.failed > 0).collect();
    failures.sort_by_key(|test| std::cmp::Reverse(test.failed));
    failures
}

fn populations(report: &record::Report) -> impl Iterator<Item = (&Test, &Population)> {
    report.tests().flat_map(|test| {
        test.populations
            .iter()
            .map(move |population| (test, population))
    })
}

fn json(report: &record::Report, summary: &Summary, skipped: u64) -> Value {
    let test = |test: &Test| {
        json!({
            "chip": test.chip,
            "procedure": test.name,
            "passed": test.passed,
            "failed": test.failed,
            "not_judged": test.unjudged,
            "failed_serials": test.failed_serials,
        })
    };
    let measurement = |(test, population): (&Test, &Population)| {
        let spread = &population.spread;
        let bars = spread
            .histogram(BARS)
            .into_iter()
            .map(|(from, to, count)| json!({ "from": from, "to": to, "count": count }));
        json!({
            "chip": test.chip,
            "procedure": test.name,
            "name": population.name,
            "unit": population.unit,
            "min": population.min,
            "max": population.max,
            "count": spread.count,
            "mean": spread.mean,
            "stddev": spread.deviation(),
            "lowest": spread.least,
            "highest": spread.most,
            "cpk": population.cpk(),
            "histogram": bars.collect::<Vec<_>>(),
        })
    };
    json!({
        "records": report.records,
        "simulated_records": report.simulated,
        "skipped_lines": skipped,
        "boards": summary.boards,
        "passed": summary.passed,
        "failed": summary.boards - summary.passed,
        "unfinished": summary.unfinished,
        "yield": share(summary.passed, summary.boards),
        "first_pass_yield": share(summary.passed_first_time, summary.boards),
        "failures": failures(report).into_iter().map(test).collect::<Vec<_>>(),
        "tests": report.tests().map(test).collect::<Vec<_>>(),
        "measurements": populations(report).map(measurement).collect::<Vec<_>>(),
    })
}

const CSV_HEADER: &str = "chip,procedure,measurement,unit,passed,failed,yield,first_pass_yield,\
                          count,mean,stddev,lowest,highest,min,max,cpk,failed_serials\n";

/// A row of the CSV: all the boards, a test, or one measurement of a test.
#[derive(Default)]
struct Row<'a> {
    chip: &'a str,
    procedure: &'a str,
    passed: u64,
    failed: u64,
    first_pass_yield: Option<f64>,
    population: Option<&'a Population>,
    failed_serials: &'a [String],
}

impl Row<'_> {
    fn text(&self) -> String {
        let (mut name, mut unit, mut figures) = ("", "", [None; 8]);
        if let Some(population) = self.population {
            let spread = &population.spread;
            (name, unit) = (&population.name, &population.unit);
            figures = [
                Some(spread.count as f64),
                Some(spread.mean),
                spread.deviation(),
                Some(spread.least),
                Some(spread.most),
                population.min,
                population.max,
                population.cpk(),
            ];
        }
        let counts = [
            Some(self.passed as f64),
            Some(self.failed as f64),
            share(self.passed, self.passed + self.failed),
            self.first_pass_yield,
        ];
        let serials = self.failed_serials.join(" ");
        let mut cells = Vec::from([self.chip, self.procedure, name, unit].map(Cell::Text));
        cells.extend(counts.map(Cell::Number));
        cells.extend(figures.map(Cell::Number));
        cells.push(Cell::Text(&serials));
        csv_row(&cells)
    }
}

fn csv(report: &record::Report, summary: &Summary) -> String {
    let boards = Row {
        procedure: if report.simulated > 0 {
            "all boards (some simulated)"
        } else {
            "all boards"
        },
        passed: summary.passed,
        failed: summary.boards - summary.passed,
        first_pass_yield: share(summary.passed_first_time, summary.boards),
        ..Row::default()
    };
    let mut csv = CSV_HEADER.to_owned() + &boards.text();
    for test in report.tests() {
        let mut row = Row {
            chip: &test.chip,
            procedure: &test.name,
            passed: test.passed,
            failed: test.failed,
            failed_serials: &test.failed_serials,
            ..Row::default()
        };
        if test.populations.is_empty() {
            csv += &row.text();
        }
        for population in &test.populations {
            row.population = Some(population);
            csv += &row.text();
        }
    }
    csv
}

fn print(console: &Console, report: &record::Report, summary: &Summary) {
    let percent = |part, whole| {
        share(part, whole).map_or("none".to_owned(), |share| {
            format!("{:.1} % ({part} of {whole})", 100.0 * share)
        })
    };
    let simulated = if report.simulated > 0 {
        format!(", of which {} simulated", report.simulated)
    } else {
        String::new()
    };
    let totals = [
        ["records", &format!("{}{simulated}", report.records)],
        ["yield", &percent(summary.passed, summary.boards)],
        [
            "first-pass yield",
            &percent(summary.passed_first_time, summary.boards),
        ],
        ["unfinished", &counted(summary.unfinished, "board")],
    ];
    console.table(["", ""], totals.map(|row| row.map(str::to_owned)));

    let failures = failures(report);
    if !failures.is_empty() {
        console.line("");
        let row = |test: &&Test| {
            [
                format!("{} {}", test.chip, test.name),
                percent(test.failed, test.passed + test.failed),
                test.failed_serials.join(", "),
            ]
            .map(|cell| printable(&cell).into_owned())
        };
        console.table(
            ["commonest failures", "failed", "first boards"],
            failures.iter().take(MOST_FAILURES).map(row),
        );
    }
    for (test, population) in populations(report) {
        print_spread(console, test, population);
    }
}

fn print_spread(console: &Console, test: &Test, population: &Population) {
    let spread = &population.spread;
    let show = |value| figure::show(value, &population.unit);
    let mut line = format!("{} {}", test.chip, test.name);
    if population.name != test.name {
        line += &format!(", {}", population.name);
    }
    line += &format!(": n {}, mean {}", spread.count, show(spread.mean));
    if let Some(deviation) = spread.deviation() {
        line += &format!(", sd {}", show(deviation));
    }
    let limits = Window {
        min: population.min,
        max: population.max,
    };
    if !limits.is_open() {
        line += &format!(", limits {}", limits.show(&population.unit));
    }
    if let Some(cpk) = population.cpk() {
        line += &format!(", Cpk {cpk:.2}");
    }
    console.line("");
    console.line(&printable(&line));

    let bars = spread.histogram(BARS);
    let tallest = bars.iter().map(|(_, _, count)| *count).max().unwrap_or(1) as f64;
    let row = |(from, to, count): (f64, f64, u64)| {
        [
            format!("  {} to {}", show(from), show(to)),
            count.to_string(),
            view::bar(36.0 * count as f64 / tallest),
        ]
    };
    console.table(["", "", ""], bars.into_iter().map(row));
}
