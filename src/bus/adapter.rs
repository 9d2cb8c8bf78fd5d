//! Finds the adapter that a bus name means, without opening it.

use std::path::{Path, PathBuf};

use super::usb::UsbDevice;
use super::{Bus, Extras, Spec, Wiring, access, buspirate, ch341, ftdi, i2cdev, spidev, sysfs};
use crate::error::{Error, Kind, Result};

#[derive(Clone, Debug)]
pub struct Adapter {
    /// What it is, however it was named and wherever its bus number has moved. Shadows are kept under this.
    pub identity: String,
    /// What output calls it, which `--bus` also takes.
    pub label: String,
    /// Its part, or the kernel's name for it.
    pub about: String,
    pub node: PathBuf,
    /// Why it cannot be used as it is, and what will do.
    pub obstacle: Option<&'static str>,
    pub(super) device: Device,
}

#[derive(Clone, Debug)]
pub(super) enum Device {
    I2cDev,
    Spidev,
    Ftdi(ftdi::Channel),
    Ch341(UsbDevice),
    BusPirate,
}

impl Adapter {
    pub(super) fn new(
        device: Device,
        identity: String,
        label: String,
        about: String,
        node: &Path,
    ) -> Self {
        Self {
            identity,
            label,
            about,
            node: node.to_owned(),
            obstacle: None,
            device,
        }
    }

    /// The adapter that `spec` names. The simulator is not one, and is left to the caller.
    pub fn locate(spec: &Spec) -> Result<Self> {
        let usb = Path::new(sysfs::USB_DEVICES);
        match spec {
            Spec::Node(path) if spidev::is_meant(path) => spidev::by_path(path),
            Spec::Node(path) => i2cdev::by_path(path),
            Spec::I2cName(name) => i2cdev::by_name(name),
            Spec::Ftdi { name, channel } => ftdi::locate(usb, name.as_deref(), *channel),
            Spec::Ch341(port) => ch341::locate(usb, port.as_deref()),
            Spec::BusPirate(path) => buspirate::by_path(path)?.usable(),
            Spec::Sim(_) => {
                Err(Kind::Usage.error("this needs a real adapter, and the simulator is none"))
            }
        }
    }

    /// Everything that is or may be an adapter, each labelled in the way that lasts longest.
    pub fn attached() -> Vec<Self> {
        let usb = Path::new(sysfs::USB_DEVICES);
        [
            ftdi::list(usb),
            ch341::list(usb),
            buspirate::list(),
            i2cdev::list_by_name(),
            spidev::list(),
        ]
        .concat()
    }

    /// The adapter to use when none is named.
    pub fn only_candidate() -> Result<Self> {
        the_one(candidates(Path::new(sysfs::USB_DEVICES)), || {
            Kind::Adapter.error(format!(
                "no bus is chosen, and no FT232H or CH341A is attached; give --bus, or set TVCHIP_BUS or `bus` in the \
                 config file\nit takes {}; here now:\n  --bus sim{}",
                Spec::FORMS,
                choices(&Self::attached())
            ))
        })
    }

    fn usable(self) -> Result<Self> {
        match self.obstacle {
            Some(obstacle) => {
                Err(Kind::Adapter.error(format!("{} ({}): {obstacle}", self.label, self.about)))
            }
            None => Ok(self),
        }
    }

    /// The label as a shell must be given it.
    pub fn argument(&self) -> String {
        shlex::try_quote(&self.label).map_or_else(|_| self.label.clone(), Into::into)
    }

