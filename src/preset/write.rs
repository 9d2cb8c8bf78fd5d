//! Writes a preset: TOML, with one `field = value` a line.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::FORMAT;
use crate::chip::Source;
use crate::names;
use crate::profile::{Field, Profile};
use crate::text::printable;

/// A register's byte, and how it is known.
pub type Known = (u8, Source);

/// `h-phase-in-09`: the bits that a split field has in one register, in their places there.
pub(super) fn part_name(field: &Field, register: u8) -> String {
    format!("{}-in-{register:02x}", field.name)
}

/// The field and register of a [`part_name`]. A field's own name wins.
pub(super) fn part_called<'a>(profile: &'a Profile, name: &str) -> Option<(&'a Field, u8)> {
    let mut parts = profile.fields.iter().flat_map(|field| parts(field).into_iter().map(move |part| (field, part)));
    parts.find(|(field, register)| names::same(&part_name(field, *register), name) && profile.field(name).is_err())
}

/// The registers of a split field, and none for any other.
fn parts(field: &Field) -> BTreeSet<u8> {
    Some(field.bits.registers().collect::<BTreeSet<_>>()).filter(|registers| registers.len() > 1).unwrap_or_default()
}

/// Assumed values become comments, so that loading the file cannot turn a guess into a setting.
pub fn write(profile: &Profile, origin: &str, register: impl Fn(u8) -> Known) -> String {
    write_bits(profile, origin, |number, _| register(number))
}

/// As [`write`], where a register may be known in part: `bits` is asked about a register and a mask.
pub fn write_bits(profile: &Profile, origin: &str, bits: impl Fn(u8, u8) -> Known) -> String {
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
    let mut known_parts = Vec::new();
    for field in &profile.fields {
        let part = |number| bits(number, field.bits.mask_in(number));
        let code = field.bits.read(|number| part(number).0);
        let sources = || field.bits.registers().map(|number| part(number).1);
        let source = sources().find(|source| *source == Source::Assumed).or(sources().max()).unwrap_or(Source::Assumed);
        if source == Source::Assumed {
            let known = parts(field).into_iter().filter(|number| part(*number).1 != Source::Assumed);
            known_parts.extend(known.map(|number| (field, number, part(number))));
        }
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
        let (byte, source) = bits(entry.number, entry.unnamed);
        add(&Field::unnamed_bits_name(entry.number), format!("{:#04x}", byte & entry.unnamed), None, source);
    }
    for (field, number, (byte, source)) in known_parts {
        let value = format!("{:#04x}", byte & field.bits.mask_in(number));
        add(&part_name(field, number), value, Some(format!("the rest of {} is not known", field.name)), source);
    }
    let heading = if assumed.is_empty() {
        ""
    } else {
        "\n# Assumed from power-on, and never written. `load` leaves these alone.\n"
    };
    format!("# {}\nformat = {FORMAT}\nchip = \"{}\"\n\n{chosen}{heading}{assumed}", printable(origin), profile.name)
}
