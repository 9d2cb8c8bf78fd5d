//! The steps that move a field.

use super::{Failure, Run};
use crate::error::Result;
use crate::procedure::crossover::{self, Side};
use crate::procedure::outcome::{Measurement, Reading, Verdict};
use crate::procedure::search::{Ending, Found, Search};
use crate::profile::{Aim, Code, Combine, Crossover, Field, Gauge, Window};
use crate::text::{figure, names};

impl Run<'_, '_> {
    pub(super) fn adjust(&mut self, field: &Field, gauge: &Gauge, aim: &Aim) -> Result<Failure> {
        let (target, window) = self.target_and_window(aim);
        let noise = gauge.noise.unwrap_or_else(|| {
            window
                .width()
                .map_or(f64::MAX, |width| width / 8.0)
                .min(target.abs() / 50.0)
                .max(1e-12)
        });
        let gauge = Gauge {
            noise: Some(noise),
            ..gauge.clone()
        };
        let codes: Vec<Code> = field.allowed_codes().collect();
        let start = codes
            .partition_point(|code| *code < self.metered.chip.code(field))
            .min(codes.len() - 1);

        let mut read = |position: usize| self.read_at(field, codes[position], &gauge);
        let search = Search::new(codes.len() - 1, target, noise, &mut read);
        let found = if field.gradual {
            search.walk(start)?
        } else {
            search.nearest(start)?
        };

        let unit = gauge.point.quantity.unit();
        let measure = |reading| Measurement {
            target: Some(target),
            ..Measurement::new(&field.name, &gauge.point.pin, reading, unit, window)
        };
        let short = format!(
            "the target of {} is out of reach",
            figure::show(target, unit)
        );
        self.conclude(field, codes[found.position], &gauge, found, &short, measure)
    }

    pub(super) fn minimise(
        &mut self,
        field: &Field,
        gauge: &Gauge,
        against: Option<&str>,
        window: Window,
    ) -> Result<Failure> {
        let codes: Vec<Code> = field.allowed_codes().collect();
        let mut read = |position: usize| self.read_at(field, codes[position], gauge);
        let found =
            Search::new(codes.len() - 1, 0.0, gauge.noise.unwrap_or(0.0), &mut read).least()?;

        let reference = against.map(|name| self.earlier(name));
        let measure = |reading| match reference {
            Some(reference) => Measurement::new(
                &field.name,
                &gauge.point.pin,
                Combine::Decibels.apply(reading, reference),
                "dB",
                window,
            ),
            None => Measurement::new(
                &field.name,
                &gauge.point.pin,
                reading,
                gauge.point.quantity.unit(),
                window,
            ),
        };
        self.conclude(
            field,
            codes[found.position],
            gauge,
            found,
            "the least reading lies beyond the end of the range",
            measure,
        )
    }

    /// Confirms the code that a search has found, and judges it. `short` says what being out of reach means.
    fn conclude(
        &mut self,
        field: &Field,
        code: Code,
        gauge: &Gauge,
        found: Found,
        short: &str,
        measure: impl Fn(f64) -> Measurement,
    ) -> Result<Failure> {
        let (place, show) = (gauge.point.place(), |value| {
            figure::show(value, gauge.point.quantity.unit())
        });
        let first = measure(found.reading);
        let is_hopeless = first.window().is_open() || first.result == Verdict::Fail;
        let (measurement, failure) = match found.ending {
            Ending::Still => (
                first,
                Some(format!(
                    "the reading stays at {} whatever {} is; check that the probe is on {place}, and that the board has power and its signal",
                    show(found.reading),
                    field.name
                )),
            ),
            Ending::Short if is_hopeless => (
                first,
                Some(format!(
                    "{short}: {} = {code} gives {}",
                    field.name,
                    show(found.reading)
                )),
            ),
            _ => {
                let again = self.read_at(field, code, gauge)?;
                let allowance = found
                    .step
                    .max(2.0 * gauge.noise.unwrap_or(found.reading.abs() / 10.0));
                let has_drifted = (again - found.reading).abs() > allowance;
                let drift = || {
                    format!(
                        "{} = {code} gave {} and then {}; check the probe's contact at {place}",
                        field.name,
                        show(found.reading),
                        show(again)
                    )
                };
                (measure(again), has_drifted.then(drift))
            }
        };
        if failure.is_some() {
            self.outcome.measurements.push(Measurement {
                result: Verdict::Fail,
                ..measurement
            });
            return Ok(failure);
        }
        self.choose(field, code);
        Ok(self.judge(measurement))
    }

    pub(super) fn adjust_by_status(
        &mut self,
        field: &Field,
        gauge: &Gauge,
        crossover: &Crossover,
    ) -> Result<Failure> {
        let item = &crossover.item;
        self.metered.operator.instruct(
            &format!(
                "Going by the {} status bits, with no instrument. The datasheet does not describe this method.",
                item.name
            ),
            false,
        )?;
        self.outcome.meters.push("status".to_owned());
        let codes: Vec<Code> = field.allowed_codes().collect();
        let mut read = |position: usize| {
            let code = codes[position];
            self.metered.hold(&field.bits.patch(code))?;
            let meaning = item.meaning(&self.metered.read_status(gauge.settle)?);
            self.progress(&format!(
                "{} = {code}: {} is {meaning}",
                field.name, item.name
            ));
            let distance = |side: &[_]| {
                side.iter()
                    .position(|known| *known == meaning)
                    .map(|index| index as Side + 1)
            };
            let side =
                distance(&crossover.above).or(distance(&crossover.below).map(|distance| -distance));
            let status = Some([(names::json_key(&item.name), meaning)].into());
            self.outcome.readings.push(Reading {
                code: Some(code),
                field: Some(field.name.clone()),
                status,
                ..Reading::default()
            });
            Ok(side)
        };
        let found = crossover::find(codes.len() - 1, &mut read)?;
        let confirmed = found
            .map(&mut read)
            .transpose()?
            .flatten()
            .is_some_and(|side| side.abs() == 1);
        let Some(position) = found.filter(|_| confirmed) else {
            return Ok(Some(format!(
                "the {} status does not change sides at any one code of {}; use a meter on {}",
                item.name,
                field.name,
                gauge.point.place()
            )));
        };
        self.choose(field, codes[position]);
        Ok(None)
    }

    fn choose(&mut self, field: &Field, code: Code) {
        self.kept.extend(&field.bits.patch(code));
        self.outcome.codes.insert(field.name.clone(), code);
    }

    fn read_at(&mut self, field: &Field, code: Code, gauge: &Gauge) -> Result<f64> {
        self.metered.place_probe(&gauge.point)?;
        self.metered.hold(&field.bits.patch(code))?;
        let value = self.metered.read(gauge, self.outcome)?;
        if let Some(reading) = self.outcome.readings.last_mut() {
            (reading.field, reading.code) = (Some(field.name.clone()), Some(code));
        }
        self.progress(&format!(
            "{} = {code}: {}",
            field.name,
            figure::show(value, gauge.point.quantity.unit())
        ));
        Ok(value)
    }
}
