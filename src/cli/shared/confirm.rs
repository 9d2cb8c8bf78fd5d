//! Says which fields a command has written.

use serde_json::json;

use crate::chip::{ChipSpec, Source};
use crate::cli::output::view::{counted, shadow_json, source_word, value_and_code};
use crate::cli::shared::session::Session;
use crate::error::Result;
use crate::profile::{Field, Patch};

const MOST_LISTED: usize = 12;

/// Names each of a few fields, or counts the registers of a lot.
pub fn confirm(session: &mut Session, chip_spec: &ChipSpec, patch: &Patch) -> Result<()> {
    let (console, profile) = (session.console.clone(), &*chip_spec.profile);
    if !console.confirms() {
        return Ok(());
    }
    let is_written = |field: &&Field| patch.touches(&field.bits);
    let fields: Vec<&Field> = profile.fields.iter().filter(is_written).collect();
    let chip = session.chip(chip_spec)?;
    if console.is_json() {
        let fields = shadow_json(profile, chip.shadow(), fields);
        console.json(&session.place(chip_spec).json(json!({ "fields": fields })));
        return Ok(());
    }
    let what = if (1..=MOST_LISTED).contains(&fields.len()) {
        let mut settings = Vec::new();
        for field in fields {
            let value = value_and_code(field, chip.code(field));
            settings.push(format!("{} = {value}", field.name));
        }
        settings.join(", ")
    } else {
        counted(patch.edits().len() as u64, "register")
    };
    let written = source_word(profile, Source::Written);
    console.line(&format!(
        "{what}: {written} to {}",
        session.place(chip_spec)
    ));
    Ok(())
}
