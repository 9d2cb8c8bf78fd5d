//! The file that keeps a simulated board between commands.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::part::Part;
use crate::sim::fault::Defect;
use crate::sim::model::Model;
use crate::sim::{cxa3503, m61206, ta1211, ta1270};

pub const FORMAT: u32 = 1;
/// The general call address, which no chip has, stands for the three wires.
pub const THREE_WIRE: u8 = 0;

static AS_BUILT: [(u8, &Model); 4] = [
    (0x5D, &m61206::MODEL),
    (0x12, &ta1270::BFG_MODEL),
    (0x44, &ta1211::MODEL),
    (THREE_WIRE, &cxa3503::MODEL),
];

#[derive(Deserialize)]
pub struct Stored {
    pub format: u32,
    pub signal: bool,
    #[serde(default)]
    pub fault: Option<Defect>,
    pub parts: BTreeMap<u8, Part>,
    /// The address that was last stored, and the JSON of all the rest, which a run of writes to it does not change.
    #[serde(skip)]
    pub others: Option<(u8, Vec<u8>)>,
}

impl Stored {
    /// `changed` is the only address at which anything has changed, if there is just one.
    pub fn encode(&mut self, changed: Option<u8>) -> serde_json::Result<Vec<u8>> {
        let last = changed.unwrap_or(THREE_WIRE);
        let (_, others) = match self
            .others
            .take()
            .filter(|(address, _)| Some(*address) == changed)
        {
            Some(unchanged) => self.others.insert(unchanged),
            None => {
                let mut json = format!(r#"{{"format":{FORMAT},"signal":{},"#, self.signal);
                if let Some(defect) = self.fault {
                    json += &format!(r#""fault":"{}","#, defect.name());
                }
                json += r#""parts":{"#;
                for (address, part) in self.parts.iter().filter(|(address, _)| **address != last) {
                    json += &format!(r#""{address}":{},"#, serde_json::to_string(part)?);
                }
                self.others
                    .insert((last, format!(r#"{json}"{last}":"#).into_bytes()))
            }
        };
        let mut json = Vec::with_capacity(1000);
        json.extend_from_slice(others);
        serde_json::to_writer(&mut json, &self.parts.get(&last))?;
        json.extend_from_slice(b"}}");
        Ok(json)
    }
}

impl Default for Stored {
    fn default() -> Self {
        let parts = AS_BUILT
            .iter()
            .map(|(address, model)| (*address, Part::new(model.name, Vec::new())));
        Self {
            format: FORMAT,
            signal: true,
            fault: None,
            parts: parts.collect(),
            others: None,
        }
    }
}
