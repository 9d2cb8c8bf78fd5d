//! `capture`.

mod explain;
mod listing;
mod save;

use std::fs::File;
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use clap::Args;

use crate::bus::BitOrder;
use crate::capture::{self, Chips, Settings, Width};
use crate::cli::shared::job::{Context, Work};
use crate::error::{Kind, Result};
use crate::system::interrupt;
use crate::text::{Input, is_stream};
use listing::{Listing, Shown};

#[derive(Args)]
pub struct Capture {
    /// An analyser's or a sniffer's export, i2cset lines, or a --trace; - is standard input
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

    /// How the capture prints addresses, where that cannot be worked out
    #[arg(long, value_name = "BITS", value_parser = ["7", "8"])]
    address_bits: Option<String>,
}

/// A second handle on the capture, for asking what it is and whether it has more to give.
fn handle(path: &Path) -> Option<File> {
    if is_stream(path) {
        return std::io::stdin()
            .as_fd()
            .try_clone_to_owned()
            .ok()
            .map(File::from);
    }
    File::options()
        .read(true)
        .custom_flags(libc::O_NONBLOCK | libc::O_NOCTTY)
        .open(path)
        .ok()
}

impl Capture {
    fn chips(&self, context: &Context) -> Result<(Chips, Option<String>)> {
        let catalog = &context.session.catalog;
        let mut chips = Chips::new(&catalog.usable());
        let Some(name) = &self.chip else {
            return match context.options.addr {
                Some(_) => Err(Kind::Usage.error("--addr moves one chip; say which with --chip")),
                None => Ok((chips, None)),
            };
        };
        let profile = catalog.chip(name)?;
        let moved = context
            .options
            .addr
            .as_ref()
            .map(|text| profile.address(text))
            .transpose();
        let (address, remark) = moved
            .map_err(|why| Kind::Usage.error(why).at("--addr"))?
            .unzip();
        chips.choose(profile, address);
        Ok((chips, remark))
    }

    pub fn prepare(self, context: Context) -> Result<Work> {
        let (chips, remark) = self.chips(&context)?;
        // A pipe is opened only once, when it is read.
        if context.can_read(&self.file)?
            && !is_stream(&self.file)
            && self.file.metadata().map_or(true, |file| file.is_file())
        {
            Input::open(&self.file)?;
        }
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
            let input = Input::open(&self.file)?;
            let live =
                handle(&self.file).filter(|file| !file.metadata().is_ok_and(|file| file.is_file()));
            let bit_order = options
                .bit_order
                .or(chips.at(None).first().map(|profile| profile.bit_order));
            let settings = Settings {
                chips: &chips,
                address_bits: self.address_bits.map(|bits| {
                    if bits == "7" {
                        Width::Seven
                    } else {
                        Width::Eight
                    }
                }),
                is_lsb_first: bit_order == Some(BitOrder::Lsb),
                is_live: live.is_some(),
            };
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
            ended.and_then(|()| interrupt::check())?;
            if self.save.is_some() || !console.is_closed() {
                listing.summarise();
            }
            self.save.map_or(Ok(()), |preset| {
                save::save(&listing, &preset, options.dry_run)
            })
        })
    }
}
