//! Files that are no text. Each is refused with the way to export it.

use std::path::Path;

use crate::error::{Kind, Result};
use crate::text::Input;

pub fn refuse_binary(input: &Input, path: &Path) -> Result<()> {
    let extension = path
        .extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_ascii_lowercase();
    let what = match (&input.head[..], extension.as_str()) {
        (_, "sal" | "logicdata") => {
            "a Saleae session; open it in Logic, add the I2C analyzer, and export its table"
        }
        (_, "tdc") => "a Total Phase session; open it in Data Center, and export it as CSV",
        (b"PK\x03\x04", "xlsx" | "ods") | (b"\xd0\xcf\x11\xe0", _) => {
            "a spreadsheet's own file; save it as CSV"
        }
        (b"PK\x03\x04", "zip") | ([0x1f, 0x8b, ..], _) => "compressed; unpack it first",
        _ => return Ok(()),
    };
    Err(Kind::File.error(format!("{} is {what}", input.name)))
}
