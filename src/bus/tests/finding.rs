//! Which USB adapter a name means, in a made-up sysfs.

use std::fs;

use tempfile::TempDir;

use crate::bus::{adapter, ch341, ftdi};
use crate::error::Kind;

/// Each device is `PORT VENDOR PRODUCT RELEASE [SERIAL]`.
fn attached(devices: &[&str]) -> TempDir {
    let hub = tempfile::tempdir().unwrap();
    fs::write(hub.path().join("devpath"), "0").unwrap();
    for device in devices {
        let (port, attributes) = device.split_once(' ').unwrap();
        let folder = hub.path().join(port);
        fs::create_dir(&folder).unwrap();
        let attributes = ["idVendor", "idProduct", "bcdDevice", "serial"]
            .into_iter()
            .zip(attributes.split(' '));
        for (name, value) in
            attributes.chain([("busnum", "1"), ("devnum", "7"), ("devpath", &port[2..])])
        {
            fs::write(folder.join(name), value).unwrap();
        }
    }
    hub
}

#[test]
fn an_ftdi_is_one_adapter_by_serial_or_by_port_and_each_channel_another() {
    let usb = attached(&[
        "1-1 0403 6011 0800 QUAD",
        "1-2 0403 6014 0900",
        "1-3 0403 6001 0600 CABLE",
    ]);
    let labels: Vec<String> = ftdi::list(usb.path())
        .into_iter()
        .map(|adapter| adapter.label)
        .collect();
    assert_eq!(labels, ["ftdi:QUAD", "ftdi:QUAD/B", "ftdi:1-2"]);

    let identity = |name, channel| {
        ftdi::locate(usb.path(), Some(name), channel).map(|adapter| adapter.identity)
    };
    assert_eq!(identity("quad", 0).unwrap(), identity("1-1", 0).unwrap());
    assert_ne!(identity("QUAD", 0).unwrap(), identity("QUAD", 1).unwrap());
    assert_eq!(identity("CABLE", 0).unwrap_err().kind, Kind::Adapter);
    assert_eq!(identity("1-2", 1).unwrap_err().kind, Kind::Adapter);
}

#[test]
fn two_that_fit_are_listed_by_names_that_tell_them_apart() {
    let usb = attached(&["1-1 0403 6014 0900 TWIN", "1-2 0403 6014 0900 TWIN"]);
    for name in [None, Some("TWIN")] {
        let error = ftdi::locate(usb.path(), name, 0).unwrap_err();
        assert_eq!(error.kind, Kind::Usage);
        assert!(
            error.message.contains("--bus ftdi:1-1") && error.message.contains("--bus ftdi:1-2"),
            "{error}"
        );
    }
}

#[test]
fn only_an_ft232h_or_a_ch341a_is_taken_unasked() {
    let usb = attached(&[
        "1-1 0403 6010 0700 DUAL",
        "1-2 0403 6014 0900 ONE",
        "1-3 1a86 5512 0304",
        "1-4 1a86 5523 0304",
    ]);
    let labels: Vec<String> = adapter::candidates(usb.path())
        .into_iter()
        .map(|adapter| adapter.label)
        .collect();
    assert_eq!(labels, ["ftdi:ONE", "ch341:1-3"]);
    assert_eq!(ch341::locate(usb.path(), None).unwrap().label, "ch341:1-3");
}

#[test]
fn an_adapter_that_cannot_serve_says_what_will() {
    let usb = attached(&[
        "1-1 1a86 5523 0304",
        "1-2 1a86 5584 0304",
        "1-3 0403 6010 0500 OLD",
    ]);
    for port in [None, Some("1-2")] {
        assert!(
            ch341::locate(usb.path(), port)
                .unwrap_err()
                .message
                .contains("jumper")
        );
    }
    assert!(
        ftdi::locate(usb.path(), None, 0)
            .unwrap_err()
            .message
            .contains("FT2232D")
    );
}
