//! What to try when a sweep comes out flat.

use serde_json::{Value, json};

use crate::chip::Shadow;
use crate::cli::output::view;
use crate::error::Result;
use crate::procedure::{Conditions, Sweep};
use crate::profile::{Code, Field, Profile, Signal};

/// What a check of the field has, and the sweep did not.
pub struct Needs<'a> {
    check: &'a str,
    pin: Option<&'a String>,
    signal: Option<Signal>,
    fields: Vec<(&'a Field, Code)>,
}

/// `h-free=on h-start=on`, as `set` takes it.
pub fn settings(fields: &[(&Field, Code)]) -> String {
    let mut words = Vec::new();
    for (field, code) in fields {
        words.push(format!("{}={}", field.name, field.show(*code)));
    }
    words.join(" ")
}

impl<'a> Needs<'a> {
    pub fn of(profile: &'a Profile, shadow: &Shadow, sweep: &Sweep) -> Result<Option<Self>> {
        let test_plan = profile.test_plan()?;
        let Some((check, wanted)) =
            Conditions::of_check(profile, test_plan, &sweep.field, &sweep.point)
        else {
            return Ok(None);
        };
        let in_sweep = |field: &Field| {
            let held = sweep.conditions.settings.code(&field.bits);
            held.unwrap_or(shadow.code(profile, &field.bits))
        };
        let mut fields = wanted.fields(profile);
        fields.retain(|(field, code)| in_sweep(field) != *code);
        let fed = sweep.conditions.signal.as_ref().map(|signal| &signal.name);
        let signal = wanted.signal.filter(|signal| Some(&signal.name) != fed);
        let pin = check
            .pins
            .first()
            .filter(|_| !check.pins.contains(&sweep.point.pin));
        if fields.is_empty() && signal.is_none() && pin.is_none() {
            return Ok(None);
        }
        Ok(Some(Self {
            check: &check.name,
            pin,
            signal,
            fields,
        }))
    }

    pub fn json(&self) -> Value {
        json!({
            "check": self.check,
            "pin": self.pin,
            "signal": self.signal.as_ref().map(|signal| &signal.name),
            "fields": view::fields_json(&self.fields),
        })
    }
}

pub fn on_flat(chip: &str, sweep: &Sweep, needs: Option<&Needs>) -> String {
    let field = &sweep.field.name;
    let mut text = format!(
        "the reading is flat: it does not follow {field}. Check the probe and the input signal."
    );
    let Some(needs) = needs else {
        return text;
    };
    text += &format!(
        "\nThe datasheet's check {} measures {field} with:",
        needs.check
    );
    if !needs.fields.is_empty() {
        text += &format!("\n  tvchip {chip} set {}", settings(&needs.fields));
    }
    if let Some(pin) = needs.pin {
        text += &format!("\n  --pin {pin}");
    }
    if let Some(Signal { name, instruction }) = &needs.signal {
        text += &format!("\n  --signal {name}: {instruction}");
    }
    text
}
