//! The kernel's `/dev/i2c-N`, on plain I²C adapters and on SMBus-only ones.

use std::os::fd::AsRawFd;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::{fs, io};

use i2cdev::core::I2CDevice;
use i2cdev::linux::LinuxI2CDevice;

use super::adapter::{Adapter, Device};
use super::{Bus, Fault, Reach, Transfer, sysfs};
use crate::error::{Error, Kind, Result};
use crate::names;
use crate::text::quoted;

const CLASS: &str = "/sys/class/i2c-dev";
const I2C_MAJOR: u32 = 89;
// From linux/i2c-dev.h and linux/i2c.h.
const I2C_FUNCS: libc::Ioctl = 0x0705;
const PLAIN_I2C: libc::c_ulong = 0x0000_0001;
const SMBUS_QUICK: libc::c_ulong = 0x0001_0000;
const SMBUS_READ_BYTE: libc::c_ulong = 0x0002_0000;

fn folder(number: u32) -> PathBuf {
    Path::new(CLASS).join(format!("i2c-{number}"))
}

fn numbers() -> Vec<u32> {
    let entries = fs::read_dir(CLASS).into_iter().flatten().flatten();
    let mut numbers: Vec<u32> =
        entries.filter_map(|entry| entry.file_name().to_str()?.strip_prefix("i2c-")?.parse().ok()).collect();
    numbers.sort_unstable();
    numbers
}

/// Some drivers put the USB device's number, or the parent bus's, into the adapter's name.
fn lasting_name(name: &str) -> &str {
    let name = name.split(" at bus ").next().unwrap_or(name).split(" bus 0").next().unwrap_or(name);
    let name = name.split(" on hidraw").next().unwrap_or(name);
    name.find("mux (chan_id").map_or(name, |start| &name[start..])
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
        *other < number && name_of(*other).as_ref() == Some(&name) && identity_of(*other).as_ref() == Some(&identity)
    };
    let identity = match numbers().into_iter().filter(is_twin).count() {
        0 => identity,
        earlier => format!("{identity}#{earlier}"),
    };
    Some(Adapter { identity, label: format!("/dev/i2c-{number}"), device: Device::I2cDev { node, name } })
}

pub fn list() -> Vec<Adapter> {
    numbers().into_iter().filter_map(|number| adapter(number, format!("/dev/i2c-{number}").into())).collect()
}

fn name_of(adapter: &Adapter) -> &str {
    match &adapter.device {
        Device::I2cDev { name, .. } => name,
    }
}

fn not_found(what: String) -> Error {
    if !Path::new(CLASS).exists() {
        return Kind::Adapter
            .error(format!("{what}, and the i2c-dev module is not loaded; run `sudo modprobe i2c-dev`"));
    }
    Kind::Adapter.error(match list() {
        none if none.is_empty() => {
            format!("{what}, and the kernel has no I²C adapter; plug one in, or enable the board's bus")
        }
        some => format!("{what}; use {}", choices(&some)),
    })
}

fn choices(adapters: &[Adapter]) -> String {
    names::list(adapters.iter().map(|adapter| format!("{} ({})", adapter.label, name_of(adapter))), "or")
}

pub fn by_path(path: &Path) -> Result<Adapter> {
    let shown = path.display();
    let node = fs::metadata(path).map_err(|_| not_found(format!("{shown} does not exist")))?;
    if !node.file_type().is_char_device() || libc::major(node.rdev()) != I2C_MAJOR {
        return Err(Kind::Adapter.error(format!("{shown} is not an I²C bus; `tvchip adapters` lists what is attached")));
    }
    adapter(libc::minor(node.rdev()), path.to_owned())
        .ok_or_else(|| not_found(format!("{shown} has no adapter behind it")))
}

