//! The commands that are not about one chip.

pub mod adapters;
pub mod capture;
pub mod chips;
pub mod completions;
pub mod doctor;
pub mod man;
pub mod profile;
pub mod report;
pub mod run;
pub mod scan;
pub mod sim;
