//! An adapter's folder of shadows, and a shadow that has been taken from it.

use std::path::{Path, PathBuf};

use super::shadow::Shadow;
use super::store::ShadowFile;
use crate::error::Result;
use crate::system::files::unusable_state;
use crate::text::names;

/// The folder for an adapter's state. Its name is readable, and as distinct as the identity.
pub fn folder_for(state: &Path, identity: &str) -> PathBuf {
    if names::is_plain(identity) {
        return state.join(identity);
    }
    let readable: String = identity
        .chars()
        .take(48)
        .map(|c| if c.is_ascii_alphanumeric() { c } else { '-' })
        .collect();
    // FNV-1a, since the standard hasher may change between releases of Rust.
    let hash = identity
        .bytes()
        .fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
        });
    state.join(format!("{readable}_{hash:016x}"))
}

pub struct Shelf {
    pub(super) folder: PathBuf,
    pub(super) identity: String,
}

impl Shelf {
    pub fn new(state: &Path, identity: &str) -> Self {
        Self {
            folder: folder_for(state, identity),
            identity: identity.to_owned(),
        }
    }

    /// `None` is the chip on three wires.
    pub(super) fn file(&self, address: Option<u8>) -> ShadowFile {
        let name = address.map_or("shadow-3-wire.json".to_owned(), |address| {
            format!("shadow-{address:#04x}.json")
        });
        ShadowFile::new(self.folder.join(name), &self.identity)
    }

    pub(super) fn files(&self) -> Result<Vec<ShadowFile>> {
        let entries = std::fs::read_dir(&self.folder)
            .map_err(|cause| unusable_state(&self.folder, &cause))?
            .flatten();
        let is_shadow = |name: &str| name.starts_with("shadow-") && name.ends_with(".json");
        let shadows = entries.filter(|entry| entry.file_name().to_str().is_some_and(is_shadow));
        Ok(shadows
            .map(|entry| ShadowFile::new(entry.path(), &self.identity))
            .collect())
    }

    /// A file that cannot be read claims nothing, and is left for the command that needs it to report.
    pub(super) fn doubt_all(&self) -> Result<()> {
        for mut file in self.files()?.into_iter().filter(|file| file.peek().is_ok()) {
            let mut shadow = file.load()??;
            shadow.doubt_all();
            file.store(&shadow)?;
        }
        Ok(())
    }
}

/// A shadow with its file, which a dry run does not have.
#[derive(Default)]
pub(super) struct Kept {
    pub shadow: Shadow,
    file: Option<ShadowFile>,
    /// How many cuts of the supply the shadow knows of.
    supply_cuts: u32,
}

impl Kept {
    /// The inner error is that of a damaged file which has been set aside.
    pub fn open(mut file: ShadowFile, dry_run: bool, supply_cuts: u32) -> Result<Result<Self>> {
        if dry_run {
            return Ok(Ok(Self {
                shadow: file.peek()?,
                file: None,
                supply_cuts,
            }));
        }
        Ok(file.load()?.map(|shadow| Self {
            shadow,
            file: Some(file),
            supply_cuts,
        }))
    }

    /// Follows its file through the cuts of the supply that it has missed. True means that there was one.
    pub fn catch_up(&mut self, supply_cuts: u32) -> Result<bool> {
        let Some(file) = self
            .file
            .as_mut()
            .filter(|_| self.supply_cuts != supply_cuts)
        else {
            return Ok(false);
        };
        file.load()??;
        self.shadow.doubt_all();
        self.supply_cuts = supply_cuts;
        Ok(true)
    }

    pub fn store(&mut self, shadow: &Shadow) -> Result<()> {
        self.file.as_mut().map_or(Ok(()), |file| file.store(shadow))
    }

    /// Even if the file cannot follow, this process goes on from what is true.
    pub fn replace(&mut self, shadow: Shadow) -> Result<()> {
        let stored = self.store(&shadow);
        self.shadow = shadow;
        stored
    }

    /// Goes on without a file that cannot be written. It is moved away, since it is about to be untrue.
    pub fn disown(&mut self) -> Option<PathBuf> {
        self.file.take()?.set_aside()
    }
}
