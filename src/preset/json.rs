//! The output of `dump --json` as a preset. What it lists as assumed was never chosen, and is left out.

use serde_json::Value;

use super::{Entry, Loose, Problems};
use crate::profile::Profile;
use crate::text::names::json_key;

fn text_of(value: &Value) -> String {
    if let Some(text) = value.as_str() {
        return text.to_owned();
    }
    // Some tools write every number with a point.
    match value.as_f64() {
        Some(number) => number.to_string(),
        None => value.to_string(),
    }
}

/// What a procedure had set for the time being is no part of the board's settings.
fn settled(item: &Value) -> &Value {
    item.get("put_back").unwrap_or(item)
}

fn is_chosen(item: &Value) -> bool {
    settled(item)["source"] != "assumed"
}

fn line_of(key: &str, text: &str) -> usize {
    let offset = text.find(&format!("\"{key}\"")).unwrap_or(0);
    1 + text[..offset].matches('\n').count()
}

fn chosen_byte(dump: &Value, number: u8) -> Option<u8> {
    for register in dump["registers"].as_array()? {
        if is_chosen(register) && register["register"].as_f64() == Some(number.into()) {
            return Some(settled(register)["value"].as_f64()? as u8);
        }
    }
    None
}

pub(super) fn entries(text: &str, profile: &Profile, problems: &mut Problems) -> Vec<Entry> {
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
            line: line_of(name, text),
            name: name.to_owned(),
            value: text_of(value),
        })
    };
    for label in ["chip", "format"] {
        if let Some(value) = dump.get(label) {
            add(label, value);
        }
    }
    for (name, field) in dump["fields"].as_object().into_iter().flatten() {
        if is_chosen(field) {
            let field = settled(field);
            add(
                name,
                field.get("code").or(field.get("value")).unwrap_or(field),
            );
        }
    }
    for loose in Loose::all(profile) {
        // A split field that is assumed as a whole may still have a part that was written.
        if let Some(field) = loose.field
            && is_chosen(&dump["fields"][json_key(&field.name)])
        {
            continue;
        }
        if let Some(byte) = chosen_byte(&dump, loose.register) {
            add(&loose.name, &(byte & loose.mask).into());
        }
    }
    entries
}
