//! Transfers on an open `/dev/i2c-N`.

use std::thread;
use std::time::Duration;

use super::faults::Attempt;
use super::node::{Call, Driver};
use crate::bus::master::{self, NOBODY, SEATING};
use crate::bus::{Bus, Fault, Transfer};
use crate::error::{Kind, Result};

// From linux/i2c.h.
pub const PLAIN_I2C: libc::c_ulong = 0x0000_0001;
pub const SMBUS_QUICK: libc::c_ulong = 0x0001_0000;
pub const SMBUS_READ_BYTE: libc::c_ulong = 0x0002_0000;
pub const SMBUS_READ_BYTE_DATA: libc::c_ulong = 0x0008_0000;
const SMBUS_WRITE_WORD_DATA: libc::c_ulong = 0x0040_0000;
pub const SMBUS_READ_I2C_BLOCK: libc::c_ulong = 0x0400_0000;
const SMBUS_WRITE_I2C_BLOCK: libc::c_ulong = 0x0800_0000;
const SMBUS_BLOCK_LENGTH: usize = 32;
/// Drivers have limits that I2C_FUNCS does not show. The kernel's own EEPROM driver reads this much at a time.
const LONGEST_READ: usize = 128;
/// Adapters that take fewer bytes in one write than an EEPROM's page may have.
const SHORT_WRITERS: [(&str, usize); 4] =
    [("cp2112", 61), ("cp2615", 54), ("ch341", 26), ("ch347", 57)];
/// These claim plain I²C, but hand each message to the adapter alone, so a STOP does or may follow it.
const WITHOUT_REPEATED_START: [&str; 5] = ["ch341", "ch347", "osif", "dln2", "viperboard"];
/// Stands in for a write of no bytes. With no data after it, it changes no register.
const SUB_ADDRESS_ALONE: [u8; 1] = [0x00];

pub struct I2cDev<D> {
    pub driver: D,
    pub functions: libc::c_ulong,
    pub label: String,
    /// The kernel's name for the adapter, in lower case.
    pub name: String,
    pub is_on_usb: bool,
}

impl<D: Driver> I2cDev<D> {
    fn has(&self, function: libc::c_ulong) -> bool {
        self.functions & function != 0
    }

    fn is_behind(&self, driver: &str) -> bool {
        self.name.contains(driver)
    }

    fn call_for<'a>(&self, bytes: &'a [u8], length: usize) -> Call<'a> {
        let is_plain = self.has(PLAIN_I2C);
        match (bytes, length) {
            ([], 0) if self.has(SMBUS_QUICK) => Call::Quick,
            ([], 0) => self.call_for(&SUB_ADDRESS_ALONE, 0),
            (_, 0) if is_plain => Call::Write(bytes),
            ([], _) if is_plain => Call::Read(length),
            _ if is_plain => Call::WriteRead(bytes, length),
            ([], _) => Call::ReceiveByte,
            ([register], 0) => Call::SendByte(*register),
            ([register, value], 0) => Call::WriteByte(*register, *value),
            ([register, low, high], 0) if !self.has(SMBUS_WRITE_I2C_BLOCK) => {
                Call::WriteWord(*register, [*low, *high])
            }
            ([register, values @ ..], 0) => Call::WriteBlock(*register, values),
            ([register, ..], _) if self.has(SMBUS_READ_I2C_BLOCK) => {
                Call::ReadBlock(*register, length as u8)
            }
            ([register, ..], _) => Call::ReadByte(*register),
        }
    }

    fn message(&mut self, address: u8, bytes: &[u8], length: usize) -> Result<Vec<u8>, Fault> {
        let call = self.call_for(bytes, length);
        let errno = match self.driver.call(address, call).map_err(Fault::unsent)? {
            Ok(received) if received.len() == length => return Ok(received),
            Ok(_) => libc::EPROTO,
            // Some drivers claim the write of no bytes, and then refuse it.
            Err(libc::EOPNOTSUPP | libc::EINVAL) if call == Call::Quick => {
                self.functions &= !SMBUS_QUICK;
                return self.message(address, bytes, length);
            }
            Err(errno) => errno,
        };
        let is_probe = bytes.is_empty() && length == 0;
        let attempt = Attempt {
            bus: &self.label,
            address,
            has_data: !bytes.is_empty(),
            // After a repeated START the address comes again, and the kernel does not say which was refused.
            can_tell_address: self.has(PLAIN_I2C) && length == 0,
            is_on_usb: self.is_on_usb,
        };
        Err(attempt.fault(self.errno_or_gone(errno, is_probe)))
    }

    /// Drivers have many codes for an adapter that was pulled out. Here they all become ESHUTDOWN.
    fn errno_or_gone(&self, errno: i32, is_probe: bool) -> i32 {
        // An FT260 gives EIO to every probe of an EEPROM that is still storing, so those must not wait.
        let is_usual = is_probe && self.is_behind("ft260");
        let may_be_going = self.is_on_usb && matches!(errno, libc::EIO | libc::EPROTO);
        // A USB adapter's transfers fail a moment before the kernel notices that it was pulled out.
        if may_be_going && !is_usual && !self.driver.is_gone() {
            thread::sleep(Duration::from_millis(300));
        }
        if self.driver.is_gone() {
            libc::ESHUTDOWN
        } else {
            errno
        }
    }
}

impl<D: Driver> Bus for I2cDev<D> {
    fn transfer(&mut self, transfer: &Transfer) -> Result<Vec<u8>, Fault> {
        if let Transfer::Read { length, .. } = transfer
            && *length > 0
            && !self.can_read(*length)
        {
            return Err(Fault::unsent(Kind::Adapter.error(format!(
                "{} speaks only SMBus, which cannot read {length} bytes without first writing \
                 one, and a shorter read could upset the chip; writing works, but this status \
                 needs a plain I²C adapter",
                self.label
            ))));
        }
        let (address, bytes, length) = master::parts(self, transfer)?;
        let received = self.message(address, bytes, length)?;
        // Some adapters take a stuck SDA for an acknowledge and for zeros. Then they hear one from nobody too.
        let is_blank = length > 0 && received.iter().all(|byte| *byte == 0);
        if is_blank && !self.is_behind("ch341") && self.message(NOBODY, &[], 0).is_ok() {
            return Err(Fault::unsure(Kind::BusFault.error(format!(
                "SDA is stuck low on {}: every address is acknowledged, and every bit reads 0; \
                 {SEATING}",
                self.label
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
