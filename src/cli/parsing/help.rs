//! The whole grammar, with examples at the head of each level's help. Their names come from the profiles.

use std::rc::Rc;

use clap::Command;

use crate::cli::parsing::grammar;
use crate::profile::Profile;

const TEMPLATE: &str =
    "{before-help}{about-with-newline}\n{usage-heading} {usage}\n\n{all-args}{after-help}";

pub const VALUES: &str = "A value is a code (64, 0x40, 40h, $40, 0b1000000), a name (on, pal), a share of the range (50%), \
or a figure with its unit (-10deg, +1.5dB). A bare number is always a code.";

pub const EXIT_CODES: [(&str, &str); 7] = [
    ("0", "done, or passed"),
    ("1", "a measurement, --expect or diff came out otherwise"),
    ("2", "bad command, value or file; nothing was sent"),
    (
        "3",
        "the adapter, the meter or the state folder is unusable or busy",
    ),
    ("4", "the chip did not answer, or the bus faulted"),
    ("5", "a guard refused; nothing was sent"),
    (
        "128+N",
        "interrupted by signal N, after temporary settings were put back",
    ),
];

/// What follows `tvchip`. A line is left out for a chip that has nothing to put in its braces.
fn examples(command: &str) -> &'static [&'static str] {
    match command {
        "tvchip" => &[
            "--bus sim {chip} align {procedure} --init",
            "--bus /dev/i2c-1 {chip} set {knob} {code}",
            "--bus sim {chip} status --json",
            "{chip} fields",
        ],
        "CHIP" => &[
            "{chip} fields",
            "--bus sim {chip} init",
            "--bus sim {chip} set {knob} {code}",
            "--bus sim {chip} dump",
        ],
        "fields" => &["{chip} fields", "{chip} fields {knob}"],
        "set" => &["{chip} set {knob} {code}", "{chip} set {knob}=50% {switch}"],
        "step" => &["{chip} step {knob} +1", "{chip} step {knob} -4"],
        "get" => &["{chip} get {knob}", "{chip} get {knob} --json"],
        "dump" => &["{chip} dump", "{chip} dump --json"],
        "status" => &[
            "{chip} status",
            "{chip} status --watch",
            "{chip} status --expect {flag}=true --wait 2s",
        ],
        "write" => &["{chip} write {register} {byte}"],
        "decode" => &[
            "{chip} decode {register} {byte}",
            "{chip} decode status {status}",
        ],
        "save" => &["{chip} save good.toml"],
        "load" => &["{chip} load good.toml"],
        "diff" => &["{chip} diff good.toml", "{chip} diff good.toml other.csv"],
        "align" => &[
            "{chip} align",
            "{chip} align {procedure} --init --meter manual",
            "{chip} align {procedure} --meter scpi:/dev/ttyUSB0 --serial A0017 --record line.jsonl",
        ],
        "check" => &[
            "{chip} check",
            "{chip} check {group} --meter scpi:/dev/ttyUSB0 --junit results.xml",
        ],
        "sweep" => &[
            "{chip} sweep {knob} --step 4",
            "{chip} sweep {knob} --csv curve.csv --svg curve.svg",
        ],
        "chips" => &["chips", "chips --json"],
        "adapters" => &["adapters", "adapters --json"],
        "scan" => &["--bus ftdi scan", "--bus sim scan --json"],
        "doctor" => &[
            "doctor",
            "--bus ch341 doctor",
            "doctor --udev-rule | sudo tee /etc/udev/rules.d/60-tvchip.rules",
        ],
        "run" => &[
            "--bus sim run board.tvchip",
            "run board.tvchip --serial A0017 --record line.jsonl",
        ],
        "capture" => &[
            "capture set.txt --changes",
            "capture set.csv --chip {chip} --save learnt.toml",
        ],
        "report" => &[
            "report line.jsonl",
            "report monday.jsonl tuesday.jsonl --csv week.csv",
        ],
        "profile" => &["profile check mychip.toml"],
        "sim" => &[
            "sim show",
            "sim signal off",
            "--bus sim:7 sim power-cycle",
            "sim reset",
        ],
        "completions" => &["completions bash > ~/.local/share/bash-completion/completions/tvchip"],
        "man" => &["man | man -l -"],
        _ => &[],
    }
}

