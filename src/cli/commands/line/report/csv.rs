//! The report as CSV: a row for each measurement, or a row for each board.

use std::time::SystemTime;

use super::share;
use crate::record::{Board, Details, Population, Report};
use crate::text::figure::rounded;
use crate::text::markup::{Cell, csv_row};

const MEASUREMENTS_HEADER: &str = "chip,procedure,measurement,unit,passed,failed,yield,\
    first_pass_yield,count,mean,stddev,lowest,highest,min,max,cpk,failed_serials\n";

const BOARD_HEADINGS: [&str; 10] = [
    "serial",
    "result",
    "first_pass",
    "failed_tests",
    "unfinished_tests",
    "first_time",
    "last_time",
    "records",
    "simulated",
    "run",
];

fn number<'a>(value: Option<f64>) -> Cell<'a> {
    Cell::Number(value.map(rounded))
}

/// All the boards, a test, or one measurement of a test.
#[derive(Default)]
struct MeasurementRow<'a> {
    chip: &'a str,
    procedure: &'a str,
    passed: u64,
    failed: u64,
    first_pass_yield: Option<f64>,
    population: Option<&'a Population>,
    failed_serials: &'a [String],
}

impl MeasurementRow<'_> {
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
        cells.extend(counts.map(number));
        cells.extend(figures.map(number));
        cells.push(Cell::Text(&serials));
        csv_row(&cells)
    }
}

pub fn measurements(report: &Report) -> String {
    let summary = report.summary();
    let all_boards = MeasurementRow {
        procedure: if report.simulated > 0 {
            "all boards (some simulated)"
        } else {
            "all boards"
        },
        passed: summary.passed,
        failed: summary.failed,
        first_pass_yield: share(summary.passed_first_time, summary.judged()),
        ..MeasurementRow::default()
    };
    let mut csv = MEASUREMENTS_HEADER.to_owned() + &all_boards.text();
    for test in report.tests() {
        let mut row = MeasurementRow {
            chip: &test.chip,
            procedure: &test.name,
            passed: test.passed,
            failed: test.failed,
            failed_serials: &test.failed_serials,
            ..MeasurementRow::default()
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

/// The header, and then each row as it is needed.
pub fn boards(report: &Report, details: &Details) -> impl Iterator<Item = String> {
    let mut headings = Vec::from(BOARD_HEADINGS.map(str::to_owned));
    headings.extend(details.tag_keys().map(|key| format!("tag.{key}")));
    headings.extend(details.headings().map(str::to_owned));
    let header: Vec<Cell> = headings.iter().map(|text| Cell::Text(text)).collect();
    let rows = report.boards().map(|board| board_row(&board, details));
    std::iter::once(csv_row(&header)).chain(rows)
}

fn time(time: Option<SystemTime>) -> String {
    match time {
        Some(time) => humantime::format_rfc3339_seconds(time).to_string(),
        None => String::new(),
    }
}

fn board_row(board: &Board, details: &Details) -> String {
    let own = details.of(board);
    let truth = |is_so: bool| Cell::Text(if is_so { "true" } else { "false" });
    let failed = board.failed_tests().join(" / ");
    let unfinished = super::text::still_to_do(board).join(" / ");
    let (first_time, last_time) = (time(own.first_time), time(own.last_time));
    let mut cells = vec![
        Cell::Text(board.serial().unwrap_or("")),
        Cell::Text(board.standing().name()),
        truth(board.has_passed_first_time()),
        Cell::Text(&failed),
        Cell::Text(&unfinished),
        Cell::Text(&first_time),
        Cell::Text(&last_time),
        Cell::Number(Some(own.records.into())),
        truth(board.is_simulated()),
        Cell::Text(board.run().unwrap_or("")),
    ];
    cells.extend(own.tags.into_iter().map(Cell::Text));
    cells.extend(own.figures.into_iter().map(number));
    csv_row(&cells)
}
