//! The base or the unit that a heading, or a cell beside a number, gives to that number.

use crate::profile::{Field, Profile};
use crate::text::figure;

const UNITS: [&str; 7] = ["V", "Vpp", "Hz", "dB", "deg", "%", "ns"];

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Notation {
    /// A code, with nothing said about its base.
    Code,
    Base(u32),
    Unit(String),
}

impl Notation {
    /// What a word means, if it is a base or a unit.
    pub fn named(word: &str, profile: &Profile) -> Option<Self> {
        let word = word.trim_matches(['(', ')', '[', ']', '.', ' ']);
        let unit = |unit: &str| Some(Self::Unit(unit.to_owned()));
        match word.to_lowercase().as_str() {
            "hex" | "hexa" | "hexadecimal" | "hexadécimal" | "hexadezimal" | "hexwert" | "h"
            | "0x" | "$" | "base 16" | "base16" => Some(Self::Base(16)),
            "dec" | "déc" | "decimal" | "décimal" | "dez" | "dezimal" | "base 10" | "base10" => {
                Some(Self::Base(10))
            }
            "octal" | "oktal" | "base 8" | "base8" => Some(Self::Base(8)),
            "bin" | "binary" | "binär" | "0b" | "base 2" | "base2" => Some(Self::Base(2)),
            "code" | "codes" | "raw" | "step" | "steps" | "count" | "counts" | "lsb" => {
                Some(Self::Code)
            }
            "degree" | "degrees" | "grad" => unit("deg"),
            "percent" | "per cent" | "pct" | "prozent" => unit("%"),
            "volt" | "volts" => unit("V"),
            _ if is_unit(word, profile) => unit(word),
            _ => None,
        }
    }

    /// `value` as it would be typed to `set`. One that is a name, or has its own mark or unit, stays as it is.
    pub fn spell(&self, value: &str, field: Option<&Field>) -> Result<String, String> {
        match self {
            Self::Base(base) if !is_a_name(value, field) => in_base(value, *base),
            Self::Unit(unit) if is_bare_number(value) && !field.is_some_and(has_only_words) => {
                Ok(format!("{value} {unit}"))
            }
            _ => Ok(value.to_owned()),
        }
    }
}

fn is_unit(word: &str, profile: &Profile) -> bool {
    // A lone letter would pass for a prefix, and a digit for part of the figure.
    let is_lone_letter = word.len() == 1 && !["V", "v", "%"].contains(&word);
    if word.is_empty() || is_lone_letter || word.contains(|c: char| c.is_ascii_digit()) {
        return false;
    }
    let mut units = UNITS.to_vec();
    for field in &profile.fields {
        if let Some(scale) = &field.scale {
            units.push(&scale.unit);
        }
        for (_, name) in &field.values {
            if let Some((_, unit)) = figure::split_number(name) {
                units.push(unit);
            }
        }
    }
    let one = format!("1 {word}");
    units.iter().any(|unit| figure::parse(&one, unit).is_ok())
}

pub fn is_bare_number(value: &str) -> bool {
    let value = value.trim_start_matches('~');
    figure::split_number(value).is_some_and(|(_, unit)| unit.is_empty())
}

fn is_a_name(value: &str, field: Option<&Field>) -> bool {
    let Some(field) = field else { return false };
    let mut names = field.values.iter().map(|(_, name)| name);
    names.any(|name| name.eq_ignore_ascii_case(value))
}

/// A switch such as off and on, to which no unit can apply.
fn has_only_words(field: &Field) -> bool {
    let mut names = field.values.iter().map(|(_, name)| name);
    field.is_a_choice() && names.all(|name| figure::split_number(name).is_none())
}

fn in_base(value: &str, base: u32) -> Result<String, String> {
    // Bits are often written in groups of four.
    let digits = if base == 2 {
        value.replace([' ', '_'], "")
    } else {
        value.to_owned()
    };
    if digits.chars().all(|c| c.is_digit(base)) {
        return Ok(match u64::from_str_radix(&digits, base) {
            Ok(number) if base == 10 => number.to_string(),
            Ok(number) => format!("{number:#04x}"),
            Err(_) => format!("0x{digits}"),
        });
    }
    if digits.chars().all(|c| c.is_ascii_digit()) {
        return Err(format!(
            "{value} is not a number in base {base}; correct it, or its heading"
        ));
    }
    Ok(value.to_owned())
}
