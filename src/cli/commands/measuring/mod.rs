//! The commands that read a meter.

pub mod align;
pub mod check;
mod first_writes;
mod results;
pub mod sweep;
