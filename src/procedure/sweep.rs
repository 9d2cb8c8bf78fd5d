//! Reads a meter at each code of a field.

use super::conditions::Conditions;
use super::flatness;
use super::metered::MeteredChip;
use super::outcome::Outcome;
use crate::error::{Kind, Result};
use crate::profile::{Code, Field, Gauge, Patch, Point};
use crate::text::figure;

pub struct Sweep {
    pub field: Field,
    pub point: Point,
    pub codes: Vec<Code>,
    /// They hold while it runs.
    pub conditions: Conditions,
}

impl Sweep {
    /// Meets every refusal that can be foreseen, while nothing has been sent. `first` is written before it runs.
    pub fn prepare(&mut self, metered: &mut MeteredChip, first: &Patch) -> Result<()> {
        if let Some(reason) = self
            .field
            .critical
            .as_ref()
            .filter(|_| !metered.chip.policy.force)
        {
            let next =
                "Nothing was sent. Keep to a safe stretch with --from and --to, and add --force.";
            return Err(
                Kind::Guard.error(format!("{} is critical. {reason}\n{next}", self.field.name))
            );
        }
        self.codes
            .iter()
            .try_for_each(|code| metered.chip.rehearse(&self.field.bits.patch(*code), first))?;
        let settings = &self.conditions.settings;
        if !settings.is_empty() && metered.chip.rehearse(settings, first).is_err() {
            metered.chip.listener().alert(&format!(
                "a guard refuses the other settings that {} needs, so the sweep goes without them; \
                 --init may help",
                self.field.name
            ));
            self.conditions.settings = Patch::default();
        }
        metered
            .chip
            .announce_unasked(&self.conditions.settings, first);
        let signal = self.conditions.signal.as_ref();
        metered.require_meter(&self.point, signal).map_err(|error| {
            error.note("--pin and --quantity say what to read, and --meter with what.")
        })
    }

    /// The readings that were taken are returned even if it did not get to the end.
    pub fn run(&self, metered: &mut MeteredChip) -> (Vec<(Code, f64)>, Result<()>) {
        let gauge = Gauge {
            point: self.point.clone(),
            noise: None,
            settle: self.conditions.settle,
        };
        let (mut points, mut outcome) = (Vec::new(), Outcome::new("sweep", &self.field.name));
        for code in &self.codes {
            if self.field.hazard_at(*code).is_some()
                && let Some(hazard) = &self.field.hazard
            {
                metered.chip.announce(format!(
                    "{} is a hazard at {}, and this sweep goes there. {} \
                     --from and --to keep out of it.",
                    self.field.name,
                    hazard.codes(|code| code.to_string()),
                    hazard.why
                ));
            }
        }
        let ended = metered.trial(|metered| {
            metered.ask_for_signal(self.conditions.signal.as_ref(), false)?;
            metered.place_probe(&self.point)?;
            if !self.conditions.settings.is_empty() {
                metered.hold(&self.conditions.settings)?;
            }
            for code in &self.codes {
                metered.hold(&self.field.bits.patch(*code))?;
                if !metered.chip.is_dry_run() {
                    let value = metered.read(&gauge, None, &mut outcome)?;
                    metered.operator.live(&format!(
                        "{} = {code}: {}",
                        self.field.name,
                        figure::show(value, self.point.quantity.unit())
                    ))?;
                    points.push((*code, value));
                }
            }
            Ok(())
        });
        (points, ended)
    }

    pub fn is_flat(&self, points: &[(Code, f64)]) -> bool {
        let (Some((first, _)), Some((last, _))) = (points.first(), points.last()) else {
            return false;
        };
        let is_wide = first.abs_diff(*last) > (self.field.max - self.field.min) / 2;
        let readings: Vec<f64> = points.iter().map(|(_, value)| *value).collect();
        flatness::is_flat(&readings, self.point.quantity, is_wide)
    }
}
