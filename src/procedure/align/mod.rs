//! Carries out a procedure's steps.

mod adjust;
mod by_status;
mod dial;
mod live;

use std::time::Duration;

use super::metered::{MeteredChip, judged};
use super::outcome::{Measurement, Outcome, Verdict};
use crate::error::{Error, Kind, Result};
use crate::meter::Spec;
use crate::profile::{Action, Aim, Code, Field, Patch, Procedure, Target, Tolerance, Window};
use crate::system::interrupt;
use crate::text::figure;

/// What the command line may change in a procedure.
#[derive(Clone, Debug, Default)]
pub struct Overrides {
    pub target: Option<String>,
    pub tolerance: Option<String>,
    /// How long a step waits for status or a trimmed reading to come right, when nobody is there to end it.
    pub wait: Option<Duration>,
}

/// A procedure with the overrides worked into its steps.
#[derive(Clone, Debug)]
pub struct Alignment {
    pub name: String,
    actions: Vec<Action>,
    warning: Option<String>,
    overrides: Overrides,
}

/// Why a step failed, if it did.
type Failure = Option<String>;

/// How one try at a step came out.
enum Attempt {
    Decided(Failure),
    /// Its readings contradict each other. This is the error, unless a second try passes.
    Doubtful(Error),
}

/// The doubt that is left when the same conditions have given two results.
fn lost_registers(what: &str) -> Attempt {
    Attempt::Doubtful(Kind::BusFault.error(format!(
        "{what}, so the chip may have lost its registers; \
         check the board's supply and the probe's contact"
    )))
}

impl Alignment {
    pub fn new(procedure: &Procedure, overrides: &Overrides) -> Result<Self> {
        let usage = |message: String| Kind::Usage.error(message).at(&procedure.name);
        let mut actions: Vec<Action> = procedure
            .actions(overrides.target.is_some())
            .cloned()
            .collect();
        let has_own_target = |action: &Action| {
            action
                .aim()
                .is_some_and(|aim| !matches!(aim.target, Target::Match(_)))
        };
        let any_own_target = actions.iter().any(has_own_target);
        if overrides.target.is_some() && !any_own_target {
            return Err(usage(
                "it has no target to change; leave --target out".to_owned(),
            ));
        }
        if overrides.tolerance.is_some() && actions.iter().all(|action| action.aim().is_none()) {
            return Err(usage(
                "it has no target to be within a tolerance of; leave --tolerance out".to_owned(),
            ));
        }
        for action in actions
            .iter_mut()
            .filter(|action| has_own_target(action) == any_own_target)
        {
            if let Action::Adjust { gauge, aim, .. } | Action::Trim { gauge, aim, .. } = action {
                override_aim(aim, gauge.point.quantity.unit(), overrides).map_err(usage)?;
            }
            if let Action::Adjust { by_status, .. } = action
                && (overrides.target.is_some() || overrides.tolerance.is_some())
            {
                *by_status = None; // the status bits know only the chip's own centre
            }
        }
        Ok(Self {
            name: procedure.name.clone(),
            actions,
            warning: procedure.warning.clone(),
            overrides: overrides.clone(),
        })
    }

    /// The fields whose codes it searches for.
    pub fn adjusted_fields(&self) -> Vec<&Field> {
        let mut fields = Vec::new();
        for action in &self.actions {
            if let Action::Adjust { field, .. } | Action::Minimise { field, .. } = action {
                fields.push(field);
            }
        }
        fields
    }

    /// Whether one of its `set` steps gives the field a value, which the result rests on.
    pub fn sets(&self, field: &Field) -> bool {
        let sets_it =
            |action: &Action| matches!(action, Action::Set(patch) if patch.touches(&field.bits));
        self.actions.iter().any(sets_it)
    }

    /// Meets every refusal that can be foreseen, while nothing has been sent. `first` is written before it runs.
    pub fn prepare(&self, metered: &mut MeteredChip, first: &Patch) -> Result<()> {
        let mut signal = None;
        for action in &self.actions {
            match action {
                Action::Signal(next) => signal = Some(next),
                Action::Hold(patch) | Action::Set(patch) => metered.chip.rehearse(patch, first)?,
                Action::Sequence(sequence) => metered.chip.rehearse(
                    &metered.chip.sequence_patch(sequence, &Patch::default()),
                    first,
                )?,
                Action::Adjust { field, .. } | Action::Minimise { field, .. } => {
                    for code in [
                        field.allowed_codes().next(),
                        field.allowed_codes().next_back(),
                    ]
                    .into_iter()
                    .flatten()
                    {
                        metered.chip.rehearse(&field.bits.patch(code), first)?;
                    }
                }
                _ => {}
            }
            if let Some(gauge) = action.gauge().filter(|_| !goes_by_status(action, metered)) {
                metered.require_meter(&gauge.point, signal)?;
            }
        }
        Ok(())
    }

