//! A chip's procedures, step by step.

use std::fmt::Write;

use super::markdown::settings;
use crate::cli::commands::measuring::align;
use crate::profile::{Action, Point, Profile, Target, Tolerance, Window};
use crate::text::figure;

fn shown(tolerance: Tolerance, unit: &str) -> String {
    match tolerance {
        Tolerance::Absolute(size) => figure::show(size, unit),
        Tolerance::Decibels(size) => figure::show(size, "dB"),
    }
}

fn reading(point: &Point) -> String {
    let words = format!(
        "{} at {} {}",
        point.quantity.name(),
        point.place(),
        point.gate_words()
    );
    words.trim_end().to_owned()
}

fn step(profile: &Profile, action: &Action) -> String {
    let place = action
        .gauge()
        .map_or(String::new(), |gauge| reading(&gauge.point));
    let unit = action
        .gauge()
        .map_or("", |gauge| gauge.point.quantity.unit());
    let within = |window: Window, unit| {
        if window.is_open() {
            String::new()
        } else {
            format!("; passes at {}", window.show(unit))
        }
    };
    let aim = action.aim().map_or(String::new(), |aim| match &aim.target {
        Target::Default(target) => {
            figure::show(*target, unit)
                + &within(
                    aim.tolerance
                        .map_or(aim.window, |tolerance| tolerance.around(*target)),
                    unit,
                )
        }
        Target::Match(name) => {
            name.clone()
                + &aim.tolerance.map_or(String::new(), |tolerance| {
                    format!("; passes within {}", shown(tolerance, unit))
                })
        }
        Target::Given => "the `--target`".to_owned(),
    });
    match action {
        Action::Signal(signal) => signal.instruction.clone(),
        Action::Say(text) => text.clone(),
        Action::Hold(patch) => format!("Holds {}.", settings(profile, patch)),
        Action::Set(patch) => format!("Sets {}.", settings(profile, patch)),
        Action::Sequence(sequence) => format!("Runs `{}`.", sequence.name),
        Action::Measure { name, window, .. } => {
            format!("Reads {place} ({name}){}.", within(*window, unit))
        }
        Action::Adjust { field, .. } => {
            format!("Moves `{}` until {place} is nearest {aim}.", field.name)
        }
        Action::Minimise {
            field,
            against,
            window,
            ..
        } => {
            format!(
                "Moves `{}` to the least {place}{}.",
                field.name,
                within(*window, if against.is_some() { "dB" } else { unit })
            )
        }
        Action::Trim { .. } => format!("Shows {place} live, against {aim}."),
        Action::Expect(all) | Action::Watch(all) => {
            let each: Vec<String> = all
                .iter()
                .map(|one| format!("`{}` is {}", one.item.name, one.wanted()))
                .collect();
            format!("Passes when {}.", each.join(" and "))
        }
    }
}

pub fn section(profile: &Profile) -> String {
    let test_plan = profile.test_plan().unwrap();
    let mut page = String::new();
    page += "\n## Procedures\n";
    for procedure in &test_plan.procedures {
        let _ = writeln!(
            page,
            "\n### {}\n\n{}. It reads {}.\n",
            procedure.name,
            procedure.about,
            align::places(procedure)
        );
        for (index, each) in procedure.steps.iter().enumerate() {
            let when = each.with_target.map_or("", |has_target| {
                if has_target {
                    "With `--target`: "
                } else {
                    "Without `--target`: "
                }
            });
            let _ = writeln!(page, "{}. {when}{}", index + 1, step(profile, &each.action));
        }
    }
    page
}
