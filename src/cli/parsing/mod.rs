//! From the words of a line to a job.

pub mod grammar;
pub mod help;
pub mod parse;
