//! Keeps outside text as text in XML, SVG and CSV.

use super::printable;

/// For an element's content, or an attribute in either kind of quotes.
pub fn escaped(text: &str) -> String {
    let escape = |c: char| match c {
        '&' => "&amp;".to_owned(),
        '<' => "&lt;".to_owned(),
        '>' => "&gt;".to_owned(),
        '"' => "&quot;".to_owned(),
        '\'' | '\t' | '\n' | '\r' => format!("&#{};", u32::from(c)),
        // XML has no way to hold these at all.
        '\0'..='\x1f' | '\u{fffe}' | '\u{ffff}' => c.escape_unicode().collect(),
        _ => c.to_string(),
    };
    text.chars().map(escape).collect()
}

pub enum Cell<'a> {
    Text(&'a str),
    Number(Option<f64>),
}

/// One row. A spreadsheet would run text that starts like a formula, and takes a leading `'` to mean text.
/// Control characters are spelt out, since the row may go to a terminal.
pub fn csv_row(cells: &[Cell]) -> String {
    let text = |cell: &Cell| match cell {
        Cell::Text(text) if text.trim_start().starts_with(['=', '+', '-', '@']) => {
            format!("'{}", printable(text))
        }
        Cell::Text(text) => printable(text).into_owned(),
        Cell::Number(Some(number)) => number.to_string(),
        Cell::Number(None) => String::new(),
    };
    let mut writer = csv::WriterBuilder::new()
        .buffer_capacity(256)
        .from_writer(Vec::new());
    let _ = writer.write_record(cells.iter().map(text));
    String::from_utf8(writer.into_inner().unwrap_or_default()).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_text_comes_back_from_xml() {
        let text = "=1+1<&\"'\t\n]]>";
        let xml = format!("<a b=\"{0}\">{0}</a>", escaped(text));
        let document = roxmltree::Document::parse(&xml).unwrap();
        assert_eq!(
            (
                document.root_element().attribute("b"),
                document.root_element().text()
            ),
            (Some(text), Some(text))
        );
        assert_eq!(escaped("\x1b"), "\\u{1b}");
    }

    #[test]
    fn a_formula_stays_text_and_a_negative_number_stays_a_number() {
        assert_eq!(
            csv_row(&[
                Cell::Text("=1+1<&\""),
                Cell::Number(Some(-2.5)),
                Cell::Number(None)
            ]),
            "\"'=1+1<&\"\"\",-2.5,\n"
        );
    }
}
