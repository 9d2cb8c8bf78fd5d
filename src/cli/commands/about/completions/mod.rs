//! `completions`: a script for each shell, around one table of what may follow what.
//!
//! A row is a key, a tab and words. The key is the words typed so far (`CHIP set`), with `=` and a name for that
//! name's values (`CHIP=FIELD`, `=--bus`), or with ` -` for options. The scripts also ask for the rows of the
//! user's own chips as they run, so a new profile is completed at once. The rows of a command whose name a user's
//! chip could take come that way too, since only then is it known whose the name is.

use std::rc::Rc;

use clap::{Arg, Args, Command, ValueEnum};

use crate::cli::shared::job::{Context, Grammar, Work};
use crate::cli::shared::reserved;
use crate::error::Result;
use crate::profile::{Catalog, Profile};
use crate::text::figure::Quantity;
use crate::{bus, meter};

#[derive(Clone, Copy, ValueEnum)]
pub enum Shell {
    Bash,
    Zsh,
    Fish,
}

#[derive(Args)]
pub struct Completions {
    #[arg(required_unless_present = "own_chips", ignore_case = true)]
    shell: Option<Shell>,

    #[arg(long, hide = true)]
    own_chips: bool,
}

impl Completions {
    pub fn prepare(self, context: &Context) -> Result<Work> {
        let grammar = context.grammar;
        Work::plain(move |session| {
            session.console.raw(&match self.shell {
                Some(shell) => script(shell, grammar, &session.catalog.usable()),
                None => own_rows(grammar, &session.catalog),
            });
            Ok(())
        })
    }
}

/// The rows that depend on the user's profiles.
pub fn own_rows(grammar: &dyn Grammar, catalog: &Catalog) -> String {
    let mut chips = Vec::new();
    for listed in catalog.list() {
        if listed.path.is_some() {
            chips.extend(listed.profile);
        }
    }
    let mut rows = Vec::new();
    for tool in grammar.tools(&chips) {
        if !reserved::is_tool(tool.get_name()) {
            rows.extend(tool_rows(&tool));
        }
    }
    for chip in &chips {
        rows.extend(chip_rows(grammar, chip));
    }
    text(rows)
}

type Row = (String, Vec<String>);

fn row<S: AsRef<str>>(key: impl Into<String>, words: impl IntoIterator<Item = S>) -> Row {
    (
        key.into(),
        words
            .into_iter()
            .map(|word| word.as_ref().to_owned())
            .collect(),
    )
}

/// Profiles are checked to have no name with a quote, a backslash or a space, so the words need no escaping.
fn text(rows: Vec<Row>) -> String {
    let mut text = String::new();
    for (key, words) in rows.into_iter().collect::<indexmap::IndexSet<Row>>() {
        if !words.is_empty() {
            text += &format!("{key}\t{}\n", words.join(" "));
        }
    }
    text
}

/// The options of a command under `key`, and for each that takes a value a row that says so.
fn option_rows(key: &str, command: &Command) -> Vec<Row> {
    let mut command = command.clone();
    command.build();
    let (mut options, mut rows) = (Vec::new(), Vec::new());
    for argument in command.get_arguments() {
        let Some(long) = argument.get_long().filter(|_| !argument.is_hide_set()) else {
            continue;
        };
        options.push(format!("--{long}"));
        if argument.get_action().takes_values() && !argument.is_require_equals_set() {
            rows.push(row(format!("=--{long}"), option_values(long, argument)));
        }
    }
    rows.insert(0, row(format!("{key} -"), options));
    rows
}

fn option_values(long: &str, argument: &Arg) -> Vec<&'static str> {
    let value_names = argument.get_value_names().unwrap_or_default();
    let is_file = value_names
        .iter()
        .any(|name| name == "FILE" || name == "PRESET");
    match long {
        "bus" => bus::Spec::words(),
        "meter" => [&meter::Spec::WORDS[..], &["exec:", "scpi:"]].concat(),
        "bit-order" => vec!["msb", "lsb"],
        "quantity" => Quantity::ALL.map(Quantity::name).into(),
        _ if is_file => vec!["@files"],
        _ => vec!["@any"],
    }
}

