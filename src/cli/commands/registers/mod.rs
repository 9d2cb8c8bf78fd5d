//! Writing and showing registers.

pub mod decode;
pub mod fields;
pub mod get;
pub mod raw;
pub mod sequence;
pub mod set;
pub mod shadow;
pub mod status;

use crate::cli::shared::command::{Group, NoArguments, Verb};

pub fn commands() -> Group {
    let verbs = vec![
        Verb::new(
            "fields",
            "Show the register map, or one field in full",
            |args: fields::Fields, chip, _| args.prepare(chip),
        )
        .examples(&["{chip} fields", "{chip} fields {knob}"])
        .completions(&["@fields"]),
        Verb::new("set", "Write fields by name", |args: set::Set, chip, _| {
            args.prepare(chip)
        })
        .examples(&["{chip} set {knob} {code}", "{chip} set {knob}=50% {switch}"])
        .completions(&["@fields"]),
        Verb::new(
            "step",
            "Move a field up or down by some codes",
            |args: set::Step, chip, _| args.prepare(chip),
        )
        .examples(&["{chip} step {knob} +1", "{chip} step {knob} -4"])
        .completions(&["@fields"]),
        Verb::new(
            "get",
            "Show what was last written to some fields. For one field, print only its code",
            |args: get::Get, chip, _| args.prepare(chip),
        )
        .examples(&["{chip} get {knob}", "{chip} get {knob} --json"])
        .completions(&["@fields"]),
        Verb::new(
            "dump",
            "Show what was last written to every field (the shadow)",
            |_: NoArguments, chip, _| get::dump(chip),
        )
        .examples(&["{chip} dump", "{chip} dump --json"]),
        Verb::new(
            "status",
            "Read the status and say what it means",
            |args: status::Status, chip, context| args.prepare(chip, &context),
        )
        .examples(&[
            "{chip} status",
            "{chip} status --watch",
            "{chip} status --expect {flag}=true --wait 2s",
        ]),
        Verb::new(
            "write",
            "Write whole bytes to registers. The guards still hold",
            |args: raw::Write, chip, _| args.prepare(chip),
        )
        .examples(&["{chip} write {register} {byte}"]),
        Verb::new(
            "read",
            "Read the raw status bytes",
            |_: NoArguments, chip, _| raw::read(chip),
        ),
        Verb::new(
            "decode",
            "Explain register or status bytes that you type. Nothing is sent",
            |args: decode::Decode, chip, _| args.prepare(chip),
        )
        .examples(&[
            "{chip} decode {register} {byte}",
            "{chip} decode status {status}",
        ])
        .completions(&["status"]),
        Verb::new(
            "init",
            "Write the datasheet's standard conditions. This replaces a set's alignment",
            |args: shadow::Init, chip, _| args.prepare(chip),
        )
        .examples(&["{chip} init", "{chip} init {knob}={code}"])
        .completions(&["@fields"]),
        Verb::new(
            "restore",
            "Send the shadow to the chip again, and end any temporary setting",
            |_: NoArguments, chip, _| shadow::restore(chip),
        ),
        Verb::new(
            "forget",
            "Forget what was written to the chip. Nothing is sent",
            |_: NoArguments, chip, _| shadow::forget(chip),
        ),
        Verb::new(
            "undo",
            "Take back the last change",
            |_: NoArguments, chip, _| shadow::undo(chip),
        ),
    ];
    Group {
        verbs,
        tools: Vec::new(),
    }
}
