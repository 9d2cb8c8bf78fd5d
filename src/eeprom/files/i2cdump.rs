//! The text that `i2cdump` prints: one block, in rows of 16 bytes.

use super::{Mistake, hex_byte};
use crate::eeprom::image::Image;

const COLUMNS: usize = 16;

/// The row's first address, and the rest of the line.
fn row(line: &str) -> Option<(usize, &str)> {
    let (label, cells) = line.trim_start().split_once(": ")?;
    let first = usize::from(hex_byte(label.as_bytes())?);
    (first % COLUMNS == 0).then_some((first, cells))
}

pub fn is_heading_or_row(line: &str) -> bool {
    row(line).is_some() || line.trim_end().ends_with("0123456789abcdef")
}

/// The cells go by their columns, since those outside `-r` are blank. `XX` is a read that failed.
fn parse_cells(text: &str) -> Option<Vec<Option<u8>>> {
    let padded = format!("{text} ");
    let mut cells = Vec::new();
    for cell in padded.as_bytes().get(..3 * COLUMNS)?.chunks(3) {
        cells.push(match cell {
            b"   " | b"XX " | b"xx " => None,
            [digits @ .., b' '] => Some(hex_byte(digits)?),
            _ => return None,
        });
    }
    Some(cells)
}

/// What stands before the first row and after the last is passed over: the command, its remarks and the heading.
pub fn decode(text: &str) -> Result<Image, Mistake> {
    let mut image = Image::unknown(0);
    let mut stray_line = None;
    for (number, line) in (1..).zip(text.lines()) {
        let Some((first, cells)) = row(line) else {
            if image.size() > 0 && !line.trim().is_empty() {
                stray_line.get_or_insert(number);
            }
            continue;
        };
        if first < image.size() {
            let why = "the rows start again; i2cdump's text can hold only one block of 256 bytes";
            return Err((number, why.to_owned()));
        }
        let not_a_row =
            "this is not a row of 16 bytes; save i2cdump's text as it prints it, in mode b, c or i";
        if let Some(stray) = stray_line {
            return Err((stray, not_a_row.to_owned()));
        }
        let cells = parse_cells(cells).ok_or((number, not_a_row.to_owned()))?;
        for (column, cell) in cells.into_iter().enumerate() {
            image.set(first + column, cell);
        }
    }
    Ok(image)
}
