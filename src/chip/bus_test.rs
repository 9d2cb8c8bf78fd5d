//! Tells a chip from a bus that only seems to have one.
//!
//! Some adapters take a low SDA for an acknowledge, and some kernel drivers see no acknowledges at all. Every write
//! then succeeds, and every read gives all zeros or all ones. A chip may give those too, so they prove nothing alone.

use super::Chip;
use crate::error::{Kind, Result};
use crate::profile::Catalog;

/// No chip that tvchip knows is here.
const UNUSED_ADDRESS: u8 = 0x76;

impl Chip<'_> {
    /// Fails unless the chip answers, and the answer is its own. On three wires there is nothing to ask.
    pub fn test_bus(&mut self) -> Result<()> {
        let Some(address) = self.chip_spec.address else {
            return Ok(());
        };
        if self.is_dry_run() {
            return Ok(());
        }
        if self.connection.can_read(self.profile().status_length)? {
            return self.status().map(drop);
        }
        self.require_true_answer(address, &[])
    }

    /// `bytes` are what the chip seemed to answer, which is nothing for one that only acknowledges.
    pub(super) fn require_true_answer(&mut self, own: u8, bytes: &[u8]) -> Result<()> {
        let is_all = |level: u8| bytes.iter().all(|byte| *byte == level);
        if self.is_dry_run() || !(is_all(0x00) || is_all(0xFF)) {
            return Ok(());
        }
        // The address alone changes nothing in any chip.
        let mut acknowledges =
            |address| address == own || self.connection.probe(address, 0).is_ok();
        if is_all(0x00) && !acknowledges(UNUSED_ADDRESS) {
            return Ok(());
        }
        let chips = Catalog::builtin().usable();
        let mut addresses = chips.iter().flat_map(|chip| chip.addresses.clone());
        if !addresses.all(acknowledges) {
            return Ok(());
        }
        self.shadow_file().doubt_all()?;
        Err(Kind::BusFault.error(format!(
            "{} is faulty: it acknowledges every address, so its answers are not {}'s; \
             look for SDA shorted to ground, missing pull-ups, an unpowered board, \
             or a driver that cannot see acknowledges",
            self.connection.label,
            self.profile().name
        )))
    }
}
