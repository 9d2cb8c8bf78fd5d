//! Tells a reading that has come to rest from one that only moves slowly.

/// The fewest readings, and the fewest seconds, that can show rest.
pub const AGREEING: usize = 3;
const SHORTEST_SPAN: f64 = 0.15;
/// A drift that does not slow down is taken to go on for this many seconds.
const HORIZON: f64 = 3.0;

/// `readings` are seconds and values, the oldest first. The recent ones must lie within `band`, and their trend must
/// not lead out of it. The longer it has taken, the more are recent, since a slow circuit needs a longer look.
pub fn has_settled(readings: &[(f64, f64)], band: f64) -> bool {
    let [(start, _), .., (now, value)] = *readings else {
        return false;
    };
    let span = ((now - start) / 3.0).max(SHORTEST_SPAN);
    let spanning = readings.iter().rposition(|(time, _)| now - time >= span);
    let Some(first) = spanning
        .zip(readings.len().checked_sub(AGREEING))
        .map(|(by_time, by_count)| by_time.min(by_count))
    else {
        return false;
    };
    let recent = &readings[first..];

    let third = recent.len() / 3;
    let mean = |from: usize| {
        recent[from..from + third]
            .iter()
            .map(|(_, value)| value)
            .sum::<f64>()
            / third as f64
    };
    let (early, middle, late) = (
        mean(0),
        mean((recent.len() - third) / 2),
        mean(recent.len() - third),
    );
    let slowing = (late - middle) / (middle - early);
    let as_it_slows = if slowing < 1.0 {
        (late - middle).abs() * slowing / (1.0 - slowing)
    } else {
        f64::INFINITY
    };
    let at_this_rate = (late - early).abs() / (now - recent[0].0) * HORIZON;
    // Noise goes back and forth, which gives a negative ratio and so nothing to come.
    let to_come = as_it_slows.min(at_this_rate);
    to_come <= band / 2.0
        && recent
            .iter()
            .all(|(_, other)| (other - value).abs() <= band)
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
        (1..readings.len())
            .find(|count| has_settled(&readings[..*count], 0.05))
            .map(|count| readings[count - 1])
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
}
