//! What an instrument, a command or a person gave, as one figure of the kind that is wanted, or the reason why not.
//!
//! `output` finds every figure, `marks` knows what the words beside them mean, and this file chooses. It chooses by
//! unit, kind and name, and never by position.

mod line;
mod marks;
mod output;
#[cfg(test)]
mod tests;

use line::Figure;
use marks::{Dimension, Flag};
use output::Output;

use crate::text::figure::{self, Quantity};
use crate::text::quoted;

/// SCPI's overload is 9.9E37 and its not-a-number 9.91E37; Owon and Fluke use 1E9.
const OVERLOAD: f64 = 1e9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reading {
    /// In the quantity's own unit.
    pub value: f64,
    /// It came with no unit and no prefix, so its scale is only assumed.
    pub is_bare: bool,
}

/// Each holds the whole reason, with the next step.
#[derive(Debug, PartialEq)]
pub enum NoReading {
    /// The instrument answered, and has no value.
    Overload(String),
    /// Another unit or kind, several figures, or none.
    Unusable(String),
}

impl std::fmt::Display for NoReading {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (Self::Overload(why) | Self::Unusable(why)) = self;
        f.write_str(why)
    }
}

/// Whether the text has a figure in it, of any kind.
pub fn has_figure(text: &str) -> bool {
    !Output::of(text).figures.is_empty()
}

pub fn parse(text: &str, quantity: Quantity) -> Result<Reading, NoReading> {
    let output = Output::of(text);
    if let Some(failure) = &output.failure {
        return Err(NoReading::Unusable(format!(
            "{} is not a reading, but a complaint; check the instrument",
            quoted(failure)
        )));
    }
    if output.is_broken_json {
        let why = "its JSON is cut short or wrong; run it by hand to see where";
        return Err(NoReading::Unusable(why.to_owned()));
    }
    let mut figures: Vec<&Figure> = output.figures.iter().collect();
    // `Time: 4.7 us` is no time stamp when it is all there is.
    let is_duration = matches!(figures[..], [only]
        if only.marks.dimension == Some(Dimension::Seconds) && only.source == text.trim());
    if !is_duration {
        figures.retain(|figure| !figure.is_aside());
    }
    if figures.is_empty() {
        return Err(NoReading::Unusable(format!(
            "{} is not a reading; it should be one number in {}",
            quoted(text.trim().lines().last().unwrap_or("")),
            quantity.unit()
        )));
    }
    if let [only] = figures[..]
        && output.has_trailing_prose
        && may_be_a_status(only)
    {
        return Err(NoReading::Unusable(format!(
            "{} may be a status and not a reading; have the figure printed alone, or with its unit",
            quoted(&only.source)
        )));
    }
    choose(&figures, quantity)
}

/// The one value that the figures of the right kind have.
fn choose(figures: &[&Figure], quantity: Quantity) -> Result<Reading, NoReading> {
    // A figure that says what it measures outranks a status. One in the wanted unit but of another kind shows what
    // the meter is set to, so a figure with no unit does not stand in for it.
    let has_dimension = figures
        .iter()
        .any(|figure| figure.marks.dimension.is_some());
    let is_set_otherwise = figures.iter().any(|figure| {
        figure.marks.dimension == Some(Dimension::of(quantity))
            && wrong_kind(figure, quantity).is_some()
    });
    let (mut readings, mut misfit) = (Vec::new(), String::new());
    for figure in figures {
        let is_outranked = is_set_otherwise || (has_dimension && may_be_a_status(figure));
        match wrong_kind(figure, quantity) {
            Some(why) => misfit = why,
            None if is_outranked && figure.marks.dimension.is_none() => {}
            None => readings.push(value(figure, quantity)),
        }
    }
    if readings.iter().any(|reading| *reading != readings[0]) {
        return Err(NoReading::Unusable(format!(
            "it printed {} figures that could be the {}; \
             have it print one (sigrok-cli has --channels and --samples 1)",
            readings.len(),
            quantity.name()
        )));
    }
    readings.pop().unwrap_or(Err(NoReading::Unusable(misfit)))
}

