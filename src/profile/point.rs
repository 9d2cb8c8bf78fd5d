//! A measuring point.

use serde::Deserialize;

use crate::text::figure::Quantity;

/// The part of each line that a reading of a video signal is about.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Gate {
    #[default]
    Whole,
    Blanking,
}

/// Where the probe goes, and what is read there.
#[derive(Clone, Debug, PartialEq)]
pub struct Point {
    pub pin: String,
    pub quantity: Quantity,
    pub gate: Gate,
    /// The frequency of the signal there, where it may be beyond an instrument.
    pub carrier: Option<f64>,
}

impl Point {
    /// `pin 60`. A point that is not a pin of the chip, such as a light sensor, goes by its own name.
    pub fn place(&self) -> String {
        match self.pin.chars().next() {
            None => "the probe".to_owned(),
            Some('0'..='9') => format!("pin {}", self.pin),
            Some(_) => format!("the {}", self.pin),
        }
    }
}
