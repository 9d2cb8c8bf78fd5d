//! The commands that one family of instruments understands.

use std::time::Duration;

use indexmap::IndexMap;
use serde::Deserialize;
use serde_json::Value;

use crate::error::{Kind, Result};
use crate::text::figure::{self, Quantity};
use crate::text::toml_file::{Problem, TomlFile, at, typed};

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Query {
    /// Sent whenever the quantity or the channel changes.
    #[serde(default)]
    pub setup: Vec<String>,
    pub query: String,
    /// What the reply is multiplied by, for an instrument that answers in another scale.
    pub factor: Option<f64>,
}

#[derive(Deserialize)]
struct Written {
    #[serde(default)]
    identity: Vec<String>,
    #[serde(default)]
    remote: Vec<String>,
    #[serde(default)]
    local: Vec<String>,
    interval: Option<String>,
    #[serde(flatten)]
    queries: IndexMap<String, Value>,
}

#[derive(Clone, Debug)]
pub struct Dialect {
    pub name: String,
    identity: Vec<String>,
    /// These take the instrument from its front panel, and give it back.
    pub remote: Vec<String>,
    pub local: Vec<String>,
    /// The least time between two readings that are to be independent.
    pub interval: Duration,
    queries: Vec<(Quantity, Query)>,
}

impl Dialect {
    pub fn new(name: &str, written: &Value) -> Result<Self, Problem> {
        let written: Written = typed(written)?;
        let query = |(key, value): (&String, &Value)| {
            let query: Query = typed(value).map_err(|problem| problem.under(&[key]))?;
            Ok((Quantity::named(key).map_err(at(key))?, query))
        };
        let interval = written
            .interval
            .as_deref()
            .map(figure::duration)
            .transpose()
            .map_err(at("interval"))?;
        Ok(Self {
            name: name.to_owned(),
            queries: written
                .queries
                .iter()
                .map(query)
                .collect::<Result<_, _>>()?,
            identity: written.identity,
            remote: written.remote,
            local: written.local,
            interval: interval.unwrap_or(Duration::from_millis(50)),
        })
    }

    /// The last one is for instruments that no other claims.
    pub fn builtin() -> Result<Vec<Self>> {
        let file = TomlFile::parse(
            "the built-in dialects".to_owned(),
            include_str!("dialects.toml").to_owned(),
        )?;
        let dialects = file
            .value
            .as_object()
            .into_iter()
            .flatten()
            .map(|(name, written)| Self::new(name, written));
        dialects
            .collect::<Result<_, _>>()
            .map_err(|problem| Kind::File.error(file.describe(&problem)))
    }

    pub fn claims(&self, identity: &str) -> bool {
        let identity = identity.to_lowercase();
        let has_in_order = |pattern: &String| {
            pattern
                .to_lowercase()
                .split('*')
                .try_fold(identity.as_str(), |rest, piece| {
                    Some(rest.split_once(piece)?.1)
                })
                .is_some()
        };
        self.identity.iter().any(has_in_order)
    }

    pub fn query(&self, quantity: Quantity) -> Option<&Query> {
        self.queries
            .iter()
            .find(|(known, _)| *known == quantity)
            .map(|(_, query)| query)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_identity_finds_its_dialect() {
        let dialects = Dialect::builtin().unwrap();
        for (identity, name) in [
            ("OWON,XDM1041,1234567,V3.7.2,3", Some("owon-xdm")),
            ("FLUKE, 45, 1234567, 1.6 D1.0", Some("fluke-45")),
            ("Rigol Technologies,DM3058,DM3A0000,01.01", Some("rigol-dm")),
            (
                "RIGOL TECHNOLOGIES,DS1054Z,DS1ZA0000,00.04",
                Some("rigol-scope"),
            ),
            (
                "KEYSIGHT TECHNOLOGIES,DSO-X 1102G,CN0000,01.20",
                Some("keysight-scope"),
            ),
            (
                "Siglent Technologies,SDS1104X-E,SDS0000,7.1",
                Some("siglent-lecroy-scope"),
            ),
            ("TEKTRONIX,TDS 2024B,0,CF:91.1CT", Some("tektronix-scope")),
            ("HEWLETT-PACKARD,34401A,0,11-5-2", None),
            ("Siglent Technologies,SDM3055,SDM0000,1.01", None),
        ] {
            assert_eq!(
                dialects
                    .iter()
                    .find(|dialect| dialect.claims(identity))
                    .map(|dialect| dialect.name.as_str()),
                name
            );
        }
    }
}
