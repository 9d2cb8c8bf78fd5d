//! The columns of a preset, and the value that a row has in them.

use super::cells;
use super::heading::{Heading, Role, is_name_word};
use super::is_setting_name;
use super::notation::{Notation, is_bare_number};
use crate::profile::{Field, Profile};
use crate::text::quoted;

/// A row that may be the header.
pub struct Header {
    headings: Vec<Heading>,
    pub separator: Option<char>,
}

/// The words of a header that has only spaces in it, as headings: `Field name`, `Value (deg)`.
fn grouped(words: Vec<String>) -> Vec<String> {
    let mut headings: Vec<String> = Vec::new();
    for word in words {
        let continues = |last: &str| {
            word.starts_with(['(', '['])
                || word == "in"
                || last.ends_with(" in")
                || (is_name_word(last) && word.eq_ignore_ascii_case("name"))
        };
        match headings.last_mut() {
            Some(last) if continues(last) => *last = format!("{last} {word}"),
            _ => headings.push(word),
        }
    }
    headings
}

impl Header {
    pub fn new(line: &str, separator: Option<char>, profile: &Profile) -> Self {
        let mut cells = cells::columns(line, separator);
        if separator.is_none() {
            cells = grouped(cells);
        }
        let mut headings: Vec<Heading> = Vec::new();
        for cell in &cells {
            let mut heading = Heading::new(cell, profile);
            // `Setting` heads the values where another column has the names.
            let follows_names = headings.iter().any(|earlier| earlier.role == Role::Name);
            if follows_names && cell.to_lowercase().starts_with("setting") {
                heading.role = Role::SomeValue;
            }
            headings.push(heading);
        }
        Self {
            headings,
            separator,
        }
    }

    fn with_role(&self, role: Role) -> Vec<usize> {
        let all = 0..self.headings.len();
        all.filter(|index| self.headings[*index].role == role)
            .collect()
    }

    fn has(&self, role: Role) -> bool {
        !self.with_role(role).is_empty()
    }

    /// It heads both the names and the values, so it is no title.
    pub fn is_complete(&self) -> bool {
        self.has(Role::Name) && (self.has(Role::Value) || self.has(Role::SomeValue))
    }

    /// It has a plain heading for the values, which a sentence with commas in it does not.
    pub fn is_terse(&self) -> bool {
        self.has(Role::Value)
    }

    /// It heads the names or the values, and the other word may be in any language.
    pub fn is_partial(&self) -> bool {
        let gives_a_unit =
            |heading: &Heading| heading.notation.is_some() && heading.text.ends_with([')', ']']);
        self.separator.is_some()
            && self.headings.len() > 1
            && (self.has(Role::Name) || self.has(Role::Value) || gives_a_unit(&self.headings[1]))
    }

    /// Of the columns that may have the names, the one in which most are known.
    fn name_column(&self, body: &[&str], profile: &Profile) -> usize {
        let mut candidates = self.with_role(Role::Name);
        if self.separator.is_some() {
            let mut others = self.with_role(Role::Other);
            // An empty cell before a headed column is only an indent.
            others
                .retain(|column| candidates.is_empty() || !self.headings[*column].text.is_empty());
            candidates.extend(others);
            // `Code, Data` has the names first, as a service manual has a short code for each item.
            if let [first, _, ..] = self.with_role(Role::Value)[..] {
                candidates.push(first);
            }
        }
        let rows: Vec<Vec<String>> = body
            .iter()
            .map(|line| cells::columns(line, self.separator))
            .collect();
        let (mut best, mut most) = (candidates.first().copied().unwrap_or(0), 0);
        for column in candidates {
            let names = rows.iter().filter_map(|row| row.get(column));
            let known = names.filter(|name| is_setting_name(name, profile)).count();
            if known > most {
                (best, most) = (column, known);
            }
        }
        best
    }

