//! All that a meter printed for one reading: lines, a table with a header, or JSON.

use serde_json::Value;

use super::line::{self, Figure, Line};
use super::marks::{Flag, Marks};
use crate::text::figure;

/// A line that starts with one of these says that the tool has no reading, whatever else it prints.
const FAILURES: &str =
    "err,fail,fatal,timeout,timed out,overload,invalid,no device,no data,no reading";
/// Fields that would change the figure, in a way that differs from tool to tool.
const SCALINGS: [&str; 5] = ["prefix", "exponent", "scale", "multiplier", "factor"];
const DEEPEST_JSON: usize = 8;

#[derive(Default)]
pub struct Output {
    pub figures: Vec<Figure>,
    /// What lines without a figure say about all of them.
    notes: Marks,
    pub failure: Option<String>,
    pub is_broken_json: bool,
    /// A line that is not understood comes after a figure.
    pub has_trailing_prose: bool,
}

impl Output {
    pub fn of(text: &str) -> Self {
        let mut output = Self::default();
        let lines: Vec<&str> = text
            .split(['\n', '\r'])
            .map(str::trim)
            .filter(|line| !line.is_empty())
            .collect();
        let mut rest = &lines[..];
        let mut header: Option<Header> = None;
        while let [line, after @ ..] = rest {
            if let Some((value, length)) = leading_json(rest) {
                output.add_json("", &value, 0);
                rest = &rest[length..];
                continue;
            }
            rest = after;
            if *line == "{" {
                output.is_broken_json = true;
            }
            if let Some(comment) = line.strip_prefix(';').or(line.strip_prefix("# ")) {
                if let Line::Note(marks) = line::read(comment) {
                    output.notes.add(&marks);
                }
            } else if let Some(found) = Header::of(line, after.first().copied()) {
                header = Some(found.under(header));
            } else if let Some(header) = &mut header {
                output.add_row(header, line);
            } else {
                output.add_line(line);
            }
        }
        for figure in &mut output.figures {
            figure.marks.fill_from(&output.notes);
        }
        output
    }

    fn add_line(&mut self, text: &str) {
        match line::read(text) {
            Line::Figures(figures) => self.figures.extend(figures),
            Line::Note(marks) => self.notes.add(&marks),
            Line::Prose => {
                let has_digits = text.contains(|c: char| c.is_ascii_digit());
                self.has_trailing_prose |= has_digits && !self.figures.is_empty();
                if is_failure(text) {
                    self.failure.get_or_insert(text.to_owned());
                }
            }
        }
    }

    fn add_row(&mut self, header: &mut Header, row: &str) {
        let cells = cells(row, header.delimiter);
        if cells.len() == header.names.len() {
            header.has_rows = true;
            let fields: Vec<_> = header.names.iter().cloned().zip(cells).collect();
            return self.add_record(&fields);
        }
        let before = self.figures.len();
        self.add_line(row);
        for figure in &mut self.figures[before..] {
            if figure.marks.prefix.is_none() {
                figure.marks.strange = Some("a row that does not fit its header".to_owned());
            }
        }
    }

    /// A row of a table or a JSON object, as names and texts. Its words describe its figures.
    fn add_record(&mut self, fields: &[(String, String)]) {
        let (mut figures, mut notes) = (Vec::new(), Marks::default());
        for (name, text) in fields {
            let (label, lower) = (Marks::of_label(name), name.to_lowercase());
            if ["error", "err", "errors"].contains(&lower.as_str()) {
                if !says_nothing(text) {
                    self.failure.get_or_insert(format!("{name}: {text}"));
                }
            } else if SCALINGS.contains(&lower.as_str()) {
                let is_neutral =
                    says_nothing(text) || (lower != "exponent" && text.parse() == Ok(1.0));
                if !is_neutral {
                    notes.strange = Some(format!("its {lower}"));
                }
            } else if text.eq_ignore_ascii_case("true") {
                notes.add(&Marks::of_word(name).unwrap_or_default());
            } else if text.eq_ignore_ascii_case("false") {
                if ["ok", "valid", "success"].contains(&lower.as_str()) {
                    notes.flags.push(Flag::NoValue);
                }
            } else {
                let is_description = line::is_description(name);
                let described = format!("{name}: {text}");
                match line::read(if is_description { &described } else { text }) {
                    Line::Figures(found) => {
                        for mut figure in found {
                            if figure.digits.is_empty() && (is_description || label.is_tag) {
                                notes.flags.push(Flag::NoValue);
                            } else if !is_description {
                                figure.marks.fill_from(&label);
                                figure.source.clone_from(&described);
                                figures.push(figure);
                            }
                        }
                    }
                    // A channel may be called `A`.
                    Line::Note(marks) if is_description || text.len() > 1 || text == "V" => {
                        notes.add(&marks)
                    }
                    Line::Note(_) | Line::Prose => {}
                }
            }
        }
        // Beside a field whose name says what it measures, one with neither such a name nor a unit is not it.
        let is_telling = |marks: &Marks| marks.has(Flag::Named) || marks.dimension.is_some();
        let has_gap = fields
            .iter()
            .any(|(name, text)| text.is_empty() && is_telling(&Marks::of_label(name)));
        if has_gap
            || figures
                .iter()
                .any(|figure| is_telling(&figure.marks) && !figure.is_aside())
        {
            figures.retain(|figure| is_telling(&figure.marks));
        }
        if figures.is_empty() {
            self.notes.add(&notes);
        }
        for mut figure in figures {
            figure.marks.fill_from(&notes);
            self.figures.push(figure);
        }
    }

