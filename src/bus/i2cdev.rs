//! The kernel's `/dev/i2c-N`, on plain I²C adapters and on SMBus-only ones.

use std::os::fd::AsRawFd;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fs, io, thread};

use i2cdev::core::I2CDevice;
use i2cdev::linux::LinuxI2CDevice;

use super::access::cannot_open;
use super::adapter::{Adapter, Device};
use super::master::{self, SEATING};
use super::{Bus, Fault, Reach, Transfer, sysfs};
use crate::error::{Error, Kind, Result};
use crate::text::{names, quoted};

const CLASS: &str = "/sys/class/i2c-dev";
const I2C_MAJOR: u32 = 89;
// From linux/i2c-dev.h and linux/i2c.h.
const I2C_FUNCS: libc::Ioctl = 0x0705;
const PLAIN_I2C: libc::c_ulong = 0x0000_0001;
const SMBUS_QUICK: libc::c_ulong = 0x0001_0000;
const SMBUS_READ_BYTE: libc::c_ulong = 0x0002_0000;
/// The I²C specification reserves it, so no chip answers there.
const NOBODY: u8 = 0x7F;

fn folder(number: u32) -> PathBuf {
    Path::new(CLASS).join(format!("i2c-{number}"))
}

fn numbers() -> Vec<u32> {
    let entries = fs::read_dir(CLASS).into_iter().flatten().flatten();
    let mut numbers: Vec<u32> = entries
        .filter_map(|entry| {
            entry
                .file_name()
                .to_str()?
                .strip_prefix("i2c-")?
                .parse()
                .ok()
        })
        .collect();
    numbers.sort_unstable();
    numbers
}

/// Some drivers put the USB device's number, or the parent bus's, into the adapter's name.
fn lasting_name(name: &str) -> &str {
    let name = name
        .split(" at bus ")
        .next()
        .unwrap_or(name)
        .split(" bus 0")
        .next()
        .unwrap_or(name);
    let name = name.split(" on hidraw").next().unwrap_or(name);
    name.find("mux (chan_id")
        .map_or(name, |start| &name[start..])
}

fn adapter(number: u32, node: PathBuf) -> Option<Adapter> {
    let name_of = |number| sysfs::attribute(&folder(number), "name");
    let identity_of = |number| {
        Some(format!(
            "{}#{}",
            sysfs::hardware_identity(&folder(number).join("device"))?,
            lasting_name(&name_of(number)?)
        ))
    };
    let (name, identity) = (name_of(number)?, identity_of(number)?);
    // One device may have several adapters of one name. Their order stays the same, even if their numbers do not.
    let is_twin = |other: &u32| {
        *other < number
            && name_of(*other).as_ref() == Some(&name)
            && identity_of(*other).as_ref() == Some(&identity)
    };
    let identity = match numbers().into_iter().filter(is_twin).count() {
        0 => identity,
        earlier => format!("{identity}#{earlier}"),
    };
    Some(Adapter::new(
        Device::I2cDev,
        identity,
        format!("/dev/i2c-{number}"),
        name,
        &node,
    ))
}

fn list() -> Vec<Adapter> {
    numbers()
        .into_iter()
        .filter_map(|number| adapter(number, format!("/dev/i2c-{number}").into()))
        .collect()
}

/// Its name with its USB port, which tells two of one model apart.
fn name_at_port(adapter: &Adapter) -> Option<String> {
    let folder = sysfs::of_node(&adapter.node)?;
    let port = folder
        .ancestors()
        .find(|ancestor| ancestor.join("idVendor").exists())?
        .file_name()?;
    Some(format!(
        "{}@{}",
        lasting_name(&adapter.about),
        port.display()
    ))
}

/// Labelled by name where that tells one from the others, since numbers change.
pub fn list_by_name() -> Vec<Adapter> {
    let all = list();
    let named = |adapter: &Adapter| {
        let mut names = [lasting_name(&adapter.about).to_owned()]
            .into_iter()
            .chain(name_at_port(adapter));
        let name =
            names.find(|name| called(all.clone(), name).len() == 1 && name.parse::<u32>().is_err());
        Adapter {
            label: name.map_or_else(|| adapter.label.clone(), |name| format!("i2c:{name}")),
            ..adapter.clone()
        }
    };
    all.iter().map(named).collect()
}

