//! Cuts a line into cells, whatever separates them.

use crate::text::names;

const SEPARATORS: [char; 5] = ['=', '\t', ';', ',', ':'];
const QUOTES: [char; 6] = ['"', '\'', '“', '”', '‘', '’'];
const MOST_WORDS_IN_A_NAME: usize = 8;

pub fn without_comment(line: &str) -> &str {
    let mut is_quoted = false;
    for (index, c) in line.char_indices() {
        is_quoted ^= c == '"';
        // A spreadsheet's `#N/A` is a bad value, and not a comment.
        if c == '#' && !is_quoted && !line[..index].ends_with([',', ';']) {
            return &line[..index];
        }
    }
    line
}

/// A spreadsheet's first line may name its separator, as `sep=;`.
pub fn names_the_separator(line: &str) -> bool {
    line.len() == 5
        && names::canonical(line).starts_with("sep=")
        && !line.ends_with(char::is_alphanumeric)
}

pub fn separators_in(line: &str) -> impl Iterator<Item = char> {
    SEPARATORS.into_iter().filter(|c| line.contains(*c))
}

/// Without quotes, and with one plain space between words.
fn cleaned(cell: &str) -> String {
    let words: Vec<&str> = cell
        .trim()
        .trim_matches(QUOTES)
        .split_whitespace()
        .collect();
    words.join(" ")
}

fn csv_cells(line: &str, separator: char) -> Vec<String> {
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .delimiter(separator as u8)
        .buffer_capacity(256)
        .from_reader(line.as_bytes());
    match reader.records().next() {
        Some(Ok(record)) => record.iter().map(cleaned).collect(),
        _ => Vec::new(),
    }
}

/// Each cell in its column. With no separator, each word is a cell.
pub fn columns(line: &str, separator: Option<char>) -> Vec<String> {
    let mut cells: Vec<String> = match separator {
        Some(first_only @ ('=' | ':')) => line.splitn(2, first_only).map(cleaned).collect(),
        Some(separator) => csv_cells(line, separator),
        None => line.split_whitespace().map(cleaned).collect(),
    };
    while cells.last().is_some_and(String::is_empty) {
        cells.pop();
    }
    cells
}

/// How many of the first words make the longest known name.
pub fn name_length(words: &[String], is_known: impl Fn(&str) -> bool) -> Option<usize> {
    let most = words.len().min(MOST_WORDS_IN_A_NAME);
    (1..=most)
        .rev()
        .find(|length| is_known(&words[..*length].join(" ")))
}

/// `V SIZE 30` as a name and a value. Where no name is known, the last word is the value.
fn name_and_rest(line: &str, is_known: impl Fn(&str) -> bool) -> Vec<String> {
    let words = columns(line, None);
    if words.len() < 2 {
        return words;
    }
    let last = words.len() - 1;
    let length = name_length(&words[..last], is_known).unwrap_or(last);
    vec![words[..length].join(" "), words[length..].join(" ")]
}

/// Splits at whichever separator leaves a known name in front, and failing that at the first that the line has.
pub fn split(line: &str, is_known: impl Fn(&str) -> bool) -> (Vec<String>, Option<char>) {
    let mut ways = Vec::new();
    for separator in separators_in(line) {
        let mut cells = columns(line, Some(separator));
        cells.drain(..cells.iter().take_while(|cell| cell.is_empty()).count());
        ways.push((cells, Some(separator)));
    }
    ways.push((name_and_rest(line, &is_known), None));

    let starts_with_a_name = |cells: &[String]| cells.first().is_some_and(|name| is_known(name));
    if let Some(index) = ways.iter().position(|(cells, _)| starts_with_a_name(cells)) {
        return ways.swap_remove(index);
    }
    let (mut cells, separator) = ways.swap_remove(0);
    // A spreadsheet may have the values in front.
    if separator != Some('=') && matches!(&cells[..], [_, name] if is_known(name)) {
        cells.reverse();
    }
    (cells, separator)
}
