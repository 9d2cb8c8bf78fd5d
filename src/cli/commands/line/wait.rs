//! `wait`: a line of a script that only pauses.

use clap::Args;

use crate::cli::shared::job::Work;
use crate::error::{Result, usage};
use crate::system::interrupt;
use crate::text::figure;

#[derive(Args)]
pub struct Wait {
    /// How long, such as 100ms or 2 s
    time: Vec<String>,
}

impl Wait {
    pub fn prepare(self) -> Result<Work> {
        let time = figure::duration(&self.time.join(" ")).map_err(usage)?;
        Work::plain(move |session| {
            if session.options.dry_run {
                return Ok(());
            }
            interrupt::sleep(time)
        })
    }
}
