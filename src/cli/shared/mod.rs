//! What the commands share.

pub mod command;
pub mod confirm;
pub mod help_text;
pub mod job;
pub mod options;
pub mod owed_junit;
pub mod recorder;
pub mod recording;
pub mod reserved;
pub mod session;
pub mod words;
