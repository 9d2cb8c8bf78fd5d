//! The figures on one line, each with the words that belong to it.

use super::marks::{Flag, Marks};
use crate::text::{figure, quoted};

/// A label with one of these in it introduces a complaint.
const COMPLAINTS: [&str; 10] = [
    "err", "warn", "fail", "fatal", "over", "under", "invalid", "timeout", "timed", "unstable",
];
/// Labels of a line that describes the reading: `unit: mV`.
const DESCRIPTIONS: [&str; 7] = [
    "unit", "units", "mode", "function", "func", "flags", "state",
];
const SEPARATORS: [char; 12] = [
    ' ', '\t', ',', ';', '|', '"', '\'', '(', ')', '[', ']', '\u{a0}',
];

#[derive(Clone, Debug, PartialEq)]
pub struct Figure {
    /// The number as it was written. It is empty where a word such as `OL` stands in its place.
    pub digits: String,
    pub marks: Marks,
    /// The text that a message quotes for it.
    pub source: String,
}

impl Figure {
    fn is_whole(&self) -> bool {
        self.digits.parse::<i64>().is_ok()
    }

    /// A time stamp, a range, a channel's number or the like.
    pub fn is_aside(&self) -> bool {
        let is_tag = self.marks.is_tag && self.marks.prefix.is_none() && self.is_whole();
        is_tag || self.marks.has(Flag::Aside)
    }
}

#[derive(Debug, PartialEq)]
pub enum Line {
    Figures(Vec<Figure>),
    /// Known words and no figure, such as `V AC`.
    Note(Marks),
    /// A banner, a complaint, or anything else.
    Prose,
}

pub fn is_description(label: &str) -> bool {
    DESCRIPTIONS.contains(&label.trim().to_lowercase().as_str())
}

/// `#9000000015-4.597e-04`: the first digit says how many more belong to the header.
fn without_block_header(text: &str) -> &str {
    let body = || {
        let rest = text.strip_prefix('#')?;
        rest.get(1 + rest.chars().next()?.to_digit(10)? as usize..)
    };
    body().unwrap_or(text).trim_start()
}

/// `2025-01-31`, `31.01.2025`, `12:00:01.5`, `2025-01-31T12:00:01Z`, or Unix time in seconds or finer.
fn is_time_stamp(word: &str) -> bool {
    let word = word.trim_end_matches(':');
    let is_stamp_character = |c: char| c.is_ascii_digit() || "-/.:+TZ".contains(c);
    if !word.starts_with(|c: char| c.is_ascii_digit()) || !word.chars().all(is_stamp_character) {
        return false;
    }
    let whole = word.split('.').next().unwrap_or(word);
    let is_unix_time = [10, 13, 16, 19].contains(&whole.len())
        && whole.bytes().all(|byte| byte.is_ascii_digit())
        && ("12".."40").contains(&whole);
    let is_date = word.len() >= 8
        && ['-', '/', '.']
            .iter()
            .any(|mark| word.matches(*mark).count() == 2);
    is_unix_time
        || is_date
        || word.matches(':').count() >= 2
        || (word.len() == 5 && word.find(':') == Some(2))
}

fn first_word(text: &str) -> &str {
    text.split(SEPARATORS).next().unwrap_or(text)
}

fn without_time_stamps(mut text: &str) -> &str {
    loop {
        let rest = text.trim_start_matches(SEPARATORS);
        let word = first_word(rest);
        if !is_time_stamp(word) {
            return text;
        }
        text = rest[word.len()..].trim_start_matches(SEPARATORS);
    }
}

/// Splits off `Main display: `, `value = `, `C1:PAVA ` or `:MEASUREMENT:IMMED:VALUE `. `Error 113` has no label.
fn split_label(text: &str) -> (&str, &str) {
    if !text.starts_with(|c: char| c.is_alphabetic() || c == ':' || c == '/') {
        return ("", text);
    }
    let end = [": ", ":\t", "="]
        .iter()
        .filter_map(|mark| text.find(mark))
        .min();
    if let Some(end) = end {
        return (&text[..end], &text[end + 1..]);
    }
    match text.split_once(' ') {
        Some((header, rest)) if header.contains(':') && !ends_in_figure(header) => (header, rest),
        _ => ("", text),
    }
}

/// `CH1:2.5`
fn ends_in_figure(word: &str) -> bool {
    word.rsplit(':')
        .next()
        .and_then(figure::split_number)
        .is_some()
}

