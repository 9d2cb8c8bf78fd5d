//! What the unit tests share.

use std::rc::Rc;

use proptest::test_runner::{Config, RngSeed};

use crate::profile::{Catalog, Profile};

fn from_environment(name: &str) -> Option<u64> {
    std::env::var(name).ok()?.parse().ok()
}

/// The seed of every random test. `TVCHIP_TEST_SEED` chooses another.
pub fn seed() -> u64 {
    from_environment("TVCHIP_TEST_SEED").unwrap_or(1)
}

/// `quick`, or `TVCHIP_TEST_SCALE` times that for a longer run.
pub fn scaled(quick: u32) -> u32 {
    quick.saturating_mul(from_environment("TVCHIP_TEST_SCALE").unwrap_or(1) as u32)
}

pub fn cases() -> Config {
    Config { cases: scaled(400), rng_seed: RngSeed::Fixed(seed()), failure_persistence: None, ..Config::default() }
}

pub fn chip(name: &str) -> Rc<Profile> {
    Catalog::builtin().chip(name).unwrap()
}
