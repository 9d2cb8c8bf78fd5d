//! What `--bus` says.

use std::path::PathBuf;

use crate::names;
use crate::text::quoted;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Spec {
    /// A simulated board, by its unit number.
    Sim(u32),
    I2cPath(PathBuf),
    /// An i2c-dev adapter by its name in sysfs.
    I2cName(String),
}

impl Spec {
    /// How each kind of bus begins.
    pub const WORDS: [&str; 2] = ["sim", "i2c:"];
    pub const FORMS: &str = "sim, sim:UNIT, /dev/i2c-N, i2c:N or i2c:NAME";

    pub fn parse(text: &str) -> Result<Self, String> {
        let text = text.trim();
        let (kind, detail) = text.split_once(':').map_or((text, None), |(kind, detail)| (kind, Some(detail)));
        let numbered =
            |number: &str| number.parse::<u32>().ok().map(|number| Self::I2cPath(format!("/dev/i2c-{number}").into()));
        let spec = match (kind.to_ascii_lowercase().as_str(), detail) {
            _ if text.starts_with('/') => Some(Self::I2cPath(text.into())),
            (_, Some("")) => None,
            ("sim", None) => Some(Self::Sim(0)),
            ("sim", Some(unit)) => unit.parse().ok().map(Self::Sim),
            ("i2c", Some(path)) if path.starts_with('/') => Some(Self::I2cPath(path.into())),
            ("i2c", Some(name)) => numbered(name).or_else(|| Some(Self::I2cName(name.to_owned()))),
            (other, None) => numbered(other.strip_prefix("i2c-").unwrap_or(other)),
            _ => None,
        };
        spec.ok_or_else(|| {
            let near = names::nearest(kind, ["sim", "i2c"]).into_iter().find(|near| *near != kind);
            let near = near.map_or(String::new(), |near| format!(" (did you mean {near}?)"));
            format!("{} is not a bus{near}; use {}", quoted(text), Self::FORMS)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_numbered_bus_has_three_spellings() {
        for text in ["1", "i2c:1", "/dev/i2c-1"] {
            assert_eq!(Spec::parse(text), Ok(Spec::I2cPath("/dev/i2c-1".into())));
        }
    }

    #[test]
    fn a_mistyped_bus_is_never_the_simulator() {
        for text in ["", "simm", "sim:", "sim:x", "sim:-1", "i2c", "usb"] {
            assert!(Spec::parse(text).is_err(), "{text}");
        }
    }
}
