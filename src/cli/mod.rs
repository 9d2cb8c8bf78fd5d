//! The command line. This is the only layer that prints.

mod commands;
mod output;
mod parsing;
#[cfg(test)]
mod reference;
mod shared;

use std::ffi::OsString;

use crate::error::{Error, Kind};
use crate::system::interrupt;
use output::console;
use parsing::parse::{self, Parsed};
use shared::job::Done;
use shared::session::Session;

/// Returns the exit code.
pub fn main() -> u8 {
    // A limit on file size should give a message, like a full disk.
    interrupt::ignore(libc::SIGXFSZ);
    let arguments: Vec<OsString> = std::env::args_os().skip(1).collect();
    let mut session = Session::new();
    let console = session.console.clone();
    // A mistake in the line must still be answered in the form that it asks for.
    console.set_json(arguments.iter().any(|argument| argument == "--json"));

    let ended = execute(&mut session, arguments);
    session.close();
    match ended.and_then(|done| {
        Ok(console
            .finish()
            .and_then(|()| interrupt::check())
            .map(|()| done)?)
    }) {
        Ok(done) => done.exit_code(),
        Err(error) => report(&console, &error),
    }
}

fn execute(session: &mut Session, arguments: Vec<OsString>) -> anyhow::Result<Done> {
    match parse::parse(session, arguments, None)? {
        Parsed::Job(job) => job.run(session),
        Parsed::Help(text) => {
            session.console.styled(&text);
            Ok(Done::Passed)
        }
    }
}

fn kind_of(error: &anyhow::Error) -> Kind {
    error
        .downcast_ref::<Error>()
        .map_or(Kind::Usage, |error| error.kind)
}

/// Prints an error, and returns its exit code.
fn report(console: &console::Console, error: &anyhow::Error) -> u8 {
    let kind = kind_of(error);
    console.error(kind, &format!("{error:#}"));
    kind.exit_code()
}
