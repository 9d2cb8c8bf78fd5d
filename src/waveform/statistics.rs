//! Figures that a few stray values do not move. None of these takes an empty list.

/// The value that this share of the others lies below. It reorders them.
pub fn quantile(values: &mut [f64], share: f64) -> f64 {
    let index = ((values.len() - 1) as f64 * share).round() as usize;
    *values.select_nth_unstable_by(index, f64::total_cmp).1
}

pub fn median(values: &[f64]) -> f64 {
    quantile(&mut values.to_vec(), 0.5)
}

pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The values near one of them.
pub struct Cluster {
    pub mean: f64,
    /// Of all the values.
    pub share: f64,
}

pub fn cluster(values: &[f64], centre: f64, tolerance: f64) -> Cluster {
    let (mut sum, mut count) = (0.0, 0.0);
    for value in values {
        if (value - centre).abs() <= tolerance {
            sum += value;
            count += 1.0;
        }
    }
    Cluster {
        mean: sum / count,
        share: count / values.len() as f64,
    }
}
