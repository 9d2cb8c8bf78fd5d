//! The commands that are about tvchip and its profiles.

pub mod chips;
pub mod completions;
pub mod man;
pub mod profile;

use crate::cli::shared::command::{Group, NoArguments, OneOf, Tool};

pub fn commands() -> Group {
    let tools = vec![
        Tool::new(
            "chips",
            "List the chips, your own profiles included",
            |_: NoArguments, _| chips::prepare(),
        )
        .examples(&["chips", "chips --json"]),
        Tool::new(
            "profile",
            "Work with a chip profile of your own",
            |args: OneOf<profile::Profile>, context| args.chosen.prepare(&context),
        )
        .examples(&["profile check mychip.toml"]),
        Tool::new(
            "completions",
            "Print the completion script for a shell",
            |args: completions::Completions, context| args.prepare(&context),
        )
        .examples(&["completions bash > ~/.local/share/bash-completion/completions/tvchip"]),
        Tool::new("man", "Print the manual page", |_: NoArguments, context| {
            man::prepare(&context)
        })
        .examples(&["man | man -l -"]),
    ];
    Group {
        verbs: Vec::new(),
        tools,
    }
}
