//! Tests that use tvchip as its users do.

mod bench;
mod writing;
