//! The commands, in the groups that the manual has. Each checks its arguments, and returns the work to be done.

pub mod about;
pub mod bus;
pub mod line;
pub mod measuring;
pub mod registers;
pub mod repair;
