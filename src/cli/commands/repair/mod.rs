//! The repair bench: tuning by eye, presets and captures.

pub mod capture;
pub mod diff;
pub mod learn;
pub mod preset;
pub mod tune;

use crate::cli::shared::command::{Group, Tool, Verb};

pub fn commands() -> Group {
    let verbs = vec![
        Verb::new(
            "tune",
            "Adjust fields on a full screen",
            |args: tune::Tune, chip, context| args.prepare(chip, &context),
        )
        .completions(&["@fields"]),
        Verb::new(
            "save",
            "Save the shadow as a preset",
            |args: preset::Save, chip, context| args.prepare(chip, context),
        )
        .examples(&["{chip} save good.toml"])
        .completions(&["@files"]),
        Verb::new(
            "load",
            "Write the fields that a preset names",
            |args: preset::Load, chip, context| args.prepare(chip, &context),
        )
        .examples(&["{chip} load good.toml"])
        .completions(&["@files"]),
        Verb::new(
            "diff",
            "Compare a preset with the shadow, or with another preset",
            |args: diff::Diff, chip, context| args.prepare(chip, &context),
        )
        .examples(&["{chip} diff good.toml", "{chip} diff good.toml other.csv"])
        .completions(&["@files"]),
    ];
    let tools = vec![
        Tool::new(
            "capture",
            "List the transfers in a logic analyser's capture, and explain those of known chips",
            |args: capture::Capture, context| args.prepare(context),
        )
        .examples(&[
            "capture set.txt --changes",
            "capture set.csv --chip {chip} --save learnt.toml",
            "capture set.sr --part 24c04 --save set.hex",
        ]),
        Tool::new(
            "learn",
            "Find where a set keeps its settings in its EEPROM, from captures of its start-up",
            |args: learn::Learn, context| args.prepare(context),
        )
        .examples(&[
            "learn set1.sr set2.sr set3.sr set4.sr --chip {chip} --part 24c04 --save my-set.toml",
        ]),
    ];
    Group { verbs, tools }
}
