//! Tests that use tvchip as its users do.

mod adapters;
mod aligning;
mod bench;
mod capture;
mod checking;
mod completions;
mod datasheet_checks;
mod datasheets;
mod fixture;
mod formats;
mod hazards;
mod instruments;
mod interface;
mod line;
mod manual;
mod presets;
mod profiles;
mod records;
mod scripts;
mod state;
mod status;
mod terminal;
mod tune;
mod verdicts;
mod writing;
