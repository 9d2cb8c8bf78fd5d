//! An entry in a group's list of commands. Parsing, help, the manual page and completions all follow from it.

use clap::{ArgMatches, Args, Command, Subcommand};

use crate::chip::ChipSpec;
use crate::cli::shared::job::{Context, Work};
use crate::error::{Error, Kind, Result};

#[derive(Default)]
pub struct Group {
    pub verbs: Vec<Verb>,
    pub tools: Vec<Tool>,
}

/// What is done with a chip: `tvchip CHIP NAME ...`.
pub type Verb = Entry<dyn Fn(&ArgMatches, ChipSpec, Context) -> Result<Work>>;

/// What needs no chip in front of it: `tvchip NAME ...`.
pub type Tool = Entry<dyn Fn(&ArgMatches, Context) -> Result<Work>>;

pub struct Entry<Prepare: ?Sized> {
    pub name: &'static str,
    about: &'static str,
    add_arguments: fn(Command) -> Command,
    pub examples: &'static [&'static str],
    pub completions: &'static [&'static str],
    pub is_for_scripts_only: bool,
    /// Checks the arguments, and returns the work to be done.
    pub prepare: Box<Prepare>,
}

#[derive(Args)]
pub struct NoArguments {}

// The arguments of a command that has commands of its own, as `sim` has. Clap would print a doc comment as help.
#[derive(Args)]
pub struct OneOf<T: Subcommand> {
    #[command(subcommand)]
    pub chosen: T,
}

impl Verb {
    pub fn new<A: Args>(
        name: &'static str,
        about: &'static str,
        prepare: impl Fn(A, ChipSpec, Context) -> Result<Work> + 'static,
    ) -> Self {
        Self::with::<A>(
            name,
            about,
            Box::new(move |matches, chip_spec, context| {
                prepare(arguments(matches)?, chip_spec, context)
            }),
        )
    }

    /// What a shell offers after the verb: plain words, `@fields` or `@files`.
    pub fn completions(self, completions: &'static [&'static str]) -> Self {
        Self {
            completions,
            ..self
        }
    }
}

impl Tool {
    pub fn new<A: Args>(
        name: &'static str,
        about: &'static str,
        prepare: impl Fn(A, Context) -> Result<Work> + 'static,
    ) -> Self {
        Self::with::<A>(
            name,
            about,
            Box::new(move |matches, context| prepare(arguments(matches)?, context)),
        )
    }

    /// It is refused outside a script, and is in no list of commands.
    pub fn for_scripts_only(self) -> Self {
        Self {
            is_for_scripts_only: true,
            ..self
        }
    }
}

impl<Prepare: ?Sized> Entry<Prepare> {
    fn with<A: Args>(name: &'static str, about: &'static str, prepare: Box<Prepare>) -> Self {
        Self {
            name,
            about,
            add_arguments: A::augment_args,
            examples: &[],
            completions: &[],
            is_for_scripts_only: false,
            prepare,
        }
    }

    /// What follows `tvchip` in each example of its help. `parsing/examples.rs` fills the braces from a profile.
    pub fn examples(self, examples: &'static [&'static str]) -> Self {
        Self { examples, ..self }
    }

    pub fn grammar(&self) -> Command {
        (self.add_arguments)(Command::new(self.name))
            .about(self.about)
            .long_about(None)
            .hide(self.is_for_scripts_only)
    }
}

pub fn arguments<A: Args>(matches: &ArgMatches) -> Result<A> {
    A::from_arg_matches(matches).map_err(|error| usage_error(&error))
}

pub fn usage_error(error: &clap::Error) -> Error {
    let text = error.render().to_string();
    Kind::Usage.error(text.trim_start_matches("error: ").trim_end())
}
