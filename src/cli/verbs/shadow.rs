//! `init`, `restore`, `undo` and `forget`: the verbs that act on the shadow as a whole.

use serde_json::json;

use crate::chip::Socket;
use crate::cli::job::Work;
use crate::cli::view;
use crate::error::Result;
use crate::profile::Patch;

pub fn init(socket: Socket) -> Result<Work> {
    Work::plain(move |session| {
        session.chip(&socket)?.init()?;
        view::confirm(session, &socket, &socket.profile.initial())
    })
}

pub fn restore(socket: Socket) -> Result<Work> {
    Work::plain(move |session| {
        let registers = session.chip(&socket)?.restore()?;
        if registers.is_empty() && !session.console.is_json() {
            session.console.note(&format!(
                "nothing has been written to {}, so there is nothing to restore",
                session.place(&socket)
            ));
            return Ok(());
        }
        view::confirm(
            session,
            &socket,
            &Patch::of_bytes(registers.into_iter().map(|register| (register, 0))),
        )
    })
}

pub fn undo(socket: Socket) -> Result<Work> {
    Work::plain(move |session| {
        let patch = session.chip(&socket)?.undo()?;
        view::confirm(session, &socket, &patch)
    })
}

pub fn forget(socket: Socket) -> Result<Work> {
    Work::plain(move |session| {
        session.station(&socket)?.forget(&socket)?;
        let (console, place) = (&session.console, session.place(&socket));
        if console.confirms() {
            console.either(
                || place.json(json!({ "forgotten": true })),
                || console.line(&format!("dropped the shadow of {place}")),
            );
        }
        Ok(())
    })
}
