//! Writes a preset: TOML, with one `field = value` a line.

use std::fmt::Write;

use super::{FORMAT, Loose};
use crate::chip::Source;
use crate::profile::{Field, Profile};
use crate::text::printable;

/// A register's byte, and how it is known.
pub type Known = (u8, Source);

/// Assumed values become comments, so that loading the file cannot turn a guess into a setting.
pub fn write(profile: &Profile, origin: &str, register: impl Fn(u8) -> Known) -> String {
    write_bits(profile, origin, |number, _| register(number))
}

/// As [`write`], where a register may be known in part: `bits` is asked about a register and a mask.
pub fn write_bits(profile: &Profile, origin: &str, bits: impl Fn(u8, u8) -> Known) -> String {
    let (mut chosen, mut assumed) = (String::new(), String::new());
    let mut add = |name: &str, value: String, shown: Option<String>, source| {
        let mut remarks = Vec::from_iter(shown);
        if source == Source::Unsure {
            remarks.push("unsure".to_owned());
        }
        let remarks = if remarks.is_empty() {
            String::new()
        } else {
            format!("  # {}", remarks.join(", "))
        };
        let _ = match source {
            Source::Assumed => writeln!(assumed, "# {name} = {value}{remarks}"),
            _ => writeln!(chosen, "{name} = {value}{remarks}"),
        };
    };
    let source_of = |field: &Field| {
        field
            .bits
            .masks()
            .map(|(register, mask)| bits(register, mask).1)
            .max()
            .unwrap_or(Source::Assumed)
    };
    for field in &profile.fields {
        let byte = |register| bits(register, field.bits.mask_in(register)).0;
        let (code, source) = (field.bits.read(byte), source_of(field));
        if let Some(name) = field.value_name(code) {
            add(&field.name, format!("\"{name}\""), None, source);
            continue;
        }
        // A code is exact where a figure is rounded, so the figure is only a remark.
        let figure = Some(field.show(code)).filter(|shown| *shown != code.to_string());
        add(&field.name, code.to_string(), figure, source);
    }
    for loose in Loose::all(profile) {
        let (byte, source) = bits(loose.register, loose.mask);
        let remark = match loose.field {
            None => None,
            Some(field) if source != Source::Assumed && source_of(field) == Source::Assumed => {
                Some(format!("the rest of {} is not known", field.name))
            }
            // The field's own line has these bits.
            Some(_) => continue,
        };
        add(
            &loose.name,
            format!("{:#04x}", byte & loose.mask),
            remark,
            source,
        );
    }
    let heading = if assumed.is_empty() {
        ""
    } else {
        "\n# Assumed from power-on, and never written. `load` leaves these alone.\n"
    };
    format!(
        "# {}\nformat = {FORMAT}\nchip = \"{}\"\n\n{chosen}{heading}{assumed}",
        printable(origin),
        profile.name
    )
}
