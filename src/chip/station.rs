//! One adapter as this process has it: its lock, its open bus and the shadows of its chips.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::Duration;

use super::lock::Lock;
use super::shadow::Shadow;
use super::store::ShadowFile;
use super::{Chip, Listener, Policy, Socket};
use crate::bus::{Bus, Opener, Progress, Transfer, Wiring};
use crate::error::{Kind, Result};
use crate::files::unusable_state;
use crate::{interrupt, names};

/// The bus, opened when the first transfer has got past the guards.
pub struct Link {
    open: Opener,
    bus: Option<(Wiring, Box<dyn Bus>)>,
    pub listener: Rc<dyn Listener>,
    /// Transfers are announced, and neither sent nor stored.
    pub dry_run: bool,
}

impl Link {
    pub fn new(open: Opener, listener: Rc<dyn Listener>, dry_run: bool) -> Self {
        Self { open, bus: None, listener, dry_run }
    }

    /// `None` in a dry run.
    pub(super) fn bus(&mut self, wiring: Wiring) -> Result<Option<&mut Box<dyn Bus>>> {
        self.open_for(wiring)?.iter().for_each(|caveat| self.listener.warn(caveat));
        Ok(self.bus.as_mut().map(|(_, bus)| bus))
    }

    /// Returns the caveats of a bus that had to be opened.
    fn open_for(&mut self, wiring: Wiring) -> Result<Vec<String>> {
        if self.dry_run || self.bus.as_ref().is_some_and(|(open_for, _)| *open_for == wiring) {
            return Ok(Vec::new());
        }
        self.bus = None;
        Ok(self.bus.insert((wiring, (self.open)(wiring)?)).1.caveats())
    }

    /// Sends a batch on the bus that [`Self::bus`] has opened.
    pub(super) fn run(&mut self, batch: &[Transfer]) -> Progress {
        let progress = match &mut self.bus {
            Some((_, bus)) => bus.run(batch),
            None => Progress { completed: batch.len(), received: Vec::new(), fault: None },
        };
        let tried = progress.completed + usize::from(progress.fault.is_some());
        for (index, transfer) in batch.iter().take(tried).enumerate() {
            self.listener.transfer(transfer, index == progress.completed);
        }
        if progress.fault.as_ref().is_some_and(|fault| fault.error.kind == Kind::Adapter) {
            self.bus = None; // so that one that is plugged back in gets opened again
        }
        progress
    }
}

/// A shadow with its file, which a dry run does not have.
pub(super) struct Kept {
    pub shadow: Shadow,
    file: Option<ShadowFile>,
}

impl Kept {
    /// The inner error is that of a damaged file which has been set aside.
    fn open(mut file: ShadowFile, dry_run: bool) -> Result<Result<Self>> {
        if dry_run {
            return Ok(Ok(Self { shadow: file.peek()?, file: None }));
        }
        Ok(file.load()?.map(|shadow| Self { shadow, file: Some(file) }))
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
}

pub struct Station {
    // The bus is closed before the lock is dropped.
    link: Link,
    lock: Option<Lock>,
    shadows: BTreeMap<String, Kept>,
    identity: String,
    pub label: String,
    pub folder: PathBuf,
    patience: Duration,
}

/// The folder for an adapter's state. Its name is readable, and as distinct as the identity.
pub fn folder_for(state: &Path, identity: &str) -> PathBuf {
    if names::is_plain(identity) {
        return state.join(identity);
    }
    let readable: String = identity.chars().take(48).map(|c| if c.is_ascii_alphanumeric() { c } else { '-' }).collect();
    // FNV-1a, since the standard hasher may change between releases of Rust.
    let hash = identity
        .bytes()
        .fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3));
    state.join(format!("{readable}_{hash:016x}"))
}

impl Station {
    /// Touches nothing yet. `patience` is how long to wait for the lock.
    pub fn new(state: &Path, identity: &str, label: &str, link: Link, patience: Duration) -> Self {
        let folder = folder_for(state, identity);
        Self {
            link,
            lock: None,
            shadows: BTreeMap::new(),
            identity: identity.to_owned(),
            label: label.to_owned(),
            folder,
            patience,
        }
    }

    pub fn identity(&self) -> &str {
        &self.identity
    }

    pub fn take_turn(&mut self) -> Result<()> {
        if self.lock.is_none() && !self.link.dry_run {
            interrupt::catch();
            self.lock = Some(Lock::take(&self.folder, &self.label, self.patience)?);
        }
        Ok(())
    }

    /// For commands that go on for long: lets another process have the adapter, if one is waiting.
    pub fn give_way(&mut self) -> Result<()> {
        let Some(lock) = self.lock.take_if(|lock| lock.is_wanted()) else { return Ok(()) };
        self.link.bus = None;
        self.shadows.clear();
        lock.hand_over()
    }

