//! The factory line: scripts and reports.

pub mod report;
pub mod run;
pub mod wait;

use crate::cli::shared::command::{Group, Tool};

pub fn commands() -> Group {
    let tools = vec![
        Tool::new(
            "run",
            "Run many commands, one a line, in one process",
            |args: run::Run, context| args.prepare(&context),
        )
        .examples(&[
            "--bus sim run board.tvchip",
            "run board.tvchip --serial A0017 --record line.jsonl",
        ]),
        Tool::new(
            "report",
            "Show yield and spread from records",
            |args: report::Report, _| args.prepare(),
        )
        .examples(&[
            "report line.jsonl",
            "report monday.jsonl tuesday.jsonl --csv week.csv",
        ]),
        Tool::new("wait", "Pause a script", |args: wait::Wait, _| {
            args.prepare()
        })
        .for_scripts_only(),
    ];
    Group {
        verbs: Vec::new(),
        tools,
    }
}
