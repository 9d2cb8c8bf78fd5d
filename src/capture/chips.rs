//! Which profiles may be the chip at an address.

use std::rc::Rc;

use super::transfer::{Direction, Transfer};
use crate::profile::Profile;

/// One for each 7-bit address, and a last one for the 3-wire bus.
pub const SLOTS: usize = 129;

pub fn slot(address: Option<u8>) -> usize {
    address.map_or(SLOTS - 1, |address| usize::from(address & 0x7F))
}

pub struct Chips {
    slots: Vec<Vec<Rc<Profile>>>,
    chosen: Option<Rc<Profile>>,
}

fn slots_of(profile: &Profile) -> Vec<usize> {
    match &profile.addresses[..] {
        [] => vec![slot(None)],
        addresses => addresses
            .iter()
            .map(|address| slot(Some(*address)))
            .collect(),
    }
}

impl Chips {
    pub fn new(profiles: &[Rc<Profile>]) -> Self {
        let mut slots = vec![Vec::new(); SLOTS];
        for profile in profiles {
            for slot in slots_of(profile) {
                slots[slot].push(profile.clone());
            }
        }
        Self {
            slots,
            chosen: None,
        }
    }

    /// Gives a chip its own addresses to itself, or else the one that it is `moved_to`.
    pub fn choose(&mut self, profile: Rc<Profile>, moved_to: Option<u8>) {
        for own in slots_of(&profile) {
            let sharers = &mut self.slots[own];
            match moved_to {
                None => *sharers = vec![profile.clone()],
                // An address that it shared stays in doubt, and does not fall to its sibling.
                Some(_) if sharers.len() == 1 => sharers.clear(),
                Some(_) => {}
            }
        }
        if moved_to.is_some() {
            self.slots[slot(moved_to)] = vec![profile.clone()];
        }
        self.chosen = Some(profile);
    }

    pub fn at(&self, address: Option<u8>) -> &[Rc<Profile>] {
        &self.slots[slot(address)]
    }

    pub fn chosen(&self) -> Option<&Profile> {
        self.chosen.as_deref()
    }

    pub fn is_chosen_at(&self, address: Option<u8>) -> bool {
        matches!((self.at(address), self.chosen()), ([only], Some(chosen)) if only.name == chosen.name)
    }

    pub(super) fn has_register(&self, address: Option<u8>, number: u8) -> bool {
        self.at(address).iter().any(|profile| {
            profile
                .registers
                .iter()
                .any(|register| register.number == number)
        })
    }

    /// Whether a chip at `address` could make sense of the transfer.
    pub(super) fn fits(&self, address: u8, transfer: &Transfer) -> bool {
        match (transfer.direction, transfer.bytes.first()) {
            (Direction::Read, _) => self
                .at(Some(address))
                .iter()
                .any(|profile| profile.status_length > 0),
            (Direction::Write, Some(register)) => self.has_register(Some(address), *register),
            (Direction::Write, None) => !self.at(Some(address)).is_empty(),
        }
    }
}