fn placeholders(profile: &Profile) -> Vec<(&'static str, String)> {
    let harmless = || {
        profile
            .fields
            .iter()
            .filter(|field| field.critical.is_none() && field.locked.is_none())
    };
    let knob = harmless()
        .find(|field| !field.is_a_choice())
        .or(profile.fields.first());
    let switch = harmless()
        .find(|field| field.is_a_choice())
        .and_then(|field| Some((field, field.value_name(field.allowed_codes().next()?)?)));
    let register = knob.and_then(|knob| profile.register(knob.bits.registers().next()?).ok());
    let test_plan = profile.test_plan().ok();
    let values = [
        ("{chip}", Some(profile.name.clone())),
        ("{knob}", knob.map(|knob| knob.name.clone())),
        (
            "{code}",
            knob.map(|knob| format!("{:#04x}", knob.min + (knob.max - knob.min).div_ceil(2))),
        ),
        (
            "{switch}",
            switch.map(|(field, value)| format!("{}={value}", field.name)),
        ),
        (
            "{flag}",
            profile
                .status
                .iter()
                .rfind(|item| item.true_when.is_some())
                .map(|item| item.name.clone()),
        ),
        (
            "{register}",
            register.map(|register| format!("{:#04x}", register.number)),
        ),
        (
            "{byte}",
            register.map(|register| format!("{:#04x}", register.standard)),
        ),
        (
            "{status}",
            (profile.status_length > 0).then(|| vec!["0xc4"; profile.status_length].join(" ")),
        ),
        (
            "{procedure}",
            test_plan
                .and_then(|test_plan| test_plan.procedures.first())
                .map(|procedure| procedure.name.clone()),
        ),
        (
            "{group}",
            test_plan
                .and_then(|test_plan| test_plan.checks.first())
                .map(|check| check.group.clone()),
        ),
    ];
    values
        .into_iter()
        .filter_map(|(placeholder, value)| Some((placeholder, value?)))
        .collect()
}

/// The example lines of a command. One that has none of its own is shown bare, after `prefix`.
pub fn example_lines(command: &str, prefix: &str, profile: &Profile) -> Vec<String> {
    let placeholders = placeholders(profile);
    let filled = |line: &&str| {
        placeholders
            .iter()
            .fold(format!("tvchip {line}"), |line, (placeholder, value)| {
                line.replace(placeholder, value)
            })
    };
    let lines: Vec<String> = examples(command)
        .iter()
        .map(filled)
        .filter(|line| !line.contains('{'))
        .collect();
    if lines.is_empty() {
        vec![format!("tvchip {prefix}{command}")]
    } else {
        lines
    }
}

fn with_examples(command: Command, lines: &[String]) -> Command {
    command
        .help_template(TEMPLATE)
        .before_help(format!("Examples:\n  {}", lines.join("\n  ")))
}

/// The chip that examples outside any chip's own help are about.
pub fn showcase(chips: &[Rc<Profile>]) -> Option<&Rc<Profile>> {
    chips.iter().rev().max_by_key(|chip| chip.fields.len())
}

pub fn whole_grammar(chips: &[Rc<Profile>]) -> Command {
    let exit_codes: String = EXIT_CODES
        .iter()
        .map(|(code, meaning)| format!("\n  {code:<6} {meaning}"))
        .collect();
    let mut root = grammar::root()
        .subcommand_value_name("CHIP VERB | COMMAND")
        .subcommand_help_heading("Chips and commands");
    root = root
        .arg_required_else_help(true)
        .after_help(format!("{VALUES}\n\nExit codes:{exit_codes}"));
    for chip in chips {
        let verbs = grammar::verbs(chip).into_iter().map(|verb| {
            let lines = example_lines(verb.get_name(), &format!("{} ", chip.name), chip);
            let verb = if verb.get_name() == "set" {
                verb.after_help(VALUES)
            } else {
                verb
            };
            with_examples(verb, &lines)
        });
        let command = grammar::chip(chip)
            .visible_aliases(&chip.aliases)
            .subcommands(verbs)
            .arg_required_else_help(true);
        root = root
            .subcommand(with_examples(command, &example_lines("CHIP", "", chip)).display_order(0));
    }
    let Some(chip) = showcase(chips) else {
        return root;
    };
    for tool in grammar::tools() {
        let lines = example_lines(tool.get_name(), "", chip);
        let tool = tool.mut_subcommands(|inner| {
            let own: Vec<String> = lines
                .iter()
                .filter(|line| line.contains(inner.get_name()))
                .cloned()
                .collect();
            with_examples(inner, &own)
        });
        let place = tool.get_display_order() + 1;
        root = root.subcommand(with_examples(tool, &lines).display_order(place));
    }
    with_examples(root, &example_lines("tvchip", "", chip))
}
