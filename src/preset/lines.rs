//! Presets with one setting a line: TOML as saved, text as typed, and CSV from a spreadsheet.

use super::{Entry, Loose, Problems, is_label};
use crate::profile::Profile;
use crate::text::{figure, names, quoted};

const SEPARATORS: [char; 5] = ['=', '\t', ';', ',', ':'];
const NAME_HEADINGS: [&str; 7] = [
    "field",
    "name",
    "field name",
    "setting",
    "parameter",
    "function",
    "key",
];
const VALUE_HEADINGS: [&str; 4] = ["value", "code", "data", "setting"];
const MOST_TITLE_ROWS: usize = 20;
const UNITS: [&str; 5] = ["V", "Vpp", "Hz", "dB", "deg"];
const QUOTES: [char; 6] = ['"', '\'', '“', '”', '‘', '’'];

fn without_comment(line: &str) -> &str {
    let mut is_quoted = false;
    let starts_comment = |(index, c): &(usize, char)| {
        is_quoted ^= *c == '"';
        // A spreadsheet's `#N/A` is a bad value, and not a comment.
        *c == '#' && !is_quoted && !line[..*index].ends_with([',', ';'])
    };
    line.char_indices()
        .find(starts_comment)
        .map_or(line, |(index, _)| &line[..index])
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
    cells.truncate(
        cells
            .iter()
            .rposition(|cell| !cell.is_empty())
            .map_or(0, |last| last + 1),
    );
    cells.drain(..cells.iter().take_while(|cell| cell.is_empty()).count());
    cells
}

/// Splits at whichever separator leaves a known name in front, and failing that at the first that the line has.
fn split(line: &str, is_known: impl Fn(&str) -> bool) -> (Vec<String>, Option<char>) {
    let present = SEPARATORS
        .into_iter()
        .filter(|separator| line.contains(*separator))
        .map(Some);
    let mut ways: Vec<_> = present
        .chain([None])
        .map(|separator| (cells(line, separator), separator))
        .collect();
    let known = ways
        .iter()
        .position(|(cells, _)| cells.first().is_some_and(|name| is_known(name)));
    let (mut cells, separator) = ways.swap_remove(known.unwrap_or(0));
    // A spreadsheet may have the values in front.
    if known.is_none()
        && separator != Some('=')
        && matches!(&cells[..], [_, name] if is_known(name))
    {
        cells.reverse();
    }
    (cells, separator)
}

struct Columns {
    /// Which has the values, and its heading if that says so.
    value: usize,
    heading: Option<String>,
    count: usize,
}

struct Row<'a> {
    number: usize,
    text: &'a str,
    /// Never empty.
    cells: Vec<String>,
    separator: Option<char>,
}

fn is_heading(cell: &str, headings: &[&str]) -> bool {
    headings.iter().any(|heading| names::same(heading, cell))
}

fn is_field(name: &str, profile: &Profile) -> bool {
    profile.fields.iter().any(|field| field.is_called(name))
        || Loose::called(profile, name).is_some()
}

