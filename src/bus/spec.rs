//! What `--bus` says.

use std::path::PathBuf;

use crate::text::{names, quoted};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Spec {
    /// A simulated board, by its unit number.
    Sim(u32),
    /// An i2c-dev or spidev node.
    Node(PathBuf),
    /// An i2c-dev adapter by its name in sysfs.
    I2cName(String),
    /// By its serial number or its USB port. Channel 0 is A.
    Ftdi {
        name: Option<String>,
        channel: u8,
    },
    /// By its USB port.
    Ch341(Option<String>),
    BusPirate(PathBuf),
}

impl Spec {
    /// How each kind of bus begins.
    pub const WORDS: [&str; 5] = ["sim", "ftdi", "ch341", "buspirate:", "i2c:"];
    pub const FORMS: &str = "sim[:UNIT], ftdi[:SERIAL[/B]], ch341[:USB-PORT], buspirate:/dev/TTY, /dev/i2c-N, i2c:N, i2c:NAME or /dev/spidevB.C";

    pub fn parse(text: &str) -> Result<Self, String> {
        let text = text.trim();
        let (kind, detail) = text
            .split_once(':')
            .map_or((text, None), |(kind, detail)| (kind, Some(detail)));
        let numbered = |number: &str| {
            number
                .parse::<u32>()
                .ok()
                .map(|number| Self::Node(format!("/dev/i2c-{number}").into()))
        };
        let spec = match (kind.to_ascii_lowercase().as_str(), detail) {
            _ if text.starts_with('/') => Some(Self::Node(text.into())),
            ("buspirate", None | Some("")) => {
                return Err(format!(
                    "{} needs its serial port, as in buspirate:/dev/ttyUSB0",
                    quoted(text)
                ));
            }
            (_, Some("")) => None,
            ("sim", None) => Some(Self::Sim(0)),
            ("sim", Some(unit)) => unit.parse().ok().map(Self::Sim),
            ("ftdi", detail) => return Self::ftdi(detail.unwrap_or_default()),
            ("ch341" | "ch341a", port) => Some(Self::Ch341(port.map(str::to_owned))),
            ("buspirate", Some(path)) => Some(Self::BusPirate(path.into())),
            ("i2c", Some(path)) if path.starts_with('/') => Some(Self::Node(path.into())),
            ("i2c", Some(name)) => numbered(name).or_else(|| Some(Self::I2cName(name.to_owned()))),
            (other, None) => numbered(other.strip_prefix("i2c-").unwrap_or(other)),
            _ => None,
        };
        spec.ok_or_else(|| {
            let kinds = Self::WORDS.map(|word| word.trim_end_matches(':'));
            let near = names::nearest(kind, kinds)
                .into_iter()
                .find(|near| *near != kind);
            let near = near.map_or(String::new(), |near| format!(" (did you mean {near}?)"));
            format!("{} is not a bus{near}; use {}", quoted(text), Self::FORMS)
        })
    }

    fn ftdi(detail: &str) -> Result<Self, String> {
        let (name, channel) = match detail.rsplit_once('/') {
            Some((name, "A" | "a")) => (name, 0),
            Some((name, "B" | "b")) => (name, 1),
            Some((_, other)) if other.len() <= 1 => {
                return Err(format!(
                    "{} is not an FTDI channel that can drive a bus; use A or B",
                    quoted(other)
                ));
            }
            _ => (detail, 0),
        };
        Ok(Self::Ftdi {
            name: (!name.is_empty()).then(|| name.to_owned()),
            channel,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_numbered_bus_has_three_spellings() {
        for text in ["1", "i2c:1", "/dev/i2c-1"] {
            assert_eq!(Spec::parse(text), Ok(Spec::Node("/dev/i2c-1".into())));
        }
    }

    #[test]
    fn a_mistyped_bus_is_never_the_simulator() {
        for text in [
            "",
            "simm",
            "sim:",
            "sim:x",
            "sim:-1",
            "i2c",
            "usb",
            "ftdi:",
            "ftdi:X/C",
            "ch341:",
            "buspirate",
        ] {
            assert!(Spec::parse(text).is_err(), "{text}");
        }
    }

    #[test]
    fn an_ftdi_has_a_name_and_a_channel() {
        for (text, name, channel) in [
            ("ftdi", None, 0),
            ("FTDI:FT1x", Some("FT1x"), 0),
            ("ftdi:1-2.3/b", Some("1-2.3"), 1),
            ("ftdi:/B", None, 1),
        ] {
            assert_eq!(
                Spec::parse(text),
                Ok(Spec::Ftdi {
                    name: name.map(str::to_owned),
                    channel
                })
            );
        }
    }

    proptest::proptest! {
        #![proptest_config(crate::testing::cases())]
        #[test]
        fn a_name_is_of_the_kind_that_it_begins_with_or_is_quoted_back(
            text in "(sim|ftdi|ch341|buspirate|i2c|/dev/)?:?\\PC{0,8}([/:-][A-D0-9]?\\PC{0,2}){0,2}"
        ) {
            let beginning = match Spec::parse(&text) {
                Ok(Spec::Sim(_)) => "sim",
                Ok(Spec::Ftdi { .. }) => "ftdi",
                Ok(Spec::Ch341(_)) => "ch341",
                Ok(Spec::BusPirate(_)) => "buspirate:",
                Ok(Spec::I2cName(_)) => "i2c:",
                Ok(Spec::Node(path)) => {
                    proptest::prop_assert!(path.is_absolute());
                    return Ok(());
                }
                Err(message) => {
                    proptest::prop_assert!(message.contains('`'));
                    return Ok(());
                }
            };
            proptest::prop_assert!(text.trim().to_ascii_lowercase().starts_with(beginning));
        }
    }
}
