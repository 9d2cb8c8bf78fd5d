//! The steps that wait for something to come right: by itself, or by the operator's hand.

use std::time::{Duration, Instant};

use super::{Failure, Run};
use crate::error::Result;
use crate::procedure::outcome::{Measurement, Reading};
use crate::profile::{Aim, Expectation, Gauge};
use crate::system::interrupt;
use crate::text::{figure, names};

/// Long enough for any of these loops to lock.
const USUAL_WAIT: Duration = Duration::from_secs(1);
const POLL: Duration = Duration::from_millis(50);
/// A lock has to hold for this many reads in a row.
const STEADY_READS: usize = 3;

impl Run<'_, '_> {
    /// A person who is trimming ends the step with Enter. Otherwise it ends when the status holds, or time is up.
    pub(super) fn await_status(
        &mut self,
        expectations: &[Expectation],
        is_trimmed: bool,
    ) -> Result<Failure> {
        let is_attended = is_trimmed && self.metered.operator.is_present();
        if is_attended {
            self.metered
                .operator
                .instruct("Trim until it is right, then press Enter.", false)?;
        }
        let (started, mut steady) = (Instant::now(), 0);
        loop {
            let bytes = self.metered.read_status(if steady == 0 {
                Duration::ZERO
            } else {
                POLL / 2
            })?;
            let unmet: Vec<String> = expectations
                .iter()
                .filter_map(|expectation| expectation.unmet(&bytes))
                .collect();
            steady = if unmet.is_empty() { steady + 1 } else { 0 };
            let meanings = || {
                expectations
                    .iter()
                    .map(|expectation| (&expectation.item.name, expectation.item.meaning(&bytes)))
            };
            let line = meanings()
                .map(|(name, meaning)| format!("{name} is {meaning}"))
                .collect::<Vec<_>>()
                .join(", ");
            let is_entered = self
                .metered
                .operator
                .live(&format!("{}: {line}", self.name))?;
            let is_over = steady >= STEADY_READS
                || (steady == 0 && started.elapsed() >= self.wait.unwrap_or(USUAL_WAIT));
            if if is_attended { is_entered } else { is_over } {
                let status = Some(
                    meanings()
                        .map(|(name, meaning)| (names::json_key(name), meaning))
                        .collect(),
                );
                self.outcome.readings.push(Reading {
                    status,
                    ..Reading::default()
                });
                return Ok((!unmet.is_empty()).then(|| unmet.join("; ")));
            }
            interrupt::sleep(POLL / 2)?;
        }
    }

    pub(super) fn trim(&mut self, name: &str, gauge: &Gauge, aim: &Aim) -> Result<Failure> {
        let ((target, window), unit) = (self.target_and_window(aim), gauge.point.quantity.unit());
        let (is_manual, is_present) = (
            self.metered.meters.meter_for(&gauge.point)?.is_manual(),
            self.metered.operator.is_present(),
        );
        self.metered.place_probe(&gauge.point)?;
        if is_present && !is_manual {
            self.metered
                .operator
                .instruct("Press Enter when it is right.", false)?;
        }
        let started = Instant::now();
        loop {
            let value = self.metered.read(gauge, self.outcome)?;
            let side = if window.contains(value) {
                "within"
            } else if value < target {
                "below"
            } else {
                "above"
            };
            let is_entered = self.metered.operator.live(&format!(
                "{}: {name}: {}, {side} {}",
                self.name,
                figure::show(value, unit),
                window.show(unit)
            ))?;
            let is_over = match (is_present, is_manual) {
                (true, false) => is_entered,
                (true, true) => window.contains(value),
                (false, true) => true,
                (false, false) => {
                    window.contains(value) || started.elapsed() >= self.wait.unwrap_or(USUAL_WAIT)
                }
            };
            if is_over {
                return Ok(self.judge(Measurement {
                    target: Some(target),
                    ..Measurement::new(name, &gauge.point.pin, value, unit, window)
                }));
            }
            interrupt::sleep(2 * POLL)?;
        }
    }
}