    /// The chip in a socket, ready to be written.
    pub fn chip<'a>(&'a mut self, socket: &'a Socket, policy: Policy) -> Result<Chip<'a>> {
        self.take_turn()?;
        let kept = match self.shadows.entry(socket.file_name()) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => {
                let file = ShadowFile::new(self.folder.join(entry.key()), &self.identity);
                let kept = entry.insert(Kept::open(file, self.link.dry_run)??);
                remark_on_leftovers(&*self.link.listener, socket, &kept.shadow);
                kept
            }
        };
        require_family(socket, &kept.shadow)?;
        if kept.shadow.chip != socket.profile.name {
            (kept.shadow.chip, kept.shadow.family) = (socket.profile.name.clone(), socket.profile.family().to_owned());
        }
        Ok(Chip { socket, policy, kept, link: &mut self.link })
    }

    /// The shadow in a socket, without waiting for whoever has the adapter.
    pub fn shadow(&mut self, socket: &Socket) -> Result<Shadow> {
        if !self.shadows.contains_key(&socket.file_name())
            && let Ok(shadow) = self.file(&socket.file_name()).peek()
        {
            require_family(socket, &shadow)?;
            remark_on_leftovers(&*self.link.listener, socket, &shadow);
            return Ok(shadow);
        }
        Ok(self.chip(socket, Policy::default())?.shadow().clone())
    }

    /// The name of the profile that last wrote to a socket's address, if any has.
    pub fn last_writer(&self, socket: &Socket) -> Option<String> {
        let shadow = self.file(&socket.file_name()).peek().ok()?;
        (!shadow.is_empty()).then_some(shadow.chip)
    }

    /// The open bus, for questions about the adapter itself. Its caveats are left to the caller. `None` in a dry run.
    pub fn inspect(&mut self, wiring: Wiring) -> Result<Option<&mut Box<dyn Bus>>> {
        self.take_turn()?;
        self.link.open_for(wiring)?;
        self.link.bus(wiring)
    }

    /// Whether the adapter can read a status this long.
    pub fn can_read(&mut self, length: usize) -> Result<bool> {
        self.take_turn()?;
        Ok(self.link.bus(Wiring::I2c)?.is_none_or(|bus| bus.can_read(length)))
    }

    /// Reads from an address, or for no bytes only asks for its acknowledge. A read may clear a reset flag, so one
    /// of a chip that has a shadow belongs to [`Chip::status`].
    pub fn probe(&mut self, address: u8, length: usize) -> Result<Vec<u8>> {
        self.take_turn()?;
        self.link.bus(Wiring::I2c)?;
        let progress = self.link.run(&[match length {
            0 => Transfer::Write { address, bytes: Vec::new() },
            _ => Transfer::Read { address, length },
        }]);
        progress.fault.map_or(Ok(progress.received), |fault| Err(fault.error))
    }

    pub fn forget(&mut self, socket: &Socket) -> Result<()> {
        self.take_turn()?;
        let name = socket.file_name();
        if self.link.dry_run {
            self.shadows.insert(name, Kept { shadow: Shadow::default(), file: None });
            return Ok(());
        }
        self.shadows.remove(&name);
        match Kept::open(self.file(&name), false)? {
            Ok(kept) => {
                remark_on_leftovers(&*self.link.listener, socket, &kept.shadow);
                self.file(&name).remove()
            }
            Err(set_aside) => {
                self.link.listener.warn(&set_aside.message);
                Ok(())
            }
        }
    }

    /// Drops the shadow of every chip on the adapter.
    pub fn forget_all(&mut self) -> Result<()> {
        self.take_turn()?;
        self.shadows.clear();
        for entry in std::fs::read_dir(&self.folder).map_err(|cause| unusable_state(&self.folder, &cause))?.flatten() {
            if let Some(name) =
                entry.file_name().to_str().filter(|name| name.starts_with("shadow-") && name.ends_with(".json"))
            {
                self.file(name).remove()?;
            }
        }
        Ok(())
    }

    fn file(&self, name: &str) -> ShadowFile {
        ShadowFile::new(self.folder.join(name), &self.identity)
    }
}

fn require_family(socket: &Socket, shadow: &Shadow) -> Result<()> {
    if shadow.is_empty() || shadow.family == socket.profile.family() {
        return Ok(());
    }
    let (name, other) = (&socket.profile.name, &shadow.chip);
    Err(Kind::Guard.error(format!(
        "the shadow at this address is that of {other}, which {name} does not extend; if the board has changed, run `tvchip {name} forget`"
    )))
}

fn remark_on_leftovers(listener: &dyn Listener, socket: &Socket, shadow: &Shadow) {
    let left = shadow.left_over(&socket.profile);
    if !left.is_empty() && shadow.family == socket.profile.family() {
        let name = &socket.profile.name;
        listener.alert(&format!(
            "still set by a procedure that has not finished: {}; `tvchip {name} restore` puts that back",
            left.join(", ")
        ));
    }
}
