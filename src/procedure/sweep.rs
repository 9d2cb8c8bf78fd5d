//! Reads a meter at each code of a field.

use std::time::Duration;

use super::metered::MeteredChip;
use super::outcome::Outcome;
use crate::error::{Kind, Result};
use crate::profile::{Code, Field, Gauge, Patch, Point};
use crate::text::figure;

pub struct Sweep {
    pub field: Field,
    pub point: Point,
    pub codes: Vec<Code>,
    pub settle: Duration,
}

impl Sweep {
    /// Meets every refusal that can be foreseen, while nothing has been sent. `first` is written before it runs.
    pub fn prepare(&self, metered: &mut MeteredChip, first: &Patch) -> Result<()> {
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
        metered.require_meter(&self.point, None).map_err(|error| {
            error.note("--pin and --quantity say what to read, and --meter with what.")
        })
    }

    /// The readings that were taken are returned even if it did not get to the end.
    pub fn run(&self, metered: &mut MeteredChip) -> (Vec<(Code, f64)>, Result<()>) {
        let gauge = Gauge {
            point: self.point.clone(),
            noise: None,
            settle: self.settle,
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
            metered.place_probe(&self.point)?;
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
}