/// The adapter of exactly this name, or else the one whose name contains it.
pub fn by_name(wanted: &str) -> Result<Adapter> {
    let lower = lasting_name(wanted).to_lowercase();
    let mut matching: Vec<Adapter> =
        list().into_iter().filter(|adapter| name_of(adapter).to_lowercase().contains(&lower)).collect();
    if matching.iter().any(|adapter| name_of(adapter).eq_ignore_ascii_case(wanted)) {
        matching.retain(|adapter| name_of(adapter).eq_ignore_ascii_case(wanted));
    }
    match &matching[..] {
        [] => Err(not_found(format!("no I²C adapter is called {}", quoted(wanted)))),
        [only] => Ok(only.clone()),
        several => {
            Err(Kind::Usage.error(format!("{} fits several adapters; use {}", quoted(wanted), choices(several))))
        }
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
        let file =
            fs::OpenOptions::new().read(true).write(true).open(node).map_err(|cause| cannot_open(node, &cause))?;
        let mut functions: libc::c_ulong = 0;
        // SAFETY: I2C_FUNCS writes one unsigned long through the pointer.
        if unsafe { libc::ioctl(file.as_raw_fd(), I2C_FUNCS, &raw mut functions) } < 0 {
            return Err(cannot_open(node, &io::Error::last_os_error()));
        }
        Ok(Self { node: node.to_owned(), name: name.to_owned(), device: None, functions })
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
        fs::metadata(&self.node).map_or(true, |node| !folder(libc::minor(node.rdev())).exists())
    }
}

impl Bus for I2cDev {
    /// One message a call: the kernel does not say which of several failed, and many drivers take only one.
    fn transfer(&mut self, transfer: &Transfer) -> Result<Vec<u8>, Fault> {
        let unsent = |error| Fault { error, reach: Reach::Nothing };
        let (plain, quick) = (self.has(PLAIN_I2C), self.has(SMBUS_QUICK));
        let (address, result) = match transfer {
            Transfer::Write { address, bytes } => {
                let device = self.device_at(*address).map_err(unsent)?;
                let result = match bytes[..] {
                    [] if quick => device.smbus_write_quick(false),
                    [register, value] if !plain => device.smbus_write_byte_data(register, value),
                    _ => device.write(bytes),
                };
                (*address, result.map(|()| Vec::new()))
            }
            Transfer::Read { length, .. } if !self.can_read(*length) => {
                return Err(unsent(Kind::Adapter.error(format!(
                    "{} speaks only SMBus, which cannot read {length} bytes without first writing one, and a shorter read \
                     could upset the chip; writing works, but this status needs a plain I²C adapter",
                    self.node.display()
                ))));
            }
            Transfer::Read { address, length } => {
                let device = self.device_at(*address).map_err(unsent)?;
                let mut bytes = vec![0; *length];
                (
                    *address,
                    if plain {
                        device.read(&mut bytes).map(|()| bytes)
                    } else {
                        device.smbus_read_byte().map(|byte| vec![byte])
                    },
                )
            }
            Transfer::Word { .. } => return Err(unsent(Kind::Usage.error("an I²C bus cannot carry a 3-wire word"))),
        };
        result.map_err(|cause| {
            let is_write = matches!(transfer, Transfer::Write { bytes, .. } if !bytes.is_empty());
            let errno =
                if self.is_gone() { libc::ENODEV } else { io::Error::from(cause).raw_os_error().unwrap_or(libc::EIO) };
            fault(errno, &self.node.display().to_string(), address, is_write, plain)
        })
    }

    fn can_read(&self, length: usize) -> bool {
        self.has(PLAIN_I2C) || (length == 1 && self.has(SMBUS_READ_BYTE))
    }

    fn caveats(&self) -> Vec<String> {
        let name = self.name.to_lowercase();
        let caveats = [
            (
                "ch341",
                "this CH341 is behind a kernel driver that cannot see every acknowledge, so a write may seem to succeed with no chip there; `--bus ch341` sees them all",
            ),
            ("mcp2221", "the MCP2221's driver clocks the bus at 400 kHz, and these chips are made for 100 kHz"),
        ];
        caveats.into_iter().filter(|(driver, _)| name.contains(driver)).map(|(_, caveat)| caveat.to_owned()).collect()
    }
}

