//! Which commands there are, and clap's grammar for each level of a line.
//!
//! Every list here leaves out a command whose name a user's profile or sequence has taken.

use std::rc::Rc;

use clap::{Args, Command};

use crate::cli::commands::registers::sequence::Overrides;
use crate::cli::shared::command::{Group, Tool, Verb};
use crate::cli::shared::options::Options;
use crate::profile::{Profile, Sequence};
use crate::text::{names, printable};

pub fn tools_beside<'a>(commands: &'a Group, chips: &[Rc<Profile>]) -> Vec<&'a Tool> {
    let is_free = |tool: &&Tool| !chips.iter().any(|chip| chip.is_called(tool.name));
    commands.tools.iter().filter(is_free).collect()
}

pub fn verbs_of<'a>(commands: &'a Group, chip: &Profile) -> Vec<&'a Verb> {
    let is_free = |verb: &&Verb| sequence_called(chip, verb.name).is_none();
    commands.verbs.iter().filter(is_free).collect()
}

pub fn sequence_called<'a>(chip: &'a Profile, name: &str) -> Option<&'a Sequence> {
    let is_called = |sequence: &&Sequence| names::same(&sequence.name, name);
    chip.sequences.iter().find(is_called)
}

/// The program with its options and no commands.
pub fn root() -> Command {
    let root = Command::new("tvchip")
        .bin_name("tvchip")
        .no_binary_name(true)
        .version(env!("CARGO_PKG_VERSION"));
    Options::augment_args(root)
        .next_help_heading(None::<&str>)
        .about(env!("CARGO_PKG_DESCRIPTION"))
        .subcommand_required(true)
        .args_override_self(true)
}

/// A chip with no verbs.
pub fn chip(profile: &Profile) -> Command {
    Command::new(&profile.name)
        .about(printable(&profile.about).into_owned())
        .subcommand_required(true)
        .subcommand_value_name("VERB")
        .subcommand_help_heading("Verbs")
}

pub fn sequence(sequence: &Sequence) -> Command {
    Overrides::augment_args(Command::new(&sequence.name))
        .about(printable(&sequence.about).into_owned())
}
