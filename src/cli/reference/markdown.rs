//! What the generated pages are made of.

use std::fmt::Write;

use crate::profile::{Patch, Profile};

pub fn title(text: &str) -> String {
    format!(
        "# {text}\n\n<!-- Made from the chip's profile. `TVCHIP_UPDATE=1 cargo test` makes it again. -->\n\n"
    )
}

pub fn table<const N: usize>(
    page: &mut String,
    heading: &str,
    header: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
) {
    let line = |cells: [String; N]| {
        format!(
            "| {} |\n",
            cells.map(|cell| cell.replace('|', "\\|")).join(" | ")
        )
    };
    let rows: String = rows.into_iter().map(line).collect();
    if !rows.is_empty() {
        let _ = write!(
            page,
            "\n{heading}\n\n{}{}{rows}",
            line(header.map(str::to_owned)),
            line(header.map(|_| "---".to_owned()))
        );
    }
}

pub fn code(text: &str) -> String {
    format!("`{text}`")
}

pub fn settings(profile: &Profile, patch: &Patch) -> String {
    let named = profile.fields.iter().filter_map(|field| {
        Some(format!(
            "`{}` {}",
            field.name,
            field.show(patch.code(&field.bits)?)
        ))
    });
    named.collect::<Vec<_>>().join(", ")
}