impl Row<'_> {
    fn is_label(&self) -> bool {
        is_label(&self.cells[0]) && self.cells.len() == 2 && self.separator.is_some()
    }

    /// A header row comes before any of these. A title such as `Tint and trap;2024` is not one.
    fn is_meant_as_setting(&self, profile: &Profile) -> bool {
        let is_one_word = self.cells.get(1).is_some_and(|value| !value.contains(' '));
        !self.is_label()
            && (self.separator == Some('=')
                || (is_field(&self.cells[0], profile) && (self.separator.is_some() || is_one_word)))
    }

    fn as_header(&self, profile: &Profile) -> Option<Columns> {
        let named = self
            .cells
            .iter()
            .skip(1)
            .position(|cell| is_heading(cell, &VALUE_HEADINGS))
            .map(|index| index + 1);
        let value = named.or(is_heading(&self.cells[0], &NAME_HEADINGS).then_some(1))?;
        let heading = named.map(|index| names::canonical(&self.cells[index]));
        (!is_field(&self.cells[0], profile)).then_some(Columns {
            value,
            count: self.cells.len(),
            heading,
        })
    }

    /// What the cell after the value does to it. A remark does nothing.
    fn with_next_cell(
        &self,
        value: &str,
        next: &str,
        columns: &Columns,
        profile: &Profile,
    ) -> Result<String, String> {
        let takes = |text: &str| {
            profile
                .field(&self.cells[0])
                .is_ok_and(|field| field.code_of(text).is_ok())
        };
        let is_number = figure::split_number(value).is_some_and(|(_, unit)| unit.is_empty());
        let is_unit = UNITS
            .iter()
            .any(|unit| figure::parse(&format!("1 {next}"), unit).is_ok())
            && next.len() > 1
            || ["V", "v", "%"].contains(&next);
        let joined = format!("{value} {next}");
        match columns.heading.as_deref() {
            Some("code") => Ok(value.to_owned()),
            _ if is_number && (is_unit || takes(&joined)) => Ok(joined),
            None if is_field(next, profile) => Err(format!(
                "{next} is a second setting; give each a line of its own"
            )),
            None if takes(next) => Err(format!(
                "both {value} and {next} could be meant; head one column Value"
            )),
            _ => Ok(value.to_owned()),
        }
    }

    /// With no header row to settle it, a mistyped first setting must not be passed over as a title.
    fn is_title(&self, profile: &Profile) -> bool {
        let name = &self.cells[0];
        let is_near_a_field =
            !names::nearest(name, profile.fields.iter().map(|field| field.name.as_str()))
                .is_empty();
        let has_a_value = self.cells.len() > 1
            && profile
                .fields
                .iter()
                .any(|field| field.code_of(&self.cells[1]).is_ok());
        match self.separator {
            _ if is_field(name, profile) || name.starts_with('[') => false,
            Some('=') => false,
            Some(_) if self.cells.len() > 1 => !(is_near_a_field || has_a_value),
            _ => !(is_near_a_field && has_a_value),
        }
    }

    fn entry(mut self, columns: &Columns, profile: &Profile) -> Result<Entry, (usize, String)> {
        let column = if self.separator == Some('=') || self.is_label() {
            1
        } else {
            columns.value
        };
        let cells = &mut self.cells;
        if self.separator == Some(',')
            && cells.len() > columns.count.max(column + 1)
            && cells[column + 1].starts_with(|c: char| c.is_ascii_digit())
        {
            // An unquoted decimal comma: `tint,-10,5deg`. Were it two values, joining them gives an error, never a guess.
            let fraction = cells.remove(column + 1);
            cells[column] = format!("{},{fraction}", cells[column]);
        }
        let (name, cell) = (&self.cells[0], |index: usize| {
            self.cells.get(index).filter(|cell| !cell.is_empty())
        });
        let value = match (cell(column), cell(column + 1)) {
            (Some(value), Some(next)) => self.with_next_cell(value, next, columns, profile),
            (Some(value), None) => Ok(value.clone()),
            _ if is_field(name, profile) => Err(format!(
                "{name} has no value; give it one, or take the line out"
            )),
            _ => Err(format!(
                "{} is not a setting; write `field = value`, or start a remark with #",
                quoted(self.text)
            )),
        };
        value
            .map(|value| Entry {
                line: self.number,
                name: name.clone(),
                value,
            })
            .map_err(|why| (self.number, why))
    }
}

/// How many rows at the top are not settings. Only one may have columns, as a header in another language has.
fn title_rows(rows: &[Row], profile: &Profile) -> usize {
    let mut with_columns = 0;
    let is_title = |row: &&Row| {
        with_columns +=
            usize::from(!row.is_label() && row.separator.is_some() && row.cells.len() > 1);
        row.is_label() || (with_columns <= 1 && row.is_title(profile))
    };
    rows.iter()
        .take(MOST_TITLE_ROWS)
        .take_while(is_title)
        .count()
}

pub(super) fn entries(text: &str, profile: &Profile, problems: &mut Problems) -> Vec<Entry> {
    let is_known =
        |name: &str| is_field(name, profile) || is_label(name) || is_heading(name, &NAME_HEADINGS);
    let row = |(index, line)| {
        let text = without_comment(line);
        let (cells, separator) = split(text, is_known);
        let names_the_separator = index == 0
            && line.len() == 5
            && line.to_ascii_lowercase().starts_with("sep=")
            && !line.ends_with(char::is_alphanumeric);
        (!cells.is_empty() && !names_the_separator).then(|| Row {
            number: index + 1,
            text: text.trim(),
            cells,
            separator,
        })
    };
    let rows: Vec<Row> = text.lines().enumerate().filter_map(row).collect();

    let mut top = rows
        .iter()
        .take(MOST_TITLE_ROWS)
        .take_while(|row| !row.is_meant_as_setting(profile))
        .enumerate();
    let (body, columns) = match top.find_map(|(index, row)| Some((index, row.as_header(profile)?)))
    {
        Some((index, columns)) => (index + 1, columns),
        None => (
            title_rows(&rows, profile),
            Columns {
                value: 1,
                count: 2,
                heading: None,
            },
        ),
    };
    let counting = rows
        .into_iter()
        .enumerate()
        .filter(|(index, row)| *index >= body || row.is_label());
    counting
        .filter_map(|(_, row)| {
            row.entry(&columns, profile)
                .map_err(|problem| problems.push(problem))
                .ok()
        })
        .collect()
}
