//! Presets with one setting a line: TOML as saved, text as typed, and CSV from a spreadsheet.

use super::{Entry, Problems, is_label};
use crate::names;
use crate::profile::{Field, Profile};
use crate::text::quoted;

const SEPARATORS: [char; 5] = ['=', '\t', ';', ',', ':'];
const NAME_HEADINGS: [&str; 7] = ["field", "name", "field name", "setting", "parameter", "function", "key"];
const VALUE_HEADINGS: [&str; 4] = ["value", "code", "data", "setting"];
const QUOTES: [char; 6] = ['"', '\'', '“', '”', '‘', '’'];

fn without_comment(line: &str) -> &str {
    let mut is_quoted = false;
    let starts_comment = |(index, c): &(usize, char)| {
        is_quoted ^= *c == '"';
        // A spreadsheet's `#N/A` is a bad value, and not a comment.
        *c == '#' && !is_quoted && !line[..*index].ends_with([',', ';'])
    };
    line.char_indices().find(starts_comment).map_or(line, |(index, _)| &line[..index])
}

fn cleaned(cell: &str) -> String {
    cell.trim().trim_matches(QUOTES).trim().to_owned()
}

fn cells(line: &str, separator: Option<char>) -> Vec<String> {
    let mut cells: Vec<String> = match separator {
        Some(first_only @ ('=' | ':')) => line.splitn(2, first_only).map(cleaned).collect(),
        Some(separator) => {
            let mut reader = csv::ReaderBuilder::new()
                .has_headers(false)
                .delimiter(separator as u8)
                .buffer_capacity(256)
                .from_reader(line.as_bytes());
            reader
                .records()
                .next()
                .and_then(Result::ok)
                .map_or(Vec::new(), |record| record.iter().map(cleaned).collect())
        }
        None => line.trim().splitn(2, ' ').map(cleaned).collect(),
    };
    cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
    cells.drain(..cells.iter().take_while(|cell| cell.is_empty()).count());
    cells
}

/// Splits at whichever separator leaves a known name in front, and failing that at the first that the line has.
fn split(line: &str, is_known: impl Fn(&str) -> bool) -> (Vec<String>, Option<char>) {
    let present = SEPARATORS.into_iter().filter(|separator| line.contains(*separator)).map(Some);
    let mut ways: Vec<_> = present.chain([None]).map(|separator| (cells(line, separator), separator)).collect();
    let known = ways.iter().position(|(cells, _)| cells.first().is_some_and(|name| is_known(name)));
    ways.swap_remove(known.unwrap_or(0))
}

pub(super) fn entries(text: &str, profile: &Profile, problems: &mut Problems) -> Vec<Entry> {
    let is_field = |name: &str| {
        profile.fields.iter().any(|field| field.is_called(name)) || Field::unnamed_bits_register(name).is_some()
    };
    let is_heading = |cell: &str, headings: &[&str]| headings.iter().any(|heading| names::same(heading, cell));
    let mut entries = Vec::new();
    // Set by a header row: the column of the values, and how many columns there are.
    let mut header: Option<(usize, usize)> = None;
    let mut doubtful_titles = Problems::new();

    for (index, whole_line) in text.lines().enumerate() {
        let (number, line) = (index + 1, without_comment(whole_line));
        let (mut cells, separator) =
            split(line, |name| is_field(name) || is_label(name) || is_heading(name, &NAME_HEADINGS));
        let Some(name) = cells.first().cloned().filter(|_| !line.trim().to_ascii_lowercase().starts_with("sep="))
        else {
            continue;
        };
        let is_at_top = header.is_none() && entries.iter().all(|entry: &Entry| is_label(&entry.name));

        if is_at_top && !is_field(&name) && !(is_label(&name) && cells.len() == 2 && separator.is_some()) {
            let value_column = cells.iter().skip(1).position(|cell| is_heading(cell, &VALUE_HEADINGS));
            if value_column.is_some() || is_heading(&name, &NAME_HEADINGS) {
                header = Some((value_column.unwrap_or(0) + 1, cells.len()));
                doubtful_titles.clear();
                continue;
            }
            // A title is passed over. A mistyped first setting must not be, unless a header row shows it to be a title.
            let is_near_a_field =
                !names::nearest(&name, profile.fields.iter().map(|field| field.name.as_str())).is_empty();
            let has_a_value = cells.len() == 2 && profile.fields.iter().any(|field| field.code_of(&cells[1]).is_ok());
            if separator == Some('=')
                || (cells.len() > 1 && separator.is_some() && (is_near_a_field || has_a_value))
                || (is_near_a_field && has_a_value)
            {
                doubtful_titles.extend(profile.field(&name).err().map(|problem| (number, problem)));
            }
            continue;
        }

        let (column, width) = header.unwrap_or((1, 2));
        let starts_with_digit = |cell: &String| cell.starts_with(|c: char| c.is_ascii_digit());
        if separator == Some(',') && cells.len() > width.max(column + 1) && starts_with_digit(&cells[column + 1]) {
            // An unquoted decimal comma: `tint,-10,5deg`. Were it two values, joining them gives an error, never a guess.
            let fraction = cells.remove(column + 1);
            cells[column] = format!("{},{fraction}", cells[column]);
        }
        let column = if separator == Some('=') { 1 } else { column };
        match cells.get(column).filter(|value| !value.is_empty()) {
            Some(value) => entries.push(Entry { line: number, name, value: value.clone() }),
            None if is_field(&name) => {
                problems.push((number, format!("{name} has no value; give it one, or take the line out")))
            }
            None => problems.push((
                number,
                format!("{} is not a setting; write `field = value`, or start a remark with #", quoted(line.trim())),
            )),
        }
    }
    problems.append(&mut doubtful_titles);
    entries
}
