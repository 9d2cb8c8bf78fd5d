//! Why a device's node cannot be opened, and what mends that.

use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::{fs, io};

use rustix::fs::{Access, access};

use crate::error::{Error, Kind, Result};

/// Asks without opening.
pub fn require(node: &Path) -> Result<()> {
    access(node, Access::READ_OK | Access::WRITE_OK)
        .map_err(|cause| cannot_open(node, &cause.into()))
}

pub fn cannot_open(node: &Path, cause: &io::Error) -> Error {
    let next = match cause.kind() {
        io::ErrorKind::PermissionDenied => way_in(node),
        _ => "check that the adapter is still plugged in".to_owned(),
    };
    Kind::Adapter.error(format!("cannot open {}: {cause}; {next}", node.display()))
}

fn way_in(node: &Path) -> String {
    const GROUP_READS_AND_WRITES: u32 = 0o060;
    if let Ok(node) = fs::metadata(node)
        && node.mode() & GROUP_READS_AND_WRITES == GROUP_READS_AND_WRITES
        && node.gid() != 0
        && let Some(group) = group_name(node.gid())
    {
        return format!(
            "join the group that owns it (`sudo usermod -aG {group} $USER`) and log in again"
        );
    }
    "install the udev rule \
     (`tvchip doctor --udev-rule | sudo tee /etc/udev/rules.d/60-tvchip.rules`) \
     and plug the adapter in again"
        .to_owned()
}

fn group_name(id: u32) -> Option<String> {
    let (groups, id) = (fs::read_to_string("/etc/group").ok()?, id.to_string());
    let line = groups
        .lines()
        .find(|line| line.split(':').nth(2) == Some(&id))?;
    line.split(':').next().map(str::to_owned)
}
