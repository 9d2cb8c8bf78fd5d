//! Transfers on an open `/dev/i2c-N`.

use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fs, io, thread};

use i2cdev::core::{I2CDevice, I2CMessage, I2CTransfer};
use i2cdev::linux::{LinuxI2CDevice, LinuxI2CError, LinuxI2CMessage};

use super::faults::fault;
use crate::bus::access::cannot_open;
use crate::bus::master::{self, SEATING};
use crate::bus::{Bus, Fault, Transfer, sysfs};
use crate::error::{Kind, Result};

// From linux/i2c-dev.h and linux/i2c.h.
const I2C_FUNCS: libc::Ioctl = 0x0705;
const PLAIN_I2C: libc::c_ulong = 0x0000_0001;
const SMBUS_QUICK: libc::c_ulong = 0x0001_0000;
const SMBUS_READ_BYTE: libc::c_ulong = 0x0002_0000;
const SMBUS_READ_BYTE_DATA: libc::c_ulong = 0x0008_0000;
const SMBUS_WRITE_WORD_DATA: libc::c_ulong = 0x0040_0000;
const SMBUS_READ_I2C_BLOCK: libc::c_ulong = 0x0400_0000;
const SMBUS_WRITE_I2C_BLOCK: libc::c_ulong = 0x0800_0000;
const SMBUS_BLOCK_LENGTH: usize = 32;
/// Drivers have limits that I2C_FUNCS does not show. The kernel's own EEPROM driver reads this much at a time.
const LONGEST_READ: usize = 128;
/// Adapters that take fewer bytes in one write than an EEPROM's page may have.
const SHORT_WRITERS: [(&str, usize); 4] =
    [("cp2112", 61), ("cp2615", 54), ("ch341", 26), ("ch347", 57)];
/// These claim plain I²C, but hand each message to the adapter alone, so a STOP does or may follow it.
const WITHOUT_REPEATED_START: [&str; 5] = ["ch341", "ch347", "osif", "dln2", "viperboard"];
/// The I²C specification reserves it, so no chip answers there.
const NOBODY: u8 = 0x7F;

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
            _ => self.select(address)?,
        };
        Ok(&mut self.device.insert((address, device)).1)
    }

    fn select(&self, address: u8) -> Result<LinuxI2CDevice> {
        match LinuxI2CDevice::new(&self.node, address.into()).map_err(io::Error::from) {
            Ok(device) => Ok(device),
            Err(cause) if cause.raw_os_error() == Some(libc::EBUSY) => {
                Err(Kind::Busy.error(format!(
                    "a kernel driver owns address {address:#04x} on {}; check that this is the \
                     right bus, then unbind the driver",
                    self.node.display()
                )))
            }
            Err(cause) => Err(cannot_open(&self.node, &cause)),
        }
    }

    fn is_gone(&self) -> bool {
        sysfs::of_node(&self.node).is_none()
    }

    /// One message a call: the kernel does not say which of several failed, and many drivers take only one.
    fn message(&mut self, address: u8, bytes: &[u8], length: usize) -> Result<Vec<u8>, Fault> {
        let (plain, quick) = (self.has(PLAIN_I2C), self.has(SMBUS_QUICK));
        let blocks = self.has(SMBUS_WRITE_I2C_BLOCK);
        let device = self.device_at(address).map_err(Fault::unsent)?;
        let mut received = vec![0; length];
        let result = match (bytes, &mut received[..]) {
            ([], []) if quick => device.smbus_write_quick(false),
            ([register], _) if !plain => device.smbus_write_byte(*register),
            ([register, value], _) if !plain => device.smbus_write_byte_data(*register, *value),
            ([register, low, high], _) if !plain && !blocks => {
                device.smbus_write_word_data(*register, u16::from_le_bytes([*low, *high]))
            }
            ([register, values @ ..], _) if !plain => {
                device.smbus_write_i2c_block_data(*register, values)
            }
            (_, []) => device.write(bytes),
            (_, [only]) if !plain => device.smbus_read_byte().map(|byte| *only = byte),
            (_, several) => device.read(several),
        };
        if let Err(cause) = result {
            let (errno, bus) = (self.errno(cause), self.node.display().to_string());
            return Err(fault(errno, &bus, address, !bytes.is_empty(), plain));
        }
        Ok(received)
    }

    fn write_read(&mut self, address: u8, bytes: &[u8], length: usize) -> Result<Vec<u8>, Fault> {
        let (plain, blocks) = (self.has(PLAIN_I2C), self.has(SMBUS_READ_I2C_BLOCK));
        let device = self.device_at(address).map_err(Fault::unsent)?;
        let result = if plain {
            let mut received = vec![0; length];
            let messages = &mut [
                LinuxI2CMessage::write(bytes),
                LinuxI2CMessage::read(&mut received),
            ];
            // Some drivers report a refusal only by the number of messages that went through.
            match device.transfer(messages) {
                Ok(2) => Ok(received),
                Ok(_) => Err(LinuxI2CError::Errno(libc::EREMOTEIO)),
                Err(cause) => Err(cause),
            }
        } else if blocks {
            device.smbus_read_i2c_block_data(bytes[0], length as u8)
        } else {
            device.smbus_read_byte_data(bytes[0]).map(|byte| vec![byte])
        };
        let errno = match result {
            Ok(received) if received.len() == length => return Ok(received),
            Ok(_) => libc::EPROTO,
            Err(cause) => self.errno(cause),
        };
        // The kernel does not say which address was refused, so the bytes between may have arrived.
        Err(fault(
            errno,
            &self.node.display().to_string(),
            address,
            true,
            false,
        ))
    }

    /// Drivers have many codes for an adapter that was pulled out. Here they all become ESHUTDOWN.
    fn errno(&self, cause: LinuxI2CError) -> i32 {
        let errno = io::Error::from(cause).raw_os_error().unwrap_or(libc::EIO);
        // A USB adapter's transfers fail a moment before the kernel notices that it was pulled out.
        if matches!(errno, libc::EIO | libc::EPROTO) && !self.is_gone() {
            thread::sleep(Duration::from_millis(300));
        }
        if self.is_gone() {
            libc::ESHUTDOWN
        } else {
            errno
        }
    }

    fn is_behind(&self, driver: &str) -> bool {
        self.name.to_lowercase().contains(driver)
    }
}