fn cannot_open(node: &Path, cause: &io::Error) -> Error {
    let next = match cause.kind() {
        io::ErrorKind::PermissionDenied => {
            "join the group that owns it (`sudo usermod -aG i2c $USER`) and log in again"
        }
        _ => "check that the adapter is still plugged in",
    };
    Kind::Adapter.error(format!("cannot open {}: {cause}; {next}", node.display()))
}

/// The meanings are those of the kernel's Documentation/i2c/fault-codes.rst, and of the drivers that stray from it.
fn fault(errno: i32, bus: &str, address: u8, is_write: bool, plain: bool) -> Fault {
    const SEATING: &str = "check the board's power, the wiring and the pull-ups";
    // Only a write has data that the chip could refuse, and SMBus controllers report that like a refused address.
    let after_nack = if is_write { Reach::Unknown } else { Reach::Nothing };
    let (kind, reach, message) = match errno {
        libc::ENXIO => (
            Kind::NoAck,
            if plain { Reach::Nothing } else { after_nack },
            format!("no acknowledge from {address:#04x} on {bus}; {SEATING}"),
        ),
        libc::EREMOTEIO => (
            Kind::NoAck,
            after_nack,
            format!("no acknowledge from {address:#04x} on {bus}, for its address or for a byte; {SEATING}"),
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
            format!("{bus} stayed busy: a line is held low or another master has the bus; {SEATING}"),
        ),
        libc::EOPNOTSUPP | libc::EINVAL => (
            Kind::Adapter,
            Reach::Nothing,
            format!("the adapter behind {bus} cannot make this kind of transfer; use a plain I²C adapter"),
        ),
        libc::ENODEV | libc::ESHUTDOWN => {
            (Kind::Adapter, Reach::Unknown, format!("the adapter behind {bus} has gone; plug it back in"))
        }
        _ => (
            Kind::BusFault,
            Reach::Unknown,
            format!(
                "the transfer to {address:#04x} failed on {bus}: {}; {SEATING}",
                io::Error::from_raw_os_error(errno)
            ),
        ),
    };
    Fault { error: kind.error(message), reach }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_refused_address_proves_that_a_write_did_not_land() {
        for (errno, plain, kind, reach, advice) in [
            (libc::ENXIO, true, Kind::NoAck, Reach::Nothing, "power"),
            (libc::ENXIO, false, Kind::NoAck, Reach::Unknown, "power"),
            (libc::EREMOTEIO, true, Kind::NoAck, Reach::Unknown, "for a byte"),
            (libc::EAGAIN, true, Kind::BusFault, Reach::Unknown, "microcontroller"),
            (libc::ETIMEDOUT, true, Kind::BusFault, Reach::Unknown, "stuck low"),
            (libc::EIO, true, Kind::BusFault, Reach::Unknown, "wiring"),
            (libc::ENODEV, true, Kind::Adapter, Reach::Unknown, "plug it back"),
        ] {
            let fault = fault(errno, "/dev/i2c-1", 0x5D, true, plain);
            assert_eq!((fault.error.kind, fault.reach), (kind, reach), "errno {errno}");
            assert!(fault.error.message.contains(advice), "{}", fault.error);
        }
    }

    #[test]
    fn numbers_that_change_are_not_part_of_a_name() {
        assert_eq!(lasting_name("i2c-tiny-usb at bus 001 device 007"), "i2c-tiny-usb");
        assert_eq!(lasting_name("CH341 I2C USB bus 003 device 012"), "CH341 I2C USB");
        assert_eq!(lasting_name("i2c-4-mux (chan_id 2)"), "mux (chan_id 2)");
        assert_eq!(lasting_name("SMBus PIIX4 adapter port 2 at 0b00"), "SMBus PIIX4 adapter port 2 at 0b00");
    }
}
