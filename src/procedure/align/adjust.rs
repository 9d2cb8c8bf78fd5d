//! The steps that move a field against a meter: search, prove, judge.

use super::dial::Dial;
use super::{Attempt, Run};
use crate::error::{Kind, Result};
use crate::procedure::outcome::{Measurement, Verdict};
use crate::procedure::proof::{Goal, Positions, Proof, Proved, Prover};
use crate::procedure::search::{Ending, Found, Search};
use crate::profile::{Aim, Combine, Field, Gauge, Window};
use crate::text::figure;

const THREE_WIRES: &str = "Three wires give no acknowledge, so the words may not reach the chip \
at all. Check SCK, SDAT and SEN too.";

/// How a figure becomes a verdict.
struct Judge {
    goal: Goal,
    window: Window,
    /// With one, the window is in dB of it.
    reference: Option<f64>,
}

impl Judge {
    fn measurement(&self, field: &Field, gauge: &Gauge, reading: f64) -> Measurement {
        let (figure, unit) = match self.reference {
            Some(reference) => (Combine::Decibels.apply(reading, reference), "dB"),
            None => (reading, gauge.point.quantity.unit()),
        };
        let mut measurement =
            Measurement::new(&field.name, &gauge.point.pin, figure, unit, self.window);
        if let Goal::Target(target) = self.goal {
            measurement.target = Some(target);
        }
        measurement
    }

    /// No code can come nearer to the target than half a step, so no window asks for that.
    fn allow_for(&mut self, step: f64) {
        if let Goal::Target(target) = self.goal {
            self.window = Window {
                min: self.window.min.map(|min| min.min(target - step / 2.0)),
                max: self.window.max.map(|max| max.max(target + step / 2.0)),
            };
        }
    }
}

impl Run<'_, '_> {
    pub(super) fn adjust(&mut self, field: &Field, gauge: &Gauge, aim: &Aim) -> Result<Attempt> {
        let (target, window) = self.target_and_window(aim);
        // This only steers the search and the meter's settling. The proof goes by the noise that it sees.
        let usual_noise = (window.width().unwrap_or(f64::MAX) / 8.0).min(target.abs() / 50.0);
        let noise = gauge.noise.unwrap_or(usual_noise.max(1e-12));
        let gauge = Gauge {
            noise: Some(noise),
            ..gauge.clone()
        };
        let judge = Judge {
            goal: Goal::Target(target),
            window,
            reference: None,
        };
        conclude(Dial::new(self, field, &gauge, Some(target)), judge)
    }

    pub(super) fn minimise(
        &mut self,
        field: &Field,
        gauge: &Gauge,
        against: Option<&str>,
        window: Window,
    ) -> Result<Attempt> {
        let judge = Judge {
            goal: Goal::Least,
            window,
            reference: against.map(|name| self.earlier(name)),
        };
        conclude(Dial::new(self, field, gauge, None), judge)
    }
}

fn search(dial: &mut Dial, goal: Goal) -> Result<Found> {
    let (start, last, is_gradual) = (dial.present(), dial.last(), dial.field.gradual);
    let noise = dial.gauge.noise.unwrap_or(0.0);
    let mut read = |position| dial.read(position);
    match goal {
        Goal::Target(target) if is_gradual => {
            Search::new(last, target, noise, &mut read).walk(start)
        }
        Goal::Target(target) => Search::new(last, target, noise, &mut read).nearest(start),
        Goal::Least => Search::new(last, 0.0, noise, &mut read).least(),
    }
}

