//! From the words of a line to a job.

mod examples;
mod grammar;
mod help;
mod mistakes;
mod parser;
#[cfg(test)]
mod tests;

pub use parser::Parser;
