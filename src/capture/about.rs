//! What a format says about itself.

use super::addressing::Convention;

#[derive(Clone, Copy)]
pub struct About {
    pub name: &'static str,
    pub convention: Convention,
    /// The next step when no transfer can be read.
    pub advice: &'static str,
    /// Whether it writes no line ends, so that its input must be cut into pieces.
    pub has_endless_lines: bool,
}

impl About {
    pub fn new(name: &'static str, convention: Convention) -> Self {
        Self {
            name,
            convention,
            advice: "give the export as the analyser wrote it, or check the probes and \
                     capture again",
            has_endless_lines: false,
        }
    }
}
