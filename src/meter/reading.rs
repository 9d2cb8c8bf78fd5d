//! A line from an instrument, a command or a person, as a number that can be trusted.

use crate::text::figure::{self, Quantity};
use crate::text::quoted;

/// SCPI's overload is 9.9E37 and its not-a-number 9.91E37; Owon and Fluke use 1E9.
const OVERLOAD: f64 = 1e9;
/// Words that follow a reading and say how it was taken.
const FLAGS: [&str; 7] = ["dc", "ac", "ac+dc", "rms", "auto", "avg", "ok"];
/// These say that it is not the value at the probe now.
const STALE_FLAGS: [&str; 5] = ["hold", "min", "max", "rel", "relative"];
/// A label with one of these in it introduces a complaint.
const COMPLAINTS: [&str; 10] = [
    "err", "warn", "fail", "fatal", "over", "under", "invalid", "timeout", "timed", "unstable",
];

#[derive(Debug, PartialEq)]
pub enum NoReading {
    /// The instrument answered, and has no value: overload, or not a number.
    Overload,
    /// A number in another unit, or one that could be read two ways.
    Unusable(String),
    /// Text of some other kind.
    NotANumber,
}

impl NoReading {
    pub fn explain(&self, line: &str, quantity: Quantity) -> String {
        match self {
            Self::Overload => format!(
                "{} is an overload or no result; check the probe and the range",
                quoted(line)
            ),
            Self::Unusable(why) => format!("{why}; the reading wanted is {}", quantity.name()),
            Self::NotANumber => {
                format!(
                    "{} is not a reading; it should be one number in {}",
                    quoted(line),
                    quantity.unit()
                )
            }
        }
    }
}

/// `#9000000015-4.597e-04`: the first digit says how many more belong to the header.
fn without_block_header(text: &str) -> &str {
    let body = || {
        let rest = text.strip_prefix('#')?;
        rest.get(1 + rest.chars().next()?.to_digit(10)? as usize..)
    };
    body().unwrap_or(text).trim_start()
}

/// Drops `A0: `, `C1:PAVA PKPK,` or `:MEASUREMENT:IMMED:VALUE `. A header has a colon; `Error 113` has none.
fn without_label(text: &str) -> &str {
    let is_complaint = |label: &str| {
        COMPLAINTS
            .iter()
            .any(|word| label.to_ascii_lowercase().contains(word))
    };
    if !text.starts_with(|c: char| c.is_alphabetic() || c == ':') {
        return text;
    }
    let labelled = text.split_once(": ").or_else(|| {
        text.split_once(' ')
            .filter(|(header, _)| header.contains(':'))
    });
    let Some((_, rest)) = labelled.filter(|(label, _)| !is_complaint(label)) else {
        return text;
    };
    let is_parameter = |word: &str| {
        word.starts_with(|c: char| c.is_ascii_alphabetic())
            && word.bytes().all(|b| b.is_ascii_alphanumeric())
    };
    rest.trim_start()
        .split_once(',')
        .filter(|(name, _)| is_parameter(name))
        .map_or(rest, |(_, value)| value)
        .trim_start()
}

