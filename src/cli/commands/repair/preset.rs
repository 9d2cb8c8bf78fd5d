//! `save` and `load`.

use std::path::{Path, PathBuf};

use clap::Args;
use serde_json::json;

use crate::chip::{Basis, ChipSpec, Listener, Shadow, Source};
use crate::cli::output::output_file::write_file;
use crate::cli::output::view::counted;
use crate::cli::shared::confirm::confirm;
use crate::cli::shared::job::{Context, Work};
use crate::cli::shared::session::Session;
use crate::error::{Kind, Result};
use crate::preset::{self, PassedOver, Preset};
use crate::profile::Profile;
use crate::text::{is_stream, quoted};

/// A preset. While a script is being checked, one that it has yet to save counts as empty.
pub fn read(path: &Path, profile: &Profile, context: &Context) -> Result<Preset> {
    if context.can_read(path)? {
        preset::read(path, profile)
    } else {
        Ok(Preset::default())
    }
}

pub fn name_lines_passed_over(session: &Session, lines: &[PassedOver]) {
    for line in lines {
        let start = format!("{}: passed over {}", line.place, quoted(&line.text));
        if line.looks_like_a_setting {
            session.console.alert(&format!(
                "{start}, which looks like a setting; correct it, or start it with #"
            ));
        } else {
            session.console.note(&format!("{start} as a title"));
        }
    }
}

#[derive(Args)]
pub struct Save {
    /// Replaced whole or not at all; - is standard output
    file: PathBuf,
}

impl Save {
    pub fn prepare(self, chip_spec: ChipSpec, context: Context) -> Result<Work> {
        context
            .script
            .into_iter()
            .for_each(|script| script.will_save(&self.file));
        Work::plain(move |session| {
            let (file, is_printed) = (self.file.display().to_string(), is_stream(&self.file));
            if session.options.dry_run && !is_printed {
                session
                    .console
                    .note(&format!("a dry run does not write {file}"));
                return Ok(());
            }
            let shadow = save(session, &chip_spec, &self.file)?;
            let (console, place, fields) = (
                &session.console,
                session.place(&chip_spec),
                &chip_spec.profile.fields,
            );
            let count = |source| {
                fields
                    .iter()
                    .filter(|field| shadow.settled_source_of(&field.bits) == source)
                    .count() as u64
            };
            let (assumed, unsure) = (count(Source::Assumed), count(Source::Unsure));
            if self
                .file
                .extension()
                .is_some_and(|extension| extension == "csv" || extension == "json")
            {
                console.warn(&format!(
                    "a preset is TOML, whatever its name; `load` reads {file}, and `dump --json` gives JSON"
                ));
            }
            if unsure > 0 {
                console.warn(&format!(
                    "saved {} that the chip may not hold, marked unsure",
                    counted(unsure, "field")
                ));
            }
            if console.confirms() && !is_printed {
                let saved = fields.len() as u64 - assumed;
                let rest = if assumed == 0 {
                    String::new()
                } else {
                    format!(", and {assumed} assumed ones as comments")
                };
                console.either(
                    || place.json(json!({ "file": file, "saved": saved, "assumed": assumed })),
                    || {
                        console.line(&format!(
                            "saved {} of {place} to {file}{rest}",
                            counted(saved, "field")
                        ))
                    },
                );
            }
            Ok(())
        })
    }
}

/// Saves the shadow, less any temporary settings, and returns it.
pub fn save(session: &mut Session, chip_spec: &ChipSpec, path: &Path) -> Result<Shadow> {
    let (shadow, profile, place) = (
        session.shadow(chip_spec)?,
        &chip_spec.profile,
        session.place(chip_spec),
    );
    if shadow.is_empty()
        && !session.options.force
        && path
            .metadata()
            .is_ok_and(|file| file.is_file() && file.len() > 0)
    {
        let file = path.display();
        return Err(Kind::Guard.error(format!(
            "nothing has been written to {place}, so saving would empty {file}; check --bus, or add --force"
        )));
    }
    let text = preset::write(profile, &format!("The shadow of {place}"), |register| {
        (
            shadow.settled_byte(profile, register),
            shadow.settled_source(register),
        )
    });
    write_file(&session.console, path, &text, Kind::File).map(|()| shadow)
}

#[derive(Args)]
pub struct Load {
    /// A saved preset, `dump --json` output, CSV, or FIELD = VALUE lines; - is standard input
    file: PathBuf,
}

impl Load {
    pub fn prepare(self, chip_spec: ChipSpec, context: &Context) -> Result<Work> {
        let Preset { patch, passed_over } = read(&self.file, &chip_spec.profile, context)?;
        Work::plain(move |session| {
            name_lines_passed_over(session, &passed_over);
            if patch.is_empty() {
                let file = self.file.display();
                let message = format!("{file} sets no field, so nothing was sent");
                session.console.alert(&message);
                return Ok(());
            }
            session.chip(&chip_spec)?.change(&patch, Basis::Stated)?;
            confirm(session, &chip_spec, &patch)
        })
    }
}
