//! What the commands share.

pub mod job;
pub mod options;
pub mod recording;
pub mod session;
