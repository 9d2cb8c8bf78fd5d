//! Presets with one setting a line: TOML as saved, text as typed, and CSV from a spreadsheet.

use super::notation::{Notation, is_bare_number};
use super::table::{Header, Table, Value};
use super::{Entry, PassedOver, Problems, cells, is_label, is_setting_name};
use crate::profile::Profile;
use crate::text::{names, quoted};

const MOST_TITLE_ROWS: usize = 20;
/// Enough to tell which column has the names.
const SAMPLE_ROWS: usize = 50;

struct Row<'a> {
    number: usize,
    /// Without its comment.
    text: &'a str,
    /// As the line reads on its own, with no header. Never empty.
    cells: Vec<String>,
    separator: Option<char>,
}

fn is_a_value(text: &str, profile: &Profile) -> bool {
    profile
        .fields
        .iter()
        .any(|field| field.code_of(text).is_ok())
}

impl Row<'_> {
    fn is_label(&self) -> bool {
        is_label(&self.cells[0]) && self.cells.len() == 2 && self.separator.is_some()
    }

    /// `Tint and trap` starts with a field's name, and is a title all the same.
    fn is_prose(&self, profile: &Profile) -> bool {
        let [name, rest] = &self.cells[..] else {
            return false;
        };
        self.separator.is_none()
            && (name.contains(' ') || rest.contains(' '))
            && !rest.starts_with(|c: char| c.is_ascii_digit() || "+-−$~".contains(c))
            && !is_a_value(rest, profile)
    }

    /// A header row comes before any of these.
    fn is_meant_as_setting(&self, profile: &Profile) -> bool {
        if self.is_label() {
            return false;
        }
        self.separator == Some('=')
            || (is_setting_name(&self.cells[0], profile) && !self.is_prose(profile))
    }

    /// With no header row to settle it, a mistyped first setting must not be passed over as a title.
    fn is_title(&self, profile: &Profile) -> bool {
        let name = &self.cells[0];
        if self.separator == Some('=') || name.starts_with('[') {
            return false;
        }
        if self.cells.iter().any(|cell| is_setting_name(cell, profile)) {
            return name.contains(' ') && self.is_prose(profile);
        }
        let fields = profile.fields.iter().map(|field| field.name.as_str());
        let is_near_a_field = !names::nearest(name, fields).is_empty();
        let has_a_value = self.cells.len() > 1 && is_a_value(&self.cells[1], profile);
        if self.has_columns() {
            !(is_near_a_field || has_a_value)
        } else {
            !(is_near_a_field && has_a_value)
        }
    }

    fn has_columns(&self) -> bool {
        self.separator.is_some() && self.cells.len() > 1
    }

    fn words(&self) -> Vec<String> {
        let words = self
            .text
            .split(|c: char| c.is_whitespace() || ",;:/\"".contains(c));
        words
            .filter(|word| !word.is_empty())
            .map(str::to_owned)
            .collect()
    }

    fn passed_over(&self, file: &str, profile: &Profile) -> PassedOver {
        let words = self.words();
        let is_known = |name: &str| is_setting_name(name, profile);
        let names_a_field =
            (0..words.len()).any(|start| cells::name_length(&words[start..], is_known).is_some());
        let has_a_value = words.iter().any(|word| is_a_value(word, profile));
        let is_followed_by_a_value = self.cells[1..].iter().any(|cell| is_a_value(cell, profile));
        PassedOver {
            place: format!("{file}:{}", self.number),
            text: self.text.trim().to_owned(),
            looks_like_a_setting: is_followed_by_a_value
                || is_known(&self.cells[0])
                || (names_a_field && has_a_value),
        }
    }

    /// The cells in the table's columns.
    fn in_columns(&self, table: &Table, profile: &Profile) -> Vec<String> {
        let is_known = |name: &str| is_setting_name(name, profile);
        let mut separator = table.header.separator;
        let mut row = cells::columns(self.text, separator);
        if separator.is_none() {
            join_words(&mut row, table, is_known);
        }
        let follows_the_header = match row.get(table.name) {
            _ if table.is_plain() => false,
            _ if is_known(&self.cells[0]) && self.separator != separator => false,
            Some(name) if is_known(name) => true,
            // A mistyped name is to be reported from its own column.
            Some(_) => table.name > 0 && !is_known(&self.cells[0]),
            None => false,
        };
        // A line that is typed or indented in its own way starts with its name.
        if !follows_the_header {
            if matches!(self.separator, Some('=') | None) || !table.has_names_first() {
                return table.row_of(&self.cells[0], &self.cells[1..].join(" "));
            }
            row = [vec![String::new(); table.name], self.cells.clone()].concat();
            separator = self.separator;
        }
        if separator == Some(',') {
            table.join_decimal_comma(&mut row);
        }
        row
    }

    fn entry(&self, table: &Table, titles: &[&Row], profile: &Profile) -> Result<Entry, String> {
        let row = self.in_columns(table, profile);
        let name = row.get(table.name).cloned().unwrap_or_default();
        let value = if name.is_empty() {
            None
        } else {
            table.value(&row, profile)?
        };
        let Some(value) = value else {
            return Err(if is_setting_name(&name, profile) {
                format!("{name} has no value; give it one, or take the line out")
            } else {
                format!(
                    "{} is not a setting; write `field = value`, or start a remark with #",
                    quoted(self.text.trim())
                )
            });
        };
        for title in titles {
            title.require_no_other_meaning(&name, &value, profile)?;
        }
        Ok(Entry {
            line: self.number,
            name,
            value: value.text,
        })
    }

    /// A title such as `All values in hex` is not a heading, but it makes a bare number doubtful.
    fn require_no_other_meaning(
        &self,
        name: &str,
        value: &Value,
        profile: &Profile,
    ) -> Result<(), String> {
        if !value.is_unmarked || !is_bare_number(&value.text) {
            return Ok(());
        }
        let Ok(field) = profile.field(name) else {
            return Ok(());
        };
        for word in self.words() {
            let is_lone_letter = word.len() == 1 && word != "%";
            let Some(notation) = Notation::named(&word, profile).filter(|_| !is_lone_letter) else {
                continue;
            };
            if let Ok(other) = notation.spell(&value.text, Some(field))
                && let Ok(code) = field.code_of(&other)
                && field.code_of(&value.text) != Ok(code)
            {
                return Err(format!(
                    "line {} says {}, so {} may mean {other}; \
                     put the unit or the base in a header row, such as `Field,Value (hex)`",
                    self.number,
                    quoted(&word),
                    value.text
                ));
            }
        }
        Ok(())
    }
}

