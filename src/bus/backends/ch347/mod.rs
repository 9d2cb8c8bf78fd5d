//! The CH347T and CH347F: which are attached, and in what mode.

mod i2c;
mod spi;

use std::io;
use std::path::Path;

use crate::bus::adapter::{self, Adapter, Backend, Unasked};
use crate::bus::name::Name;
use crate::bus::pipe::{Pipe, USB_SILENCE, lost};
use crate::bus::three_wire::ThreeWire;
use crate::bus::usb::{self, UsbDevice, UsbInterface};
use crate::bus::{Bus, Extras, HighLevel, Wiring, sysfs};
use crate::error::Result;

const VENDOR: u16 = 0x1A86;
const CH347T: u16 = 0x55DB;
const CH347F: u16 = 0x55DE;
const ENDPOINTS: [u8; 2] = [0x06, 0x86];
const JUMPER: &str = "unplug it, set its switches or jumpers to mode 1 (RTS1, pin 13, low; DTR1, \
                      pin 10, high or open), and plug it in again";

const HIGH_LEVEL: HighLevel = HighLevel {
    volts: 3.3,
    cure: "put a level shifter between them",
};

const CHOOSE_FUNCTIONS: u8 = 0xE2;
const SPI_AND_I2C: [u8; 8] = [0x81, 0x00, 0x81, 0x81, 0, 0, 0, 0];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    T,
    F,
}

#[derive(Debug)]
pub struct Ch347;

impl Backend for Ch347 {
    fn kind(&self) -> &'static str {
        "ch347"
    }

    fn forms(&self) -> &'static [&'static str] {
        &["ch347", "ch347:USB-PORT"]
    }

    fn udev_rule(&self) -> &'static str {
        r#"# CH347T in mode 1, and CH347F
SUBSYSTEM=="usb", ATTR{idVendor}=="1a86", ATTR{idProduct}=="55db|55de", TAG+="uaccess""#
    }

    fn parse(&self, typed: &Name) -> Option<Result<Name, String>> {
        match typed.parts() {
            ("ch347" | "ch347t" | "ch347f", port) if port != Some("") => {
                Some(Ok(Name::new("ch347", port)))
            }
            _ => None,
        }
    }

    fn locate(&self, name: &Name, usb: &Path) -> Result<Adapter> {
        adapter::at_usb_port(&self.list(usb), name, "CH347")
    }

    fn list(&self, usb: &Path) -> Vec<Adapter> {
        usb::devices(usb, VENDOR)
            .into_iter()
            .filter_map(adapter_of)
            .collect()
    }

    fn open(&self, adapter: &Adapter, wiring: Wiring, _: Extras, _: &Path) -> Result<Box<dyn Bus>> {
        let usb = adapter.usb.as_ref().ok_or_else(|| adapter.gone())?;
        let part = match usb.device.product {
            CH347F => Part::F,
            _ => Part::T,
        };
        let pipe = usb.claim(&adapter.label, ENDPOINTS)?;
        drive(pipe, part, &adapter.label, wiring)
    }

    fn clock_hz(&self, _: &Adapter) -> Option<u32> {
        Some(i2c::SCL_HZ)
    }

    fn unasked(&self) -> Option<Unasked> {
        Some(Unasked {
            part: "CH347",
            rank: 1,
        })
    }
}

fn adapter_of(device: UsbDevice) -> Option<Adapter> {
    let (about, number, obstacle) = match device.product {
        CH347T => ("CH347T", 2, None),
        CH347F => ("CH347F", 4, None),
        0x55DA => ("CH347T in mode 0, two UARTs", 0, Some(JUMPER)),
        0x55DC => ("CH347T in mode 2, HID", 0, Some(JUMPER)),
        0x55DD => ("CH347T in mode 3, JTAG", 0, Some(JUMPER)),
        _ => return None,
    };
    Some(Adapter {
        // They all have one serial number, so it would name another board as soon as this one is unplugged.
        identity: sysfs::by_socket(&device.folder)?,
        label: format!("ch347:{}", device.port),
        about: about.to_owned(),
        node: device.node.clone(),
        obstacle,
        usb: Some(UsbInterface { device, number }),
        backend: &Ch347,
    })
}

pub fn drive(
    pipe: impl Pipe + 'static,
    part: Part,
    label: &str,
    wiring: Wiring,
) -> Result<Box<dyn Bus>> {
    open(pipe, part, label, wiring).map_err(|cause| lost(label, &cause))
}

fn open(
    mut pipe: impl Pipe + 'static,
    part: Part,
    label: &str,
    wiring: Wiring,
) -> io::Result<Box<dyn Bus>> {
    pipe.drop_old_replies(USB_SILENCE)?;
    if part == Part::F {
        spi::order(&mut pipe, CHOOSE_FUNCTIONS, &SPI_AND_I2C)?;
    }
    Ok(match wiring {
        Wiring::I2c => Box::new(i2c::Master::open(pipe, label)?),
        Wiring::ThreeWire => ThreeWire::boxed(spi::Spi::open(pipe)?, label),
    })
}
