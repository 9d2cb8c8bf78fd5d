//! The step that moves a field against the chip's own status bits.

use super::{Attempt, Run, lost_registers};
use crate::error::Result;
use crate::procedure::crossover::{self, Side};
use crate::procedure::outcome::Reading;
use crate::profile::{Code, Crossover, Field, Gauge};
use crate::text::names;

impl Run<'_, '_> {
    pub(super) fn adjust_by_status(
        &mut self,
        field: &Field,
        gauge: &Gauge,
        crossover: &Crossover,
    ) -> Result<Attempt> {
        let item = &crossover.item.name;
        let method = format!(
            "Going by the {item} status bits, with no instrument. \
             The datasheet does not describe this method."
        );
        self.metered.operator.instruct(&method, false)?;
        self.outcome.meters = vec!["status".to_owned()];
        let codes = field.codes_to_search();
        let last = codes.len() - 1;
        let found = crossover::find(last, &mut |position| {
            self.side_at(field, codes[position], gauge, crossover)
        })?;

        // The sides have to change in the same place once the chip has its registers again.
        self.metered.resend()?;
        let (low, high) = match found {
            Some(position) => (position.saturating_sub(1), last.min(position + 1)),
            None => (0, last),
        };
        let low = self.side_at(field, codes[low], gauge, crossover)?;
        let high = self.side_at(field, codes[high], gauge, crossover)?;
        let crosses = matches!((low, high), (Some(low), Some(high)) if low * high < 0);
        let chosen = match found {
            Some(position) if crosses => codes[position],
            None if !crosses => {
                return Ok(Attempt::Decided(Some(format!(
                    "the {item} status does not change sides at any one code of {}; \
                     use a meter on {}",
                    field.name,
                    gauge.point.place()
                ))));
            }
            _ => {
                return Ok(lost_registers(&format!(
                    "the {item} status does not change sides twice in the same place"
                )));
            }
        };
        let side = self.side_at(field, chosen, gauge, crossover)?;
        if side.is_none_or(|side| side.abs() != 1) {
            return Ok(lost_registers(&format!(
                "the {item} status is far off at {} = {chosen}, where it changes sides",
                field.name
            )));
        }
        self.choose(field, chosen);
        Ok(Attempt::Decided(None))
    }

    fn side_at(
        &mut self,
        field: &Field,
        code: Code,
        gauge: &Gauge,
        crossover: &Crossover,
    ) -> Result<Option<Side>> {
        let item = &crossover.item;
        self.metered.hold(&field.bits.patch(code))?;
        let meaning = item.meaning(&self.metered.read_status(gauge.settle)?);
        let line = format!("{} = {code}: {} is {meaning}", field.name, item.name);
        self.progress(&line);
        let place_in = |side: &[_]| side.iter().position(|known| *known == meaning);
        let side = match (place_in(&crossover.above), place_in(&crossover.below)) {
            (Some(index), _) => Some(index as Side + 1),
            (None, Some(index)) => Some(-(index as Side + 1)),
            (None, None) => None,
        };
        self.outcome.readings.push(Reading {
            code: Some(code),
            field: Some(field.name.clone()),
            status: Some([(names::json_key(&item.name), meaning)].into()),
            ..Reading::default()
        });
        Ok(side)
    }
}
