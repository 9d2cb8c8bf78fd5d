//! The commands that one family of instruments understands.

use std::time::Duration;

use indexmap::IndexMap;
use serde::Deserialize;
use serde_json::Value;

use super::gated::Gated;
use super::question::Question;
use crate::error::{Kind, Result};
use crate::text::figure::{self, Quantity};
use crate::text::toml_file::{Problem, TomlFile, at, typed};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WrittenQuery {
    #[serde(default)]
    setup: Vec<String>,
    #[serde(default)]
    verify: Vec<Question>,
    query: String,
    factor: Option<f64>,
    bandwidth: Option<String>,
}

#[derive(Clone, Debug)]
pub struct Query {
    /// Sent whenever the quantity or the channel changes.
    pub setup: Vec<String>,
    /// All are so once the set-up has been taken.
    pub verify: Vec<Question>,
    pub query: String,
    /// What the reply is multiplied by, for an instrument that answers in another scale.
    pub factor: Option<f64>,
    /// The highest frequency of a signal that it can measure.
    pub bandwidth: Option<f64>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
struct Written {
    identity: Vec<String>,
    remote: Vec<String>,
    serial_remote: Vec<String>,
    local: Vec<String>,
    interval: Option<String>,
    wait: Option<String>,
    errors: Option<String>,
    stopped: Vec<Question>,
    waiting: Vec<Question>,
    gated: Option<Value>,
    #[serde(flatten)]
    queries: IndexMap<String, Value>,
}

#[derive(Clone, Debug)]
pub struct Dialect {
    pub name: String,
    identity: Vec<String>,
    /// These take the instrument from its front panel, and give it back.
    pub remote: Vec<String>,
    /// Like `remote`, on a serial port only.
    pub serial_remote: Vec<String>,
    pub local: Vec<String>,
    /// The least time between two readings that are to be independent.
    pub interval: Duration,
    /// The time after a set-up for which it may still give the figure of the one before.
    pub wait: Duration,
    /// The query for its error queue.
    pub errors: Option<String>,
    /// If any of these is so, it has stopped taking frames.
    pub stopped: Vec<Question>,
    /// While all of these are so, it is waiting for a trigger.
    pub waiting: Vec<Question>,
    pub gated: Gated,
    queries: Vec<(Quantity, Query)>,
}

fn questions(key: &str, questions: Vec<Question>) -> Result<Vec<Question>, Problem> {
    if questions.iter().all(Question::has_answers) {
        return Ok(questions);
    }
    Err(Problem::new(
        &[key],
        "give each query the replies that mean yes in `is`, or a `clear-bit` from 0 to 31",
    ))
}

impl Query {
    fn new(written: &Value) -> Result<Self, Problem> {
        let written: WrittenQuery = typed(written)?;
        let bandwidth = written.bandwidth.map(|text| figure::parse(&text, "Hz"));
        Ok(Self {
            setup: written.setup,
            verify: questions("verify", written.verify)?,
            query: written.query,
            factor: written.factor,
            bandwidth: bandwidth.transpose().map_err(at("bandwidth"))?,
        })
    }
}

impl Dialect {
    pub fn new(name: &str, written: &Value) -> Result<Self, Problem> {
        let written: Written = typed(written)?;
        let mut queries = Vec::new();
        for (key, value) in &written.queries {
            let quantity = Quantity::named(key).map_err(at(key))?;
            let query = Query::new(value).map_err(|problem| problem.under(&[key]))?;
            queries.push((quantity, query));
        }
        let interval = written.interval.as_deref().unwrap_or("50ms");
        let wait = written.wait.as_deref().unwrap_or("0s");
        Ok(Self {
            name: name.to_owned(),
            interval: figure::duration(interval).map_err(at("interval"))?,
            wait: figure::duration(wait).map_err(at("wait"))?,
            identity: written.identity,
            remote: written.remote,
            serial_remote: written.serial_remote,
            local: written.local,
            errors: written.errors,
            stopped: questions("stopped", written.stopped)?,
            waiting: questions("waiting", written.waiting)?,
            gated: Gated::new(written.gated.as_ref()).map_err(at("gated"))?,
            queries,
        })
    }