    fn add_json(&mut self, name: &str, value: &Value, depth: usize) {
        let members: Vec<(String, &Value)> = match value {
            _ if depth > DEEPEST_JSON => return,
            Value::Object(object) => object
                .iter()
                .map(|(key, value)| (key.clone(), value))
                .collect(),
            Value::Array(items) => items.iter().map(|item| (String::new(), item)).collect(),
            _ => return,
        };
        let before = self.figures.len();
        let mut fields = Vec::new();
        for (key, member) in members {
            match member {
                Value::Object(_) | Value::Array(_) => self.add_json(&key, member, depth + 1),
                Value::String(text) => fields.push((key, text.clone())),
                Value::Null if !Marks::of_label(&key).has(Flag::Named) => {}
                other => fields.push((key, other.to_string())),
            }
        }
        self.add_record(&fields);
        let label = Marks::of_label(name);
        for figure in &mut self.figures[before..] {
            figure.marks.fill_from(&label);
        }
    }
}

fn is_failure(line: &str) -> bool {
    let lower = line.to_lowercase();
    let (name, detail) = lower.split_once([':', '=']).unwrap_or((&lower, "?"));
    let name = name.trim_start_matches(|c: char| !c.is_alphanumeric());
    // `Timeout: 5 s` is a setting.
    let is_setting = name == "timeout" && figure::split_number(detail.trim()).is_some();
    FAILURES.split(',').any(|word| name.starts_with(word)) && !says_nothing(detail) && !is_setting
}

fn says_nothing(detail: &str) -> bool {
    ["", "0", "none", "no", "false", "null", "no error"]
        .contains(&detail.trim().to_lowercase().as_str())
}

/// The JSON object or array that starts on the first line, and the number of lines that it takes.
fn leading_json(lines: &[&str]) -> Option<(Value, usize)> {
    if !lines.first()?.starts_with(['{', '[']) {
        return None;
    }
    let text = lines.join("\n");
    let mut values = serde_json::Deserializer::from_str(&text).into_iter::<Value>();
    let value = values.next()?.ok()?;
    let (taken, rest) = text.split_at(values.byte_offset());
    // `[12.5] 2.4 V` only starts as JSON does.
    (rest.is_empty() || rest.starts_with('\n')).then(|| (value, taken.lines().count()))
}

fn cells(line: &str, delimiter: u8) -> Vec<String> {
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .delimiter(delimiter)
        .from_reader(line.as_bytes());
    match reader.records().next() {
        Some(Ok(record)) => record.iter().map(|cell| cell.trim().to_owned()).collect(),
        _ => Vec::new(),
    }
}

struct Header {
    delimiter: u8,
    names: Vec<String>,
    has_rows: bool,
}

impl Header {
    /// A header has several names and no figure. A banner may too, so the next line must fit, or the names be known.
    fn of(line: &str, next: Option<&str>) -> Option<Self> {
        let delimiter = [b'\t', b';', b',']
            .into_iter()
            .find(|mark| line.as_bytes().contains(mark))?;
        let names = cells(line, delimiter);
        let has_figure = |name: &String| matches!(line::read(name), Line::Figures(_));
        if names.len() < 2 || names.iter().any(has_figure) {
            return None;
        }
        let is_known = |name: &String| Marks::of_label(name) != Marks::default();
        let fits = cells(next?, delimiter).len() == names.len();
        (fits || names.iter().all(is_known)).then_some(Self {
            delimiter,
            names,
            has_rows: false,
        })
    }

    /// Oscilloscopes put a row of units under the row of names, and spreadsheets a title above it.
    fn under(mut self, above: Option<Self>) -> Self {
        if let Some(above) =
            above.filter(|above| !above.has_rows && above.names.len() == self.names.len())
        {
            for (name, upper) in self.names.iter_mut().zip(above.names) {
                *name = match Marks::of_word(name) {
                    Some(_) => format!("{upper} ({name})"),
                    None => format!("{upper} {name}"),
                };
            }
        }
        self
    }
}
