//! The kernel's `/dev/spidevB.C`, as three wires.

use std::io::{self, Write};
use std::path::Path;

use spidev::{SpiModeFlags, Spidev, SpidevOptions};

use super::adapter::{Adapter, Device};
use super::three_wire::{Shifter, ThreeWire};
use super::{Bus, access, sysfs};
use crate::error::{Kind, Result};

pub const CLOCK_HZ: u32 = 500_000;

/// Whether a path is, or by its name would be, a spidev node.
pub fn is_meant(path: &Path) -> bool {
    match sysfs::of_node(path) {
        Some(folder) => folder
            .parent()
            .is_some_and(|class| class.ends_with("spidev")),
        None => path
            .file_name()
            .is_some_and(|name| name.to_string_lossy().starts_with("spidev")),
    }
}

pub fn by_path(path: &Path) -> Result<Adapter> {
    let label = path.display().to_string();
    // The device is `spi0.1`, under `spi_master/spi0`. Only the chip select in that is not a bus number.
    let identity = sysfs::of_node(path).and_then(|folder| {
        let select = folder.extension()?.to_string_lossy().into_owned();
        let controller = folder
            .ancestors()
            .find(|ancestor| ancestor.ends_with("spi_master"))?
            .parent()?;
        Some(format!(
            "{}#spi.{select}",
            sysfs::hardware_identity(controller)?
        ))
    });
    let identity = identity.ok_or_else(|| {
        Kind::Adapter.error(format!(
            "there is no SPI device at {label}; enable the board's SPI bus (`dtparam=spi=on` on a Raspberry Pi), \
             and run `sudo modprobe spidev`"
        ))
    })?;
    Ok(Adapter::new(
        Device::Spidev,
        identity,
        label,
        "SPI controller".to_owned(),
        path,
    ))
}

pub fn list() -> Vec<Adapter> {
    sysfs::nodes("spidev")
        .iter()
        .filter_map(|node| by_path(node).ok())
        .collect()
}

pub fn open(adapter: &Adapter) -> Result<Box<dyn Bus>> {
    let Adapter { node, label, .. } = adapter;
    let mut device = Spidev::open(node).map_err(|cause| access::cannot_open(node, &cause))?;
    let options = SpidevOptions::new()
        .mode(SpiModeFlags::SPI_MODE_0)
        .bits_per_word(8)
        .max_speed_hz(CLOCK_HZ)
        .build();
    device.configure(&options).map_err(|cause| {
        Kind::Adapter.error(format!(
            "{label} refuses SPI mode 0 with 8-bit words: {cause}; use another adapter"
        ))
    })?;
    Ok(ThreeWire::boxed(Selected(device), label))
}

/// A device that holds its select low for the length of one `write`.
pub(super) struct Selected<W>(pub W);

impl<W: Write> Shifter for Selected<W> {
    fn shift(&mut self, word: u16) -> io::Result<()> {
        // Not `write_all`, which would send what is left as a word of its own.
        loop {
            match self.0.write(&word.to_be_bytes()) {
                Ok(2) => return Ok(()),
                Ok(_) => return Err(io::Error::other("it sent only part of a word")),
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
                Err(cause) => return Err(cause),
            }
        }
    }
}
