//! The CH341A: which are attached, and in what mode.

mod stream;

use std::path::Path;

pub use stream::drive;

use crate::bus::adapter::{self, Adapter, Backend, Unasked};
use crate::bus::name::Name;
use crate::bus::usb::{self, UsbDevice, UsbInterface};
use crate::bus::{Bus, Extras, Wiring, sysfs};
use crate::error::Result;

const VENDOR: u16 = 0x1A86;
const ENDPOINTS: [u8; 2] = [0x02, 0x82];
const JUMPER: &str = "unplug it, move its jumper to I2C/SPI (often pins 1-2), and plug it in again";

#[derive(Debug)]
pub struct Ch341a;

impl Backend for Ch341a {
    fn kind(&self) -> &'static str {
        "ch341"
    }

    fn forms(&self) -> &'static [&'static str] {
        &["ch341", "ch341:USB-PORT"]
    }

    fn udev_rule(&self) -> &'static str {
        r#"# CH341A in I2C/SPI mode
SUBSYSTEM=="usb", ATTR{idVendor}=="1a86", ATTR{idProduct}=="5512", TAG+="uaccess""#
    }

    fn parse(&self, typed: &Name) -> Option<Result<Name, String>> {
        match typed.parts() {
            ("ch341" | "ch341a", port) if port != Some("") => Some(Ok(Name::new("ch341", port))),
            _ => None,
        }
    }

    fn locate(&self, name: &Name, usb: &Path) -> Result<Adapter> {
        adapter::at_usb_port(&self.list(usb), name, "CH341A")
    }

    fn list(&self, usb: &Path) -> Vec<Adapter> {
        usb::devices(usb, VENDOR)
            .into_iter()
            .filter_map(adapter_of)
            .collect()
    }

    fn open(&self, adapter: &Adapter, wiring: Wiring, _: Extras, _: &Path) -> Result<Box<dyn Bus>> {
        let usb = adapter.usb.as_ref().ok_or_else(|| adapter.gone())?;
        drive(
            usb.claim(&adapter.label, ENDPOINTS)?,
            &adapter.label,
            wiring,
        )
    }

    fn clock_hz(&self, _: &Adapter) -> Option<u32> {
        Some(stream::SCL_HZ)
    }

    fn unasked(&self) -> Option<Unasked> {
        Some(Unasked {
            part: "CH341A",
            rank: 0,
        })
    }
}

fn adapter_of(device: UsbDevice) -> Option<Adapter> {
    let (about, obstacle) = match device.product {
        0x5512 => ("CH341A", None),
        0x5523 => ("CH341A in UART mode", Some(JUMPER)),
        0x5584 => ("CH341A in printer mode", Some(JUMPER)),
        _ => return None,
    };
    Some(Adapter {
        identity: sysfs::usb_identity(&device.folder)?,
        label: format!("ch341:{}", device.port),
        about: about.to_owned(),
        node: device.node.clone(),
        obstacle,
        usb: Some(UsbInterface { device, number: 0 }),
        backend: &Ch341a,
    })
}