/// No ioctl reads the rate, but a device tree states it, and so do some drivers.
pub fn clock_hz(adapter: &Adapter) -> Option<u32> {
    let (bus, name) = (
        sysfs::of_node(&adapter.node)?.join("device"),
        adapter.about.to_lowercase(),
    );
    if name.contains("mcp2221") {
        return Some(400_000);
    }
    if name.contains("ft260") {
        return sysfs::attribute(&bus.join(".."), "clock")?
            .parse::<u32>()
            .ok()?
            .checked_mul(1000);
    }
    Some(u32::from_be_bytes(
        fs::read(bus.join("of_node/clock-frequency"))
            .ok()?
            .try_into()
            .ok()?,
    ))
}

fn not_found(what: String) -> Error {
    if !Path::new(CLASS).exists() {
        return Kind::Adapter.error(format!(
            "{what}, and the i2c-dev module is not loaded; run `sudo modprobe i2c-dev`"
        ));
    }
    Kind::Adapter.error(match list() {
        none if none.is_empty() => {
            format!(
                "{what}, and the kernel has no I²C adapter; plug one in, or enable the board's bus"
            )
        }
        some => format!("{what}; use {}", choices(&some)),
    })
}

fn choices(adapters: &[Adapter]) -> String {
    names::list(
        adapters
            .iter()
            .map(|adapter| format!("{} ({})", adapter.label, adapter.about)),
        "or",
    )
}

pub fn by_path(path: &Path) -> Result<Adapter> {
    let shown = path.display();
    let node = fs::metadata(path).map_err(|_| not_found(format!("{shown} does not exist")))?;
    if !node.file_type().is_char_device() || libc::major(node.rdev()) != I2C_MAJOR {
        return Err(Kind::Adapter.error(format!("{shown} is not an I²C or SPI bus; a Bus Pirate is buspirate:{shown}, and `tvchip adapters` lists what is attached")));
    }
    adapter(libc::minor(node.rdev()), path.to_owned())
        .ok_or_else(|| not_found(format!("{shown} has no adapter behind it")))
}

/// The adapters of exactly this name, or else those whose names contain it.
fn called(mut adapters: Vec<Adapter>, wanted: &str) -> Vec<Adapter> {
    let lower = lasting_name(wanted).to_lowercase();
    let is_at_port = |adapter: &Adapter| {
        wanted.contains('@') && name_at_port(adapter).as_deref() == Some(wanted)
    };
    adapters.retain(|adapter| adapter.about.to_lowercase().contains(&lower) || is_at_port(adapter));
    if adapters
        .iter()
        .any(|adapter| adapter.about.eq_ignore_ascii_case(wanted))
    {
        adapters.retain(|adapter| adapter.about.eq_ignore_ascii_case(wanted));
    }
    adapters
}

pub fn by_name(wanted: &str) -> Result<Adapter> {
    let matching = called(list(), wanted);
    match &matching[..] {
        [] => Err(not_found(format!(
            "no I²C adapter is called {}",
            quoted(wanted)
        ))),
        [only] => Ok(only.clone()),
        several => Err(Kind::Usage.error(format!(
            "{} fits several adapters; use {}",
            quoted(wanted),
            choices(several)
        ))),
    }
}

pub struct I2cDev {
    node: PathBuf,
    name: String,
    /// The crate opens a device for an address, so that waits for the first transfer.
    device: Option<(u8, LinuxI2CDevice)>,
    functions: libc::c_ulong,
}

impl I2cDev {
    pub fn open(node: &Path, name: &str) -> Result<Self> {
        let file = fs::OpenOptions::new()
            .read(true)
            .write(true)
            .open(node)
            .map_err(|cause| cannot_open(node, &cause))?;
        let mut functions: libc::c_ulong = 0;
        // SAFETY: I2C_FUNCS writes one unsigned long through the pointer.
        if unsafe { libc::ioctl(file.as_raw_fd(), I2C_FUNCS, &raw mut functions) } < 0 {
            return Err(cannot_open(node, &io::Error::last_os_error()));
        }
        Ok(Self {
            node: node.to_owned(),
            name: name.to_owned(),
            device: None,
            functions,
        })
    }

