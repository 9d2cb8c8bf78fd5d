//! The axes of a drawing.

use crate::text::figure;

/// The least and the most of some values, moved apart if they are the same.
pub fn span(values: impl Iterator<Item = f64> + Clone) -> (f64, f64) {
    let (least, most) = (
        values.clone().fold(f64::INFINITY, f64::min),
        values.fold(f64::NEG_INFINITY, f64::max),
    );
    let margin = if least < most {
        0.0
    } else {
        (least.abs() / 100.0).max(1e-9)
    };
    (least - margin, most + margin)
}

/// Round values within a span, about five of them and no closer than `finest`.
pub fn ticks((least, most): (f64, f64), finest: f64) -> impl Iterator<Item = f64> {
    let decade = 10f64.powi(figure::decade((most - least) / 6.0));
    let step = [1.0, 2.0, 5.0]
        .map(|factor| factor * decade)
        .into_iter()
        .find(|step| (most - least) / step <= 7.0)
        .unwrap_or(10.0 * decade)
        .max(finest);
    ((least / step).ceil() as i64..=(most / step).floor() as i64)
        .take(12)
        .map(move |index| index as f64 * step)
}
