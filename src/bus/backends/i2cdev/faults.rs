//! What a driver's error code says about a transfer.

use std::io;

use crate::bus::master::SEATING;
use crate::bus::{Fault, Reach};
use crate::error::Kind;

/// The meanings are those of the kernel's Documentation/i2c/fault-codes.rst, and of the drivers that stray from it.
pub fn fault(errno: i32, bus: &str, address: u8, is_write: bool, plain: bool) -> Fault {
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
                "no acknowledge from {address:#04x} on {bus}, for its address or for a byte; \
                 {SEATING}"
            ),
        ),
        libc::EAGAIN => (
            Kind::BusFault,
            Reach::Unknown,
            format!(
                "lost arbitration on {bus}: another master is talking; hold the set's own \
                 microcontroller off the bus"
            ),
        ),
        libc::ETIMEDOUT => (
            Kind::BusFault,
            Reach::Unknown,
            format!(
                "the transfer to {address:#04x} timed out on {bus}: a line is stuck low, or \
                 this driver reports a missing chip so; {SEATING}"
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
                "the adapter behind {bus} cannot make this kind of transfer; use a plain I²C \
                 adapter"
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
}
