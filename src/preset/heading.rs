//! What one cell of a header row says about its column.

use super::notation::Notation;
use crate::profile::Profile;

/// English, and the same words in German, French, Spanish, Italian and Dutch.
const NAME_WORDS: &str = "field name setting parameter function key item control adjustment \
    feld funktion einstellung bezeichnung champ nom paramètre réglage campo nombre parámetro \
    ajuste nome parametro veld naam";
const VALUE_WORDS: &str = "value values val code data wert werte daten valeur valor valore waarde";
const UNIT_WORDS: &str = "unit units base radix einheit basis unité unidad unità eenheid";
/// Even without brackets, these are no mere label. `Oct` may be a base or a month.
const UNUSABLE_UNITS: &str = "rad radians ma ohm ohms mm px dots lines ire oct bcd signed";
/// These say which value it is, and nothing about how it is written.
const QUALIFIERS: &str = "new old current actual final default initial factory before after";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Name,
    /// `Value`, `Hex` or `Value (deg)`.
    Value,
    /// `New value`, which gives way to a plain `Value`.
    SomeValue,
    Unit,
    Other,
}

#[derive(Clone, Debug)]
pub struct Heading {
    pub text: String,
    pub role: Role,
    pub notation: Option<Notation>,
    /// What stands where a unit would, and is none that is known.
    pub unknown_unit: Option<String>,
}

fn is_among(word: &str, list: &str) -> bool {
    let word = word.to_lowercase();
    list.split_whitespace().any(|known| known == word)
}

pub fn is_name_word(word: &str) -> bool {
    is_among(word, NAME_WORDS)
}

/// `0-127` or `0..63`. One with a leading zero or a letter may be hex.
fn is_decimal_range(text: &str) -> bool {
    let text = text.replace("..", "-").replace("to", "-");
    let Some((least, most)) = text.split_once(['-', '–']) else {
        return false;
    };
    let is_decimal = |end: &str| end.parse::<u16>().is_ok_and(|n| n.to_string() == end);
    is_decimal(least.trim()) && is_decimal(most.trim())
}

/// The words of a heading, and what it sets apart as `(deg)`, `[deg]`, `/deg` or `in deg`.
fn words_and_asides(text: &str) -> (Vec<&str>, Vec<&str>) {
    let mut parts = text.split(['(', '[', '{', '<', '/', ',']);
    let mut front = parts.next().unwrap_or_default();
    let mut asides: Vec<&str> = parts
        .flat_map(|part| part.split([')', ']', '}', '>']))
        .collect();
    if let Some((before, unit)) = front.split_once(" in ").or(front.split_once(" IN ")) {
        front = before;
        asides.push(unit);
    }
    let words = front.split([' ', '_', '-', '.', ':', '*']);
    let asides = asides
        .into_iter()
        .map(|aside| aside.trim().trim_start_matches("in "));
    (
        words.filter(|word| !word.is_empty()).collect(),
        asides.filter(|aside| !aside.is_empty()).collect(),
    )
}

impl Heading {
    pub fn new(text: &str, profile: &Profile) -> Self {
        let mut heading = Self {
            text: text.to_owned(),
            role: Role::Other,
            notation: None,
            unknown_unit: None,
        };
        let spaced = spaced_out(text);
        let (words, asides) = words_and_asides(&spaced);
        let mut plain_words = Vec::new();
        for word in &words {
            // In `H value` and `V data` the letter is a direction.
            let is_direction = ["H", "V", "h", "v"].contains(word) && words.last() != Some(word);
            match Notation::named(word, profile) {
                Some(notation) if !is_direction => heading.add(notation, word),
                _ => plain_words.push(*word),
            }
        }
        // `Step` numbers the rows, and `Code` holds values.
        let is_only_a_counter = heading.notation == Some(Notation::Code)
            && !words.iter().any(|word| is_among(word, "code codes raw"));
        let is_only_a_notation = heading.notation.is_some() && !is_only_a_counter;
        let mut is_qualified = false;
        for aside in asides {
            if let Some(notation) = Notation::named(aside, profile) {
                heading.add(notation, aside);
            } else if is_among(aside, QUALIFIERS) {
                is_qualified = true;
            } else if !is_decimal_range(aside) {
                heading.unknown_unit = Some(aside.to_owned());
            }
        }
        if let Some(word) = plain_words
            .iter()
            .find(|word| is_among(word, UNUSABLE_UNITS))
        {
            heading.unknown_unit = Some((*word).to_owned());
        }
        heading.role = match plain_words[..] {
            [] if is_only_a_notation => Role::Value,
            [] if words.is_empty() && heading.notation.is_some() => Role::Value,
            [word] if is_among(word, VALUE_WORDS) && !is_qualified => Role::Value,
            [word] if is_among(word, UNIT_WORDS) => Role::Unit,
            _ if plain_words.iter().any(|word| is_among(word, VALUE_WORDS)) => Role::SomeValue,
            [_, ..] if plain_words.iter().all(|word| is_name_word(word)) => Role::Name,
            _ => Role::Other,
        };
        heading
    }

    fn add(&mut self, notation: Notation, word: &str) {
        match &self.notation {
            None | Some(Notation::Code) => self.notation = Some(notation),
            Some(earlier) if *earlier == notation || notation == Notation::Code => {}
            // `Hex/Dec` does not say which.
            Some(_) => self.unknown_unit = Some(word.to_owned()),
        }
    }
}

/// `Value%` and `HexValue` with a space between their words, and wide brackets as plain ones.
fn spaced_out(text: &str) -> String {
    let mut text = text.replace('%', " %").replace('°', " °");
    text = text
        .replace(['（', '【', '［'], "(")
        .replace(['）', '】', '］'], ")");
    for word in ["Hex", "Dec", "Deg", "Value"] {
        if let Some(start) = text.find(word) {
            text.insert(start, ' ');
        }
    }
    text
}