pub fn parse(line: &str, quantity: Quantity) -> Result<f64, NoReading> {
    let mut text = without_label(without_block_header(line.trim().trim_matches(['"', '\0'])));
    if let Some(flag) = text.split(' ').find(|word| {
        STALE_FLAGS
            .iter()
            .any(|flag| word.eq_ignore_ascii_case(flag))
    }) {
        return Err(NoReading::Unusable(format!(
            "{} is not a live reading, so switch {flag} off on the meter",
            quoted(line.trim())
        )));
    }
    let mut is_ac = false;
    while let Some((rest, flag)) = text
        .rsplit_once([' ', ','])
        .filter(|(_, word)| FLAGS.iter().any(|flag| word.eq_ignore_ascii_case(flag)))
    {
        is_ac |= flag.eq_ignore_ascii_case("ac");
        text = rest.trim_end();
    }

    let Some((number, _)) = figure::split_number(text) else {
        let word = text
            .trim_start_matches(['+', '-'])
            .split(' ')
            .next()
            .unwrap_or("")
            .to_ascii_lowercase();
        let has_no_value = word.starts_with("***")
            || ["inf", "infinity", "nan", "ol", "o.l", "ovld", "overload"].contains(&word.as_str());
        return Err(if has_no_value {
            NoReading::Overload
        } else {
            NoReading::NotANumber
        });
    };
    if number.abs() >= OVERLOAD {
        return Err(NoReading::Overload);
    }
    if is_ac && matches!(quantity, Quantity::DcVolts | Quantity::Level) {
        return Err(NoReading::Unusable(format!(
            "{} is an AC reading",
            quoted(line.trim())
        )));
    }
    match figure::parse(text, quantity.unit()) {
        Ok(value) if value.abs() >= OVERLOAD => Err(NoReading::Overload),
        other => other.map_err(NoReading::Unusable),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use Quantity::{DcVolts, Frequency, PeakToPeak, PulseWidth};

    #[test]
    fn instruments_and_people_are_understood() {
        for (line, quantity, value) in [
            ("+2.46000000E+00\r", DcVolts, 2.46),
            ("2,5 V", DcVolts, 2.5),
            ("15.734k", Frequency, 15734.0),
            ("+2.5000E+0 VDC", DcVolts, 2.5),
            ("#9000000015-4.59713983e-04", DcVolts, -4.59713983e-4),
            ("A0: -12.5 mV DC AUTO", DcVolts, -0.0125),
            ("P1: 15.734 kHz AC", Frequency, 15734.0),
            ("C1:PAVA PKPK,3.58E+00V", PeakToPeak, 3.58),
            ("C1:PAVA PKPK,773E-3 V,OK", PeakToPeak, 0.773),
            ("C2:PAVA PWID,2.50E-05S", PulseWidth, 25e-6),
            (":MEASUREMENT:IMMED:VALUE 2.04", PeakToPeak, 2.04),
        ] {
            assert_eq!(parse(line, quantity), Ok(value), "{line}");
        }
    }

    #[test]
    fn an_overload_is_never_a_number() {
        for line in [
            "9.9E37",
            "-9.90000000E+37",
            "9.91E37",
            "1E9",
            "+1E+9 VDC",
            "A0: inf V DC",
            "NaN",
            "C1:PAVA PKPK,****",
            "OL",
            "1G",
        ] {
            assert_eq!(parse(line, DcVolts), Err(NoReading::Overload), "{line}");
        }
    }

    #[test]
    fn digits_in_other_text_are_not_a_reading() {
        let lines = [
            "",
            "=>",
            "MEAS1?",
            "C1:PAVA? PKPK",
            "Error 113",
            "error: 5",
            "-113,\"Undefined header\"",
            "+1.2E+0,+3.4E+0",
        ];
        for line in lines.into_iter().chain([
            "2.5 V DC HOLD",
            "Overload: 8.5 V",
            ">8.5",
            "2.5 OHMS",
            "2.5 VAC",
            "A0: 2.5 V AC RMS",
            "15.7 kHz",
            "C1:PAVA PKPK,2.5 V,OF",
            "2 5",
        ]) {
            assert!(parse(line, DcVolts).is_err(), "{line}");
        }
    }

    proptest::proptest! {
        #![proptest_config(crate::testing::cases())]
        #[test]
        fn whatever_is_accepted_is_finite_and_in_range(line in "(#[0-9]|C1:PAVA |A0: )?[-+0-9.,eEµ ]{0,14}\\PC{0,6}( DC|,OK)?") {
            for quantity in Quantity::ALL {
                proptest::prop_assert!(parse(&line, quantity).ok().is_none_or(|value| value.abs() < OVERLOAD));
            }
        }
    }
}
