//! The kernel's `/dev/i2c-N`, on plain I²C adapters and on SMBus-only ones: which there are, and their names.

mod device;
mod faults;

use std::fs;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::{Path, PathBuf};

use crate::bus::adapter::{Adapter, Backend};
use crate::bus::name::Name;
use crate::bus::{Bus, Extras, Wiring, sysfs};
use crate::error::{Error, Kind, Result};
use crate::text::{names, quoted};

const CLASS: &str = "/sys/class/i2c-dev";
const I2C_MAJOR: u32 = 89;

#[derive(Debug)]
pub struct KernelI2c;

impl Backend for KernelI2c {
    fn kind(&self) -> &'static str {
        "i2c-dev"
    }

    fn forms(&self) -> &'static [&'static str] {
        &["/dev/i2c-N", "i2c:N", "i2c:NAME"]
    }

    fn udev_rule(&self) -> &'static str {
        r#"# I2C adapters on USB. A PC's own buses are left out: its memory and displays are on them.
SUBSYSTEM=="i2c-dev", SUBSYSTEMS=="usb", TAG+="uaccess""#
    }

    fn parse(&self, typed: &Name) -> Option<Result<Name, String>> {
        let numbered = |text: &str| {
            let number: u32 = text.parse().ok()?;
            Some(Name::of_path(&format!("/dev/i2c-{number}")))
        };
        let name = match typed.parts() {
            ("" | "i2c", Some(path)) if path.starts_with('/') => Name::of_path(path),
            ("i2c", Some(name)) if !name.is_empty() => numbered(name).unwrap_or(typed.clone()),
            (word, None) => numbered(word.strip_prefix("i2c-").unwrap_or(word))?,
            _ => return None,
        };
        Some(Ok(name))
    }

    fn locate(&self, name: &Name, _: &Path) -> Result<Adapter> {
        match name.path() {
            Some(path) => by_path(path),
            None => by_name(name.detail.as_deref().unwrap_or_default()),
        }
    }

    /// Labelled by name where that tells one from the others, since numbers change.
    fn list(&self, _: &Path) -> Vec<Adapter> {
        let all = list();
        let mut named = all.clone();
        for adapter in &mut named {
            let names = [
                Some(lasting_name(&adapter.about).to_owned()),
                name_at_port(adapter),
            ];
            // `--bus` would take a name of digits for a bus number.
            let will_do = |name: &String| {
                called(all.clone(), name).len() == 1 && name.parse::<u32>().is_err()
            };
            if let Some(name) = names.into_iter().flatten().find(will_do) {
                adapter.label = format!("i2c:{name}");
            }
        }
        named
    }

    fn open(&self, adapter: &Adapter, _: Wiring, _: Extras, _: &Path) -> Result<Box<dyn Bus>> {
        Ok(Box::new(device::I2cDev::open(
            &adapter.node,
            &adapter.about,
        )?))
    }

    /// No ioctl reads the rate, but a device tree states it, and so do some drivers.
    fn clock_hz(&self, adapter: &Adapter) -> Option<u32> {
        let bus = sysfs::of_node(&adapter.node)?.join("device");
        let name = adapter.about.to_lowercase();
        if name.contains("mcp2221") {
            return Some(400_000);
        }
        if name.contains("ft260") {
            let kilohertz: u32 = sysfs::attribute(&bus.join(".."), "clock")?.parse().ok()?;
            return kilohertz.checked_mul(1000);
        }
        let cell = fs::read(bus.join("of_node/clock-frequency")).ok()?;
        Some(u32::from_be_bytes(cell.try_into().ok()?))
    }

    fn has_stayed(&self, adapter: &Adapter) -> bool {
        by_path(&adapter.node).is_ok_and(|now| now.identity == adapter.identity)
    }

    fn carries(&self, wiring: Wiring) -> bool {
        wiring == Wiring::I2c
    }

    fn is_the_kernels(&self) -> bool {
        true
    }
}

fn folder(number: u32) -> PathBuf {
    Path::new(CLASS).join(format!("i2c-{number}"))
}

fn numbers() -> Vec<u32> {
    let number = |folder: &PathBuf| {
        folder
            .file_name()?
            .to_str()?
            .strip_prefix("i2c-")?
            .parse()
            .ok()
    };
    let mut numbers: Vec<u32> = sysfs::entries(CLASS).iter().filter_map(number).collect();
    numbers.sort_unstable();
    numbers
}

/// Some drivers put the USB device's number, or the parent bus's, into the adapter's name.
fn lasting_name(mut name: &str) -> &str {
    for before_a_number in [" at bus ", " bus 0", " on hidraw"] {
        if let Some(end) = name.find(before_a_number) {
            name = &name[..end];
        }
    }
    match name.find("mux (chan_id") {
        Some(start) => &name[start..],
        None => name,
    }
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
    Some(Adapter {
        identity,
        label: format!("/dev/i2c-{number}"),
        about: name,
        node,
        obstacle: None,
        usb: None,
        backend: &KernelI2c,
    })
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

fn by_path(path: &Path) -> Result<Adapter> {
    let shown = path.display();
    let node = fs::metadata(path).map_err(|_| not_found(format!("{shown} does not exist")))?;
    if !node.file_type().is_char_device() || libc::major(node.rdev()) != I2C_MAJOR {
        return Err(Kind::Adapter.error(format!(
            "{shown} is not an I²C or SPI bus; a Bus Pirate is buspirate:{shown}, and \
             `tvchip adapters` lists what is attached"
        )));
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

fn by_name(wanted: &str) -> Result<Adapter> {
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

#[cfg(test)]
mod tests {
    use super::*;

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
