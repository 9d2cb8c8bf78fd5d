//! A set's 24Cxx EEPROM, which may hold the only copy of its alignment.
//!
//! Reading never writes. Every write passes through [`Eeprom::carry_out`], which saves a backup first.

mod backups;
mod device;
mod files;
mod history;
mod identify;
mod image;
mod reading;
pub mod settings;
#[cfg(test)]
mod tests;
mod width;
mod writing;

pub use backups::{Backup, Backups, Origin};
pub use device::Eeprom;
pub use files::{FileFormat, ImageFile};
pub use history::{Change, History};
pub use identify::identify;
pub use image::Image;
pub use writing::Written;