    fn has(&self, function: libc::c_ulong) -> bool {
        self.functions & function != 0
    }

    fn device_at(&mut self, address: u8) -> Result<&mut LinuxI2CDevice> {
        let device = match self.device.take() {
            Some((selected, device)) if selected == address => device,
            _ => LinuxI2CDevice::new(&self.node, address.into()).map_err(io::Error::from).map_err(|cause| match cause.raw_os_error() {
                Some(libc::EBUSY) => Kind::Busy.error(format!(
                    "a kernel driver owns address {address:#04x} on {}; check that this is the right bus, then unbind the driver",
                    self.node.display()
                )),
                _ => cannot_open(&self.node, &cause),
            })?,
        };
        Ok(&mut self.device.insert((address, device)).1)
    }

    fn is_gone(&self) -> bool {
        sysfs::of_node(&self.node).is_none()
    }

    /// One message a call: the kernel does not say which of several failed, and many drivers take only one.
    fn message(&mut self, address: u8, bytes: &[u8], length: usize) -> Result<Vec<u8>, Fault> {
        let (plain, quick) = (self.has(PLAIN_I2C), self.has(SMBUS_QUICK));
        let device = self.device_at(address).map_err(Fault::unsent)?;
        let mut received = vec![0; length];
        let result = match (bytes, &mut received[..]) {
            ([], []) if quick => device.smbus_write_quick(false),
            ([register, value], _) if !plain => device.smbus_write_byte_data(*register, *value),
            (_, []) => device.write(bytes),
            (_, [only]) if !plain => device.smbus_read_byte().map(|byte| *only = byte),
            (_, several) => device.read(several),
        };
        result.map(|()| received).map_err(|cause| {
            let errno = io::Error::from(cause).raw_os_error().unwrap_or(libc::EIO);
            // A USB adapter's transfers fail a moment before the kernel notices that it was pulled out.
            if matches!(errno, libc::EIO | libc::EPROTO) && !self.is_gone() {
                thread::sleep(Duration::from_millis(300));
            }
            let errno = if self.is_gone() {
                libc::ESHUTDOWN
            } else {
                errno
            };
            fault(
                errno,
                &self.node.display().to_string(),
                address,
                !bytes.is_empty(),
                plain,
            )
        })
    }

    fn is_behind(&self, driver: &str) -> bool {
        self.name.to_lowercase().contains(driver)
    }
}

impl Bus for I2cDev {
    fn transfer(&mut self, transfer: &Transfer) -> Result<Vec<u8>, Fault> {
        let (address, bytes, length) = master::parts(transfer)?;
        if length > 0 && !self.can_read(length) {
            return Err(Fault::unsent(Kind::Adapter.error(format!(
                "{} speaks only SMBus, which cannot read {length} bytes without first writing one, and a shorter read \
                 could upset the chip; writing works, but this status needs a plain I²C adapter",
                self.node.display()
            ))));
        }
        let received = self.message(address, bytes, length)?;
        // Some adapters take a stuck SDA for an acknowledge and for zeros. Then they hear one from nobody too.
        let is_blank = length > 0 && received.iter().all(|byte| *byte == 0);
        if is_blank && !self.is_behind("ch341") && self.message(NOBODY, &[], 0).is_ok() {
            return Err(Fault::unsure(Kind::BusFault.error(format!(
                "SDA is stuck low on {}: every address is acknowledged, and every bit reads 0; {SEATING}",
                self.node.display()
            ))));
        }
        Ok(received)
    }

    fn can_read(&self, length: usize) -> bool {
        self.has(PLAIN_I2C) || (length == 1 && self.has(SMBUS_READ_BYTE))
    }

    fn caveats(&self) -> Vec<String> {
        let caveats = [
            (
                "ch341",
                "this CH341 is behind a kernel driver that cannot see every acknowledge, so a write may seem to succeed with no chip there; `--bus ch341` sees them all",
            ),
            (
                "mcp2221",
                "the MCP2221's driver clocks the bus at 400 kHz, and these chips are made for 100 kHz",
            ),
        ];
        caveats
            .into_iter()
            .filter(|(driver, _)| self.is_behind(driver))
            .map(|(_, caveat)| caveat.to_owned())
            .collect()
    }
}

