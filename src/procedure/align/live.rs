//! The steps that move no field: they read, or wait for something to come right by itself or by the operator's hand.

use std::time::{Duration, Instant};

use super::{Attempt, Run, lost_registers};
use crate::error::Result;
use crate::procedure::outcome::{Measurement, Reading};
use crate::profile::{Aim, Expectation, Gauge, Window};
use crate::system::interrupt;
use crate::text::{figure, names};

/// Long enough for any of these loops to lock.
const USUAL_WAIT: Duration = Duration::from_secs(1);
const POLL: Duration = Duration::from_millis(50);
/// A lock has to hold for this many reads in a row.
const STEADY_READS: usize = 3;
/// Two readings within this share of each other need no third.
const AGREEMENT: f64 = 0.005;

impl Run<'_, '_> {
    /// A pipe holds one figure for each step that does not search, so there is no second one to ask it for.
    fn can_read_again(&mut self, gauge: &Gauge) -> Result<bool> {
        let is_manual = self.metered.meters.meter_for(&gauge.point)?.is_manual();
        Ok(!is_manual || self.metered.operator.is_present())
    }

    fn read_afresh(&mut self, gauge: &Gauge, expected: Option<f64>) -> Result<f64> {
        self.metered.place_probe(&gauge.point)?;
        self.metered.resend()?;
        self.metered.read(gauge, expected, self.outcome)
    }

    /// Later steps may aim at this figure. A dip in the supply spoils one reading, so the median of three stands.
    pub(super) fn measure(&mut self, name: &str, gauge: &Gauge, window: Window) -> Result<Attempt> {
        let (expected, unit) = (window.min.or(window.max), gauge.point.quantity.unit());
        let mut value = self.read_afresh(gauge, expected)?;
        if self.can_read_again(gauge)? {
            let second = self.read_afresh(gauge, expected)?;
            let agreement = gauge.noise.unwrap_or(AGREEMENT * value.abs());
            if (second - value).abs() > agreement {
                let third = self.read_afresh(gauge, expected)?;
                value = third.clamp(value.min(second), value.max(second));
            }
        }
        self.progress(&format!("{name}: {}", figure::show(value, unit)));
        let measurement = Measurement::new(name, &gauge.point.pin, value, unit, window);
        Ok(Attempt::Decided(self.judge(measurement)))
    }

    /// A person who is trimming ends the step with Enter. Otherwise it ends when the status holds, or time is up.
    pub(super) fn await_status(
        &mut self,
        expectations: &[Expectation],
        is_trimmed: bool,
    ) -> Result<Attempt> {
        let operator = self.metered.operator;
        let is_attended = is_trimmed && self.metered.is_attended();
        if is_attended {
            operator.instruct("Trim until it is right, then press Enter.", false)?;
        }
        let unmet = |bytes: &[u8]| -> Vec<String> {
            let each = expectations.iter();
            each.filter_map(|one| one.unmet(bytes)).collect()
        };
        let describe = |bytes: &[u8]| {
            let each = expectations.iter().map(|one| &one.item);
            let each = each.map(|item| format!("{} is {}", item.name, item.meaning(bytes)));
            each.collect::<Vec<_>>().join(", ")
        };

        self.metered.resend()?;
        let (started, mut steady) = (Instant::now(), 0);
        let first = loop {
            let bytes = self.metered.read_status(Duration::ZERO)?;
            steady = if unmet(&bytes).is_empty() {
                steady + 1
            } else {
                0
            };
            let is_entered = operator.live(&format!("{}: {}", self.name, describe(&bytes)))?;
            let is_late = steady == 0 && started.elapsed() >= self.wait.unwrap_or(USUAL_WAIT);
            let is_over = if is_attended {
                is_entered
            } else {
                steady >= STEADY_READS || is_late
            };
            if is_over {
                break bytes;
            }
            interrupt::sleep(POLL)?;
        };
        self.metered.resend()?;
        let last = self.metered.read_status(2 * POLL)?;

        let meanings = expectations
            .iter()
            .map(|one| (names::json_key(&one.item.name), one.item.meaning(&last)));
        self.outcome.readings.push(Reading {
            status: Some(meanings.collect()),
            ..Reading::default()
        });
        Ok(match (unmet(&first).is_empty(), unmet(&last)) {
            (true, unmet) if unmet.is_empty() => Attempt::Decided(None),
            (false, unmet) if !unmet.is_empty() => Attempt::Decided(Some(unmet.join("; "))),
            _ => lost_registers(&format!(
                "{}, and then {}",
                describe(&first),
                describe(&last)
            )),
        })
    }

    pub(super) fn trim(&mut self, name: &str, gauge: &Gauge, aim: &Aim) -> Result<Attempt> {
        let ((target, window), unit) = (self.target_and_window(aim), gauge.point.quantity.unit());
        let operator = self.metered.operator;
        let is_manual = self.metered.meters.meter_for(&gauge.point)?.is_manual();
        self.metered.place_probe(&gauge.point)?;
        let is_attended = self.metered.is_attended();
        if is_attended && !is_manual {
            operator.instruct("Press Enter when it is right.", false)?;
        }
        self.metered.resend()?;
        let started = Instant::now();
        let mut value = loop {
            let value = self.metered.read(gauge, Some(target), self.outcome)?;
            let side = if window.contains(value) {
                "within"
            } else if value < target {
                "below"
            } else {
                "above"
            };
            let (shown, limits) = (figure::show(value, unit), window.show(unit));
            let is_entered =
                operator.live(&format!("{}: {name}: {shown}, {side} {limits}", self.name))?;
            let is_over = match (is_attended, is_manual) {
                (true, false) => is_entered,
                (_, true) => window.contains(value) || !operator.is_present(),
                (false, false) => {
                    window.contains(value) || started.elapsed() >= self.wait.unwrap_or(USUAL_WAIT)
                }
            };
            if is_over {
                break value;
            }
            interrupt::sleep(2 * POLL)?;
        };
        if self.can_read_again(gauge)? {
            let first = std::mem::replace(&mut value, self.read_afresh(gauge, Some(target))?);
            if window.contains(first) != window.contains(value) {
                let (first, last) = (figure::show(first, unit), figure::show(value, unit));
                return Ok(lost_registers(&format!(
                    "{name} gave {first} and then {last}"
                )));
            }
        }
        Ok(Attempt::Decided(self.judge(Measurement {
            target: Some(target),
            ..Measurement::new(name, &gauge.point.pin, value, unit, window)
        })))
    }
}