    /// `body` is the first of the lines below it.
    pub fn into_table(self, body: &[&str], profile: &Profile) -> Result<Table, String> {
        let name = self.name_column(body, profile);
        let mut values = self.with_role(Role::Value);
        values.retain(|column| *column != name);
        if values.is_empty() {
            values = self.with_role(Role::SomeValue);
        }
        let are_values_headed = !values.is_empty();
        let unit = self.with_role(Role::Unit).first().copied();
        if values.is_empty() {
            values.push(name + 1 + usize::from(unit == Some(name + 1)));
        }
        let names_text = &self.headings[name].text;
        let mut others = self.headings.iter().skip(name + 1);
        if !names_text.is_empty() && others.any(|other| other.text == *names_text) {
            return Err("two tables stand side by side; put one below the other".to_owned());
        }
        if let Some(heading) = self.headings.get(values[0])
            && let Some(unknown) = &heading.unknown_unit
        {
            return Err(format!(
                "{} in the heading {} is not a unit or a base that can be used; \
                 write one such as deg, dB, V, %, hex or dec, or take it out",
                quoted(unknown),
                quoted(&heading.text)
            ));
        }
        Ok(Table {
            header: self,
            name,
            values,
            are_values_headed,
            unit,
        })
    }
}

pub struct Table {
    pub header: Header,
    pub name: usize,
    /// Never empty. The first that a row fills is read, and the others must agree with it.
    values: Vec<usize>,
    are_values_headed: bool,
    unit: Option<usize>,
}

/// A row's value as it would be typed to `set`.
pub struct Value {
    pub text: String,
    /// Nothing gave it a base or a unit.
    pub is_unmarked: bool,
}

fn filled(row: &[String], column: usize) -> Option<&str> {
    row.get(column)
        .map(String::as_str)
        .filter(|cell| !cell.is_empty())
}

impl Table {
    /// A name and then a value, as a file with no header has them.
    pub fn plain() -> Self {
        Self {
            header: Header {
                headings: Vec::new(),
                separator: None,
            },
            name: 0,
            values: vec![1],
            are_values_headed: false,
            unit: None,
        }
    }

    pub fn is_plain(&self) -> bool {
        self.header.headings.is_empty()
    }

    pub fn has_names_first(&self) -> bool {
        self.name < self.values[0]
    }

    pub fn width(&self) -> usize {
        self.header.headings.len().max(self.values[0] + 1)
    }

    /// Puts a name and a value in their columns.
    pub fn row_of(&self, name: &str, value: &str) -> Vec<String> {
        let mut row = vec![String::new(); self.width()];
        row[self.name] = name.to_owned();
        row[self.values[0]] = value.to_owned();
        row
    }

    /// Mends an unquoted decimal comma: `tint,-10,5deg`. Were it two values, joining them gives an error, never a guess.
    pub fn join_decimal_comma(&self, row: &mut Vec<String>) {
        let column = self.values[0];
        if row.len() > self.width() && row[column + 1].starts_with(|c: char| c.is_ascii_digit()) {
            let fraction = row.remove(column + 1);
            row[column] = format!("{},{fraction}", row[column]);
        }
    }

    fn notation_of(&self, column: usize) -> Option<&Notation> {
        self.header.headings.get(column)?.notation.as_ref()
    }

    pub fn value(&self, row: &[String], profile: &Profile) -> Result<Option<Value>, String> {
        let field = profile.field(&row[self.name]).ok();
        let mut given = Vec::new();
        for column in &self.values {
            if let Some(cell) = filled(row, *column) {
                given.push((*column, cell));
            }
        }
        let Some(&(column, cell)) = given.first() else {
            return Ok(None);
        };
        if let Some(heading) = self.header.headings.get(column)
            && heading.unknown_unit.is_some()
        {
            return Ok(None);
        }
        let beside = self.notation_beside(row, column, field, profile)?;
        let notation = combined(self.notation_of(column), beside, cell)?;
        let text = match &notation {
            Some(notation) => notation.spell(cell, field)?,
            None => cell.to_owned(),
        };
        if let Some(field) = field {
            for &(other, other_cell) in &given[1..] {
                if self.disagree((column, &text), (other, other_cell), field)? {
                    let headings = &self.header.headings;
                    return Err(format!(
                        "{} is {} under {}, and {} under {}; \
                         make them agree, or head only one column Value",
                        field.name,
                        quoted(cell),
                        quoted(&headings[column].text),
                        quoted(other_cell),
                        quoted(&headings[other].text)
                    ));
                }
            }
        }
        Ok(Some(Value {
            text,
            is_unmarked: notation.is_none(),
        }))
    }

