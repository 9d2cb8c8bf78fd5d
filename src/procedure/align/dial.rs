//! A field as a search sees it: positions from 0 up, each with a code and a reading. Hazardous codes have none.

use std::ops::RangeInclusive;

use super::{Attempt, Run, lost_registers};
use crate::error::Result;
use crate::procedure::proof::{Goal, Positions};
use crate::procedure::search::Found;
use crate::profile::{Code, Field, Gauge};
use crate::text::figure;
use crate::wiring::Wiring;

pub struct Dial<'d, 'a, 'b> {
    pub run: &'d mut Run<'a, 'b>,
    pub field: &'d Field,
    pub gauge: &'d Gauge,
    expected: Option<f64>,
    codes: Vec<Code>,
}

impl<'d, 'a, 'b> Dial<'d, 'a, 'b> {
    pub fn new(
        run: &'d mut Run<'a, 'b>,
        field: &'d Field,
        gauge: &'d Gauge,
        expected: Option<f64>,
    ) -> Self {
        Self {
            run,
            field,
            gauge,
            expected,
            codes: field.codes_to_search(),
        }
    }

    pub fn last(&self) -> usize {
        self.codes.len() - 1
    }

    pub fn code(&self, position: usize) -> Code {
        self.codes[position]
    }

    /// The position nearest to the code that the chip holds.
    pub fn present(&self) -> usize {
        let held = self.run.metered.chip.code(self.field);
        let position = self.codes.partition_point(|code| *code < held);
        position.min(self.last())
    }

    /// The positions that a proof may read, and how far out it may look.
    pub fn room_for_proof(&self, position: usize) -> (RangeInclusive<usize>, usize) {
        let last = self.last();
        if !self.field.gradual {
            return (0..=last, (last / 4).max(2));
        }
        // A gradual field goes to an end of its range only if that end is the best.
        let first = usize::from(self.codes[0] == self.field.min);
        let last = last.saturating_sub(usize::from(self.codes[last] == self.field.max));
        (first.min(position)..=last.max(position), 2)
    }

    /// Where a search has ended short at the edge of a hazard and its goal lies in there, makes the positions those
    /// of the hazard and of the last few codes before it. False means that it does not.
    pub fn open_hazard(&mut self, found: &Found, goal: Goal) -> bool {
        const KEPT: usize = 8;
        let distance = |reading: f64| match goal {
            Goal::Target(target) => (reading - target).abs(),
            Goal::Least => reading,
        };
        let (Some(first), Some(last)) = (found.samples.first(), found.samples.last()) else {
            return false;
        };
        let is_up = distance(last.1) < distance(first.1);
        let edge = if is_up { self.last() } else { 0 };
        let mut beyond: Vec<Code> = self.field.allowed_codes().collect();
        beyond.retain(|code| *code != self.codes[edge] && (*code > self.codes[edge]) == is_up);
        let room = beyond.len() + found.position.abs_diff(edge);
        let lies_farther = matches!(goal, Goal::Target(_))
            && distance(found.reading) > found.step * (room as f64 + 0.5);
        if beyond.is_empty() || lies_farther {
            return false;
        }
        if let Some(hazard) = &self.field.hazard {
            self.run.metered.chip.announce(format!(
                "the best code of {} lies in its hazard, {} to {}, so the search goes there. {}",
                self.field.name,
                beyond[0],
                beyond[beyond.len() - 1],
                hazard.why
            ));
        }
        let kept = KEPT.min(self.codes.len());
        self.codes = if is_up {
            [&self.codes[self.codes.len() - kept..], &beyond].concat()
        } else {
            [&beyond, &self.codes[..kept]].concat()
        };
        true
    }

    /// Whether only a reading that moves can show that the writes arrive.
    pub fn is_unacknowledged(&self) -> bool {
        self.run.metered.chip.profile().wiring == Wiring::ThreeWire
    }

    pub fn show(&self, reading: f64) -> String {
        figure::show(reading, self.gauge.point.quantity.unit())
    }

    /// `vif-vco = 32`.
    pub fn setting(&self, position: usize) -> String {
        format!("{} = {}", self.field.name, self.codes[position])
    }

    /// The doubt that two figures from one position leave.
    pub fn changed(&self, position: usize, before: f64, after: f64) -> Attempt {
        let (setting, before, after) =
            (self.setting(position), self.show(before), self.show(after));
        lost_registers(&format!("{setting} gave {before} and then {after}"))
    }
}

impl Positions for Dial<'_, '_, '_> {
    fn read(&mut self, position: usize) -> Result<f64> {
        let (run, code) = (&mut *self.run, self.codes[position]);
        run.metered.place_probe(&self.gauge.point)?;
        run.metered.hold(&self.field.bits.patch(code))?;
        let value = run.metered.read(self.gauge, self.expected, run.outcome)?;
        if let Some(reading) = run.outcome.readings.last_mut() {
            (reading.field, reading.code) = (Some(self.field.name.clone()), Some(code));
        }
        let line = format!("{}: {}", self.setting(position), self.show(value));
        self.run.progress(&line);
        Ok(value)
    }

    fn resend(&mut self) -> Result<()> {
        self.run.metered.resend()
    }
}
