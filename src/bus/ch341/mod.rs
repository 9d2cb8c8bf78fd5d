//! The CH341A: which are attached, and in what mode.

mod stream;

use std::path::Path;

pub use stream::{SCL_HZ, drive};

use super::adapter::{self, Adapter, Device};
use super::usb::{self, UsbDevice};
use super::{Bus, Wiring, sysfs};
use crate::error::{Kind, Result};
use crate::text::quoted;

const VENDOR: u16 = 0x1A86;

pub fn list(all: &Path) -> Vec<Adapter> {
    let adapter = |usb: UsbDevice| {
        const JUMPER: &str =
            "unplug it, move its jumper to I2C/SPI (often pins 1-2), and plug it in again";
        let (about, obstacle) = match usb.product {
            0x5512 => ("CH341A", None),
            0x5523 => ("CH341A in UART mode", Some(JUMPER)),
            0x5584 => ("CH341A in printer mode", Some(JUMPER)),
            _ => return None,
        };
        let (identity, label) = (
            sysfs::usb_identity(&usb.folder)?,
            format!("ch341:{}", usb.port),
        );
        let adapter = Adapter::new(
            Device::Ch341(usb.clone()),
            identity,
            label,
            about.to_owned(),
            &usb.node,
        );
        Some(Adapter {
            obstacle,
            ..adapter
        })
    };
    usb::devices(all, VENDOR)
        .into_iter()
        .filter_map(adapter)
        .collect()
}

pub fn locate(all: &Path, port: Option<&str>) -> Result<Adapter> {
    let attached = list(all);
    let fits = |adapter: &&Adapter| {
        port.is_none_or(|port| adapter.label.strip_prefix("ch341:") == Some(port))
    };
    adapter::the_one(attached.iter().filter(fits).cloned().collect(), || {
        let place = port.map_or(String::new(), |port| {
            format!(" at the USB port {}", quoted(port))
        });
        Kind::Adapter.error(format!(
            "no CH341A is attached{place}; {}",
            adapter::instead(&attached)
        ))
    })
}

pub fn open(usb: &UsbDevice, label: &str, wiring: Wiring) -> Result<Box<dyn Bus>> {
    drive(usb.claim(label, 0, [0x02, 0x82])?, label, wiring)
}
