//! `learn`.

mod hearing;
mod profile_text;
mod report;

use std::path::{Path, PathBuf};

use clap::Args;

use super::capture::eeprom::{self, EepromAddress};
use super::capture::source::{self, Decoding};
use crate::chip::Listener;
use crate::cli::output::output_file::{require_writable, write_file};
use crate::cli::shared::job::{Context, Work};
use crate::cli::shared::session::Session;
use crate::error::{Kind, Result, usage};
use crate::learn;
use crate::profile::Part;
use crate::text::is_stream;
use hearing::Hearing;

const MOST_CAPTURES: usize = 200;

#[derive(Args)]
pub struct Learn {
    /// Captures of the start-up, from several sets or from one set after changes in its service menu
    #[arg(required = true, value_name = "CAPTURE")]
    captures: Vec<PathBuf>,

    /// The chip that the set loads; --addr moves it
    #[arg(long, value_name = "CHIP")]
    chip: String,

    /// The set's EEPROM, from 24c01 to 24c512
    #[arg(long, value_name = "PART", value_parser = Part::parse)]
    part: Part,

    /// Save the chassis's profile; - is standard output
    #[arg(long, value_name = "PROFILE")]
    save: Option<PathBuf>,

    #[command(flatten)]
    eeprom: EepromAddress,

    #[command(flatten)]
    decoding: Decoding,
}

/// A profile that was written by hand may be the only record of a layout.
fn require_replaceable(path: &Path) -> Result<()> {
    if !path.is_file() {
        return Ok(());
    }
    let held = std::fs::read(path).unwrap_or_default();
    if held.is_empty() || held.starts_with(profile_text::HEADING.as_bytes()) {
        return Ok(());
    }
    Err(Kind::Guard.error(format!(
        "{} exists, and `learn` did not write it; name another file, or add --force",
        path.display()
    )))
}

fn save(session: &Session, path: &Path, text: &str) -> Result<()> {
    let (console, file) = (&session.console, path.display());
    if session.options.dry_run && !is_stream(path) {
        console.note(&format!("a dry run does not write {file}"));
        return Ok(());
    }
    write_file(console, path, text, Kind::File)?;
    if !path.is_file() {
        return Ok(());
    }
    match session.catalog.read(path) {
        Err(problem) => console.alert(&format!(
            "saved {file}, but it cannot be used yet:\n{problem}"
        )),
        Ok(_)
            if path
                .extension()
                .is_none_or(|extension| !extension.eq_ignore_ascii_case("toml")) =>
        {
            console.alert(&format!(
                "saved {file}; end its name with .toml, or it will not be found as a profile"
            ))
        }
        Ok(_) => console.note(&format!(
            "saved {file}; to use it, keep it in ~/.config/tvchip/profiles/"
        )),
    }
    Ok(())
}

impl Learn {
    pub fn prepare(self, mut context: Context) -> Result<Work> {
        let chip = context.session.catalog.chip(&self.chip)?;
        if chip.chassis.is_some() {
            return Err(usage(format!(
                "{} is a chassis already; give --chip the chip that it extends, {}",
                chip.name,
                chip.family()
            )));
        }
        if self.captures.len() > MOST_CAPTURES {
            return Err(usage(format!(
                "give {MOST_CAPTURES} captures at most; about eight are usually enough"
            )));
        }
        let (chips, remark) =
            source::chips(Some(&self.chip), context.options.addr.as_deref(), &context)?;
        let base = eeprom::base(
            self.part,
            self.eeprom.eeprom_addr.as_deref(),
            "--eeprom-addr",
        )?;
        for capture in &self.captures {
            source::require_readable(capture, &context)?;
        }
        if let Some(profile) = &self.save {
            for capture in &self.captures {
                source::require_other_file(profile, capture)?;
            }
            if !is_stream(profile) && !context.options.force {
                require_replaceable(profile)?;
            }
            if !context.options.dry_run {
                require_writable(profile)?;
            }
            if let Some(script) = &mut context.script {
                script.will_save(profile);
            }
        }
        Work::plain(move |session| {
            let console = &*session.console;
            if let Some(remark) = &remark {
                console.note(remark);
            }
            let mut hearing = Hearing::new(console, &chip, &chips, self.part, base);
            for capture in &self.captures {
                hearing.add(capture, &self.decoding, &session.options)?;
            }
            let set = hearing.finish();
            let layout = learn::learn(&chip, &set.start_ups);
            if !self.save.as_deref().is_some_and(is_stream) {
                report::print(console, &set, &layout);
            }
            report::conclude(console, &set, &layout);
            match &self.save {
                Some(path) => save(session, path, &profile_text::write(&set, &layout)),
                None => Ok(()),
            }
        })
    }
}
