//! TOML that a user wrote: its values, and the line that each key stands on.

use std::path::Path;

use serde::de::DeserializeOwned;
use serde_json::Value;
use serde_path_to_error::Segment;
use toml::de::{DeTable, DeValue};

use crate::error::{Kind, Result};
use crate::text::{Input, LARGEST_FILE, names};

/// What is wrong, and under which key.
#[derive(Debug)]
pub struct Problem {
    pub key: Vec<String>,
    pub message: String,
}

impl Problem {
    pub fn new(key: &[&str], message: impl Into<String>) -> Self {
        Self {
            key: key.iter().map(|part| (*part).to_owned()).collect(),
            message: message.into(),
        }
    }

    /// The same problem, seen from the table that holds `parents`.
    pub fn under(mut self, parents: &[&str]) -> Self {
        self.key
            .splice(0..0, parents.iter().map(|part| (*part).to_owned()));
        self
    }
}

/// For `map_err`: blames a message on one key.
pub fn at(key: &str) -> impl Fn(String) -> Problem + '_ {
    move |message| Problem::new(&[key], message)
}

pub struct TomlFile {
    pub name: String,
    text: String,
    pub value: Value,
}

impl TomlFile {
    pub fn read(path: &Path) -> Result<Self> {
        let input = Input::open(path)?;
        Self::parse(input.name.clone(), input.text(LARGEST_FILE)?)
    }

    pub fn parse(name: String, text: String) -> Result<Self> {
        match toml::from_str(&text) {
            Ok(value) => Ok(Self { name, text, value }),
            Err(cause) => {
                let line = line_at(&text, cause.span().map_or(0, |span| span.start));
                Err(Kind::File.error(format!(
                    "{name}:{line}: not valid TOML: {}",
                    cause.message()
                )))
            }
        }
    }

    /// Refuses a file from a later release before its unknown keys can be mistaken for typing errors.
    pub fn require_format(&self, newest: u64) -> Result<()> {
        let Some(format) = self.value.get("format") else {
            return Ok(());
        };
        let message = match format.as_u64() {
            Some(number) if (1..=newest).contains(&number) => return Ok(()),
            Some(number @ 1..) => {
                format!(
                    "{number} is from a newer tvchip, and this one reads {newest}; upgrade tvchip"
                )
            }
            _ => format!("write `format = {newest}`"),
        };
        Err(Kind::File.error(self.describe(&Problem::new(&["format"], message))))
    }

    /// `FILE:LINE: key: message`, at the nearest part of the key that the file has.
    pub fn describe(&self, problem: &Problem) -> String {
        let mut offset = 0;
        if let Ok(table) = DeTable::parse(&self.text) {
            let root = DeValue::Table(table.into_inner());
            let mut node = &root;
            for part in &problem.key {
                let by_position = || node.get(part.parse::<usize>().ok()?);
                let by_spelling = || {
                    Some(
                        node.as_table()?
                            .iter()
                            .find(|(key, _)| names::same(key.get_ref(), part))?
                            .1,
                    )
                };
                let Some(child) = node
                    .get(part.as_str())
                    .or_else(by_position)
                    .or_else(by_spelling)
                else {
                    break;
                };
                (node, offset) = (child.get_ref(), child.span().start);
            }
        }
        let key = if problem.key.is_empty() {
            String::new()
        } else {
            format!("{}: ", problem.key.join("."))
        };
        format!(
            "{}:{}: {key}{}",
            self.name,
            line_at(&self.text, offset),
            problem.message
        )
    }
}

/// Reads a value into `T`, keeping track of the key that fails.
pub fn typed<T: DeserializeOwned>(value: &Value) -> Result<T, Problem> {
    serde_path_to_error::deserialize(value).map_err(|cause| {
        let key = cause.path().iter().filter_map(|segment| match segment {
            Segment::Seq { index } => Some(index.to_string()),
            Segment::Map { key } => Some(key.clone()),
            _ => None,
        });
        // In serde's words a key is a field, which means something else here.
        let message = cause
            .inner()
            .to_string()
            .replace("unknown field", "unknown key")
            .replace("missing field", "missing key");
        Problem {
            key: key.collect(),
            message,
        }
    })
}

fn line_at(text: &str, offset: usize) -> usize {
    1 + text
        .bytes()
        .take(offset)
        .filter(|byte| *byte == b'\n')
        .count()
}