    fn disagree(
        &self,
        (column, value): (usize, &str),
        (other, other_cell): (usize, &str),
        field: &Field,
    ) -> Result<bool, String> {
        let other_value = match (self.notation_of(column), self.notation_of(other)) {
            // A figure beside a code is a rounded remark on it.
            (Some(Notation::Code), None) => return Ok(false),
            (Some(Notation::Code | Notation::Base(_)), Some(Notation::Unit(_))) => {
                return Ok(false);
            }
            (_, Some(notation)) => notation.spell(other_cell, Some(field))?,
            (_, None) => other_cell.to_owned(),
        };
        Ok(match (field.code_of(value), field.code_of(&other_value)) {
            (Ok(code), Ok(other_code)) => code != other_code,
            _ => false,
        })
    }

    /// What the unit column, or else the cell after the value, says about it. A remark says nothing.
    fn notation_beside(
        &self,
        row: &[String],
        column: usize,
        field: Option<&Field>,
        profile: &Profile,
    ) -> Result<Option<Notation>, String> {
        let value = &row[column];
        let takes = |text: &str| field.is_some_and(|field| field.code_of(text).is_ok());
        if let Some(unit) = self.unit.and_then(|unit| filled(row, unit)) {
            let is_base = matches!(unit, "2" | "8" | "10" | "16");
            let unit = if is_base {
                &format!("base {unit}")
            } else {
                unit
            };
            let says_none = ["-", "–", "—", "n/a", "none"].contains(&unit.to_lowercase().as_str());
            return match Notation::named(unit, profile) {
                None if is_bare_number(value) && !says_none => Err(format!(
                    "{} is not a unit or a base that is known; \
                     write one such as deg, dB, V, %, hex or dec, or leave the cell empty",
                    quoted(unit)
                )),
                notation => Ok(notation),
            };
        }
        // A column with any heading, such as `Format`, may say it.
        if row.iter().any(|cell| cell.eq_ignore_ascii_case("hex")) {
            return Ok(Some(Notation::Base(16)));
        }
        let next_column = column + 1;
        let is_spoken_for = next_column == self.name || self.values.contains(&next_column);
        let Some(next) = filled(row, next_column).filter(|_| !is_spoken_for) else {
            return Ok(None);
        };
        if let Some(notation) = Notation::named(next, profile) {
            return Ok(Some(notation));
        }
        if is_bare_number(value) && takes(&format!("{value} {next}")) {
            return Ok(Some(Notation::Unit(next.to_owned())));
        }
        if self.are_values_headed {
            Ok(None)
        } else if is_setting_name(next, profile) {
            Err(format!(
                "{next} is a second setting; give each a line of its own"
            ))
        } else if takes(next) {
            Err(format!(
                "both {value} and {next} could be meant; head one column Value"
            ))
        } else {
            Ok(None)
        }
    }
}

/// The notation of a value, from its column's heading and its own row.
fn combined(
    headed: Option<&Notation>,
    beside: Option<Notation>,
    value: &str,
) -> Result<Option<Notation>, String> {
    use Notation::{Base, Code, Unit};
    let (Some(headed), Some(own)) = (headed, &beside) else {
        return Ok(beside.or(headed.cloned()));
    };
    match (headed, own) {
        // Beside a code, a unit only says what the field controls.
        (Code | Base(2 | 8 | 16), Unit(_)) | (Base(_), Code) => Ok(Some(headed.clone())),
        (Code, _) | (Unit(_), Unit(_)) => Ok(beside),
        _ if headed == own => Ok(beside),
        _ => Err(format!(
            "the heading and this row give {} different units or bases; keep one",
            quoted(value)
        )),
    }
}