fn conclude(mut dial: Dial, mut judge: Judge) -> Result<Attempt> {
    let mut found = search(&mut dial, judge.goal)?;
    if found.ending == Ending::Short && dial.open_hazard(&found, judge.goal) {
        found = search(&mut dial, judge.goal)?;
    }
    let first = judge.measurement(dial.field, dial.gauge, found.reading);
    let is_hopeless = judge.window.is_open() || first.result == Verdict::Fail;
    if found.ending == Ending::Still || (found.ending == Ending::Short && is_hopeless) {
        return confirm_failure(dial, &found, &judge);
    }

    let (range, farthest) = dial.room_for_proof(found.position);
    let prover = Prover {
        bench: &mut dial,
        found: &found,
        goal: judge.goal,
        range,
        farthest,
        // With no window, only the two sides show that the least reading is not beyond the range.
        needs_both_sides: matches!(judge.goal, Goal::Least) && judge.window.is_open(),
    };
    let proved = match prover.prove()? {
        Proof::Holds(proved) => proved,
        Proof::Changed(before, after) => return Ok(dial.changed(found.position, before, after)),
        Proof::Flat => {
            return Ok(Attempt::Doubtful(Kind::Meter.error(format!(
                "the reading does not follow {}, so it proves nothing; check the probe on {}{}",
                dial.setting(found.position),
                dial.gauge.point.place(),
                if dial.is_unacknowledged() {
                    format!(".\n{THREE_WIRES}")
                } else {
                    String::new()
                }
            ))));
        }
    };
    if let Some(doubt) = too_coarse(&dial, &proved, &judge) {
        return Ok(doubt);
    }
    if !dial.run.has_given_tolerance {
        judge.allow_for(proved.step + 2.0 * proved.noise);
    }
    let (field, code) = (dial.field, dial.code(proved.position));
    let measurement = judge.measurement(field, dial.gauge, proved.reading);
    dial.run.choose(field, code);
    Ok(Attempt::Decided(dial.run.judge(measurement)))
}

/// A bench that cannot tell one edge of the window from the other can neither pass a board nor fail it.
fn too_coarse(dial: &Dial, proved: &Proved, judge: &Judge) -> Option<Attempt> {
    let width = judge.window.width().filter(|_| judge.reference.is_none())?;
    let doubt = proved.blur.max(4.0 * proved.noise);
    if doubt <= width {
        return None;
    }
    Some(Attempt::Doubtful(Kind::Meter.error(format!(
        "the reading at {} is only good to about {}, and the window is {} wide; \
         check the probe's ground, or use a finer meter",
        dial.gauge.point.place(),
        dial.show(doubt),
        dial.show(width)
    ))))
}

/// A failure blames the board, so two of its readings have to come again once the chip has its registers again.
fn confirm_failure(mut dial: Dial, found: &Found, judge: &Judge) -> Result<Attempt> {
    let aim = match judge.goal {
        Goal::Target(target) => target,
        Goal::Least => 0.0,
    };
    let allowance = (2.0 * dial.gauge.noise.unwrap_or(0.0))
        .max(found.step)
        .max((found.reading - aim).abs() / 4.0);
    let samples = found.samples.iter().copied();
    let farthest = samples.max_by_key(|(position, _)| position.abs_diff(found.position));
    dial.resend()?;
    for (position, before) in farthest
        .into_iter()
        .chain([(found.position, found.reading)])
    {
        let after = dial.read(position)?;
        if (after - before).abs() > allowance {
            return Ok(dial.changed(position, before, after));
        }
    }

    let (place, reading) = (dial.gauge.point.place(), dial.show(found.reading));
    let setting = dial.setting(found.position);
    let why = match (found.ending, judge.goal) {
        (Ending::Still, _) => format!(
            "the reading stays at {reading} whatever {} is; \
             check that the probe is on {place}, and that the board has power and its signal",
            dial.field.name
        ),
        (_, Goal::Target(target)) => format!(
            "the target of {} is out of reach: {setting} gives {reading}",
            figure::show(target, dial.gauge.point.quantity.unit())
        ),
        (_, Goal::Least) => {
            format!("the least reading lies beyond the end of the range: {setting} gives {reading}")
        }
    };
    if found.ending == Ending::Still && dial.is_unacknowledged() {
        return Err(Kind::Meter.error(why).note(THREE_WIRES));
    }
    dial.run.outcome.measurements.push(Measurement {
        result: Verdict::Fail,
        ..judge.measurement(dial.field, dial.gauge, found.reading)
    });
    Ok(Attempt::Decided(Some(why)))
}
