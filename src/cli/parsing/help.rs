//! The whole grammar, with examples at the head of each level's help.

use std::rc::Rc;

use clap::Command;

use crate::cli::parsing::{examples, grammar};
use crate::cli::shared::command::{Group, Tool};
use crate::cli::shared::help_text::{EXIT_CODES, VALUES};
use crate::profile::Profile;

const TEMPLATE: &str =
    "{before-help}{about-with-newline}\n{usage-heading} {usage}\n\n{all-args}{after-help}";

pub fn whole_grammar(commands: &Group, chips: &[Rc<Profile>]) -> Command {
    let mut footer = format!("{VALUES}\n\nExit codes:");
    for (code, meaning) in EXIT_CODES {
        footer += &format!("\n  {code:<6} {meaning}");
    }
    let mut root = grammar::root()
        .subcommand_value_name("CHIP VERB | COMMAND")
        .subcommand_help_heading("Chips and commands")
        .arg_required_else_help(true)
        .after_help(footer);
    for chip in chips {
        root = root.subcommand(chip_help(commands, chip).display_order(0));
    }
    let Some(showcase) = examples::showcase(chips) else {
        return root;
    };
    for (index, tool) in grammar::tools_beside(commands, chips)
        .into_iter()
        .enumerate()
    {
        root = root.subcommand(tool_help(tool, showcase).display_order(index + 1));
    }
    with_examples(
        root,
        "",
        &examples::filled(examples::OF_THE_PROGRAM, showcase),
    )
}

fn chip_help(commands: &Group, chip: &Profile) -> Command {
    let prefix = format!("{} ", chip.name);
    let mut command = grammar::chip(chip)
        .visible_aliases(&chip.aliases)
        .arg_required_else_help(true);
    for verb in grammar::verbs_of(commands, chip) {
        let mut help = with_examples(
            verb.grammar(),
            &prefix,
            &examples::filled(verb.examples, chip),
        );
        if verb.name == "set" {
            help = help.after_help(VALUES);
        }
        command = command.subcommand(help);
    }
    for sequence in &chip.sequences {
        command = command.subcommand(with_examples(grammar::sequence(sequence), &prefix, &[]));
    }
    with_examples(command, "", &examples::filled(examples::OF_A_CHIP, chip))
}

fn tool_help(tool: &Tool, showcase: &Profile) -> Command {
    with_examples(
        tool.grammar(),
        "",
        &examples::filled(tool.examples, showcase),
    )
}

/// A command that has no examples is shown bare, after `prefix`. Its own commands get the lines that name them.
fn with_examples(command: Command, prefix: &str, lines: &[String]) -> Command {
    let whole_name = format!("{prefix}{}", command.get_name());
    let text = match lines {
        [] => format!("tvchip {whole_name}"),
        _ => lines.join("\n  "),
    };
    command
        .help_template(TEMPLATE)
        .before_help(format!("Examples:\n  {text}"))
        .mut_subcommands(|inner| {
            if inner.get_before_help().is_some() {
                return inner;
            }
            let mut own = lines.to_vec();
            own.retain(|line| line.split(' ').any(|word| word == inner.get_name()));
            with_examples(inner, &format!("{whole_name} "), &own)
        })
}
