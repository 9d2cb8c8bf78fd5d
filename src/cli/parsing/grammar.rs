//! Every command, and the file that carries it out.

use clap::{Args, Command, Subcommand};

use crate::chip::ChipSpec;
use crate::cli::commands::{about, bus, line, measuring, registers, repair};
use crate::cli::shared::job::{Context, Work};
use crate::cli::shared::options::Options;
use crate::error::Result;
use crate::profile::{Profile, Sequence};
use crate::text::printable;

/// What can be done with any chip.
#[derive(Subcommand)]
#[command(defer = true, about = None, long_about = None)]
pub enum Verb {
    /// Show the register map, or one field in full
    Fields(registers::fields::Fields),
    /// Write fields by name
    Set(registers::set::Set),
    /// Move a field up or down, stopping at its ends
    Step(registers::set::Step),
    /// Show fields from the shadow; one field gives the bare code
    Get(registers::get::Get),
    /// Show every field from the shadow, with its source
    Dump,
    /// Read the status and say what it means
    Status(registers::status::Status),
    /// Write raw bytes, through the same shadow and guards
    Write(registers::raw::Write),
    /// Read the raw status bytes
    Read,
    /// Explain register or status bytes from anywhere
    Decode(registers::decode::Decode),
    /// Write the datasheet's standard conditions
    Init,
    /// Write the shadow again, and put back what a killed procedure left set
    Restore,
    /// Drop the shadow
    Forget,
    /// Take back the last change
    Undo,
    /// Save the shadow as a preset
    Save(repair::preset::Save),
    /// Write the fields that a preset names
    Load(repair::preset::Load),
    /// Compare a preset with the shadow, or with another preset
    Diff(repair::diff::Diff),
    /// Run alignments against a meter, or list them
    Align(measuring::align::Align),
    /// Run the datasheet's own tests against its limits, or list them
    Check(measuring::check::Check),
    /// Read a meter at each code of a field
    Sweep(measuring::sweep::Sweep),
    /// Adjust fields on a full screen
    Tune(repair::tune::Tune),
}

impl Verb {
    pub fn prepare(self, chip_spec: ChipSpec, context: Context) -> Result<Work> {
        match self {
            Self::Fields(fields) => fields.prepare(chip_spec),
            Self::Set(set) => set.prepare(chip_spec),
            Self::Step(step) => step.prepare(chip_spec),
            Self::Get(get) => get.prepare(chip_spec),
            Self::Dump => registers::get::dump(chip_spec),
            Self::Status(status) => status.prepare(chip_spec, &context),
            Self::Write(write) => write.prepare(chip_spec),
            Self::Read => registers::raw::read(chip_spec),
            Self::Decode(decode) => decode.prepare(chip_spec),
            Self::Init => registers::shadow::init(chip_spec),
            Self::Restore => registers::shadow::restore(chip_spec),
            Self::Forget => registers::shadow::forget(chip_spec),
            Self::Undo => registers::shadow::undo(chip_spec),
            Self::Save(save) => save.prepare(chip_spec, context),
            Self::Load(load) => load.prepare(chip_spec, &context),
            Self::Diff(diff) => diff.prepare(chip_spec, &context),
            Self::Align(align) => align.prepare(chip_spec, &context),
            Self::Check(check) => check.prepare(chip_spec, &context),
            Self::Sweep(sweep) => sweep.prepare(chip_spec, &context),
            Self::Tune(tune) => tune.prepare(chip_spec, &context),
        }
    }
}

/// What needs no chip in front of it.
#[derive(Subcommand)]
#[command(defer = true, about = None, long_about = None)]
pub enum Tool {
    /// List the chips, your own profiles included
    Chips,
    /// List the adapters that are attached, each with the --bus that names it
    Adapters,
    /// Ask each known chip's address for an answer
    Scan,
    /// Check permissions, drivers, lines and chips, and say what to mend
    Doctor(bus::doctor::Doctor),
    /// Run many commands, one a line, in one process
    Run(line::run::Run),
    /// List the transfers in a logic analyser's export, and explain those of known chips
    Capture(repair::capture::Capture),
    /// Show yield and spread from records
    Report(line::report::Report),
    /// Work with a chip profile of your own
    #[command(subcommand)]
    Profile(about::profile::Profile),
    /// Control the simulated board
    #[command(subcommand)]
    Sim(bus::sim::Sim),
    /// Print the completion script for a shell
    Completions(about::completions::Completions),
    /// Print the manual page
    Man,
}

impl Tool {
    pub fn prepare(self, context: Context) -> Result<Work> {
        match self {
            Self::Chips => about::chips::prepare(),
            Self::Adapters => bus::adapters::prepare(),
            Self::Scan => bus::scan::prepare(),
            Self::Doctor(doctor) => doctor.prepare(),
            Self::Run(run) => run.prepare(&context),
            Self::Capture(capture) => capture.prepare(context),
            Self::Report(report) => report.prepare(),
            Self::Profile(profile) => profile.prepare(),
            Self::Sim(sim) => sim.prepare(&context),
            Self::Completions(completions) => completions.prepare(),
            Self::Man => about::man::prepare(),
        }
    }
}

pub fn is_tool(name: &str) -> bool {
    Tool::has_subcommand(name) || ["help", "tvchip", line::run::WAIT].contains(&name)
}

pub fn is_verb(name: &str) -> bool {
    Verb::has_subcommand(name) || name == "help"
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

pub fn tools() -> Vec<Command> {
    Tool::augment_subcommands(Command::new(""))
        .get_subcommands()
        .cloned()
        .collect()
}

/// The verbs that every chip has.
pub fn common_verbs() -> Vec<Command> {
    Verb::augment_subcommands(Command::new(""))
        .get_subcommands()
        .cloned()
        .collect()
}

pub fn sequence_verb(sequence: &Sequence) -> Command {
    registers::sequence::Overrides::augment_args(Command::new(&sequence.name))
        .about(printable(&sequence.about).into_owned())
}

pub fn verbs(profile: &Profile) -> Vec<Command> {
    common_verbs()
        .into_iter()
        .chain(profile.sequences.iter().map(sequence_verb))
        .collect()
}

/// A chip with no verbs.
pub fn chip(profile: &Profile) -> Command {
    Command::new(&profile.name)
        .about(printable(&profile.about).into_owned())
        .subcommand_required(true)
        .subcommand_value_name("VERB")
        .subcommand_help_heading("Verbs")
}
