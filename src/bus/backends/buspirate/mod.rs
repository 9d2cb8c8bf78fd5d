//! The Bus Pirate v3 and v4: which serial port it is behind, and how that is opened.

mod binary;
mod handshake;

use std::io::{self, Read, Write};
use std::os::unix::fs::FileTypeExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

pub use binary::drive;
use serialport::{ClearBuffer, SerialPort, TTYPort};

use crate::bus::adapter::{Adapter, Backend};
use crate::bus::name::Name;
use crate::bus::pipe::{PATIENCE, Pipe};
use crate::bus::usb::hex_attribute;
use crate::bus::{Bus, Extras, Wiring, access, sysfs};
use crate::error::{Kind, Result};
use crate::text::quoted;

const NO_BINARY_I2C: &str = "a v5 or later has no BBIO I²C mode, and tvchip does not speak its \
                             BPIO2 protocol; use a v3 or v4, an FT232H or a CH341A";

#[derive(Debug)]
pub struct BusPirate;

impl Backend for BusPirate {
    fn kind(&self) -> &'static str {
        "buspirate"
    }

    fn forms(&self) -> &'static [&'static str] {
        &["buspirate:/dev/TTY"]
    }

    fn udev_rule(&self) -> &'static str {
        r#"# Bus Pirate v3 (any FT232R) and v4. ModemManager would send its own commands to the v4.
SUBSYSTEM=="tty", ATTRS{idVendor}=="0403", ATTRS{idProduct}=="6001", TAG+="uaccess"
SUBSYSTEM=="tty", ATTRS{idVendor}=="04d8", ATTRS{idProduct}=="fb00", TAG+="uaccess", ENV{ID_MM_DEVICE_IGNORE}="1""#
    }

    fn parse(&self, typed: &Name) -> Option<Result<Name, String>> {
        match typed.parts() {
            ("buspirate", None | Some("")) => Some(Err(format!(
                "{} needs its serial port, as in buspirate:/dev/ttyUSB0",
                quoted(&typed.to_string())
            ))),
            ("buspirate", _) => Some(Ok(typed.clone())),
            _ => None,
        }
    }

    fn locate(&self, name: &Name, _: &Path) -> Result<Adapter> {
        by_path(Path::new(name.detail.as_deref().unwrap_or_default()))?.usable()
    }

    fn list(&self, _: &Path) -> Vec<Adapter> {
        let mut adapters = Vec::new();
        for node in sysfs::nodes("tty") {
            if usb_interface(&node).as_deref().and_then(model).is_some() {
                adapters.extend(by_path(&lasting_name(node)).ok());
            }
        }
        adapters
    }

    fn open(
        &self,
        adapter: &Adapter,
        wiring: Wiring,
        extras: Extras,
        state: &Path,
    ) -> Result<Box<dyn Bus>> {
        drive(
            open_port(&adapter.node)?,
            &adapter.label,
            wiring,
            extras,
            state,
        )
    }

    fn clock_hz(&self, _: &Adapter) -> Option<u32> {
        Some(binary::SCL_HZ)
    }

    fn has_stayed(&self, adapter: &Adapter) -> bool {
        by_path(&adapter.node).is_ok_and(|now| now.identity == adapter.identity)
    }

    fn has_extras(&self) -> bool {
        true
    }
}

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

fn by_path(path: &Path) -> Result<Adapter> {
    let is_port = path
        .metadata()
        .is_ok_and(|node| node.file_type().is_char_device());
    let (true, Ok(node)) = (is_port, path.canonicalize()) else {
        return Err(Kind::Adapter.error(format!(
            "there is no serial port at {}; plug the Bus Pirate in, and see `tvchip adapters` for \
             its name",
            path.display()
        )));
    };
    let interface = usb_interface(&node);
    let identity = interface.as_deref().and_then(sysfs::hardware_identity);
    let identity = identity.unwrap_or_else(|| format!("tty:{}", node.display()));
    let (about, obstacle) = interface
        .as_deref()
        .and_then(model)
        .unwrap_or(("serial port", None));
    Ok(Adapter {
        identity,
        label: format!("buspirate:{}", path.display()),
        about: about.to_owned(),
        node,
        obstacle,
        usb: None,
        backend: &BusPirate,
    })
}

/// udev's name for a port, which survives a replug, if there is any.
fn lasting_name(node: PathBuf) -> PathBuf {
    for folder in ["/dev/serial/by-id", "/dev/serial/by-path"] {
        for link in sysfs::entries(folder) {
            if link.canonicalize().is_ok_and(|target| target == node) {
                return link;
            }
        }
    }
    node
}

fn open_port(node: &Path) -> Result<Port> {
    let opened = serialport::new(node.to_string_lossy(), 115_200).open_native();
    let port = opened.and_then(|port| port.clear(ClearBuffer::Input).map(|()| Port(port)));
    port.map_err(|cause| match cause.kind() {
        serialport::ErrorKind::NoDevice => Kind::Busy.error(format!(
            "another program has {0}; close it (`fuser -v {0}` names it)",
            node.display()
        )),
        serialport::ErrorKind::Io(_) => access::cannot_open(node, &cause.into()),
        _ => Kind::Adapter.error(format!(
            "cannot use {} as a serial port: {cause}; `tvchip adapters` lists what is attached",
            node.display()
        )),
    })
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
