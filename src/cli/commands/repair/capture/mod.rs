//! `capture`.

mod explain;
mod listing;
mod rows;
mod save;
pub mod source;

use std::os::fd::OwnedFd;
use std::path::PathBuf;

use clap::Args;

use crate::capture::{self, Sink};
use crate::cli::shared::job::{Context, Work};
use crate::error::Result;
use crate::system::interrupt;
use crate::text::is_stream;
use listing::{Listing, Shown};
use source::Decoding;

#[derive(Args)]
pub struct Capture {
    /// An analyser's .sr or .vcd file or export, a sniffer's log, i2cset lines, or a --trace; - is standard input
    file: PathBuf,

    /// Which chip it is, where several share an address; --addr moves it
    #[arg(long, value_name = "CHIP")]
    chip: Option<String>,

    /// Hide the transfers that only repeat what has been seen
    #[arg(long)]
    changes: bool,

    /// Save what was written to the chip as a preset; - is standard output
    #[arg(long, value_name = "PRESET")]
    save: Option<PathBuf>,

    #[command(flatten)]
    decoding: Decoding,
}

impl Capture {
    pub fn prepare(self, context: Context) -> Result<Work> {
        let (chips, remark) = source::chips(self.chip.as_deref(), &context)?;
        source::require_readable(&self.file, &context)?;
        if let Some(preset) = &self.save {
            save::require_usable(preset, &self.file, context.options)?;
            if let Some(script) = context.script {
                script.will_save(preset);
            }
        }
        Work::plain(move |session| {
            let (console, options) = (&*session.console, &session.options);
            if let Some(remark) = &remark {
                console.note(remark);
            }
            let (input, live) = source::open(&self.file)?;
            let settings = self.decoding.settings(&chips, options, live.is_some());
            let shown = match &self.save {
                Some(preset) if is_stream(preset) => Shown::Nothing,
                _ if self.changes => Shown::Changes,
                _ => Shown::Everything,
            };
            let mut listing =
                Listing::new(console, &input.name, &chips, shown, live.map(OwnedFd::from));
            listing.reads_to_the_end = self.save.is_some();
            let ended = capture::read(input, &self.file, &settings, &mut listing);
            listing.flush();
            // Ctrl-C is how a live capture ends, so what it has shown is kept. Half a file is not.
            if ended.is_err() || !listing.is_stopped() {
                interrupt::check()?;
            }
            ended?;
            if self.save.is_some() || !console.is_closed() {
                listing.summarise();
            }
            self.save.map_or(Ok(()), |preset| {
                save::save(&listing, &preset, options.dry_run)
            })
        })
    }
}
