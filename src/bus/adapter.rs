//! Finds the adapter that a bus name means, without opening it.

use std::path::PathBuf;

use super::{Bus, Spec, Wiring, i2cdev};
use crate::error::{Error, Kind, Result};

#[derive(Clone, Debug)]
pub struct Adapter {
    /// What it is, however it was named and wherever its bus number has moved. Shadows are kept under this.
    pub identity: String,
    /// What output calls it.
    pub label: String,
    pub(super) device: Device,
}

#[derive(Clone, Debug)]
pub(super) enum Device {
    I2cDev { node: PathBuf, name: String },
}

impl Adapter {
    /// The adapter that `spec` names. The simulator is not one, and is left to the caller.
    pub fn locate(spec: &Spec) -> Result<Self> {
        match spec {
            Spec::I2cPath(path) => i2cdev::by_path(path),
            Spec::I2cName(name) => i2cdev::by_name(name),
            Spec::Sim(_) => Err(Kind::Usage.error("this needs a real adapter, and the simulator is none")),
        }
    }

    /// The adapter to use when none is named.
    pub fn only_candidate() -> Result<Self> {
        Err(no_choice())
    }

    pub fn carries(&self, wiring: Wiring) -> bool {
        match self.device {
            Device::I2cDev { .. } => wiring == Wiring::I2c,
        }
    }

    pub fn open(&self, _wiring: Wiring) -> Result<Box<dyn Bus>> {
        match &self.device {
            Device::I2cDev { node, name } => Ok(Box::new(i2cdev::I2cDev::open(node, name)?)),
        }
    }
}

fn no_choice() -> Error {
    let attached: String = i2cdev::list().iter().map(|adapter| format!("\n  --bus {}", adapter.label)).collect();
    Kind::Adapter.error(format!(
        "no bus is chosen; give --bus, or set TVCHIP_BUS or `bus` in the config file\nit takes {}; here now:\n  --bus sim{attached}",
        Spec::FORMS
    ))
}
