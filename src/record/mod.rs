//! Results on file: JSON lines for the factory, JUnit for its dashboards, and the statistics of many.

mod journal;
pub mod junit;
mod report;
mod spread;

pub use journal::{Journal, Subject};
pub use report::{Population, Report, Summary, Test};
pub use spread::Spread;

const FORMAT: u64 = 1;