    /// The last one is for instruments that no other claims.
    pub fn builtin() -> Result<Vec<Self>> {
        let file = TomlFile::parse(
            "the built-in dialects".to_owned(),
            include_str!("dialects.toml").to_owned(),
        )?;
        let mut dialects = Vec::new();
        for (name, written) in file.value.as_object().into_iter().flatten() {
            match Self::new(name, written) {
                Ok(dialect) => dialects.push(dialect),
                Err(problem) => return Err(Kind::File.error(file.describe(&problem))),
            }
        }
        Ok(dialects)
    }

    pub fn claims(&self, identity: &str) -> bool {
        self.identity
            .iter()
            .any(|pattern| is_found(pattern, identity))
    }

    /// What is sent to an instrument that does not answer `*IDN?`. It may be behind a serial-to-network bridge.
    pub fn waking(&self) -> Vec<String> {
        let commands = self.remote.iter().chain(&self.serial_remote);
        commands
            .map(|command| command.replace("{channel}", "1"))
            .collect()
    }

    pub fn query(&self, quantity: Quantity) -> Option<&Query> {
        let (_, query) = self.queries.iter().find(|(known, _)| *known == quantity)?;
        Some(query)
    }
}

/// In a pattern `*` is any text and `?` is any one character. Case, and a space after a comma, do not matter.
pub fn is_found(pattern: &str, identity: &str) -> bool {
    let plain = |text: &str| text.to_lowercase().replace(", ", ",");
    let identity = plain(identity);
    let mut rest = identity.as_bytes();
    for piece in plain(pattern).split('*').filter(|piece| !piece.is_empty()) {
        let fits = |window: &[u8]| {
            piece
                .bytes()
                .enumerate()
                .all(|(index, wanted)| wanted == b'?' || wanted == window[index])
        };
        let Some(start) = rest.windows(piece.len()).position(fits) else {
            return false;
        };
        rest = &rest[start + piece.len()..];
    }
    true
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
            (
                "KEYSIGHT TECHNOLOGIES,EDUX1052G,CN0000,02.12",
                Some("keysight-scope"),
            ),
            (
                "Rigol Technologies,DS1052E,DS1ED0000,00.04",
                Some("rigol-ds1000e"),
            ),
            (
                "Rigol Technologies, DS1204B, DS1BA0000, 00.02",
                Some("rigol-ds1000e"),
            ),
            (
                "RIGOL TECHNOLOGIES,DS2072A,DS2D0000,00.03",
                Some("rigol-ds2000"),
            ),
            (
                "RIGOL TECHNOLOGIES,MSO4024,DS4A0000,00.02",
                Some("rigol-ds2000"),
            ),
            (
                "RIGOL TECHNOLOGIES,DS1202Z-E,DS1ZE0000,00.06",
                Some("rigol-scope"),
            ),
            (
                "RIGOL TECHNOLOGIES,MSO5074,MS5A0000,00.01",
                Some("rigol-scope"),
            ),
            ("*IDN LECROY,WS3024,LCRY0000,8.1", Some("lecroy-scope")),
            ("Keysight Technologies,34461A,MY0000,A.03", None),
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

    #[test]
    fn every_built_in_set_up_is_verified_and_every_oscilloscope_is_asked_if_it_runs() {
        for dialect in Dialect::builtin().unwrap() {
            for (quantity, query) in &dialect.queries {
                let is_verified = query.setup.is_empty() || !query.verify.is_empty();
                assert!(is_verified, "{} {quantity:?}", dialect.name);
            }
            let is_oscilloscope = dialect.query(Quantity::PeakToPeak).is_some();
            assert_eq!(
                is_oscilloscope,
                !dialect.stopped.is_empty(),
                "{}",
                dialect.name
            );
        }
    }

    #[test]
    fn an_owon_is_given_time_to_change_its_function() {
        let dialects = Dialect::builtin().unwrap();
        let owon = dialects
            .iter()
            .find(|dialect| dialect.claims("OWON,XDM1241,1,V4.3.0,3"));
        assert_eq!(owon.unwrap().wait, Duration::from_secs(3));
    }
}
