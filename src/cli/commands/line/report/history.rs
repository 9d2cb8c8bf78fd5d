//! `report --serial`: where one board stands, and every record of it.

use serde_json::Value;

use super::{Findings, json, text};
use crate::cli::output::console::{Colour, Console};
use crate::procedure::Verdict;
use crate::profile::Window;
use crate::record::{Board, Record, Standing};
use crate::text::{figure, names, printable};

pub(super) fn print(console: &Console, findings: &Findings) {
    let Some(board) = findings.report.boards().next() else {
        return;
    };
    if console.is_json() {
        console.json(&as_json(&board, &findings.history));
        return;
    }
    print_standing(console, &board);
    let mut rows = Vec::new();
    let mut tags_shown = String::new();
    for line in &findings.history {
        let Ok(record) = Record::parse(line) else {
            continue;
        };
        let tags = tags(&record);
        if tags != tags_shown {
            let shown = if tags.is_empty() { "none" } else { &tags };
            rows.push([&time(&record), "tags", "", shown].map(str::to_owned));
            tags_shown = tags;
        }
        rows.push(row(&record));
    }
    console.line("");
    console.table(["time (UTC)", "test", "result", "detail"], rows);
}

fn as_json(board: &Board, lines: &[String]) -> Value {
    let as_stored = |line: &String| serde_json::from_str::<Value>(line).unwrap_or_default();
    let mut json = json::board(board);
    json["result"] = board.standing().name().into();
    json["first_pass"] = board.has_passed_first_time().into();
    json["simulated"] = board.is_simulated().into();
    json["history"] = lines.iter().map(as_stored).collect();
    json
}

fn print_standing(console: &Console, board: &Board) {
    let (colour, mut rest) = match board.standing() {
        Standing::Passed if board.has_passed_first_time() => (Colour::Green, String::new()),
        Standing::Passed => (Colour::Green, ", after an earlier failure".to_owned()),
        Standing::Failed => (Colour::Red, String::new()),
        Standing::Unfinished => (Colour::Yellow, String::new()),
    };
    if board.is_simulated() {
        rest += " (simulated)";
    }
    let name = format!("{}: ", board.serial().unwrap_or(""));
    console.line_with(&name, board.standing().name(), colour, &rest);
    let lists = [
        ("failed tests", board.failed_tests()),
        ("still to do", text::still_to_do(board)),
    ];
    for (label, tests) in lists {
        if !tests.is_empty() {
            console.line(&printable(&format!("{label}: {}", tests.join(", "))));
        }
    }
}

fn tags(record: &Record) -> String {
    let mut tags = Vec::new();
    for (key, value) in &record.tags {
        tags.push(format!("{key}={value}"));
    }
    printable(&tags.join(", ")).into_owned()
}

/// `2026-12-21 06:00:00`.
fn time(record: &Record) -> String {
    let Some(time) = record.ended_at() else {
        return String::new();
    };
    let text = humantime::format_rfc3339_seconds(time).to_string();
    text.trim_end_matches('Z').replace('T', " ")
}

fn row(record: &Record) -> [String; 4] {
    let test = if record.is_of_a_test() {
        format!("{} {}", record.chip, record.procedure)
    } else {
        record.procedure.to_string()
    };
    [
        time(record),
        printable(&test).into_owned(),
        record.result.name().to_owned(),
        detail(record),
    ]
}

fn detail(record: &Record) -> String {
    if let Some(message) = &record.message {
        return message.clone();
    }
    let mut parts = Vec::new();
    if record.result == Verdict::Pass {
        for (field, code) in &record.codes {
            parts.push(format!("{} = {code}", names::canonical(field)));
        }
    }
    for one in &record.measurements {
        let Some(value) = one.measured else { continue };
        let mut part = figure::show(value, &one.unit);
        if one.name != record.procedure {
            part = format!("{}: {part}", one.name);
        }
        let limits = Window {
            min: one.min,
            max: one.max,
        };
        if !limits.is_open() {
            part += &format!(" [{}]", limits.show(&one.unit));
        }
        parts.push(part);
    }
    parts.join(", ")
}
