//! Tells a reading that has come to rest from one that only moves slowly.

use crate::text::figure::Quantity;

/// The fewest readings, and the fewest seconds, that can show rest.
pub const AGREEING: usize = 3;
const SHORTEST_SPAN: f64 = 0.15;
/// Readings that flicker between an instrument's steps need more, for their median to mean something.
const AGREEING_IN_STEPS: usize = 6;
/// A drift that does not slow down is taken to go on for this many seconds.
const HORIZON: f64 = 3.0;

/// The value at which `readings` rest, if they do. They are seconds and values, the oldest first.
///
/// The recent ones must lie within the band of `noise`, and their trend must not lead out of it. The longer it has
/// taken, the more are recent, since a slow circuit needs a longer look.
pub fn settled(readings: &[(f64, f64)], noise: Option<f64>, quantity: Quantity) -> Option<f64> {
    let (&(start, _), &(now, latest)) = (readings.first()?, readings.last()?);
    let mut band = noise.unwrap_or(usual_noise(latest, quantity));
    if band.is_infinite() {
        return Some(latest);
    }
    let mut fewest = AGREEING;
    if let Some(step) = step_seen(readings)
        && 2.0 * step > band
        && step <= coarsest_step(latest, quantity)
    {
        // A little over two, since an instrument rounds its figures.
        (band, fewest) = (2.1 * step, AGREEING_IN_STEPS);
    }
    let span = ((now - start) / 3.0).max(SHORTEST_SPAN);
    let first_by_time = readings.iter().rposition(|(time, _)| now - time >= span)?;
    let first_by_count = readings.len().checked_sub(fewest)?;
    let recent = &readings[first_by_time.min(first_by_count)..];

    let third = recent.len() / 3;
    let early = median(&recent[..third]);
    let middle = median(&recent[third..recent.len() - third]);
    let late = median(&recent[recent.len() - third..]);
    // Noise goes back and forth, which gives a negative ratio and so nothing to come.
    let slowing = (late - middle) / (middle - early);
    let mut to_come = (late - early).abs() / (now - recent[0].0) * HORIZON;
    if slowing < 1.0 && slowing.is_finite() {
        to_come = to_come.min((late - middle).abs() * slowing / (1.0 - slowing));
    }

    // While it still creeps one way, the latest readings are the nearest to its end.
    let value = if slowing > 0.0 && slowing < 1.0 {
        late
    } else {
        median(recent)
    };
    let outliers = recent
        .iter()
        .filter(|(_, other)| (other - value).abs() > band)
        .count();
    let agrees = outliers <= recent.len() / 8 && (latest - value).abs() <= band;
    (agrees && to_come <= band / 2.0).then_some(value)
}

fn median(readings: &[(f64, f64)]) -> f64 {
    let mut values: Vec<f64> = readings.iter().map(|(_, value)| *value).collect();
    values.sort_by(f64::total_cmp);
    f64::midpoint(values[(values.len() - 1) / 2], values[values.len() / 2])
}

/// The instrument's step. It shows when a reading comes back to exactly a value that it had left.
fn step_seen(readings: &[(f64, f64)]) -> Option<f64> {
    let mut values: Vec<f64> = readings.iter().map(|(_, value)| *value).collect();
    values.dedup();
    let visits = values.len();
    values.sort_by(f64::total_cmp);
    values.dedup();
    if values.len() == visits {
        return None;
    }
    values
        .windows(2)
        .map(|pair| pair[1] - pair[0])
        .reduce(f64::min)
}

/// A jump beyond this is a bad contact, and no step. Eight bits at 2 V a division are 80 mV apart.
fn coarsest_step(value: f64, quantity: Quantity) -> f64 {
    match quantity {
        Quantity::DcVolts | Quantity::Level | Quantity::PeakToPeak => (value.abs() * 0.03).max(0.1),
        Quantity::Frequency => value.abs() * 0.01,
        _ => value.abs() * 0.05,
    }
}

/// How much readings may differ and still agree, where the procedure does not say.
pub fn usual_noise(value: f64, quantity: Quantity) -> f64 {
    match quantity {
        Quantity::Frequency => value.abs() * 1e-3,
        Quantity::DcVolts => value.abs() * 5e-3 + 0.01,
        // An oscilloscope has only eight bits.
        Quantity::Level | Quantity::PeakToPeak | Quantity::RmsVolts => value.abs() * 0.02 + 0.01,
        _ => value.abs() * 0.02,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The time and the value at which a meter that is read every `interval` is first taken to have settled.
    fn taken(interval: f64, volts_at: impl Fn(f64) -> f64) -> Option<(f64, f64)> {
        let readings: Vec<_> = (0..(10.0 / interval) as u32)
            .map(|index| f64::from(index) * interval)
            .map(|time| (time, volts_at(time)))
            .collect();
        first_settled(&readings, 0.05)
    }

    fn first_settled(readings: &[(f64, f64)], band: f64) -> Option<(f64, f64)> {
        (1..readings.len()).find_map(|count| {
            let value = settled(&readings[..count], Some(band), Quantity::Level)?;
            Some((readings[count - 1].0, value))
        })
    }

    #[test]
    fn a_lag_is_waited_out_however_quick_the_meter() {
        for (jump, lag, interval) in [
            (0.25, 1.0, 0.05),
            (2.0, 1.0, 0.05),
            (-2.0, 0.3, 0.02),
            (0.25, 0.3, 0.4),
            (1.0, 1.0, 1.0),
        ] {
            let (_, value) = taken(interval, |time| 2.5 + jump * f64::exp(-time / lag)).unwrap();
            assert!(
                (value - 2.5).abs() <= 0.05,
                "{jump} V with a lag of {lag} s was taken at {value}"
            );
        }
    }

    #[test]
    fn a_steady_reading_is_not_kept_waiting_and_a_wandering_one_is_never_taken() {
        assert!(taken(0.05, |_| 2.5).unwrap().0 < 0.25);
        assert!(
            taken(0.05, |time| 2.5 + 0.004 * (time * 97.0).sin())
                .unwrap()
                .0
                < 0.5
        );
        assert_eq!(taken(0.05, |time| 2.5 + 0.1 * time), None);
    }

    #[test]
    fn an_eight_bit_oscilloscope_settles_within_a_step() {
        const STEP: f64 = 0.02;
        let mut random = fastrand::Rng::with_seed(1);
        for noise in [0.3, 0.6] {
            for _ in 0..200 {
                let truth = 3.0 + random.f64() * STEP;
                let mut readings = Vec::new();
                for index in 0..100 {
                    let normal = (0..12).map(|_| random.f64()).sum::<f64>() - 6.0;
                    let volts = (truth / STEP + noise * normal).round() * STEP;
                    readings.push((f64::from(index) * 0.1, volts));
                }
                let (time, value) = first_settled(&readings, 0.01).unwrap();
                assert!(time < 3.0, "it took {time} s");
                assert!(
                    (value - truth).abs() < STEP * (0.7 + 2.0 * noise),
                    "{value} for {truth}"
                );
            }
        }
    }

    #[test]
    fn a_loose_probe_is_not_taken_for_a_coarse_step() {
        let jumping = |time: f64| [1.0, 4.0][(time * 20.0).round() as usize % 2];
        assert_eq!(taken(0.05, jumping), None);
    }
}