/// The meanings are those of the kernel's Documentation/i2c/fault-codes.rst, and of the drivers that stray from it.
fn fault(errno: i32, bus: &str, address: u8, is_write: bool, plain: bool) -> Fault {
    // Only a write has data that the chip could refuse, and SMBus controllers report that like a refused address.
    let after_nack = if is_write {
        Reach::Unknown
    } else {
        Reach::Nothing
    };
    let (kind, reach, message) = match errno {
        libc::ENXIO => (
            Kind::NoAck,
            if plain { Reach::Nothing } else { after_nack },
            format!("no acknowledge from {address:#04x} on {bus}; {SEATING}"),
        ),
        libc::EREMOTEIO | libc::ENODEV => (
            Kind::NoAck,
            after_nack,
            format!(
                "no acknowledge from {address:#04x} on {bus}, for its address or for a byte; {SEATING}"
            ),
        ),
        libc::EAGAIN => (
            Kind::BusFault,
            Reach::Unknown,
            format!(
                "lost arbitration on {bus}: another master is talking; hold the set's own microcontroller off the bus"
            ),
        ),
        libc::ETIMEDOUT => (
            Kind::BusFault,
            Reach::Unknown,
            format!(
                "the transfer to {address:#04x} timed out on {bus}: a line is stuck low, or this driver reports a missing chip so; {SEATING}"
            ),
        ),
        libc::EBUSY => (
            Kind::BusFault,
            Reach::Unknown,
            format!(
                "{bus} stayed busy: a line is held low or another master has the bus; {SEATING}"
            ),
        ),
        libc::EOPNOTSUPP | libc::EINVAL => (
            Kind::Adapter,
            Reach::Nothing,
            format!(
                "the adapter behind {bus} cannot make this kind of transfer; use a plain I²C adapter"
            ),
        ),
        libc::ESHUTDOWN => (
            Kind::Adapter,
            Reach::Unknown,
            format!("the adapter behind {bus} has gone; plug it back in"),
        ),
        _ => (
            Kind::BusFault,
            Reach::Unknown,
            format!(
                "the transfer to {address:#04x} failed on {bus}: {}; {SEATING}",
                io::Error::from_raw_os_error(errno)
            ),
        ),
    };
    Fault {
        error: kind.error(message),
        reach,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_refused_address_proves_that_a_write_did_not_land() {
        for (errno, plain, kind, reach, advice) in [
            (libc::ENXIO, true, Kind::NoAck, Reach::Nothing, "power"),
            (libc::ENXIO, false, Kind::NoAck, Reach::Unknown, "power"),
            (
                libc::EREMOTEIO,
                true,
                Kind::NoAck,
                Reach::Unknown,
                "for a byte",
            ),
            (
                libc::EAGAIN,
                true,
                Kind::BusFault,
                Reach::Unknown,
                "microcontroller",
            ),
            (
                libc::ETIMEDOUT,
                true,
                Kind::BusFault,
                Reach::Unknown,
                "stuck low",
            ),
            (libc::EIO, true, Kind::BusFault, Reach::Unknown, "wiring"),
            (libc::ENODEV, false, Kind::NoAck, Reach::Unknown, "power"),
            (
                libc::ESHUTDOWN,
                true,
                Kind::Adapter,
                Reach::Unknown,
                "plug it back",
            ),
        ] {
            let fault = fault(errno, "/dev/i2c-1", 0x5D, true, plain);
            assert_eq!(
                (fault.error.kind, fault.reach),
                (kind, reach),
                "errno {errno}"
            );
            assert!(fault.error.message.contains(advice), "{}", fault.error);
        }
    }

    #[test]
    fn numbers_that_change_are_not_part_of_a_name() {
        assert_eq!(
            lasting_name("i2c-tiny-usb at bus 001 device 007"),
            "i2c-tiny-usb"
        );
        assert_eq!(
            lasting_name("CH341 I2C USB bus 003 device 012"),
            "CH341 I2C USB"
        );
        assert_eq!(lasting_name("i2c-4-mux (chan_id 2)"), "mux (chan_id 2)");
        assert_eq!(
            lasting_name("SMBus PIIX4 adapter port 2 at 0b00"),
            "SMBus PIIX4 adapter port 2 at 0b00"
        );
    }
}
