//! The output of `dump --json` as a preset. What it lists as assumed was never chosen, and is left out.

use serde_json::Value;

use super::{Entry, Problems};
use crate::profile::Field;

fn text_of(value: &Value) -> String {
    // Some tools write every number with a point.
    value
        .as_str()
        .map(str::to_owned)
        .or(value.as_f64().map(|number| number.to_string()))
        .unwrap_or_else(|| value.to_string())
}

pub(super) fn entries(text: &str, problems: &mut Problems) -> Vec<Entry> {
    let line_of =
        |key: &str| text.find(&format!("\"{key}\"")).map_or(1, |offset| 1 + text[..offset].matches('\n').count());
    let dump = match serde_json::from_str::<Value>(text) {
        Ok(dump) if dump["fields"].is_object() => dump,
        Ok(_) => {
            problems.push((1, "this JSON has no \"fields\"; use the output of `dump --json`".to_owned()));
            return Vec::new();
        }
        Err(cause) => {
            problems.push((cause.line(), format!("not valid JSON: {cause}")));
            return Vec::new();
        }
    };
    let mut entries = Vec::new();
    let mut add = |name: &str, value: &Value| {
        entries.push(Entry { line: line_of(name), name: name.to_owned(), value: text_of(value) })
    };
    for label in ["chip", "format"] {
        dump.get(label).inspect(|value| add(label, value));
    }
    let is_chosen = |item: &Value| item["source"] != "assumed";
    for (name, field) in dump["fields"].as_object().into_iter().flatten().filter(|(_, field)| is_chosen(field)) {
        add(name, field.get("code").or(field.get("value")).unwrap_or(field));
    }
    for register in dump["registers"].as_array().into_iter().flatten().filter(|register| is_chosen(register)) {
        let number = register["register"].as_u64().and_then(|number| u8::try_from(number).ok());
        if let Some((number, bits)) = number.zip(register.get("unnamed")) {
            add(&Field::unnamed_bits_name(number), bits);
        }
    }
    entries
}
