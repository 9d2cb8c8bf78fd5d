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
            let writable = self
                .csv
                .as_deref()
                .filter(|_| !session.options.dry_run)
                .map(require_writable)
                .transpose();
            writable.map_err(|error| error.note("For standard output, put --csv last."))?;
            let console = &session.console;
            let (report, skipped) = read(console, &self.files)?;
            let (summary, is_to_stdout) =
                (report.summary(), self.csv.as_deref().is_some_and(is_stream));
            if let Some(path) = self
                .csv
                .as_ref()
                .filter(|_| is_to_stdout || !session.options.dry_run)
            {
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
            let Some(why) = Some(line.trim())
                .filter(|line| !line.is_empty())
                .and_then(|line| report.add(line).err())
            else {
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
    let test = |test: &Test| json!({ "chip": test.chip, "procedure": test.name, "passed": test.passed, "failed": test.failed, "not_judged": test.unjudged, "failed_serials": test.failed_serials });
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

fn csv(report: &record::Report, summary: &Summary) -> String {
    let header = "chip,procedure,measurement,unit,passed,failed,yield,first_pass_yield,count,mean,stddev,lowest,highest,min,max,cpk,failed_serials\n";
    let row = |texts: [&str; 4],
               (passed, failed): (u64, u64),
               first_pass: Option<f64>,
               population: Option<&Population>,
               serials: &[String]| {
        let figures = population.map_or([None; 8], |population| {
            let spread = &population.spread;
            [
                Some(spread.count as f64),
                Some(spread.mean),
                spread.deviation(),
                Some(spread.least),
                Some(spread.most),
                population.min,
                population.max,
                population.cpk(),
            ]
        });
        let numbers = [
            Some(passed as f64),
            Some(failed as f64),
            share(passed, passed + failed),
            first_pass,
        ]
        .into_iter()
        .chain(figures);
        let serials = serials.join(" ");
        csv_row(
            &texts
                .into_iter()
                .map(Cell::Text)
                .chain(numbers.map(Cell::Number))
                .chain([Cell::Text(&serials)])
                .collect::<Vec<_>>(),
        )
    };
    let boards = if report.simulated > 0 {
        "all boards (some simulated)"
    } else {
        "all boards"
    };
    let first_pass = share(summary.passed_first_time, summary.boards);
    let mut csv = header.to_owned()
        + &row(
            ["", boards, "", ""],
            (summary.passed, summary.boards - summary.passed),
            first_pass,
            None,
            &[],
        );
    for test in report.tests() {
        for population in test
            .populations
            .iter()
            .map(Some)
            .chain(test.populations.is_empty().then_some(None))
        {
            let (name, unit) =
                population.map_or(("", ""), |population| (&population.name, &population.unit));
            csv += &row(
                [&test.chip, &test.name, name, unit],
                (test.passed, test.failed),
                None,
                population,
                &test.failed_serials,
            );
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
        let (spread, show) = (&population.spread, |value| {
            figure::show(value, &population.unit)
        });
        let name = if population.name == test.name {
            String::new()
        } else {
            format!(", {}", population.name)
        };
        let limits = Some(Window {
            min: population.min,
            max: population.max,
        })
        .filter(|window| !window.is_open());
        let figures = [
            Some(format!("n {}, mean {}", spread.count, show(spread.mean))),
            spread
                .deviation()
                .map(|deviation| format!("sd {}", show(deviation))),
            limits.map(|window| format!("limits {}", window.show(&population.unit))),
            population.cpk().map(|cpk| format!("Cpk {cpk:.2}")),
        ];
        console.line("");
        console.line(&printable(&format!(
            "{} {}{name}: {}",
            test.chip,
            test.name,
            figures.into_iter().flatten().collect::<Vec<_>>().join(", ")
        )));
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
}
