//! What a device is, by the kernel's account and in terms that survive a replug or a reboot.

use std::fs;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::{Path, PathBuf};

pub const USB_DEVICES: &str = "/sys/bus/usb/devices";

pub fn attribute(device: &Path, name: &str) -> Option<String> {
    Some(
        fs::read_to_string(device.join(name))
            .ok()?
            .trim()
            .to_owned(),
    )
    .filter(|value| !value.is_empty())
}

pub fn driver(device: &Path) -> Option<String> {
    Some(
        fs::read_link(device.join("driver"))
            .ok()?
            .file_name()?
            .to_string_lossy()
            .into_owned(),
    )
}

/// The folder of a character device, by whatever name it is reached.
pub fn of_node(node: &Path) -> Option<PathBuf> {
    let number = fs::metadata(node)
        .ok()
        .filter(|node| node.file_type().is_char_device())?
        .rdev();
    fs::canonicalize(format!(
        "/sys/dev/char/{}:{}",
        libc::major(number),
        libc::minor(number)
    ))
    .ok()
}

/// The nodes of a class of devices, in order.
pub fn nodes(class: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(Path::new("/sys/class").join(class))
        .into_iter()
        .flatten()
        .flatten();
    let mut nodes: Vec<_> = entries
        .map(|entry| Path::new("/dev").join(entry.file_name()))
        .collect();
    nodes.sort();
    nodes
}

/// A USB device's serial number where that tells it from the others, and else the socket that it is plugged into.
pub fn usb_identity(device: &Path) -> Option<String> {
    let model = |device: &Path| {
        Some(format!(
            "usb:{}:{}",
            attribute(device, "idVendor")?,
            attribute(device, "idProduct")?
        ))
    };
    let by_serial = |device: &Path| {
        Some(format!(
            "{}:{}",
            model(device)?,
            attribute(device, "serial")?
        ))
    };
    let all = || fs::read_dir(USB_DEVICES).into_iter().flatten().flatten();
    let is_unique = |identity: &String| {
        all()
            .filter(|other| by_serial(&other.path()).as_ref() == Some(identity))
            .count()
            <= 1
    };
    by_serial(device).filter(is_unique).or_else(|| {
        // The USB bus's number is left out: it depends on the order in which controllers were found.
        let device = fs::canonicalize(device).ok()?;
        let root_hub = device
            .ancestors()
            .find(|folder| attribute(folder, "devpath").as_deref() == Some("0"))?;
        Some(format!(
            "{}@{}/{}",
            model(&device)?,
            root_hub.parent()?.display(),
            attribute(&device, "devpath")?
        ))
    })
}

/// The hardware behind a device's folder, such as `/sys/class/i2c-dev/i2c-3/device`.
pub fn hardware_identity(folder: &Path) -> Option<String> {
    let folder = fs::canonicalize(folder).ok()?;
    let usb = folder
        .ancestors()
        .find(|ancestor| ancestor.join("idVendor").exists());
    let (start, rest) = match usb {
        Some(usb) => (usb_identity(usb)?, folder.strip_prefix(usb).ok()?),
        None => (
            "sys".to_owned(),
            folder.strip_prefix("/sys/devices").unwrap_or(&folder),
        ),
    };
    let parts = rest
        .iter()
        .map(|part| without_bus_number(&part.to_string_lossy()));
    Some(
        [start]
            .into_iter()
            .chain(parts)
            .collect::<Vec<_>>()
            .join("/"),
    )
}

/// Takes out of a folder's name the numbers that are handed out in order of arrival.
fn without_bus_number(name: &str) -> String {
    let is_number = |text: &str| !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit());
    match (name.split_once('-'), name.rsplit_once('.')) {
        (Some(("i2c", number)), _) if is_number(number) => "i2c".to_owned(),
        // A USB interface `1-2:1.0`, or an I²C multiplexer `3-0070`.
        (Some((bus, rest)), _) if is_number(bus) => {
            rest.rsplit(':').next().unwrap_or(rest).to_owned()
        }
        // A HID device `0003:10C4:EA90.0007`.
        (None, Some((ids, _))) if ids.len() == 14 && ids.matches(':').count() == 2 => {
            ids.to_owned()
        }
        (_, Some((device, "auto"))) => device
            .trim_end_matches(|c: char| c.is_ascii_digit())
            .to_owned(),
        _ => name.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A serial-less USB adapter, as sysfs shows it on one boot.
    fn plugged(root: &Path, usb_bus: u8, port: &str, i2c_bus: u8) -> String {
        let hub = root.join(format!("pci/usb{usb_bus}"));
        let device = hub.join(format!("{usb_bus}-{port}"));
        let adapter = device.join(format!("{usb_bus}-{port}:1.0/i2c-{i2c_bus}"));
        fs::create_dir_all(&adapter).unwrap();
        fs::write(hub.join("devpath"), "0\n").unwrap();
        for (name, value) in [
            ("idVendor", "0403"),
            ("idProduct", "c631"),
            ("devpath", port),
        ] {
            fs::write(device.join(name), value).unwrap();
        }
        hardware_identity(&adapter).unwrap()
    }

    #[test]
    fn an_adapter_is_known_by_its_socket_and_not_by_its_numbers() {
        let root = tempfile::tempdir().unwrap();
        let first = plugged(root.path(), 1, "2", 7);
        assert_eq!(plugged(root.path(), 3, "2", 9), first);
        assert_ne!(plugged(root.path(), 1, "4", 7), first);
    }
}
