//! `completions`: a script for each shell, around one table of what may follow what.
//!
//! A row is a key, a tab and words. The key is the words typed so far (`CHIP set`), with `=` and a name for that
//! name's values (`CHIP=FIELD`, `=--bus`), or with ` -` for options. The scripts also ask for the rows of the
//! user's own chips as they run, so a new profile is completed at once.

use std::rc::Rc;

use clap::{Args, Command, ValueEnum};

use crate::cli::parsing::grammar;
use crate::cli::shared::job::Work;
use crate::error::Result;
use crate::profile::Profile;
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
    pub fn prepare(self) -> Result<Work> {
        Work::plain(move |session| {
            session.console.raw(&match self.shell {
                Some(shell) => script(shell, &session.catalog.usable()),
                None => {
                    let own = session
                        .catalog
                        .list()
                        .into_iter()
                        .filter(|listed| listed.path.is_some());
                    text(
                        own.filter_map(|listed| listed.profile.ok())
                            .flat_map(|chip| chip_rows(&chip))
                            .collect(),
                    )
                }
            });
            Ok(())
        })
    }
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
    rows.iter()
        .filter(|(_, words)| !words.is_empty())
        .map(|(key, words)| format!("{key}\t{}\n", words.join(" ")))
        .collect()
}

/// The options of a command under `key`, and for each that takes a value a row that says so.
fn option_rows(key: &str, command: &Command) -> Vec<Row> {
    let mut command = command.clone();
    command.build();
    let options = || {
        command
            .get_arguments()
            .filter(|argument| !argument.is_hide_set())
            .filter_map(|argument| Some((format!("--{}", argument.get_long()?), argument)))
    };
    let values = options()
        .filter(|(_, argument)| {
            argument.get_action().takes_values() && !argument.is_require_equals_set()
        })
        .map(|(option, argument)| {
            let words: Vec<&str> = match option.as_str() {
                "--bus" => bus::Spec::words(),
                "--meter" => meter::Spec::WORDS
                    .into_iter()
                    .chain(["exec:", "scpi:"])
                    .collect(),
                "--bit-order" => vec!["msb", "lsb"],
                "--quantity" => Quantity::ALL.map(Quantity::name).into(),
                _ if argument.get_value_names().is_some_and(|names| {
                    names.iter().any(|name| name == "FILE" || name == "PRESET")
                }) =>
                {
                    vec!["@files"]
                }
                _ => vec!["@any"],
            };
            row(format!("={option}"), words)
        });
    [row(format!("{key} -"), options().map(|(option, _)| option))]
        .into_iter()
        .chain(values)
        .collect()
}

/// What follows a command that is not a chip's.
fn tool_rows(key: &str, command: &Command) -> Vec<Row> {
    let mut built = command.clone().disable_help_subcommand(true);
    built.build();
    let choices =
        built
            .get_positionals()
            .flat_map(|argument| match argument.get_possible_values() {
                none if none.is_empty() => vec!["@files".to_owned()],
                some => some
                    .iter()
                    .map(|value| value.get_name().to_owned())
                    .collect(),
            });
    let own = row(
        key,
        built
            .get_subcommands()
            .map(|inner| inner.get_name().to_owned())
            .chain(choices),
    );
    [own]
        .into_iter()
        .chain(
            built
                .get_subcommands()
                .flat_map(|inner| tool_rows(&format!("{key} {}", inner.get_name()), inner)),
        )
        .collect()
}

fn chip_rows(chip: &Profile) -> Vec<Row> {
    let name = &chip.name;
    let mut rows = vec![
        row("tvchip", [name]),
        row(name, grammar::verbs(chip).iter().map(Command::get_name)),
        row(
            format!("{name} @fields"),
            chip.fields.iter().map(|field| &field.name),
        ),
        row(
            format!("{name} --expect"),
            chip.status.iter().map(|item| &item.name),
        ),
    ];
    if let Ok(test_plan) = chip.test_plan() {
        rows.push(row(
            format!("{name} align"),
            test_plan.procedures.iter().map(|procedure| &procedure.name),
        ));
        let checks = test_plan.checks.iter().map(|check| check.name.as_str());
        rows.push(row(
            format!("{name} check"),
            test_plan
                .checks
                .first()
                .map(|_| "all")
                .into_iter()
                .chain(test_plan.check_groups())
                .chain(checks),
        ));
    }
    rows.extend(
        chip.aliases
            .iter()
            .map(|alias| row(format!("{alias} @alias"), [name])),
    );
    rows.extend(chip.fields.iter().map(|field| {
        row(
            format!("{name}={}", field.name),
            field.values.iter().map(|(_, value)| value),
        )
    }));
    rows.extend(
        chip.status
            .iter()
            .map(|item| row(format!("{name} --expect={}", item.name), item.choices())),
    );
    rows
}

fn script(shell: Shell, chips: &[Rc<Profile>]) -> String {
    let tools = grammar::tools();
    let mut rows = vec![row("tvchip", tools.iter().map(Command::get_name))];
    rows.extend(option_rows("tvchip", &grammar::root()));
    rows.extend(
        tools
            .iter()
            .flat_map(|tool| tool_rows(tool.get_name(), tool)),
    );
    rows.extend(
        tools
            .iter()
            .chain(&grammar::common_verbs())
            .flat_map(|command| option_rows(command.get_name(), command)),
    );
    rows.extend(
        ["fields", "set", "step", "get", "sweep", "tune"]
            .map(|verb| row(format!("@verb {verb}"), ["@fields"])),
    );
    rows.extend(["save", "load", "diff"].map(|verb| row(format!("@verb {verb}"), ["@files"])));
    rows.push(row("@verb decode", ["status"]));
    rows.extend(chips.iter().flat_map(|chip| chip_rows(chip)));
    let rows: indexmap::IndexSet<Row> = rows
        .into_iter()
        .filter(|(key, words)| !key.ends_with(" -") || words != &["--help"])
        .collect();
    let template = match shell {
        Shell::Bash => include_str!("template.bash"),
        Shell::Zsh => include_str!("template.zsh"),
        Shell::Fish => include_str!("template.fish"),
    };
    template.replace("@TABLE@", &text(rows.into_iter().collect()))
}

#[test]
fn the_scripts_in_the_repository_are_current() {
    let chips = crate::profile::Catalog::builtin().usable();
    for (shell, file) in [
        (Shell::Bash, "tvchip.bash"),
        (Shell::Zsh, "_tvchip"),
        (Shell::Fish, "tvchip.fish"),
    ] {
        crate::testing::assert_current(&format!("completions/{file}"), &script(shell, &chips));
    }
}
