//! `profile check`.

use std::path::PathBuf;

use clap::Subcommand;
use serde_json::json;

use crate::chip::Listener;
use crate::cli::output::view::counted;
use crate::cli::shared::job::Work;
use crate::error::Result;
use crate::profile::Catalog;

#[derive(Subcommand)]
pub enum Profile {
    /// Report every mistake in a profile, with its line
    Check {
        /// The profile; its name, less .toml, is the chip's
        file: PathBuf,
    },
}

impl Profile {
    pub fn prepare(self) -> Result<Work> {
        let Self::Check { file } = self;
        Work::plain(move |session| {
            let (console, name) = (&session.console, file.display().to_string());
            let Some(profile) = session.catalog.read(&file)? else {
                let remark = "is only a base for other profiles; check one that extends it";
                console.either(
                    || json!({ "file": name, "shared": true }),
                    || console.line(&format!("{name} {remark}")),
                );
                return Ok(());
            };
            if Catalog::builtin()
                .find(&profile.name)
                .is_ok_and(|builtin| builtin.is_some())
            {
                console.warn(&format!(
                    "{0} is built in, so under this name the file is not used; rename it",
                    profile.name
                ));
            }
            let test_plan = profile.test_plan()?;
            let counts = [
                ("register", profile.registers.len()),
                ("field", profile.fields.len()),
                ("procedure", test_plan.procedures.len()),
                ("check", test_plan.checks.len()),
            ];
            let mut json = json!({ "file": name, "chip": profile.name });
            counts
                .iter()
                .for_each(|(noun, count)| json[format!("{noun}s")] = (*count).into());
            let counts = counts
                .map(|(noun, count)| counted(count as u64, noun))
                .join(", ");
            console.either(
                || json,
                || {
                    console.line(&format!(
                        "{name} is a sound profile of {}: {counts}",
                        profile.name
                    ))
                },
            );
            Ok(())
        })
    }
}