    pub fn kind(&self) -> &'static str {
        match self.device {
            Device::I2cDev => "i2c-dev",
            Device::Spidev => "spidev",
            Device::Ftdi(_) => "ftdi",
            Device::Ch341(_) => "ch341",
            Device::BusPirate => "buspirate",
        }
    }

    pub fn carries(&self, wiring: Wiring) -> bool {
        match self.device {
            Device::I2cDev => wiring == Wiring::I2c,
            Device::Spidev => wiring == Wiring::ThreeWire,
            _ => true,
        }
    }

    /// Whether it is one of the kernel's own buses, of which a PC has many that are not for us.
    pub fn is_the_kernels(&self) -> bool {
        matches!(self.device, Device::I2cDev | Device::Spidev)
    }

    pub fn has_extras(&self) -> bool {
        matches!(self.device, Device::BusPirate)
    }

    pub fn require_permission(&self) -> Result<()> {
        access::require(&self.node)
    }

    /// The kernel driver that has to make way while the adapter is open.
    pub fn rival_driver(&self) -> Option<String> {
        match &self.device {
            Device::Ftdi(channel) => channel.usb.driver(channel.number),
            Device::Ch341(usb) => usb.driver(0),
            _ => None,
        }
    }

    /// The rate of SCL, or of SCK where there is no I²C. The kernel does not always tell.
    pub fn clock_hz(&self) -> Option<u32> {
        match self.device {
            Device::I2cDev => i2cdev::clock_hz(self),
            Device::Spidev => Some(spidev::CLOCK_HZ),
            Device::Ftdi(_) => Some(ftdi::SCL_HZ),
            Device::Ch341(_) => Some(ch341::SCL_HZ),
            Device::BusPirate => Some(buspirate::SCL_HZ),
        }
    }

    /// `state` is the adapter's own state folder.
    pub fn open(&self, wiring: Wiring, extras: Extras, state: &Path) -> Result<Box<dyn Bus>> {
        let now = self.as_it_is_now()?;
        match &now.device {
            Device::I2cDev => Ok(Box::new(i2cdev::I2cDev::open(&now.node, &now.about)?)),
            Device::Spidev => spidev::open(&now),
            Device::Ftdi(channel) => channel.open(&now.label, wiring),
            Device::Ch341(usb) => ch341::open(usb, &now.label, wiring),
            Device::BusPirate => buspirate::open(&now, wiring, extras, state),
        }
    }

    /// It may have been replugged since it was located, and its old node may be another device's by now.
    fn as_it_is_now(&self) -> Result<Self> {
        let is_this = |other: &Self| other.identity == self.identity;
        let has_stayed = match &self.device {
            Device::I2cDev => i2cdev::by_path(&self.node).as_ref().is_ok_and(is_this),
            Device::Spidev => spidev::by_path(&self.node).as_ref().is_ok_and(is_this),
            Device::BusPirate => buspirate::by_path(&self.node).as_ref().is_ok_and(is_this),
            Device::Ftdi(ftdi::Channel { usb, .. }) | Device::Ch341(usb) => usb.has_stayed(),
        };
        let found = if has_stayed {
            Some(self.clone())
        } else {
            Self::attached().into_iter().find(is_this)
        };
        found
            .ok_or_else(|| Kind::Adapter.error(format!("{} has gone; plug it back in", self.label)))
    }
}

/// The larger FTDI parts are left out: they are often a debugger's or an FPGA board's.
pub(super) fn candidates(usb: &Path) -> Vec<Adapter> {
    let is_single = |adapter: &Adapter| matches!(&adapter.device, Device::Ftdi(channel) if channel.part == ftdi::Part::Ft232h);
    let usable = ch341::list(usb)
        .into_iter()
        .filter(|adapter| adapter.obstacle.is_none());
    ftdi::list(usb)
        .into_iter()
        .filter(is_single)
        .chain(usable)
        .collect()
}

/// One that cannot be used counts only if there is no other.
pub(super) fn the_one(mut matching: Vec<Adapter>, none: impl FnOnce() -> Error) -> Result<Adapter> {
    matching.sort_by_key(|adapter| adapter.obstacle.is_some());
    match matching
        .iter()
        .filter(|adapter| adapter.obstacle.is_none())
        .count()
    {
        0 | 1 => matching.into_iter().next().ok_or_else(none)?.usable(),
        count => Err(Kind::Usage.error(format!(
            "{count} adapters fit; choose one:{}",
            choices(&matching[..count])
        ))),
    }
}

/// The next step when a name fits none of these.
pub(super) fn instead(attached: &[Adapter]) -> String {
    match attached {
        [] => "plug it in, with a cable that carries data".to_owned(),
        _ => format!("here now:{}", choices(attached)),
    }
}

fn choices(adapters: &[Adapter]) -> String {
    let line = |adapter: &Adapter| {
        let obstacle = adapter
            .obstacle
            .map_or(String::new(), |obstacle| format!(": {obstacle}"));
        format!(
            "\n  --bus {}  ({}{obstacle})",
            adapter.argument(),
            adapter.about
        )
    };
    adapters.iter().map(line).collect()
}
