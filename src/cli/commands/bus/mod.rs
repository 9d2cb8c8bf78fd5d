//! The adapter and what is behind it.

pub mod adapters;
pub mod doctor;
pub mod scan;
pub mod sim;
mod sim_set;

use crate::cli::shared::command::{Group, NoArguments, OneOf, Tool};

pub fn commands() -> Group {
    let tools = vec![
        Tool::new(
            "adapters",
            "List the adapters that are attached, each with the --bus that names it",
            |_: NoArguments, _| adapters::prepare(),
        )
        .examples(&["adapters", "adapters --json"]),
        Tool::new(
            "scan",
            "Ask each known chip's address for an answer",
            |_: NoArguments, _| scan::prepare(),
        )
        .examples(&["--bus ftdi scan", "--bus sim scan --json"]),
        Tool::new(
            "doctor",
            "Check permissions, drivers, lines and chips, and say what to mend",
            |args: doctor::Doctor, _| args.prepare(),
        )
        .examples(&[
            "doctor",
            "--bus ch341 doctor",
            "doctor --udev-rule | sudo tee /etc/udev/rules.d/60-tvchip.rules",
        ]),
        Tool::new(
            "sim",
            "Control the simulated board",
            |args: OneOf<sim::Sim>, context| args.chosen.prepare(&context),
        )
        .examples(&[
            "sim show",
            "sim signal off",
            "sim fault out-of-range",
            "--bus sim:7 sim power-cycle",
            "sim boot > start.txt",
            "sim menu contrast=50",
            "sim eeprom 24c64 --blank",
            "sim protect ack",
            "sim reset",
        ]),
    ];
    Group {
        verbs: Vec::new(),
        tools,
    }
}
