//! A set's 24Cxx EEPROM: its images and their files.

// Until the commands use it.
#![allow(dead_code)]

mod files;
mod image;

#[allow(unused_imports)]
pub use {files::FileFormat, image::Image};
