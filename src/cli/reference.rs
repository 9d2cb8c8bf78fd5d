//! Makes the reference page of each chip from its profile. A test keeps docs/chips/ equal to them.

use std::fmt::Write;

use crate::cli::commands::about::chips::addresses;
use crate::cli::commands::measuring::{align, check};
use crate::cli::commands::registers::fields;
use crate::cli::output::view::value_and_code;
use crate::profile::{
    Action, Catalog, Check, Combine, Field, Patch, Profile, Reference, Target, Tolerance, Window,
};
use crate::testing::assert_current;
use crate::text::figure;

fn table<const N: usize>(
    page: &mut String,
    heading: &str,
    header: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
) {
    let line = |cells: [String; N]| {
        format!(
            "| {} |\n",
            cells.map(|cell| cell.replace('|', "\\|")).join(" | ")
        )
    };
    let rows: String = rows.into_iter().map(line).collect();
    if !rows.is_empty() {
        let _ = write!(
            page,
            "\n{heading}\n\n{}{}{rows}",
            line(header.map(str::to_owned)),
            line(header.map(|_| "---".to_owned()))
        );
    }
}

fn code(text: &str) -> String {
    format!("`{text}`")
}

fn settings(profile: &Profile, patch: &Patch) -> String {
    let named = profile.fields.iter().filter_map(|field| {
        Some(format!(
            "`{}` {}",
            field.name,
            field.show(patch.code(&field.bits)?)
        ))
    });
    named.collect::<Vec<_>>().join(", ")
}

fn shown(tolerance: Tolerance, unit: &str) -> String {
    match tolerance {
        Tolerance::Absolute(size) => figure::show(size, unit),
        Tolerance::Decibels(size) => figure::show(size, "dB"),
    }
}

fn step(profile: &Profile, action: &Action) -> String {
    let place = action.gauge().map_or(String::new(), |gauge| {
        format!("{} at {}", gauge.point.quantity.name(), gauge.point.place())
    });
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

fn conditions(profile: &Profile, check: &Check) -> String {
    let own = settings(profile, &check.setup.patch);
    let Some((combine, reference)) = &check.against else {
        return own;
    };
    let other = match reference {
        Reference::Constant(value) => figure::show(*value, check.quantity.unit()),
        Reference::Reading { pin, setup } => {
            let differs = |field: &&Field| {
                setup.patch.code(&field.bits) != check.setup.patch.code(&field.bits)
            };
            let fields = profile.fields.iter().filter(differs).filter_map(|field| {
                Some(settings(
                    profile,
                    &field.bits.patch(setup.patch.code(&field.bits)?),
                ))
            });
            let signal = setup
                .signal
                .iter()
                .filter(|_| setup.signal != check.setup.signal)
                .map(|signal| signal.name.clone());
            pin.iter()
                .map(|pin| format!("pin {pin}"))
                .chain(signal)
                .chain(fields)
                .collect::<Vec<_>>()
                .join(", ")
        }
    };
    let how = if *combine == Combine::Difference {
        "less"
    } else {
        "over"
    };
    format!("{own}; {how} {other}")
        .trim_start_matches("; ")
        .to_owned()
}

fn page(profile: &Profile) -> String {
    let (name, test_plan, initial) = (
        &profile.name,
        profile.test_plan().unwrap(),
        profile.initial(),
    );
    let mut page = format!(
        "# {}\n\n<!-- Made from the chip's profile. `TVCHIP_UPDATE=1 cargo test` makes it \
         again. -->\n\n",
        profile.about
    );
    let _ = writeln!(
        page,
        "Command `{name}`; {}. The map is model-read from a scanned datasheet, and has not been \
         tried on silicon.\n",
        addresses(profile)
    );
    for note in &profile.notes {
        page += &format!("- {note}\n");
    }

    for (index, (group, fields)) in profile.groups().into_iter().enumerate() {
        let row = |field: &Field| {
            let init = initial
                .code(&field.bits)
                .map_or(String::new(), |code| value_and_code(field, code));
            [
                code(&field.name),
                code(&field.bits.to_string()),
                field.choices().replace('~', "\\~"),
                init.replace('~', "\\~"),
                fields::mark_names(field),
                field.about.clone(),
                field.aliases.join(", "),
            ]
        };
        let heading = format!(
            "{}### {group}",
            if index == 0 { "## Fields\n\n" } else { "" }
        );
        table(
            &mut page,
            &heading,
            [
                "field",
                "bits",
                "takes",
                "`init`",
                "marks",
                "what it does",
                "also called",
            ],
            fields.into_iter().map(row),
        );
    }
    table(
        &mut page,
        "## Marks",
        ["mark", "on", "why"],
        fields::reasons(profile),
    );
    let status = profile.status.iter().map(|item| {
        [
            code(&item.name),
            code(&item.bits.to_string()),
            item.choices().join(", "),
            item.about.clone(),
        ]
    });
    table(
        &mut page,
        "## Status",
        ["name", "byte and bits", "reads as", "meaning"],
        status,
    );
    table(
        &mut page,
        "## Verbs of its own",
        ["verb", "what it does"],
        profile
            .sequences
            .iter()
            .map(|sequence| [code(&sequence.name), sequence.about.clone()]),
    );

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

    for (index, group) in test_plan.check_groups().into_iter().enumerate() {
        let row = |check: &Check| {
            let force = test_plan
                .why_forced(check, profile)
                .map(|reason| format!("Needs `--force`. {reason}"));
            let about = [Some(format!("{}.", check.about)), force, check.note.clone()]
                .into_iter()
                .flatten()
                .collect::<Vec<_>>()
                .join(" ");
            let reading = format!("{} at {}", check.quantity.name(), check.pins.join(", "));
            [
                code(&check.name),
                reading,
                check::signal_name(check).to_owned(),
                conditions(profile, check),
                check.window.show(check.unit),
                about,
            ]
        };
        let heading = format!(
            "{}### {group}",
            if index == 0 {
                "## Checks\n\nEach starts from the sheet's standard conditions.\n\n"
            } else {
                ""
            }
        );
        table(
            &mut page,
            &heading,
            ["check", "reads", "signal", "conditions", "limits", "about"],
            test_plan
                .checks
                .iter()
                .filter(|check| check.group == group)
                .map(row),
        );
    }
    let setups = test_plan.checks.iter().flat_map(|check| check.readings(""));
    let signals: indexmap::IndexSet<_> = setups
        .filter_map(|(_, setup)| setup.signal.as_ref())
        .map(|signal| [signal.name.clone(), signal.instruction.clone()])
        .collect();
    table(&mut page, "### Signals", ["signal", "set-up"], signals);
    table(
        &mut page,
        "### Rows that are not checks",
        ["symbols", "why"],
        test_plan
            .left_out
            .iter()
            .map(|(symbols, why)| [symbols.clone(), why.clone()]),
    );
    page
}

#[test]
fn the_reference_pages_are_current() {
    for profile in Catalog::builtin().usable() {
        assert_current(&format!("docs/chips/{}.md", profile.name), &page(&profile));
    }
}
