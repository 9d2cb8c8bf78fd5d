//! Writes a preset: TOML, with one `field = value` a line.

use std::fmt::Write;

use super::FORMAT;
use crate::chip::Source;
use crate::profile::{Field, Profile};
use crate::text::printable;

/// A register's byte, and how it is known.
pub type Known = (u8, Source);

/// Assumed values become comments, so that loading the file cannot turn a guess into a setting.
pub fn write(profile: &Profile, origin: &str, register: impl Fn(u8) -> Known) -> String {
    let (mut chosen, mut assumed) = (String::new(), String::new());
    let mut add = |name: &str, value: String, shown: Option<String>, source| {
        let remarks: Vec<String> =
            shown.into_iter().chain((source == Source::Unsure).then(|| "unsure".to_owned())).collect();
        let remarks = if remarks.is_empty() { String::new() } else { format!("  # {}", remarks.join(", ")) };
        let _ = match source {
            Source::Assumed => writeln!(assumed, "# {name} = {value}{remarks}"),
            _ => writeln!(chosen, "{name} = {value}{remarks}"),
        };
    };
    for field in &profile.fields {
        let code = field.bits.read(|number| register(number).0);
        let source = field.bits.registers().map(|number| register(number).1).max().unwrap_or(Source::Assumed);
        // A code is exact where a figure is rounded, so the figure is only a remark.
        match field.value_name(code) {
            Some(name) => add(&field.name, format!("\"{name}\""), None, source),
            None => add(
                &field.name,
                code.to_string(),
                Some(field.show(code)).filter(|shown| *shown != code.to_string()),
                source,
            ),
        }
    }
    for entry in profile.registers.iter().filter(|entry| entry.unnamed != 0) {
        let (byte, source) = register(entry.number);
        add(&Field::unnamed_bits_name(entry.number), format!("{:#04x}", byte & entry.unnamed), None, source);
    }
    let heading = if assumed.is_empty() {
        ""
    } else {
        "\n# Assumed from power-on, and never written. `load` leaves these alone.\n"
    };
    format!("# {}\nformat = {FORMAT}\nchip = \"{}\"\n\n{chosen}{heading}{assumed}", printable(origin), profile.name)
}
