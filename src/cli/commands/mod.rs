//! The commands, in the groups that the manual has. Each checks its arguments, and returns the work to be done.

pub mod about;
pub mod bus;
pub mod eeprom;
pub mod line;
pub mod measuring;
pub mod registers;
pub mod repair;

use crate::cli::shared::command::Group;

/// Every verb and tool, in the order in which help lists them.
pub fn all() -> Group {
    let groups = [
        registers::commands(),
        measuring::commands(),
        repair::commands(),
        eeprom::commands(),
        bus::commands(),
        line::commands(),
        about::commands(),
    ];
    let mut all = Group::default();
    for group in groups {
        all.verbs.extend(group.verbs);
        all.tools.extend(group.tools);
    }
    all
}
