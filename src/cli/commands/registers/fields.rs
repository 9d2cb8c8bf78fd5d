//! `fields`: the register map.

use clap::Args;
use indexmap::IndexMap;
use serde_json::{Map, Value, json};

use crate::chip::ChipSpec;
use crate::cli::output::console::Console;
use crate::cli::output::view::{value_and_code, with_figure};
use crate::cli::shared::job::Work;
use crate::error::{Result, usage};
use crate::profile::{Field, Profile, StatusItem};
use crate::text::names::json_key;

#[derive(Args)]
pub struct Fields {
    /// Show all about this one field
    name: Option<String>,
}

impl Fields {
    pub fn prepare(self, chip_spec: ChipSpec) -> Result<Work> {
        let profile = chip_spec.profile;
        let Some(name) = self.name else {
            return Work::plain(move |session| {
                let console = &session.console;
                let json = || json(&profile, &profile.fields, &profile.status);
                console.either(json, || map(console, &profile));
                Ok(())
            });
        };
        let field = profile.field(&name).map_err(usage)?.clone();
        Work::plain(move |session| {
            let console = &session.console;
            let json = || json(&profile, std::slice::from_ref(&field), &[]);
            console.either(json, || in_full(console, &profile, &field));
            Ok(())
        })
    }
}

fn power_on(profile: &Profile, field: &Field) -> u16 {
    field.bits.read(|register| profile.power_on(register))
}

fn json(profile: &Profile, fields: &[Field], status: &[StatusItem]) -> Value {
    let initial = profile.initial();
    let field = |field: &Field| {
        let values: Vec<Value> = field
            .values
            .iter()
            .map(|(code, name)| with_figure(json!({ "code": code, "name": name }), name))
            .collect();
        let entry = json!({
            "name": field.name,
            "about": field.about,
            "group": field.group,
            "aliases": field.aliases,
            "bits": field.bits.to_string(),
            "min": field.min,
            "max": field.max,
            "forbidden": field.forbidden,
            "values": values,
            "unit": field.scale.as_ref().map(|scale| &scale.unit),
            "power_on": power_on(profile, field),
            "init": initial.code(&field.bits),
            "marks": field.marks().into_iter().collect::<IndexMap<_, _>>(),
        });
        (json_key(&field.name), entry)
    };
    let item = |item: &StatusItem| {
        let entry = json!({
            "name": item.name,
            "about": item.about,
            "bits": item.bits.to_string(),
            "values": item.choices(),
            "inferred": item.inferred,
        });
        (json_key(&item.name), entry)
    };
    json!({
        "chip": profile.name,
        "fields": fields.iter().map(field).collect::<Map<_, _>>(),
        "status": status.iter().map(item).collect::<Map<_, _>>(),
    })
}

pub fn mark_names(field: &Field) -> String {
    field
        .marks()
        .iter()
        .map(|(mark, _)| *mark)
        .collect::<Vec<_>>()
        .join(" ")
}

/// Each reason for a mark once, as the mark, the names that have it, and the reason.
pub fn reasons(profile: &Profile) -> Vec<[String; 3]> {
    let mut grouped = IndexMap::<_, Vec<String>>::new();
    for field in &profile.fields {
        for mark in field.marks() {
            grouped.entry(mark).or_default().push(field.name.clone());
        }
    }
    for item in &profile.status {
        if let Some(reason) = &item.inferred {
            let names = grouped.entry(("inferred", reason.clone())).or_default();
            names.push(format!("{} (status)", item.name));
        }
    }
    grouped.sort_by(|a, _, b, _| a.0.cmp(b.0));
    grouped
        .into_iter()
        .map(|((mark, reason), names)| [mark.to_owned(), names.join(", "), reason])
        .collect()
}

fn map(console: &Console, profile: &Profile) {
    console.paragraph(&profile.about);
    console.line("");
    let row = |field: &Field| {
        [
            field.name.clone(),
            field.bits.to_string(),
            field.choices(),
            mark_names(field),
            field.about.clone(),
        ]
    };
    console.prose_table(
        ["field", "bits", "values", "marks", "about"],
        profile
            .groups()
            .into_iter()
            .flat_map(|(_, fields)| fields)
            .map(row),
    );
    if !profile.status.is_empty() {
        console.line("");
        let row = |item: &StatusItem| {
            [
                item.name.clone(),
                item.bits.to_string(),
                item.choices().join(", "),
                item.about.clone(),
            ]
        };
        console.prose_table(
            ["status", "bits", "reads as", "about"],
            profile.status.iter().map(row),
        );
    }
    for note in &profile.notes {
        console.line("");
        console.paragraph(note);
    }
    for [mark, names, reason] in reasons(profile) {
        console.line("");
        console.paragraph(&format!("{mark}: {names}"));
        console.indented_paragraph(&reason);
    }
}

fn in_full(console: &Console, profile: &Profile, field: &Field) {
    let named = field
        .values
        .iter()
        .map(|(code, name)| format!("{code} = {name}"))
        .collect::<Vec<_>>()
        .join(", ");
    let mut rows = vec![
        ("field", field.name.clone()),
        ("about", field.about.clone()),
        ("also called", field.aliases.join(", ")),
        ("group", field.group.clone()),
        ("bits", field.bits.to_string()),
        ("takes", field.choices()),
        ("codes", named),
        ("power-on", value_and_code(field, power_on(profile, field))),
    ];
    if let Some(code) = profile.initial().code(&field.bits) {
        rows.push(("init", value_and_code(field, code)));
    }
    if let Some(point) = &field.point {
        let quantity = point.quantity.name();
        rows.push(("measured", format!("{quantity} at {}", point.place())));
    }
    rows.extend(field.marks());
    rows.retain(|(_, text)| !text.is_empty());
    let row = |(label, text): (&str, String)| [label.to_owned(), text];
    console.prose_table(["", ""], rows.into_iter().map(row));
}