    /// Gives the alerts that can be foreseen, so that they come before the operator is first waited for.
    pub fn announce(&self, metered: &mut MeteredChip, first: &Patch) {
        if let Some(warning) = &self.warning {
            metered.chip.announce(format!("{}: {warning}", self.name));
        }
        for action in &self.actions {
            match action {
                Action::Hold(patch) | Action::Set(patch) => {
                    metered.chip.announce_unasked(patch, first);
                }
                Action::Sequence(sequence) if !sequence.harmless => {
                    let patch = metered.chip.sequence_patch(sequence, &Patch::default());
                    metered.chip.announce_unasked(&patch, first);
                }
                // Where a target lies is known only in the search, when it is too late for a person to say no.
                Action::Adjust { field, .. }
                    if self.overrides.target.is_some() && metered.operator.is_present() =>
                {
                    if let Some(hazard) = field.hazard_within_limits() {
                        metered.chip.announce(format!(
                            "{} goes to {} if the target lies there. {}",
                            field.name,
                            hazard.codes(|code| code.to_string()),
                            hazard.why
                        ));
                    }
                }
                _ => {}
            }
        }
    }

    /// There is an outcome even when there is an error, so that an aborted run can be recorded.
    pub fn run(&self, metered: &mut MeteredChip) -> (Outcome, Result<()>) {
        let (outcome, ended) = judged(Outcome::new("align", &self.name), |outcome| {
            metered.trial(|metered| {
                Run {
                    metered,
                    outcome,
                    name: &self.name,
                    wait: self.overrides.wait,
                    has_given_tolerance: self.overrides.tolerance.is_some(),
                    kept: Patch::default(),
                }
                .all(&self.actions)
            })
        });
        if metered.chip.is_dry_run() && ended.is_ok() {
            (outcome.ended(Verdict::NotMeasured, None), ended)
        } else {
            (outcome, ended)
        }
    }
}

fn override_aim(aim: &mut Aim, unit: &str, overrides: &Overrides) -> Result<(), String> {
    match (&overrides.target, &aim.target) {
        (Some(text), old) => {
            let target = figure::parse(text, unit).map_err(|why| format!("--target: {why}"))?;
            let is_far_off = match old {
                Target::Default(old) => {
                    target != 0.0 && !(0.005..200.0).contains(&(target / old).abs())
                }
                _ => unit == "s" && target >= 1.0,
            };
            require_unit("--target", text, is_far_off, unit)?;
            // A window belongs to its target, and moves with it.
            if let Target::Default(old) = old {
                let moved = |limit: f64| limit + (target - old);
                aim.window = Window {
                    min: aim.window.min.map(moved),
                    max: aim.window.max.map(moved),
                };
            }
            aim.target = Target::Default(target);
        }
        (None, Target::Given) => {
            return Err(format!("it has no default target; give --target in {unit}"));
        }
        (None, _) => {}
    }
    if let Some(text) = &overrides.tolerance {
        let tolerance =
            Tolerance::parse(text, unit).map_err(|why| format!("--tolerance: {why}"))?;
        let is_far_off = matches!((tolerance, &aim.target), (Tolerance::Absolute(size), Target::Default(target)) if size > 10.0 * target.abs());
        require_unit("--tolerance", text, is_far_off, unit)?;
        aim.tolerance = Some(tolerance);
    }
    Ok(())
}

/// A forgotten prefix must not send a good board to repair, or pass a bad one.
fn require_unit(option: &str, text: &str, is_far_off: bool, unit: &str) -> Result<(), String> {
    if is_far_off && figure::split_number(text.trim()).is_some_and(|(_, suffix)| suffix.is_empty())
    {
        return Err(format!(
            "{option} {text} would be {text} {unit}, which is far off; write it with its unit, such as kHz, mV or us"
        ));
    }
    Ok(())
}

fn goes_by_status(action: &Action, metered: &MeteredChip) -> bool {
    matches!(action, Action::Adjust { gauge, by_status: Some(_), .. } if *metered.meters.spec_for(&gauge.point) == Spec::Status)
}

struct Run<'a, 'b> {
    metered: &'a mut MeteredChip<'b>,
    outcome: &'a mut Outcome,
    name: &'a str,
    wait: Option<Duration>,
    /// A tolerance from the command line is never widened.
    has_given_tolerance: bool,
    /// The settings that stay if every step passes.
    kept: Patch,
}

