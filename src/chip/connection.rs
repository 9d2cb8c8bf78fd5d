//! One adapter as this process has it: its lock, its open bus and the shadows of its chips.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::time::Duration;

use super::link::Link;
use super::lock::Lock;
use super::shadow::Shadow;
use super::shelf::Kept;
use super::store::ShadowFile;
use super::{Chip, ChipSpec, Listener, Policy};
use crate::bus::{Bus, Transfer, Wiring};
use crate::error::{Kind, Result};
use crate::system::interrupt;

pub struct Station {
    // The bus is closed before the lock is dropped.
    link: Link,
    lock: Option<Lock>,
    shadows: BTreeMap<Option<u8>, Kept>,
    pub label: String,
    patience: Duration,
}

impl Station {
    /// Touches nothing yet. `patience` is how long to wait for the lock.
    pub fn new(label: &str, link: Link, patience: Duration) -> Self {
        Self {
            link,
            lock: None,
            shadows: BTreeMap::new(),
            label: label.to_owned(),
            patience,
        }
    }

    pub fn identity(&self) -> &str {
        &self.link.shelf.identity
    }

    pub fn take_turn(&mut self) -> Result<()> {
        if self.lock.is_none() && !self.link.dry_run {
            interrupt::catch();
            self.lock = Some(Lock::take(
                &self.link.shelf.folder,
                &self.label,
                self.patience,
            )?);
        }
        Ok(())
    }

    /// For commands that go on for long: lets another process have the adapter, if one is waiting.
    pub fn give_way(&mut self) -> Result<()> {
        let Some(lock) = self.lock.take_if(|lock| lock.is_wanted()) else {
            return Ok(());
        };
        self.link.close();
        self.shadows.clear();
        lock.hand_over()
    }

    /// The chip in a socket, ready to be written.
    pub fn chip<'a>(&'a mut self, chip_spec: &'a ChipSpec, policy: Policy) -> Result<Chip<'a>> {
        self.take_turn()?;
        let kept = match self.shadows.entry(chip_spec.address) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => {
                let file = self.link.shelf.file(chip_spec.address);
                let kept =
                    entry.insert(Kept::open(file, self.link.dry_run, self.link.supply_cuts)??);
                remark_on_leftovers(&*self.link.listener, chip_spec, &kept.shadow);
                kept
            }
        };
        kept.catch_up(self.link.supply_cuts)?;
        require_family(chip_spec, &kept.shadow)?;
        if kept.shadow.chip != chip_spec.profile.name {
            (kept.shadow.chip, kept.shadow.family) = (
                chip_spec.profile.name.clone(),
                chip_spec.profile.family().to_owned(),
            );
        }
        Ok(Chip {
            chip_spec,
            policy,
            kept,
            link: &mut self.link,
            has_reset: false,
            has_warned: false,
        })
    }

    /// The shadow in a socket, without waiting for whoever has the adapter.
    pub fn shadow(&mut self, chip_spec: &ChipSpec) -> Result<Shadow> {
        if !self.shadows.contains_key(&chip_spec.address)
            && let Ok(shadow) = self.link.shelf.file(chip_spec.address).peek()
        {
            require_family(chip_spec, &shadow)?;
            remark_on_leftovers(&*self.link.listener, chip_spec, &shadow);
            return Ok(shadow);
        }
        Ok(self.chip(chip_spec, Policy::default())?.shadow().clone())
    }

    /// The name of the profile that last wrote to a socket's address, if any has.
    pub fn last_writer(&self, chip_spec: &ChipSpec) -> Option<String> {
        let shadow = self.link.shelf.file(chip_spec.address).peek().ok()?;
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
        Ok(self
            .link
            .bus(Wiring::I2c)?
            .is_none_or(|bus| bus.can_read(length)))
    }

    /// Reads from an address, or for no bytes only asks for its acknowledge. A read may clear a reset flag, so one
    /// of a chip that has a shadow belongs to [`Chip::status`].
    pub fn probe(&mut self, address: u8, length: usize) -> Result<Vec<u8>> {
        self.take_turn()?;
        self.link.bus(Wiring::I2c)?;
        self.link
            .ask(&Transfer::query(address, length))
            .map_err(|fault| fault.error)
    }

    pub fn forget(&mut self, chip_spec: &ChipSpec) -> Result<()> {
        self.take_turn()?;
        self.shadows.remove(&chip_spec.address);
        let mut file = self.link.shelf.file(chip_spec.address);
        if self.link.dry_run {
            self.shadows.insert(chip_spec.address, Kept::default());
            return Ok(());
        }
        match file.load()? {
            Ok(shadow) => remark_on_leftovers(&*self.link.listener, chip_spec, &shadow),
            Err(set_aside) => self.link.listener.warn(&set_aside.message),
        }
        file.remove()
    }

    /// Drops the shadow of every chip on the adapter.
    pub fn forget_all(&mut self) -> Result<()> {
        self.take_turn()?;
        self.shadows.clear();
        self.link
            .shelf
            .files()?
            .iter_mut()
            .try_for_each(ShadowFile::remove)
    }
}

fn require_family(chip_spec: &ChipSpec, shadow: &Shadow) -> Result<()> {
    if shadow.is_empty() || shadow.family == chip_spec.profile.family() {
        return Ok(());
    }
    let (name, other) = (&chip_spec.profile.name, &shadow.chip);
    Err(Kind::Guard.error(format!(
        "the shadow at this address is that of {other}, which {name} does not extend; if the board has changed, run `tvchip {name} forget`"
    )))
}

fn remark_on_leftovers(listener: &dyn Listener, chip_spec: &ChipSpec, shadow: &Shadow) {
    let left = shadow.left_over(&chip_spec.profile);
    if !left.is_empty() && shadow.family == chip_spec.profile.family() {
        let name = &chip_spec.profile.name;
        listener.alert(&format!(
            "still set by a procedure that has not finished: {}; `tvchip {name} restore` puts that back",
            left.join(", ")
        ));
    }
}