/// One digit with no unit and no name, such as the `0` with which a Fluke acknowledges a command.
fn may_be_a_status(figure: &Figure) -> bool {
    let digits = figure.source.trim_start_matches(['+', '-']);
    digits.len() == 1 && figure.digits == figure.source
}

fn wrong_kind(figure: &Figure, quantity: Quantity) -> Option<String> {
    let (source, wanted) = (quoted(&figure.source), quantity.name());
    if figure
        .marks
        .dimension
        .is_some_and(|dimension| dimension != Dimension::of(quantity))
    {
        return Some(format!(
            "{source} is not a figure in {}; the reading wanted is {wanted}",
            quantity.unit()
        ));
    }
    let kind = figure.marks.other_kind(quantity)?;
    Some(format!(
        "{source} is {kind} reading, and the reading wanted is {wanted}; set the meter to that"
    ))
}

fn value(figure: &Figure, quantity: Quantity) -> Result<Reading, NoReading> {
    let Figure {
        digits,
        marks,
        source,
    } = figure;
    let (source, unit) = (quoted(source), quantity.unit());
    let overload = || {
        NoReading::Overload(format!(
            "{source} is an overload or no result; check the probe and the range"
        ))
    };
    let is_huge = figure::split_number(digits).is_some_and(|(number, _)| number.abs() >= OVERLOAD);
    if is_huge || marks.has(Flag::NoValue) {
        return Err(overload());
    }
    if let Some(word) = &marks.not_live {
        return Err(NoReading::Unusable(format!(
            "{source} is not a live reading, so switch {word} off on the meter"
        )));
    }
    if let Some(strange) = &marks.strange {
        return Err(NoReading::Unusable(format!(
            "{source} is not a figure in {unit}, because of {strange}; the reading wanted is {}",
            quantity.name()
        )));
    }
    let prefix = marks.prefix.as_deref().unwrap_or("");
    let value =
        figure::parse(&format!("{digits} {prefix}{unit}"), unit).map_err(NoReading::Unusable)?;
    if value.abs() >= OVERLOAD {
        return Err(overload());
    }
    Ok(Reading {
        value,
        is_bare: marks.prefix.is_none(),
    })
}

impl Reading {
    /// The value, unless it is a bare figure that seems to have lost its k, its m or its µ.
    pub fn in_scale(self, quantity: Quantity, expected: Option<f64>) -> Result<f64, NoReading> {
        let (Some(expected), true) = (expected, self.is_bare) else {
            return Ok(self.value);
        };
        let Some(factor) = lost_factor(self.value.abs(), expected.abs(), Dimension::of(quantity))
        else {
            return Ok(self.value);
        };
        let (value, unit) = (self.value, quantity.unit());
        let likely = figure::show(value * factor, unit);
        Err(NoReading::Unusable(format!(
            "{value} has no unit, and about {} is expected; \
             give it with its unit, as {likely} or as {value} {unit}",
            figure::show(expected, unit)
        )))
    }
}

/// What the figure would have to be multiplied by, if it looks like a slip.
fn lost_factor(size: f64, expected: f64, dimension: Dimension) -> Option<f64> {
    // No pin of these chips is near this many volts, while a faulty one may be at any of its supplies.
    const UNLIKELY_VOLTS: f64 = 50.0;
    let ratio = size / expected;
    match dimension {
        Dimension::Percent | Dimension::Degrees | Dimension::Other => None,
        Dimension::Volts if size >= UNLIKELY_VOLTS && ratio >= 30.0 => Some(1e-3),
        _ if expected == 0.0 => None,
        // A narrow band, so that a dead pin's 0 Hz, or its hum at 50 or 60 Hz, still fails the board.
        Dimension::Hertz if expected >= 1e3 && (0.5e-3..2e-3).contains(&ratio) => Some(1e3),
        Dimension::Hertz if expected >= 1e6 && (0.5e-6..2e-6).contains(&ratio) => Some(1e6),
        Dimension::Hertz if (500.0..2e3).contains(&ratio) => Some(1e-3),
        Dimension::Hertz => None,
        // Too few volts are what a dead pin gives, and nobody reads these in kilovolts.
        _ if ratio < 300.0 => None,
        _ if ratio < 3e4 => Some(1e-3),
        _ if ratio < 3e7 => Some(1e-6),
        _ => Some(1e-9),
    }
}