impl Run<'_, '_> {
    fn all(mut self, actions: &[Action]) -> Result<Failure> {
        self.metered.use_signal(None)?;
        for action in actions {
            if let Some(failure) = self.step(action)? {
                return Ok(Some(failure));
            }
        }
        interrupt::check()?;
        self.metered.chip.keep(&self.kept).map(|()| None)
    }

    fn step(&mut self, action: &Action) -> Result<Failure> {
        match action {
            Action::Signal(signal) => self.metered.use_signal(Some(signal))?,
            Action::Say(text) => self.metered.operator.instruct(text, false)?,
            Action::Hold(patch) => self.metered.hold(patch)?,
            Action::Set(patch) => self.set(patch)?,
            Action::Sequence(sequence) => {
                self.set(
                    &self
                        .metered
                        .chip
                        .sequence_patch(sequence, &Patch::default()),
                )?;
                interrupt::sleep(sequence.wait)?;
            }
            _ if self.metered.chip.is_dry_run() => self.progress(
                "a dry run takes no readings, so the writes that follow from them are not shown",
            ),
            _ => return self.prove(action),
        }
        Ok(None)
    }

    /// A step that is in doubt is tried once more, with the chip's registers sent again. Only a pass ends the doubt.
    fn prove(&mut self, action: &Action) -> Result<Failure> {
        let doubt = match self.attempt(action)? {
            Attempt::Decided(failure) => return Ok(failure),
            Attempt::Doubtful(doubt) => doubt,
        };
        self.metered.chip.test_bus()?;
        let name = self.name;
        let again = format!("{name}: {doubt}\nThe registers are sent again, for a second try.");
        self.metered.chip.listener().alert(&again);
        self.metered.resend()?;
        match self.attempt(action)? {
            Attempt::Decided(None) => Ok(None),
            _ => Err(doubt),
        }
    }

    fn attempt(&mut self, action: &Action) -> Result<Attempt> {
        match action {
            Action::Measure {
                name,
                gauge,
                window,
            } => self.measure(name, gauge, *window),
            Action::Adjust {
                field,
                gauge,
                by_status: Some(crossover),
                ..
            } if goes_by_status(action, self.metered) => {
                self.adjust_by_status(field, gauge, crossover)
            }
            Action::Adjust {
                field, gauge, aim, ..
            } => self.adjust(field, gauge, aim),
            Action::Minimise {
                field,
                gauge,
                against,
                window,
            } => self.minimise(field, gauge, against.as_deref(), *window),
            Action::Trim { name, gauge, aim } => self.trim(name, gauge, aim),
            Action::Expect(expectations) => self.await_status(expectations, false),
            Action::Watch(expectations) => self.await_status(expectations, true),
            Action::Signal(_)
            | Action::Say(_)
            | Action::Hold(_)
            | Action::Set(_)
            | Action::Sequence(_) => Ok(Attempt::Decided(None)),
        }
    }

    fn choose(&mut self, field: &Field, code: Code) {
        self.kept.extend(&field.bits.patch(code));
        self.outcome.codes.insert(field.name.clone(), code);
    }

    fn set(&mut self, patch: &Patch) -> Result<()> {
        self.kept.extend(patch);
        self.metered.hold(patch)
    }

    /// What an earlier step measured. The profile has been checked to have one.
    fn earlier(&self, name: &str) -> f64 {
        self.outcome
            .measurements
            .iter()
            .rfind(|measurement| measurement.name == name)
            .map_or(f64::NAN, |measurement| measurement.measured)
    }

    fn target_and_window(&self, aim: &Aim) -> (f64, Window) {
        let target = match &aim.target {
            Target::Default(figure) => *figure,
            Target::Match(name) => self.earlier(name),
            Target::Given => f64::NAN, // `Alignment::new` leaves none
        };
        (
            target,
            aim.tolerance
                .map_or(aim.window, |tolerance| tolerance.around(target)),
        )
    }

    fn judge(&mut self, measurement: Measurement) -> Failure {
        let Measurement {
            name,
            measured,
            unit,
            result,
            ..
        } = &measurement;
        let failure = (*result == Verdict::Fail).then(|| {
            format!(
                "{name} gives {}, and should give {}",
                figure::show(*measured, unit),
                measurement.window().show(unit)
            )
        });
        self.outcome.measurements.push(measurement);
        failure
    }

    fn progress(&self, line: &str) {
        self.metered
            .operator
            .progress(&format!("{}: {line}", self.name));
    }
}
