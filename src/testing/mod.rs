//! What the unit tests share.

mod bad_benches;
mod faults;
mod workbench;

use std::rc::Rc;

use proptest::test_runner::{Config, RngSeed};

pub use workbench::{Mishap, Nobody, Workbench};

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
    Config {
        cases: scaled(400),
        rng_seed: RngSeed::Fixed(seed()),
        failure_persistence: None,
        ..Config::default()
    }
}

pub fn chip(name: &str) -> Rc<Profile> {
    thread_local!(static CATALOG: Catalog = Catalog::builtin());
    CATALOG.with(|catalog| catalog.chip(name).unwrap())
}

/// Compares a generated file with what it should hold, or with `TVCHIP_UPDATE=1` writes it.
pub fn assert_current(path: &str, expected: &str) {
    let path = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join(path);
    if from_environment("TVCHIP_UPDATE") == Some(1) {
        std::fs::write(&path, expected).unwrap();
    }
    let is_current = std::fs::read_to_string(&path).is_ok_and(|held| held == expected);
    assert!(
        is_current,
        "{} is out of date; run `TVCHIP_UPDATE=1 cargo test`",
        path.display()
    );
}
