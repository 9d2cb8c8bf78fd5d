//! The command line. This is the only layer that prints.
//!
//! Imports run one way: `parsing`, then `commands`, then `shared`, then `output`.

mod commands;
mod output;
mod parsing;
#[cfg(test)]
mod reference;
mod shared;

use std::ffi::OsString;

use crate::record::Label;
use crate::system::interrupt;
use parsing::Parser;
use shared::job::{Done, Grammar, Parsed};
use shared::session::Session;
use shared::words;

/// Returns the exit code.
pub fn main() -> u8 {
    // A limit on file size should give a message, like a full disk.
    interrupt::ignore(libc::SIGXFSZ);
    let arguments: Vec<OsString> = std::env::args_os().skip(1).collect();
    let session = Session::new();
    let console = session.console.clone();
    // A mistake in the line must still be answered in the form that it asks for.
    console.set_json(arguments.iter().any(|argument| argument == "--json"));

    match execute(session, arguments) {
        Ok(done) => done.exit_code(),
        Err(error) => console.report(&error).exit_code(),
    }
}

fn execute(mut session: Session, mut arguments: Vec<OsString>) -> anyhow::Result<Done> {
    let console = session.console.clone();
    if words::value_of("--serial", &arguments).is_some() {
        words::fill_serial(&mut arguments, None)?;
    }
    session.owed_junit.note(&arguments, &Label::default());
    let ended = match Parser::new(commands::all()).parse(&session, arguments, None) {
        Ok(Parsed::Job(job)) => job.run(&mut session),
        Ok(Parsed::Help(text)) => {
            console.styled(&text);
            Ok(Done::Passed)
        }
        Err(error) => Err(error.into()),
    };
    if let Err(error) = &ended {
        session
            .owed_junit
            .write_error(&console, &format!("{error:#}"));
    }
    session.close();
    let done = ended?;
    console.finish()?;
    interrupt::check()?;
    Ok(done)
}
