//! The bus, opened when the first transfer has got past the guards.

use std::rc::Rc;

use super::Listener;
use super::shelf::Shelf;
use crate::bus::{Bus, Fault, Opener, Progress, Transfer, Wiring};
use crate::error::{Kind, Result};

pub struct Link {
    open: Opener,
    bus: Option<(Wiring, Box<dyn Bus>)>,
    pub(super) listener: Rc<dyn Listener>,
    pub(super) shelf: Shelf,
    /// Transfers are announced, and neither sent nor stored.
    pub(super) dry_run: bool,
    /// How often the adapter has cut the board's supply. Each time, every shadow's file has been changed.
    pub(super) supply_cuts: u32,
}

impl Link {
    pub fn new(open: Opener, listener: Rc<dyn Listener>, shelf: Shelf, dry_run: bool) -> Self {
        Self {
            open,
            bus: None,
            listener,
            shelf,
            dry_run,
            supply_cuts: 0,
        }
    }

    /// `None` in a dry run.
    pub(super) fn bus(&mut self, wiring: Wiring) -> Result<Option<&mut Box<dyn Bus>>> {
        self.open_for(wiring)?
            .iter()
            .for_each(|caveat| self.listener.warn(caveat));
        Ok(self.bus.as_mut().map(|(_, bus)| bus))
    }

    /// Returns the caveats of a bus that had to be opened.
    pub(super) fn open_for(&mut self, wiring: Wiring) -> Result<Vec<String>> {
        if self.dry_run
            || self
                .bus
                .as_ref()
                .is_some_and(|(open_for, _)| *open_for == wiring)
        {
            return Ok(Vec::new());
        }
        self.close();
        let (_, bus) = self.bus.insert((wiring, (self.open)(wiring)?));
        if bus.has_cut_supply() {
            self.supply_cuts += 1;
            self.shelf.doubt_all()?;
            self.listener.alert(
                "the adapter's supply has been cut, by --power=off, a change of mode or a reset, so the registers \
                 of a board that it feeds are unsure; with --power, `restore` writes them again",
            );
        }
        Ok(bus.caveats())
    }

    pub(super) fn close(&mut self) {
        self.bus = None;
    }

    /// Sends a batch on the bus that [`Self::bus`] has opened.
    pub(super) fn run(&mut self, batch: &[Transfer]) -> Progress {
        let progress = match &mut self.bus {
            Some((_, bus)) => bus.run(batch),
            None => Progress {
                completed: batch.len(),
                received: Vec::new(),
                fault: None,
            },
        };
        let tried = progress.completed + usize::from(progress.fault.is_some());
        for (index, transfer) in batch.iter().take(tried).enumerate() {
            self.listener
                .transfer(transfer, index == progress.completed);
        }
        if progress
            .fault
            .as_ref()
            .is_some_and(|fault| fault.error.kind == Kind::Adapter)
        {
            self.close(); // so that one that is plugged back in gets opened again
        }
        progress
    }

    /// Sends one transfer, and gives what it read.
    pub(super) fn ask(&mut self, query: &Transfer) -> Result<Vec<u8>, Fault> {
        let progress = self.run(std::slice::from_ref(query));
        progress.fault.map_or(Ok(progress.received), Err)
    }
}
