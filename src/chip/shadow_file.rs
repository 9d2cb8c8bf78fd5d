//! A shadow, kept in step with its file in the adapter's folder.

use std::io;
use std::path::{Path, PathBuf};

use super::shadow::Shadow;
use super::shadow_json::{Unreadable, decode, encode};
use crate::error::{Error, Kind, Result};
use crate::system::files::{StateFile, unusable_state};

/// Where the shadow of the chip at `address` is. `None` is the chip on three wires.
pub fn path_in(folder: &Path, address: Option<u8>) -> PathBuf {
    match address {
        Some(address) => folder.join(format!("shadow-{address:#04x}.json")),
        None => folder.join("shadow-3-wire.json"),
    }
}

pub fn all_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = std::fs::read_dir(folder).map_err(|cause| unusable_state(folder, &cause))?;
    let mut paths = Vec::new();
    for entry in entries.flatten() {
        let name = entry.file_name().to_string_lossy().into_owned();
        if name.starts_with("shadow-") && name.ends_with(".json") {
            paths.push(entry.path());
        }
    }
    Ok(paths)
}

pub struct ShadowFile {
    pub shadow: Shadow,
    /// `None` in a dry run, and once the file has been set aside.
    file: Option<StateFile>,
    /// The adapter's identity, which the file names for whoever reads it.
    adapter: String,
}

impl ShadowFile {
    /// Reads without the lock, and changes nothing.
    pub fn peek(path: &Path) -> Result<Shadow> {
        let file = StateFile::new(path.to_owned());
        let Some(bytes) = file.peek().map_err(|cause| unusable_state(path, &cause))? else {
            return Ok(Shadow::default());
        };
        decode(&bytes).map_err(|why| match why {
            Unreadable::Newer(format) => too_new(path, format),
            Unreadable::Damaged => error(path, "is damaged; `forget` sets it aside"),
        })
    }

    /// Reads under the lock. A damaged file is set aside, which is an error this once; `Ok(Err(_))` tells that apart.
    pub fn open(path: &Path, adapter: &str) -> Result<Result<Self>> {
        let failed = |cause: io::Error| unusable_state(path, &cause);
        let mut file = StateFile::new(path.to_owned());
        let decoded = match file.load().map_err(failed)? {
            Some(bytes) => decode(&bytes),
            None => Ok(Shadow::default()),
        };
        match decoded {
            Ok(shadow) => Ok(Ok(Self {
                shadow,
                file: Some(file),
                adapter: adapter.to_owned(),
            })),
            Err(Unreadable::Newer(format)) => Err(too_new(path, format)),
            Err(Unreadable::Damaged) => {
                let aside = file.set_aside().map_err(failed)?;
                let what = format!(
                    "was damaged, and has been set aside as {}; the chip's registers are now \
                     unknown, so `init` it or `load` a preset",
                    aside.display()
                );
                Ok(Err(error(path, &what)))
            }
        }
    }

    /// A shadow whose changes are never stored, for a dry run.
    pub fn in_memory(shadow: Shadow) -> Self {
        Self {
            shadow,
            file: None,
            adapter: String::new(),
        }
    }

    pub fn remove(path: &Path) -> Result<()> {
        StateFile::new(path.to_owned())
            .remove()
            .map_err(|cause| unusable_state(path, &cause))
    }

    /// Writes the file alone: `shadow` is what will be true if this process dies next.
    pub fn store(&mut self, shadow: &Shadow) -> Result<()> {
        let Some(file) = &mut self.file else {
            return Ok(());
        };
        encode(shadow, &self.adapter)
            .and_then(|bytes| file.store(bytes))
            .map_err(|cause| unusable_state(&file.path, &cause))
    }

    /// Even if the file cannot follow, this process goes on from what is true.
    pub fn replace(&mut self, shadow: Shadow) -> Result<()> {
        let stored = self.store(&shadow);
        self.shadow = shadow;
        stored
    }

    /// Makes every written register unsure.
    pub fn doubt_all(&mut self) -> Result<()> {
        let mut shadow = self.shadow.clone();
        if shadow.doubt_all() {
            self.replace(shadow)?;
        }
        Ok(())
    }

    /// Goes on without a file that cannot be written. It is moved away, since it is about to be untrue.
    pub fn set_aside(&mut self) -> Option<PathBuf> {
        self.file.take()?.set_aside().ok()
    }
}

fn too_new(path: &Path, format: u64) -> Error {
    let what = format!(
        "has format {format}, from a newer tvchip, and is left as it is; upgrade tvchip, or move \
         the file away"
    );
    error(path, &what)
}

fn error(path: &Path, what: &str) -> Error {
    Kind::State.error(format!("the shadow {} {what}", path.display()))
}