impl Bus for I2cDev {
    fn transfer(&mut self, transfer: &Transfer) -> Result<Vec<u8>, Fault> {
        let (address, bytes, length) = master::parts(self, transfer)?;
        let is_write_read = matches!(transfer, Transfer::WriteRead { .. });
        if length > 0 && !is_write_read && !self.can_read(length) {
            return Err(Fault::unsent(Kind::Adapter.error(format!(
                "{} speaks only SMBus, which cannot read {length} bytes without first writing \
                 one, and a shorter read could upset the chip; writing works, but this status \
                 needs a plain I²C adapter",
                self.node.display()
            ))));
        }
        let received = if is_write_read {
            self.write_read(address, bytes, length)?
        } else {
            self.message(address, bytes, length)?
        };
        // Some adapters take a stuck SDA for an acknowledge and for zeros. Then they hear one from nobody too.
        let is_blank = length > 0 && received.iter().all(|byte| *byte == 0);
        if is_blank && !self.is_behind("ch341") && self.message(NOBODY, &[], 0).is_ok() {
            return Err(Fault::unsure(Kind::BusFault.error(format!(
                "SDA is stuck low on {}: every address is acknowledged, and every bit reads 0; \
                 {SEATING}",
                self.node.display()
            ))));
        }
        Ok(received)
    }

    fn can_read(&self, length: usize) -> bool {
        self.has(PLAIN_I2C) || (length == 1 && self.has(SMBUS_READ_BYTE))
    }

    fn longest_write(&self) -> usize {
        if self.has(PLAIN_I2C) {
            let short = SHORT_WRITERS
                .iter()
                .find(|(driver, _)| self.is_behind(driver));
            short.map_or(master::LONGEST_WRITE, |(_, longest)| *longest)
        } else if self.has(SMBUS_WRITE_I2C_BLOCK) {
            1 + SMBUS_BLOCK_LENGTH
        } else if self.has(SMBUS_WRITE_WORD_DATA) {
            3
        } else {
            2
        }
    }

    /// SMBus has a repeated START only after a command of one byte.
    fn longest_read_after(&self, written: usize) -> Option<usize> {
        if WITHOUT_REPEATED_START
            .iter()
            .any(|driver| self.is_behind(driver))
        {
            return None;
        }
        match written {
            _ if self.has(PLAIN_I2C) => Some(LONGEST_READ),
            1 if self.has(SMBUS_READ_I2C_BLOCK) => Some(SMBUS_BLOCK_LENGTH),
            1 if self.has(SMBUS_READ_BYTE_DATA) => Some(1),
            _ => None,
        }
    }

    fn caveats(&self) -> Vec<String> {
        let caveat = if self.is_behind("ch341") {
            "this CH341 is behind a kernel driver that cannot see every acknowledge, so a write \
             may seem to succeed with no chip there; `--bus ch341` sees them all"
        } else if self.is_behind("mcp2221") {
            "the MCP2221's driver clocks the bus at 400 kHz, and these chips are made for 100 kHz"
        } else {
            return Vec::new();
        };
        vec![caveat.to_owned()]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bus::Reach;

    #[test]
    fn a_repeated_start_is_promised_only_where_no_stop_can_come_between() {
        let smbus = SMBUS_READ_BYTE | SMBUS_READ_BYTE_DATA;
        for (name, functions, after_one, after_two) in [
            ("i2c-tiny-usb", PLAIN_I2C | smbus, Some(128), Some(128)),
            ("CH341 I2C USB bus 003", PLAIN_I2C | smbus, None, None),
            ("OSIF at bus 001", PLAIN_I2C | smbus, None, None),
            ("SMBus I801", smbus | SMBUS_READ_I2C_BLOCK, Some(32), None),
            ("SMBus PIIX4", smbus, Some(1), None),
            ("SMBus", SMBUS_READ_BYTE, None, None),
        ] {
            let mut bus = I2cDev {
                node: "/no/such/node".into(),
                name: name.to_owned(),
                device: None,
                functions,
            };
            assert_eq!(
                [1, 2].map(|written| bus.longest_read_after(written)),
                [after_one, after_two]
            );
            if after_two.is_none() {
                let transfer = Transfer::WriteRead {
                    address: 0x50,
                    bytes: vec![0, 0],
                    length: 1,
                };
                let fault = bus.transfer(&transfer).unwrap_err();
                assert_eq!(fault.reach, Reach::Nothing);
                assert!(fault.error.message.contains("repeated START"), "{name}");
            }
        }
    }
}
