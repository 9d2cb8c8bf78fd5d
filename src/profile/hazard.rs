//! The codes of a field that can harm a tube or a panel.

use std::ops::RangeInclusive;

use super::bits::Code;
use super::schema;
use crate::text::names;
use crate::text::toml_file::{Problem, at};

#[derive(Clone, Debug)]
pub struct Hazard {
    runs: Vec<RangeInclusive<Code>>,
    /// What those codes do.
    pub why: String,
    /// What it does to leave them, where a person would not want that done behind their back.
    pub leaving: Option<String>,
}

impl Hazard {
    /// `code_of` reads one value of the field.
    pub(super) fn new(
        written: schema::Hazard,
        code_of: impl Fn(&str) -> Result<Code, String>,
    ) -> Result<Self, Problem> {
        let run = |text: &String| {
            let (first, last) = text.split_once(" to ").unwrap_or((text, text));
            let (first, last) = (code_of(first)?, code_of(last)?);
            Ok(first.min(last)..=first.max(last))
        };
        let runs: Result<_, String> = written.codes.0.iter().map(run).collect();
        Ok(Self {
            runs: runs.map_err(at("codes"))?,
            why: written.why,
            leaving: written.leaving,
        })
    }

    pub fn covers(&self, code: Code) -> bool {
        self.runs.iter().any(|run| run.contains(&code))
    }

    /// `0 to 5 and 58 to 63`, with `show` for each code.
    pub fn codes(&self, show: impl Fn(Code) -> String) -> String {
        let run = |run: &RangeInclusive<Code>| match (*run.start(), *run.end()) {
            (first, last) if first == last => show(first),
            (first, last) => format!("{} to {}", show(first), show(last)),
        };
        names::list(self.runs.iter().map(run), "and")
    }
}
