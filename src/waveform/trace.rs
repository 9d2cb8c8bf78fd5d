//! Samples of one channel.

/// Evenly spaced samples, in volts at the probe's tip.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Trace {
    /// The time of the first sample, in seconds. Two channels of one sweep share a clock.
    pub start: f64,
    /// Seconds from one sample to the next.
    pub interval: f64,
    pub samples: Vec<f64>,
    /// The volts of one code of the instrument's converter.
    pub step: Option<f64>,
    /// The volts of the lowest and the highest code. A sample at either is clipped.
    pub limits: Option<(f64, f64)>,
}

impl Trace {
    /// A trace from an instrument whose step and limits are not known.
    pub fn new(start: f64, interval: f64, samples: Vec<f64>) -> Self {
        Self {
            start,
            interval,
            samples,
            step: None,
            limits: None,
        }
    }

    pub fn duration(&self) -> f64 {
        self.interval * self.samples.len() as f64
    }

    /// Samples a second.
    pub fn rate(&self) -> f64 {
        1.0 / self.interval
    }

    pub fn time(&self, index: usize) -> f64 {
        self.start + self.interval * index as f64
    }
}
