//! The verbs that a profile adds, such as `wake`.

use clap::Args;

use super::set;
use crate::chip::{Basis, Socket};
use crate::cli::job::Work;
use crate::cli::view;
use crate::error::Result;
use crate::interrupt;
use crate::profile::Sequence;

#[derive(Args)]
pub struct Overrides {
    /// Settings to write with it, in place of its own
    #[arg(value_name = "FIELD=VALUE")]
    settings: Vec<String>,
}

impl Overrides {
    pub fn prepare(self, sequence: Sequence, socket: Socket) -> Result<Work> {
        let overrides = set::settings(&socket.profile, &self.settings)?;
        Work::plain(move |session| {
            let mut chip = session.chip(&socket)?;
            let patch = chip.sequence_patch(&sequence, &overrides);
            chip.change(&patch, Basis::Stated)?;
            if !chip.is_dry_run() {
                interrupt::sleep(sequence.wait)?;
            }
            view::confirm(session, &socket, &patch)
        })
    }
}
