//! Settings in a file: what `save` writes, and all that `load` and `diff` accept.

mod cells;
mod heading;
mod json;
mod lines;
mod loose;
mod notation;
mod table;
#[cfg(test)]
mod tests;
mod write;

use std::path::Path;

pub use loose::Loose;
pub use write::{write, write_bits};

use crate::error::{Kind, MOST_PROBLEMS, Result, gathered};
use crate::profile::{Field, Patch, Profile};
use crate::text::{Input, LARGEST_FILE, names, quoted};

const FORMAT: u64 = 1;

/// One `name = value` of a file, whatever its layout.
struct Entry {
    line: usize,
    name: String,
    value: String,
}

type Problems = Vec<(usize, String)>;

#[derive(Debug, Default)]
pub struct Preset {
    pub patch: Patch,
    pub passed_over: Vec<PassedOver>,
}

/// A line that was taken for a title.
#[derive(Debug)]
pub struct PassedOver {
    /// `FILE:LINE`.
    pub place: String,
    pub text: String,
    pub looks_like_a_setting: bool,
}

pub fn read(path: &Path, profile: &Profile) -> Result<Preset> {
    let input = Input::open(path)?;
    let name = input.name.clone();
    if input.head.starts_with(b"PK\x03\x04") || input.head.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err(Kind::File.error(format!(
            "{name} is a spreadsheet's own file; \
             save it as CSV, with the fields in one column and the values in the next"
        )));
    }
    Preset::new(&name, &input.text(LARGEST_FILE)?, profile)
}

/// The settings of a text that tvchip wrote itself, and that so has no titles.
pub fn parse(file: &str, text: &str, profile: &Profile) -> Result<Patch> {
    Ok(Preset::new(file, text, profile)?.patch)
}

impl Preset {
    /// Checks the whole file, and reports every bad line.
    fn new(file: &str, text: &str, profile: &Profile) -> Result<Self> {
        let mut problems = Problems::new();
        let (entries, passed_over) = if text.trim_start().starts_with('{') {
            (json::entries(text, profile, &mut problems), Vec::new())
        } else {
            lines::entries(file, text, profile, &mut problems)
        };

        // A file for another chip, or from a later release, would otherwise fail on every line.
        let (labels, settings): (Vec<_>, Vec<_>) =
            entries.iter().partition(|entry| is_label(&entry.name));
        for label in &labels {
            if let Some(problem) = label_problem(label, profile) {
                return Err(Kind::File.error(format!("{file}:{}: {problem}", label.line)));
            }
        }

        let patch = patch_of(&settings, profile, &mut problems);
        problems.sort_by_key(|(line, _)| *line);
        let messages: Vec<String> = problems
            .iter()
            .map(|(line, problem)| format!("{file}:{line}: {problem}"))
            .collect();
        gathered(Kind::File, &messages)?;
        if entries.is_empty() {
            return Err(Kind::File.error(format!(
                "{file} has no settings; write one `field = value` a line"
            )));
        }
        Ok(Self { patch, passed_over })
    }
}

fn patch_of(settings: &[&Entry], profile: &Profile, problems: &mut Problems) -> Patch {
    let mut whole = Patch::default();
    let mut accepted: Vec<(&Entry, Patch)> = Vec::new();
    for entry in settings {
        if problems.len() > MOST_PROBLEMS {
            break;
        }
        let (name, patch) = match setting(entry, profile) {
            Ok(setting) => setting,
            Err(problem) => {
                problems.push((entry.line, problem));
                continue;
            }
        };
        let rival = accepted
            .iter()
            .find(|(_, earlier)| earlier.contradicts(&patch));
        if let Some((first, _)) = rival {
            let problem = format!(
                "{name} is {} here, and {} on line {}; keep one",
                entry.value, first.value, first.line
            );
            problems.push((entry.line, problem));
        } else if accepted.iter().all(|(_, earlier)| *earlier != patch) {
            whole.extend(&patch);
            accepted.push((entry, patch));
        }
    }
    whole
}

fn is_setting_name(name: &str, profile: &Profile) -> bool {
    profile.fields.iter().any(|field| field.is_called(name))
        || Loose::called(profile, name).is_some()
}

fn is_label(name: &str) -> bool {
    names::same(name, "chip") || names::same(name, "format")
}

fn label_problem(entry: &Entry, profile: &Profile) -> Option<String> {
    let Entry { name, value, .. } = entry;
    if names::same(name, "chip") {
        // A profile can do all that those it extends can.
        let mut ancestors = profile.lineage.iter();
        if profile.is_called(value) || ancestors.any(|ancestor| names::same(ancestor, value)) {
            return None;
        }
        return Some(format!(
            "this preset is for {}, not for {}; use it with that chip",
            quoted(value),
            profile.name
        ));
    }
    match value.parse::<u64>() {
        Ok(1..=FORMAT) => None,
        Ok(format @ 1..) => Some(format!(
            "format {format} is from a newer tvchip, and this one reads {FORMAT}; upgrade tvchip"
        )),
        _ => Some(format!(
            "{} is not a format number; write `format = {FORMAT}`",
            quoted(value)
        )),
    }
}

/// The name that an entry's bits go by, and what it makes them.
fn setting(entry: &Entry, profile: &Profile) -> Result<(String, Patch), String> {
    let not_a_field = match profile.field(&entry.name) {
        Ok(field) => {
            return Ok((
                field.name.clone(),
                field.bits.patch(field.parse(&entry.value)?),
            ));
        }
        Err(why) => why,
    };
    if let Some(loose) = Loose::called(profile, &entry.name) {
        return loose.parse(&entry.value).map(|patch| (loose.name, patch));
    }
    let register = Field::unnamed_bits_register(&entry.name).ok_or(not_a_field)?;
    Err(format!(
        "{} has no unnamed bits in register {register:#04x}; take the line out",
        profile.name
    ))
}
