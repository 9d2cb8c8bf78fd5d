//! Outside text, made safe for a terminal.

use std::borrow::Cow;

/// Spells out control characters, so that outside text cannot drive a terminal.
pub fn printable(text: &str) -> Cow<'_, str> {
    let drives_terminal =
        |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if text.bytes().all(|byte| (b' '..=b'~').contains(&byte)) || !text.contains(drives_terminal) {
        return Cow::Borrowed(text);
    }
    let spelt = text.chars().map(|c| {
        if drives_terminal(c) {
            c.escape_default().collect()
        } else {
            c.to_string()
        }
    });
    Cow::Owned(spelt.collect())
}

/// Outside text as a message quotes it: printable, and cut to a readable length.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(80) {
        Some((cut, _)) => format!("`{}…`", printable(&text[..cut])),
        None => format!("`{}`", printable(text)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escape_sequences_are_spelt_out() {
        assert_eq!(printable("a\x1b[2J\n°"), "a\\u{1b}[2J\\n°");
    }
}
