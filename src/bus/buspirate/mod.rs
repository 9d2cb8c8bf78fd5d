//! The Bus Pirate v3 and v4: which serial port it is behind, and how that is opened.

mod binary;
mod extras;

use std::io::{self, Read, Write};
use std::os::unix::fs::FileTypeExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

pub use binary::{SCL_HZ, drive};
pub use extras::Extras;
use serialport::{ClearBuffer, SerialPort, TTYPort};

use super::adapter::{Adapter, Device};
use super::pipe::{PATIENCE, Pipe};
use super::usb::hex_attribute;
use super::{Bus, Wiring, access, sysfs};
use crate::error::{Kind, Result};

const NO_BINARY_I2C: &str = "a v5 or later has no BBIO I²C mode, and tvchip does not speak its BPIO2 protocol; \
                             use a v3 or v4, an FT232H or a CH341A";

/// The USB interface that a serial port belongs to.
fn usb_interface(node: &Path) -> Option<PathBuf> {
    sysfs::of_node(node)?
        .ancestors()
        .find(|folder| folder.join("bInterfaceNumber").exists())
        .map(Path::to_owned)
}

/// What its USB ids say, and why that cannot be used.
fn model(interface: &Path) -> Option<(&'static str, Option<&'static str>)> {
    let device = interface.parent()?;
    match (
        hex_attribute(device, "idVendor")?,
        hex_attribute(device, "idProduct")?,
    ) {
        (0x0403, 0x6001) => Some(("FT232R: a Bus Pirate v3, or some other serial cable", None)),
        (0x04D8, 0xFB00) => Some(("Bus Pirate v4", None)),
        (0x1209, 0x7331) => Some(("Bus Pirate v5 or later", Some(NO_BINARY_I2C))),
        _ => None,
    }
}

pub fn by_path(path: &Path) -> Result<Adapter> {
    let node = path.canonicalize().ok();
    let node = node.filter(|node| {
        node.metadata()
            .is_ok_and(|node| node.file_type().is_char_device())
    });
    let node = node.ok_or_else(|| {
        Kind::Adapter.error(format!(
            "there is no serial port at {}; plug the Bus Pirate in, and see `tvchip adapters` for its name",
            path.display()
        ))
    })?;
    let interface = usb_interface(&node);
    let identity = interface.as_deref().and_then(sysfs::hardware_identity);
    let identity = identity.unwrap_or_else(|| format!("tty:{}", node.display()));
    let (about, obstacle) = interface
        .as_deref()
        .and_then(model)
        .unwrap_or(("serial port", None));
    let label = format!("buspirate:{}", path.display());
    Ok(Adapter {
        obstacle,
        ..Adapter::new(Device::BusPirate, identity, label, about.to_owned(), &node)
    })
}

/// The ports that may be one, each by udev's lasting name for it if there is any.
pub fn list() -> Vec<Adapter> {
    let lasting = |node: PathBuf| {
        let folders = ["/dev/serial/by-id", "/dev/serial/by-path"]
            .into_iter()
            .flat_map(std::fs::read_dir);
        let mut links = folders.flatten().flatten().map(|entry| entry.path());
        links
            .find(|link| link.canonicalize().is_ok_and(|target| target == node))
            .unwrap_or(node)
    };
    let may_be_one = |node: &PathBuf| usb_interface(node).as_deref().and_then(model).is_some();
    sysfs::nodes("tty")
        .into_iter()
        .filter(may_be_one)
        .filter_map(|node| by_path(&lasting(node)).ok())
        .collect()
}

pub fn open(
    adapter: &Adapter,
    wiring: Wiring,
    extras: Extras,
    state: &Path,
) -> Result<Box<dyn Bus>> {
    let Adapter { node, label, .. } = adapter;
    let opened = serialport::new(node.to_string_lossy(), 115_200).open_native();
    let port = opened.and_then(|port| port.clear(ClearBuffer::Input).map(|()| Port(port)));
    let port = port.map_err(|cause| match cause.kind() {
        serialport::ErrorKind::NoDevice => Kind::Busy.error(format!(
            "another program has {0}; close it (`fuser -v {0}` names it)",
            node.display()
        )),
        serialport::ErrorKind::Io(_) => access::cannot_open(node, &cause.into()),
        _ => Kind::Adapter.error(format!(
            "cannot use {} as a serial port: {cause}; `tvchip adapters` lists what is attached",
            node.display()
        )),
    })?;
    drive(port, label, wiring, extras, state)
}

struct Port(TTYPort);

impl Pipe for Port {
    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.0.set_timeout(PATIENCE)?;
        self.0.write_all(bytes)
    }

    fn receive(&mut self, patience: Duration) -> io::Result<Vec<u8>> {
        let (started, mut buffer) = (Instant::now(), [0; 256]);
        loop {
            self.0
                .set_timeout(patience.saturating_sub(started.elapsed()))?;
            match self.0.read(&mut buffer) {
                Ok(0) => return Err(io::Error::other("the port has closed")),
                Ok(length) => return Ok(buffer[..length].to_vec()),
                Err(cause) if cause.kind() == io::ErrorKind::TimedOut => return Ok(Vec::new()),
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
                Err(cause) => return Err(cause),
            }
        }
    }
}

impl Drop for Port {
    /// A pseudo-terminal would stay exclusive after it is closed.
    fn drop(&mut self) {
        let _ = self.0.set_exclusive(false);
    }
}