fn tool_rows(tool: &Command) -> Vec<Row> {
    let name = tool.get_name();
    let mut rows = vec![row("tvchip", [name])];
    rows.extend(argument_rows(name, tool));
    rows.extend(option_rows(name, tool));
    rows
}

/// What follows a command that is not a chip's.
fn argument_rows(key: &str, command: &Command) -> Vec<Row> {
    let mut command = command.clone().disable_help_subcommand(true);
    command.build();
    let (mut words, mut rows) = (Vec::new(), Vec::new());
    for inner in command.get_subcommands() {
        words.push(inner.get_name().to_owned());
        rows.extend(argument_rows(&format!("{key} {}", inner.get_name()), inner));
    }
    for argument in command.get_positionals() {
        let values = argument.get_possible_values();
        if values.is_empty() {
            words.push("@files".to_owned());
        }
        words.extend(values.iter().map(|value| value.get_name().to_owned()));
    }
    rows.insert(0, row(key, words));
    rows
}

fn chip_rows(grammar: &dyn Grammar, chip: &Profile) -> Vec<Row> {
    let name = &chip.name;
    let mut verbs = Vec::new();
    for verb in grammar.verbs() {
        if chip.sequence(verb.command.get_name()).is_err() {
            verbs.push(verb.command.get_name().to_owned());
        }
    }
    verbs.extend(chip.sequences.iter().map(|sequence| sequence.name.clone()));
    let mut rows = vec![
        row("tvchip", [name]),
        row(name, verbs),
        row(
            format!("{name} @fields"),
            chip.fields.iter().map(|field| &field.name),
        ),
        row(
            format!("{name} --expect"),
            chip.status.iter().map(|item| &item.name),
        ),
    ];
    // These are looked for before the rows of a verb that has the same name.
    for sequence in &chip.sequences {
        rows.push(row(format!("{name} {}", sequence.name), ["@fields"]));
        rows.push(row(format!("{name} {} -", sequence.name), ["--help"]));
    }
    if let Ok(test_plan) = chip.test_plan() {
        let procedures = test_plan.procedures.iter().map(|procedure| &procedure.name);
        rows.push(row(format!("{name} align"), procedures));
        if !test_plan.checks.is_empty() {
            let mut checks = vec!["all"];
            checks.extend(test_plan.check_groups());
            checks.extend(test_plan.checks.iter().map(|check| check.name.as_str()));
            rows.push(row(format!("{name} check"), checks));
        }
    }
    for alias in &chip.aliases {
        rows.push(row(format!("{alias} @alias"), [name]));
    }
    for field in &chip.fields {
        let values = field.values.iter().map(|(_, value)| value);
        rows.push(row(format!("{name}={}", field.name), values));
    }
    for item in &chip.status {
        rows.push(row(
            format!("{name} --expect={}", item.name),
            item.choices(),
        ));
    }
    rows
}

pub fn script(shell: Shell, grammar: &dyn Grammar, chips: &[Rc<Profile>]) -> String {
    let mut rows = option_rows("tvchip", &grammar.root());
    for tool in grammar.tools(chips) {
        if reserved::is_tool(tool.get_name()) {
            rows.extend(tool_rows(&tool));
        }
    }
    for verb in grammar.verbs() {
        let key = format!("@verb {}", verb.command.get_name());
        rows.extend(option_rows(&key, &verb.command));
        rows.push(row(key, verb.completions));
    }
    // Every command has that one, from the root's row.
    rows.retain(|(key, words)| !key.ends_with(" -") || words != &["--help"]);
    for chip in chips {
        rows.extend(chip_rows(grammar, chip));
    }
    let template = match shell {
        Shell::Bash => include_str!("template.bash"),
        Shell::Zsh => include_str!("template.zsh"),
        Shell::Fish => include_str!("template.fish"),
    };
    template.replace("@TABLE@", &text(rows))
}
