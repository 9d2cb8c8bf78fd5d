//! What makes one numbered board differ from the next, the same way on every run.

#[derive(Clone, Copy, Debug)]
pub struct Unit(pub u32);

/// SplitMix64's output function.
fn mix(seed: u64) -> u64 {
    let z = seed.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}

impl Unit {
    /// From -1 to 1.
    fn draw(self, what: &str, index: u64) -> f64 {
        let seed = what
            .bytes()
            .fold(mix(self.0.into()), |seed, byte| mix(seed ^ u64::from(byte)));
        (mix(seed ^ index) >> 11) as f64 / (1u64 << 52) as f64 - 1.0
    }

    /// This unit's value of a parameter that lies within `spread` of `typical`.
    pub fn vary(self, parameter: &str, typical: f64, spread: f64) -> f64 {
        typical + spread * self.draw(parameter, 0)
    }

    /// The noise on a meter's `index`th reading: bell-shaped, and never beyond `peak`.
    pub fn noise(self, index: u64, peak: f64) -> f64 {
        peak * ["noise a", "noise b", "noise c"]
            .map(|source| self.draw(source, index))
            .iter()
            .sum::<f64>()
            / 3.0
    }
}
