//! The output of `dump --json` as a preset. What it lists as assumed was never chosen, and is left out.

use serde_json::Value;

use super::{Entry, Loose, Problems};
use crate::profile::Profile;
use crate::text::names::json_key;

fn text_of(value: &Value) -> String {
    // Some tools write every number with a point.
    value
        .as_str()
        .map(str::to_owned)
        .or(value.as_f64().map(|number| number.to_string()))
        .unwrap_or_else(|| value.to_string())
}

/// What a procedure had set for the time being is no part of the board's settings.
fn settled(item: &Value) -> &Value {
    item.get("put_back").unwrap_or(item)
}

pub(super) fn entries(text: &str, profile: &Profile, problems: &mut Problems) -> Vec<Entry> {
    let line_of = |key: &str| {
        text.find(&format!("\"{key}\""))
            .map_or(1, |offset| 1 + text[..offset].matches('\n').count())
    };
    let dump = match serde_json::from_str::<Value>(text) {
        Ok(dump) if dump["fields"].is_object() => dump,
        Ok(_) => {
            problems.push((
                1,
                "this JSON has no \"fields\"; use the output of `dump --json`".to_owned(),
            ));
            return Vec::new();
        }
        Err(cause) => {
            problems.push((cause.line(), format!("not valid JSON: {cause}")));
            return Vec::new();
        }
    };
    let mut entries = Vec::new();
    let mut add = |name: &str, value: &Value| {
        entries.push(Entry {
            line: line_of(name),
            name: name.to_owned(),
            value: text_of(value),
        })
    };
    for label in ["chip", "format"] {
        dump.get(label).inspect(|value| add(label, value));
    }
    let is_chosen = |item: &Value| settled(item)["source"] != "assumed";
    for (name, field) in dump["fields"]
        .as_object()
        .into_iter()
        .flatten()
        .filter(|(_, field)| is_chosen(field))
    {
        let field = settled(field);
        add(
            name,
            field.get("code").or(field.get("value")).unwrap_or(field),
        );
    }
    let registers = || {
        dump["registers"]
            .as_array()
            .into_iter()
            .flatten()
            .filter(|register| is_chosen(register))
    };
    // A split field that is assumed as a whole may still have a part that was written.
    for loose in Loose::all(profile).filter(|loose| {
        loose
            .field
            .is_none_or(|field| !is_chosen(&dump["fields"][json_key(&field.name)]))
    }) {
        let byte = registers()
            .find(|register| register["register"].as_f64() == Some(loose.register.into()))
            .and_then(|register| settled(register)["value"].as_f64());
        byte.inspect(|byte| add(&loose.name, &(*byte as u8 & loose.mask).into()));
    }
    entries
}
