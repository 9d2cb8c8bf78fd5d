//! What the operating system does for us: safe file writes, signals, and the usual folders.

pub mod clock;
pub mod files;
pub mod host_names;
pub mod interrupt;
pub mod paths;
