//! What a profile says about the pin and the signal that a user names.

use indexmap::{IndexMap, IndexSet};

use crate::error::{Result, usage};
use crate::profile::{Action, Point, Profile};
use crate::text::figure::Quantity;
use crate::text::{names, quoted};

/// Every reading that the profile asks for, once for each time that it does.
fn points(profile: &Profile) -> Result<Vec<Point>> {
    let test_plan = profile.test_plan()?;
    let of_fields = profile
        .fields
        .iter()
        .filter_map(|field| field.point.clone());
    let steps = test_plan
        .procedures
        .iter()
        .flat_map(|procedure| &procedure.steps);
    let of_steps = steps.filter_map(|step| Some(step.action.gauge()?.point.clone()));
    let checks = test_plan.checks.iter();
    let of_checks = checks.flat_map(|check| check.pins.iter().map(|pin| check.point(pin)));
    Ok(of_fields.chain(of_steps).chain(of_checks).collect())
}

/// A pin's number, with or without `pin` before it, or a place that the profile names.
pub fn named(profile: &Profile, text: &str) -> Result<String> {
    let canonical = names::canonical(text.trim());
    let number = canonical.strip_prefix("pin").unwrap_or(&canonical);
    if let Ok(number @ 1..) = number.trim_start_matches(['-', ' ']).parse::<u8>() {
        return match profile.pinout().and_then(|pinout| pinout.pin_count) {
            Some(count) if number > count => Err(usage(format!(
                "{} has no pin {number}; its pins are 1 to {count}",
                profile.name
            ))),
            _ => Ok(number.to_string()),
        };
    }
    if let Some(point) = points(profile)?
        .into_iter()
        .find(|point| names::same(&point.pin, text))
    {
        return Ok(point.pin);
    }
    let field = profile.field(text).ok();
    Err(usage(match field.and_then(|field| field.point.as_ref()) {
        Some(point) => format!(
            "{} is a field; to see what it does, measure {}",
            quoted(text),
            point.place()
        ),
        None => format!("{} is not a pin; give the pin's number", quoted(text)),
    }))
}

/// What the profile reads most often there, of the things that one probe can give.
pub fn usual_quantity(profile: &Profile, pin: &str) -> Result<Quantity> {
    let mut counts = IndexMap::new();
    for point in points(profile)? {
        let needs_more = matches!(
            point.quantity,
            Quantity::Delay | Quantity::Phase | Quantity::Current
        );
        if point.pin == pin && !needs_more {
            counts
                .entry(point.quantity.name())
                .or_insert((0, point.quantity))
                .0 += 1;
        }
    }
    // Reversed, so that the first of equals wins.
    let commonest = counts.into_values().rev().max_by_key(|(count, _)| *count);
    Ok(commonest.map_or(Quantity::DcVolts, |(_, quantity)| quantity))
}

pub fn signal(profile: &Profile, name: &str) -> Result<String> {
    let test_plan = profile.test_plan()?;
    let setups = test_plan.checks.iter().flat_map(|check| check.readings(""));
    let of_checks = setups.filter_map(|(_, setup)| setup.signal.as_ref());
    let steps = test_plan
        .procedures
        .iter()
        .flat_map(|procedure| &procedure.steps);
    let of_steps = steps.filter_map(|step| match &step.action {
        Action::Signal(signal) => Some(signal),
        _ => None,
    });
    let signals = of_steps.chain(of_checks);
    let known: IndexSet<&str> = signals.map(|signal| signal.name.as_str()).collect();
    match known.iter().find(|known| names::same(known, name)) {
        Some(known) => Ok(known.to_string()),
        None => Err(usage(names::unknown("signal", name, known, ""))),
    }
}