/// Where only spaces part the columns, a name may have several words, and so may the last cell.
fn join_words(words: &mut Vec<String>, table: &Table, is_known: impl Fn(&str) -> bool) {
    let start = table.name;
    if let Some(rest) = words.get(start..)
        && let Some(length) = cells::name_length(rest, is_known)
    {
        let name = rest[..length].join(" ");
        words.splice(start..start + length, [name]);
    }
    if words.len() > table.width() {
        let last = words.split_off(table.width() - 1).join(" ");
        words.push(last);
    }
}

/// How many rows at the top are not settings. Only one may have columns, as a header in another language has.
fn title_rows(rows: &[Row], profile: &Profile) -> usize {
    let (mut count, mut with_columns) = (0, 0);
    for row in rows.iter().take(MOST_TITLE_ROWS) {
        if !row.is_label() {
            with_columns += usize::from(row.has_columns());
            if with_columns > 1 || !row.is_title(profile) {
                break;
            }
        }
        count += 1;
    }
    count
}

fn complete_header(line: &str, profile: &Profile) -> Option<Header> {
    let separators = cells::separators_in(line).map(Some).chain([None]);
    separators
        .map(|separator| Header::new(line, separator, profile))
        .find(Header::is_complete)
}

/// The header row, and the number of its line.
fn header(text: &str, rows: &[Row], profile: &Profile) -> Option<(usize, Header)> {
    let mut top = Vec::new();
    for row in rows.iter().take(MOST_TITLE_ROWS) {
        if row.is_meant_as_setting(profile) {
            break;
        }
        top.push(row);
    }
    for row in &top {
        if let Some(header) = complete_header(row.text, profile) {
            return Some((row.number, header));
        }
    }
    // A header may start with `#`, which heads the rows' numbers or only marks the line.
    let lines_above = rows.get(top.len()).map_or(usize::MAX, |row| row.number - 1);
    for (index, line) in text
        .lines()
        .take(lines_above.min(MOST_TITLE_ROWS))
        .enumerate()
    {
        if let Some(header) = complete_header(line.trim_start_matches('#'), profile)
            && header
                .separator
                .is_some_and(|separator| ",;\t".contains(separator))
            && header.is_terse()
        {
            return Some((index + 1, header));
        }
    }
    for row in top.iter().filter(|row| !row.is_label()) {
        let header = Header::new(row.text, row.separator, profile);
        if header.is_partial() {
            return Some((row.number, header));
        }
    }
    None
}

fn rows<'a>(text: &'a str, profile: &Profile) -> Vec<Row<'a>> {
    let is_known = |name: &str| is_setting_name(name, profile) || is_label(name);
    let mut rows = Vec::new();
    for (index, line) in text.lines().enumerate() {
        let text = cells::without_comment(line);
        let (cells, separator) = cells::split(text, is_known);
        if cells.is_empty() || (index == 0 && cells::names_the_separator(line)) {
            continue;
        }
        rows.push(Row {
            number: index + 1,
            text,
            cells,
            separator,
        });
    }
    rows
}

/// The settings and labels, and the lines above them that are neither.
pub(super) fn entries(
    file: &str,
    text: &str,
    profile: &Profile,
    problems: &mut Problems,
) -> (Vec<Entry>, Vec<PassedOver>) {
    let rows = rows(text, profile);
    let (mut table, mut header_line) = (Table::plain(), None);
    let mut body = title_rows(&rows, profile);
    if let Some((line, header)) = header(text, &rows, profile) {
        body = rows.partition_point(|row| row.number <= line);
        header_line = Some(line);
        let sample: Vec<&str> = rows[body..]
            .iter()
            .take(SAMPLE_ROWS)
            .map(|row| row.text)
            .collect();
        match header.into_table(&sample, profile) {
            Ok(headed) => table = headed,
            Err(problem) => {
                problems.push((line, problem));
                return Default::default();
            }
        }
    }

    let (mut entries, mut titles) = (Vec::new(), Vec::new());
    for (index, row) in rows.iter().enumerate() {
        if row.is_label() {
            entries.push(Entry {
                line: row.number,
                name: row.cells[0].clone(),
                value: row.cells[1].clone(),
            });
        } else if index >= body {
            match row.entry(&table, &titles, profile) {
                Ok(entry) => entries.push(entry),
                Err(problem) => problems.push((row.number, problem)),
            }
        } else if header_line != Some(row.number) {
            titles.push(row);
        }
    }
    let passed_over = titles
        .iter()
        .map(|row| row.passed_over(file, profile))
        .collect();
    (entries, passed_over)
}
