//! A record as it is read back.

use std::borrow::Cow;
use std::time::SystemTime;

use indexmap::IndexMap;
use serde::Deserialize;

use super::{FORMAT, Planned, clean_serial};
use crate::procedure::Verdict;
use crate::system::clock;

#[derive(Deserialize)]
pub struct Record<'a> {
    format: u64,
    #[serde(borrow, default)]
    pub time: Cow<'a, str>,
    serial: Option<String>,
    pub run: Option<String>,
    #[serde(default)]
    pub tags: IndexMap<String, String>,
    #[serde(default)]
    pub simulated: bool,
    #[serde(borrow)]
    pub chip: Cow<'a, str>,
    #[serde(borrow, default)]
    pub kind: Cow<'a, str>,
    #[serde(borrow)]
    pub procedure: Cow<'a, str>,
    pub result: Verdict,
    pub message: Option<String>,
    #[serde(default)]
    pub codes: IndexMap<String, f64>,
    measured: Option<f64>,
    unit: Option<String>,
    min: Option<f64>,
    max: Option<f64>,
    #[serde(borrow, default)]
    pub measurements: Vec<Figure<'a>>,
    #[serde(default)]
    pub planned: Vec<Planned>,
}

#[derive(Deserialize)]
pub struct Figure<'a> {
    #[serde(borrow)]
    pub name: Cow<'a, str>,
    pub measured: Option<f64>,
    #[serde(borrow)]
    pub unit: Cow<'a, str>,
    pub min: Option<f64>,
    pub max: Option<f64>,
}

impl<'a> Record<'a> {
    /// The record in a line, or why the line is passed over.
    pub fn parse(line: &'a str) -> Result<Self, String> {
        let newer =
            |format| format!("format {format} is from a newer tvchip; upgrade tvchip to read it");
        let cause = match serde_json::from_str(line) {
            Ok(Self { format, .. }) if format > FORMAT => return Err(newer(format)),
            Ok(record) => return Ok(record.with_headline_as_measurement()),
            Err(cause) => cause,
        };
        if cause.is_eof() {
            return Err("the line is torn, perhaps by a crash while it was written".to_owned());
        }
        // A later format may have other keys.
        let value: serde_json::Value = serde_json::from_str(line).unwrap_or_default();
        match value["format"].as_u64() {
            Some(format) if format > FORMAT => Err(newer(format)),
            _ => Err(format!("not a record ({cause})")),
        }
    }

    /// For a record that has a figure and no list of them.
    fn with_headline_as_measurement(mut self) -> Self {
        if self.measurements.is_empty() && self.measured.is_some() {
            self.measurements.push(Figure {
                name: self.procedure.clone(),
                measured: self.measured,
                unit: self.unit.take().unwrap_or_default().into(),
                min: self.min,
                max: self.max,
            });
        }
        self
    }

    /// Older records have the serial number as the scanner sent it.
    pub fn serial(&self) -> Option<Cow<'_, str>> {
        clean_serial(self.serial.as_deref()?)
    }

    pub fn ended_at(&self) -> Option<SystemTime> {
        clock::recorded_moment(&self.time)
    }

    /// Any other record tells of a script's line that ended in an error.
    pub fn is_of_a_test(&self) -> bool {
        self.kind != "command"
    }

    pub fn is_judged(&self) -> bool {
        matches!(self.result, Verdict::Pass | Verdict::Fail)
    }
}
