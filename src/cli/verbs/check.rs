//! `check`.

use clap::Args;
use serde_json::json;

use super::prelude::Prelude;
use crate::chip::Socket;
use crate::cli::job::{Context, Filing, Work};
use crate::cli::recording::{RecordOptions, recording};
use crate::cli::results;
use crate::error::Result;
use crate::procedure::{Selected, prepare_checks, run_checks};
use crate::profile::{self, Patch};
use crate::record::Planned;

#[derive(Args)]
pub struct Check {
    /// The datasheet's symbols, groups of them, or `all`. With none, and none of the options below, they are listed
    #[arg(value_name = "NAME")]
    names: Vec<String>,

    /// Write the standard conditions first and for good, as `init` does. That undoes an alignment
    #[arg(long)]
    init: bool,

    #[command(flatten)]
    record: RecordOptions,
}

impl Check {
    pub fn prepare(mut self, socket: Socket, context: &Context) -> Result<Work> {
        if self.names.is_empty() {
            // A line that is set up to measure must not pass by printing a list.
            if !(self.init
                || self.record.is_given()
                || context.options.meter.is_some()
                || context.script.is_some())
            {
                return list(socket);
            }
            self.names.push("all".to_owned());
        }
        context.session.named_meter(context.options)?;
        let mut selected = Selected::by_words(&socket.profile, &self.names)?;
        let prelude = Prelude {
            init: self.init,
            settings: Patch::default(),
        };
        let planned: Vec<Planned> = selected
            .iter()
            .map(|selected| Planned::new(&socket.profile.name, "check", &selected.check.name))
            .collect();
        Work::judging(Filing::own(&planned, &self.record), move |session| {
            recording(session, self.record, &planned, |session| {
                Ok(results::measuring(
                    session,
                    &socket,
                    "check",
                    &planned,
                    |bench, reporter| {
                        let first = prelude.rehearsed(&bench.chip)?;
                        prepare_checks(bench, &mut selected, &first)?;
                        prelude.write(&mut bench.chip)?;
                        run_checks(bench, &selected, &mut |outcome| reporter.report(outcome))
                    },
                )?)
            })
        })
    }
}

pub fn signal_name(check: &profile::Check) -> &str {
    check
        .setup
        .signal
        .as_ref()
        .map_or("", |signal| &signal.name)
}

fn list(socket: Socket) -> Result<Work> {
    Work::plain(move |session| {
        let (console, profile) = (&session.console, &socket.profile);
        let routines = profile.routines()?;
        if console.is_json() {
            for check in &routines.checks {
                console.json(&json!({
                    "chip": profile.name,
                    "check": check.name,
                    "group": check.group,
                    "about": check.about,
                    "pins": check.pins,
                    "quantity": check.quantity.name(),
                    "signal": check.setup.signal.as_ref().map(|signal| &signal.name),
                    "unit": check.unit,
                    "min": check.window.min,
                    "typical": check.typical,
                    "max": check.window.max,
                    "force": routines.why_forced(check, profile),
                    "note": check.note,
                }));
            }
            return Ok(());
        }
        let row = |check: &profile::Check| {
            let force = if routines.why_forced(check, profile).is_some() {
                " (--force)"
            } else {
                ""
            };
            let about = format!("{}{force}", check.about);
            [
                check.name.clone(),
                check.group.clone(),
                check.pins.join(","),
                signal_name(check).to_owned(),
                check.window.show(check.unit),
                about,
            ]
        };
        console.table(
            ["check", "group", "pin", "signal", "limits", "about"],
            routines.checks.iter().map(row),
        );
        console.note("nothing was measured; name checks, groups or `all` to run them");
        Ok(())
    })
}
