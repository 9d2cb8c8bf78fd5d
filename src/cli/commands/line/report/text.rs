//! The report for people: a summary, what failed, and then the spread of each measurement.

use std::collections::HashMap;

use super::{Findings, share};
use crate::cli::output::console::Console;
use crate::cli::output::view::{self, counted};
use crate::profile::Window;
use crate::record::{Bar, Board, Population, Report, Standing, Summary, Test};
use crate::text::{figure, printable};

const MOST_FAILURES: usize = 10;
const MOST_BOARDS: usize = 20;
const MOST_TESTS_OF_A_BOARD: usize = 4;
const LONGEST_BAR: f64 = 36.0;

pub(super) fn print(console: &Console, findings: &Findings) {
    let report = &findings.report;
    let summary = report.summary();
    print_summary(console, findings, &summary);
    print_failures(console, report);
    print_failed_boards(console, report, summary.failed);
    print_unfinished_boards(console, report, summary.unfinished);
    for test in report.tests() {
        for population in &test.populations {
            print_spread(console, test, population);
        }
    }
}

fn percent(part: u64, whole: u64) -> String {
    match share(part, whole) {
        Some(share) => format!("{:.1} % ({part} of {whole})", 100.0 * share),
        None => "none".to_owned(),
    }
}

fn print_summary(console: &Console, findings: &Findings, summary: &Summary) {
    let report = &findings.report;
    let Summary {
        passed,
        passed_first_time,
        failed,
        unfinished,
    } = *summary;
    let boards = format!(
        "{}: {passed} passed, {failed} failed, {unfinished} unfinished",
        passed + failed + unfinished
    );
    let mut records = report.records.to_string();
    if report.simulated > 0 {
        records += &format!(", of which {} simulated", report.simulated);
    }
    let mut rows = vec![
        ("boards", boards),
        ("yield", percent(passed, summary.judged())),
        (
            "first-pass yield",
            percent(passed_first_time, summary.judged()),
        ),
        ("records", records),
    ];
    let filter = findings.filter_as_options();
    if !filter.is_empty() {
        let left_out = counted(report.left_out, "record");
        rows.push(("left out", format!("{left_out}, by {filter}")));
    }
    let row = |(label, text): (&str, String)| [label.to_owned(), text];
    console.table(["", ""], rows.into_iter().map(row));
}

fn print_failures(console: &Console, report: &Report) {
    let failures = report.failures();
    if failures.is_empty() {
        return;
    }
    let row = |test: &&Test| {
        [
            one_line(&test.title()),
            percent(test.failed, test.passed + test.failed),
            test.failed_serials.join(", "),
        ]
    };
    console.line("");
    console.table(
        ["commonest failures", "failed", "first boards"],
        failures.iter().take(MOST_FAILURES).map(row),
    );
    if failures.len() > MOST_FAILURES {
        let more = failures.len() - MOST_FAILURES;
        console.line(&format!("and {more} more; --csv FILE lists them all"));
    }
}

/// The boards that have the commonest failure come first.
fn print_failed_boards(console: &Console, report: &Report, count: u64) {
    let mut ranks = HashMap::new();
    for (rank, test) in report.failures().into_iter().enumerate() {
        ranks.entry(test.title()).or_insert(rank);
    }
    let mut first: Vec<(usize, Board)> = Vec::new();
    for board in report.boards_that(Standing::Failed) {
        let tests = board.failed_tests();
        let rank = tests.iter().map(|test| ranks[test]).min().unwrap_or(0);
        let place = first.partition_point(|(other, _)| *other <= rank);
        first.insert(place, (rank, board));
        first.truncate(MOST_BOARDS);
    }
    let row = |(_, board): &(usize, Board)| board_row(board, board.failed_tests());
    let rows = first.iter().map(row).collect();
    print_boards(console, ["failed board", "failed tests"], rows, count);
}

fn print_unfinished_boards(console: &Console, report: &Report, count: u64) {
    let first = report.boards_that(Standing::Unfinished).take(MOST_BOARDS);
    let row = |board: Board| board_row(&board, still_to_do(&board));
    let rows = first.map(row).collect();
    print_boards(console, ["unfinished board", "still to do"], rows, count);
}

fn print_boards(console: &Console, header: [&str; 2], rows: Vec<[String; 2]>, count: u64) {
    if rows.is_empty() {
        return;
    }
    let more = count - rows.len() as u64;
    console.line("");
    console.table(header, rows);
    if more > 0 {
        console.line(&format!("and {more} more; --boards FILE lists them all"));
    }
}

fn board_row(board: &Board, mut tests: Vec<String>) -> [String; 2] {
    let name = match board.serial() {
        Some(serial) => serial.to_owned(),
        None => format!("no serial (run {})", board.run().unwrap_or("")),
    };
    if tests.len() > MOST_TESTS_OF_A_BOARD {
        let more = tests.split_off(MOST_TESTS_OF_A_BOARD).len();
        tests.push(format!("and {more} more"));
    }
    [one_line(&name), one_line(&tests.join(", "))]
}

/// What keeps a board from passing, other than its failures.
pub fn still_to_do(board: &Board) -> Vec<String> {
    let mut tests = board.unfinished_tests();
    if board.has_script_error() {
        tests.push("its script (it met an error)".to_owned());
    } else if tests.is_empty() && board.standing() == Standing::Unfinished {
        tests.push("every test (all were skipped)".to_owned());
    }
    tests
}

/// A table would keep a line end, with which a record could make up a row.
fn one_line(text: &str) -> String {
    printable(text).into_owned()
}

fn print_spread(console: &Console, test: &Test, population: &Population) {
    let (spread, unit) = (&population.spread, &population.unit);
    let mut line = test.title();
    if population.name != test.name {
        line += &format!(", {}", population.name);
    }
    let mean = figure::show(spread.mean, unit);
    line += &format!(": n {}, mean {mean}", spread.count);
    if let Some(deviation) = spread.deviation() {
        line += &format!(", sd {}", figure::show(deviation, unit));
    }
    let limits = Window {
        min: population.min,
        max: population.max,
    };
    if !limits.is_open() {
        line += &format!(", limits {}", limits.show(unit));
    }
    if let Some(cpk) = population.cpk() {
        line += &format!(", Cpk {cpk:.2}");
    }
    console.line("");
    console.line(&printable(&line));

    let bars = spread.histogram();
    let tallest = bars.iter().map(|bar| bar.count).max().unwrap_or(1) as f64;
    let extra_digits = digits_to_tell_apart(&bars, unit);
    let show = |value| figure::show_finer(value, unit, extra_digits);
    let row = |bar: &Bar| {
        let mut range = format!("  {}", show(bar.from));
        if bar.to > bar.from {
            range += &format!(" to {}", show(bar.to));
        }
        let length = LONGEST_BAR * bar.count as f64 / tallest;
        [range, bar.count.to_string(), view::bar(length)]
    };
    console.table(["", "", ""], bars.iter().map(row));
}

/// How many more digits than usual make the two ends of every bar read differently.
fn digits_to_tell_apart(bars: &[Bar], unit: &str) -> usize {
    const MOST: usize = 8;
    let is_enough = |extra: &usize| {
        let show = |value| figure::show_finer(value, unit, *extra);
        let is_clear = |bar: &Bar| bar.from == bar.to || show(bar.from) != show(bar.to);
        bars.iter().all(is_clear)
    };
    (0..MOST).find(is_enough).unwrap_or(MOST)
}
