//! The config file's `gated`: the gates that a user has set up on an instrument that tvchip cannot gate.

use serde_json::Value;

use crate::profile::Gate;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Gated(Vec<Gate>);

impl Gated {
    /// `true` for every gate, a gate's name, or a list of names.
    pub fn new(written: Option<&Value>) -> Result<Self, String> {
        let names = match written {
            None | Some(Value::Bool(false)) => return Ok(Self::default()),
            Some(Value::Bool(true)) => return Ok(Self(Gate::ALL.to_vec())),
            Some(Value::Array(names)) => names.as_slice(),
            Some(name) => std::slice::from_ref(name),
        };
        let mut gates = Vec::new();
        for name in names {
            let Some(name) = name.as_str() else {
                return Err("write true, or a list of gates such as [\"picture\"]".to_owned());
            };
            gates.push(Gate::named(name)?);
        }
        Ok(Self(gates))
    }

    pub fn covers(&self, gate: Gate) -> bool {
        gate == Gate::Whole || self.0.contains(&gate)
    }
}
