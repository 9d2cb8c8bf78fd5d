//! The report as JSON.

use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use super::{Findings, share};
use crate::record::{Board, Population, Report, Standing, Test};
use crate::text::figure::rounded;

#[derive(Serialize)]
pub(super) struct Whole<'a> {
    #[serde(flatten)]
    totals: Value,
    failed_boards: Boards<'a>,
    unfinished_boards: Boards<'a>,
}

/// Written one by one, since there may be a million.
struct Boards<'a>(&'a Report, Standing);

impl Serialize for Boards<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(report, standing) = self;
        serializer.collect_seq(report.boards_that(*standing).map(|one| board(&one)))
    }
}

pub(super) fn board(board: &Board) -> Value {
    json!({
        "serial": board.serial(),
        "run": board.run(),
        "failed_tests": board.failed_tests(),
        "unfinished_tests": board.unfinished_tests(),
        "script_error": board.has_script_error(),
    })
}

fn test(test: &Test) -> Value {
    json!({
        "chip": test.chip,
        "procedure": test.name,
        "passed": test.passed,
        "failed": test.failed,
        "not_judged": test.unjudged,
        "failed_serials": test.failed_serials,
    })
}

fn measurement(test: &Test, population: &Population) -> Value {
    let spread = &population.spread;
    let mut histogram = Vec::new();
    for bar in spread.histogram() {
        histogram.push(json!({ "from": bar.from, "to": bar.to, "count": bar.count }));
    }
    json!({
        "chip": test.chip,
        "procedure": test.name,
        "name": population.name,
        "unit": population.unit,
        "min": population.min,
        "max": population.max,
        "count": spread.count,
        "mean": rounded(spread.mean),
        "stddev": spread.deviation().map(rounded),
        "lowest": spread.least,
        "highest": spread.most,
        "cpk": population.cpk().map(rounded),
        "histogram": histogram,
    })
}

pub(super) fn whole(findings: &Findings) -> Whole<'_> {
    let report = &findings.report;
    let summary = report.summary();
    let mut measurements = Vec::new();
    for test in report.tests() {
        for population in &test.populations {
            measurements.push(measurement(test, population));
        }
    }
    let totals = json!({
        "records": report.records,
        "simulated_records": report.simulated,
        "skipped_lines": findings.skipped_lines,
        "boards": summary.judged(),
        "passed": summary.passed,
        "failed": summary.failed,
        "unfinished": summary.unfinished,
        "yield": share(summary.passed, summary.judged()),
        "first_pass_yield": share(summary.passed_first_time, summary.judged()),
        "since": findings.since(),
        "left_out_records": report.left_out,
        "failures": report.failures().into_iter().map(test).collect::<Vec<_>>(),
        "tests": report.tests().map(test).collect::<Vec<_>>(),
        "measurements": measurements,
    });
    Whole {
        totals,
        failed_boards: Boards(report, Standing::Failed),
        unfinished_boards: Boards(report, Standing::Unfinished),
    }
}
