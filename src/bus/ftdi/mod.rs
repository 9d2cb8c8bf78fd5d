//! The FT232H, FT2232H and FT4232H: which are attached, and which one a name means.

mod engine;
mod i2c;
mod spi;

use std::path::Path;

use super::adapter::{self, Adapter, Device};
use super::pipe::{UsbPipe, lost};
use super::three_wire::ThreeWire;
use super::usb::{self, UsbDevice};
use super::{Bus, Wiring, sysfs};
use crate::error::{Kind, Result};
use crate::text::quoted;

pub use i2c::SCL_HZ;

const VENDOR: u16 = 0x0403;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Ft232h,
    Ft2232h,
    Ft4232h,
}

impl Part {
    fn of(usb: &UsbDevice) -> Option<Self> {
        match usb.product {
            0x6014 => Some(Self::Ft232h),
            0x6010 => Some(Self::Ft2232h),
            0x6011 => Some(Self::Ft4232h),
            _ => None,
        }
    }

    fn name(self) -> String {
        format!("{self:?}").to_uppercase()
    }

    /// An FT4232H's C and D have no MPSSE.
    fn channels(self) -> u8 {
        if self == Self::Ft232h { 1 } else { 2 }
    }
}

#[derive(Clone, Debug)]
pub struct Channel {
    pub usb: UsbDevice,
    pub part: Part,
    /// 0 is A.
    pub number: u8,
    serial: Option<String>,
}

fn letter(channel: u8) -> char {
    char::from(b'A' + channel)
}

pub fn list(all: &Path) -> Vec<Adapter> {
    let serial_of = |usb: &UsbDevice| sysfs::attribute(&usb.folder, "serial");
    let found = usb::devices(all, VENDOR)
        .into_iter()
        .filter_map(|usb| Some((Part::of(&usb)?, serial_of(&usb), usb)));
    let found: Vec<_> = found.collect();
    let mut adapters = Vec::new();
    for (part, serial, usb) in &found {
        let Some(identity) = sysfs::usb_identity(&usb.folder) else {
            continue;
        };
        // A blank EEPROM gives no serial number, and copies often share one.
        let is_unique = found.iter().filter(|(_, other, _)| other == serial).count() == 1;
        let name = serial.as_ref().filter(|_| is_unique).unwrap_or(&usb.port);
        let is_older =
            *part == Part::Ft2232h && usb::hex_attribute(&usb.folder, "bcdDevice") < Some(0x0700);
        for number in 0..if is_older { 1 } else { part.channels() } {
            let suffix = if number == 0 {
                String::new()
            } else {
                format!("/{}", letter(number))
            };
            let about = match part {
                _ if is_older => "FT2232C or FT2232D".to_owned(),
                Part::Ft232h => part.name(),
                _ => format!("{}, channel {}", part.name(), letter(number)),
            };
            let device = Device::Ftdi(Channel {
                usb: usb.clone(),
                part: *part,
                number,
                serial: serial.clone(),
            });
            let identity = format!("{identity}/{}", letter(number));
            let adapter = Adapter::new(
                device,
                identity,
                format!("ftdi:{name}{suffix}"),
                about,
                &usb.node,
            );
            let obstacle =
                "it lacks the three-phase clock that I²C needs; use an FT232H, FT2232H or FT4232H";
            adapters.push(Adapter {
                obstacle: is_older.then_some(obstacle),
                ..adapter
            });
        }
    }
    adapters
}

/// `name` is a serial number or a socket.
pub fn locate(all: &Path, name: Option<&str>, number: u8) -> Result<Adapter> {
    let attached = list(all);
    let fits = |adapter: &&Adapter| match &adapter.device {
        Device::Ftdi(channel) => {
            let is_named = |name: &str| {
                channel.usb.port == name
                    || channel
                        .serial
                        .as_ref()
                        .is_some_and(|own| own.eq_ignore_ascii_case(name))
            };
            channel.number == number && name.is_none_or(is_named)
        }
        _ => false,
    };
    adapter::the_one(attached.iter().filter(fits).cloned().collect(), || {
        let called = name.map_or(String::new(), |name| format!(" called {}", quoted(name)));
        let channel = if number == 0 {
            String::new()
        } else {
            format!(" with a channel {}", letter(number))
        };
        let next = adapter::instead(&attached);
        Kind::Adapter.error(format!(
            "no FT232H, FT2232H or FT4232H{called}{channel} is attached; {next}"
        ))
    })
}

impl Channel {
    pub fn open(&self, label: &str, wiring: Wiring) -> Result<Box<dyn Bus>> {
        let endpoints = [0x02, 0x81].map(|first| first + 2 * self.number);
        drive(
            self.usb.claim(label, self.number, endpoints)?,
            self.part,
            label,
            wiring,
        )
    }
}

pub fn drive(
    pipe: impl UsbPipe + 'static,
    part: Part,
    label: &str,
    wiring: Wiring,
) -> Result<Box<dyn Bus>> {
    match wiring {
        Wiring::I2c => i2c::Master::open(pipe, part, label).map(|master| Box::new(master) as _),
        Wiring::ThreeWire => spi::Spi::open(pipe, part).map(|spi| ThreeWire::boxed(spi, label)),
    }
    .map_err(|cause| lost(label, &cause))
}