enum Token<'a> {
    Number(&'a str),
    /// `freq=` or `CH2:`, which belongs to the next figure.
    Label(&'a str),
    Word(&'a str),
}

fn tokens(mut text: &str) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    loop {
        text = text.trim_start_matches(SEPARATORS);
        let word = first_word(text);
        if word.is_empty() {
            return tokens;
        }
        let mut length = word.len();
        if is_time_stamp(word) {
            // It is passed over.
        } else if word.eq_ignore_ascii_case("0.l") {
            tokens.push(Token::Word(word));
        } else if let Some((_, rest)) = figure::split_number(text) {
            let digits = text[..text.len() - rest.len()].trim_end();
            length = digits.len();
            tokens.push(Token::Number(digits));
        } else if let Some(end) = word.find([':', '=']) {
            length = end + 1;
            tokens.push(Token::Label(&word[..end]));
        } else {
            tokens.push(Token::Word(word));
        }
        text = &text[length..];
    }
}

/// A word that stands where the number would: `OL`, `-inf`, `****`, `>8.5`.
fn stands_for_no_value(word: &str) -> bool {
    let word = word.trim_start_matches(['+', '-']);
    let is_bound = word
        .strip_prefix(['<', '>'])
        .and_then(figure::split_number)
        .is_some();
    // LeCroy's two-letter states only follow a number.
    let is_state = word.len() == 2 && !word.eq_ignore_ascii_case("ol");
    let is_stars = word.starts_with("***");
    is_bound
        || is_stars
        || (!is_state && Marks::of_word(word).is_some_and(|marks| marks.has(Flag::NoValue)))
}

pub fn read(line: &str) -> Line {
    let source = line.trim().trim_matches('\0');
    let text = without_time_stamps(without_block_header(source.trim_matches('"')));
    let (label, text) = split_label(text);
    let lower_label = label.to_lowercase();
    if COMPLAINTS.iter().any(|word| lower_label.contains(word)) {
        return Line::Prose;
    }
    // `*** Meter 2 ***` is a banner.
    if text.starts_with("***") && text.ends_with('*') && text.contains(char::is_alphabetic) {
        return Line::Prose;
    }

    let is_function = ["mode", "function", "func"].contains(&lower_label.trim());
    if is_function && split_label(text.trim()).0.is_empty() {
        return Line::Note(Marks::of_label(text));
    }

    // Each figure's own words, and those that came in front of it.
    let mut found: Vec<(&str, Marks, Marks)> = Vec::new();
    let mut ahead = Marks::of_label(label);
    let mut is_ahead = true;
    let mut unknown = None;
    for token in tokens(text) {
        let mut own = Marks::default();
        let digits = match token {
            Token::Number(digits) => digits,
            Token::Word(word) if is_ahead && stands_for_no_value(word) => {
                own.flags.push(Flag::NoValue);
                ""
            }
            Token::Label(label) => {
                ahead.fill_from(&Marks::of_label(label));
                is_ahead = true;
                continue;
            }
            Token::Word(word) => {
                match (Marks::of_word(word), found.last_mut()) {
                    (Some(said), Some((_, own, _))) if !is_ahead => own.add(&said),
                    (Some(said), _) if said.prefix.is_none() || said.dimension.is_some() => {
                        ahead.add(&said)
                    }
                    (_, Some(_)) => unknown = unknown.or(Some(word)),
                    // `C1:PAVA AMPL,3.6`: a header's parameter.
                    (_, None)
                        if !label.is_empty()
                            && text.trim_start().starts_with(&format!("{word},")) => {}
                    (_, None) if lower_label.starts_with("unit") => {
                        ahead.strange = Some(quoted(word));
                    }
                    (_, None) => return unit_line(source),
                }
                continue;
            }
        };
        found.push((digits, own, std::mem::take(&mut ahead)));
        is_ahead = false;
    }
    if found.is_empty() {
        let is_note = label.is_empty() || is_description(label);
        return if is_note {
            Line::Note(ahead)
        } else {
            Line::Prose
        };
    }

    let mut figures = Vec::new();
    for (digits, mut marks, ahead) in found {
        marks.fill_from(&ahead);
        if let Some(word) = unknown {
            marks.strange = Some(quoted(word));
        }
        figures.push(Figure {
            digits: digits.to_owned(),
            marks,
            source: source.to_owned(),
        });
    }
    // `3 devices found` only counts something.
    if let [only] = &figures[..]
        && unknown.is_some()
        && only.is_whole()
        && only.marks.prefix.is_none()
        && source.starts_with(&format!("{} ", only.digits))
    {
        return Line::Prose;
    }
    // The loose digits of `15 734 Hz` or `3,579,545 Hz` may be part of their neighbour.
    let is_loose = |figure: &Figure| figure.marks.dimension.is_none() && !figure.is_aside();
    let counted = figures.iter().filter(|figure| !figure.is_aside()).count();
    if counted > 1 && figures.iter().any(is_loose) {
        for figure in &mut figures {
            figure
                .marks
                .strange
                .get_or_insert("its several numbers".to_owned());
        }
    }
    Line::Figures(figures)
}

/// Prose with a unit in brackets, such as `Output (mV)`, heads a column.
fn unit_line(text: &str) -> Line {
    let Some(start) = text.rfind(['(', '[']) else {
        return Line::Prose;
    };
    let unit = text[start + 1..].trim_end_matches([')', ']']);
    // `(c)` is a copyright.
    match Marks::of_word(unit) {
        Some(marks) if marks.dimension.is_some() && unit != "c" => {
            Line::Note(Marks::of_label(text))
        }
        _ => Line::Prose,
    }
}
