//! Checks keep a board's own values, but some limits hold only at a field's standard code.

use super::check::{Check, Reference, Setup};
use super::{Field, Patch, Profile};

/// Gives `field` its standard code in the checks that are named, or that read at a pin that is named.
pub(super) fn make_standard(
    field: &Field,
    pins_or_checks: &[String],
    profile: &Profile,
    checks: &mut [Check],
) {
    let Some(code) = profile.standard().code(&field.bits) else {
        return;
    };
    let standard = field.bits.patch(code);
    for check in checks {
        if !pins_or_checks.iter().any(|word| is_meant(check, word)) {
            continue;
        }
        start_from(&standard, &mut check.setup);
        if let Some((_, Reference::Reading { setup, .. })) = &mut check.against {
            start_from(&standard, setup);
        }
        if let Some(setup) = &mut check.proof {
            start_from(&standard, setup);
        }
    }
}

fn is_meant(check: &Check, word: &str) -> bool {
    let mut readings = check.pins.iter().flat_map(|pin| check.readings(pin));
    check.is_called(word) || readings.any(|(pin, _)| pin == word)
}

/// The check's own settings win.
fn start_from(conditions: &Patch, setup: &mut Setup) {
    let own = std::mem::replace(&mut setup.patch, conditions.clone());
    setup.patch.extend(&own);
}
