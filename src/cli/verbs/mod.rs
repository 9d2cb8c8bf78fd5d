//! The commands that are about one chip. Each checks its arguments, and returns the work to be done.

pub mod align;
pub mod check;
pub mod decode;
pub mod diff;
pub mod fields;
pub mod get;
mod prelude;
pub mod preset;
pub mod raw;
pub mod sequence;
pub mod set;
pub mod shadow;
pub mod status;
pub mod sweep;
pub mod tune;

use crate::error::{Error, Kind};

fn usage(message: String) -> Error {
    Kind::Usage.error(message)
}
