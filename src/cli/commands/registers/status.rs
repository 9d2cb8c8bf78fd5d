//! `status`: once, until it is as expected, or on and on.

use std::time::{Duration, Instant, SystemTime};

use clap::Args;
use serde_json::json;

use crate::chip::ChipSpec;
use crate::cli::output::view;
use crate::cli::shared::job::{Context, Done, RecordedAs, Work};
use crate::cli::shared::session::Session;
use crate::error::{Kind, Result, usage};
use crate::profile::{Expectation, Profile};
use crate::system::interrupt;
use crate::text::{figure, quoted};

#[derive(Args)]
pub struct Status {
    /// Keep reading: a line for each change on a terminal, and for each reading otherwise
    #[arg(long)]
    watch: bool,

    /// Exit 1 unless the status reads so. Several values may be given with commas
    #[arg(long, value_name = "NAME=VALUE", num_args = 1..)]
    expect: Vec<String>,

    /// Keep trying this long for the chip to answer and the expectations to hold
    #[arg(long, value_name = "TIME", value_parser = figure::duration)]
    wait: Option<Duration>,

    /// The time between readings
    #[arg(long, value_name = "TIME", value_parser = figure::duration, default_value = "100ms")]
    interval: Duration,
}

fn expectation(profile: &Profile, text: &str) -> Result<Expectation, String> {
    let (name, values) = text
        .split_once('=')
        .ok_or_else(|| format!("{} is not an expectation; write NAME=VALUE", quoted(text)))?;
    Expectation::new(
        profile.status_item(name.trim())?,
        values.split([',', '|']).map(str::trim),
    )
}

impl Status {
    pub fn prepare(self, chip_spec: ChipSpec, context: &Context) -> Result<Work> {
        chip_spec.address_to_ask()?;
        if self.watch && self.wait.is_none() {
            context.refuse_in_script("--watch without --wait")?;
        }
        let expectations: Vec<_> = self
            .expect
            .iter()
            .map(|text| expectation(&chip_spec.profile, text))
            .collect::<Result<_, _>>()
            .map_err(usage)?;
        let names: Vec<String> = expectations
            .iter()
            .map(|one| format!("{} is {}", one.item.name, one.wanted()))
            .collect();
        let recorded_as = if names.is_empty() {
            RecordedAs::None
        } else {
            RecordedAs::Judged("status", names.join(", "))
        };
        Work::judging(recorded_as, move |session| {
            Ok(self.poll(session, &chip_spec, &expectations)?)
        })
    }

    fn poll(
        &self,
        session: &mut Session,
        chip_spec: &ChipSpec,
        expectations: &[Expectation],
    ) -> Result<Done> {
        let (started, console) = (Instant::now(), session.console.clone());
        let mut shown = None;
        loop {
            let has_time = self
                .wait
                .map_or(self.watch, |wait| started.elapsed() < wait);
            match session.chip(chip_spec)?.status() {
                Ok(None) => return Ok(Done::Passed),
                Ok(Some(bytes)) => {
                    let unmet: Vec<String> = expectations
                        .iter()
                        .filter_map(|expectation| expectation.unmet(&bytes))
                        .collect();
                    let is_over =
                        !has_time || (unmet.is_empty() && !(self.watch && expectations.is_empty()));
                    if self.watch
                        && (console.is_json()
                            || !console.is_terminal()
                            || shown.as_ref() != Some(&bytes))
                    {
                        print_line(session, chip_spec, shown.insert(bytes));
                    } else if is_over
                        && !self.watch
                        && (expectations.is_empty() || console.confirms())
                    {
                        print_table(session, chip_spec, &bytes);
                    }
                    if is_over || console.is_closed() {
                        unmet.iter().for_each(|unmet| console.failure(unmet));
                        return Ok(Done::of(unmet.is_empty()));
                    }
                }
                // A board that is still being seated or powered up is what `--wait` is for.
                Err(error) if error.kind == Kind::NoAck && has_time && self.wait.is_some() => {}
                Err(error) => return Err(error),
            }
            self.pause(session, chip_spec, started)?;
        }
    }

    /// Others get their turn on the adapter in the meantime, unless this is part of a script.
    fn pause(&self, session: &mut Session, chip_spec: &ChipSpec, started: Instant) -> Result<()> {
        let until = self
            .wait
            .unwrap_or(Duration::MAX)
            .min(started.elapsed() + self.interval);
        loop {
            if !session.recorder.is_recording() {
                session.connection_for(chip_spec)?.give_way()?;
            }
            interrupt::sleep(until.saturating_sub(started.elapsed()).min(interrupt::TICK))?;
            if started.elapsed() >= until {
                return Ok(());
            }
        }
    }
}

fn json(session: &Session, chip_spec: &ChipSpec, bytes: &[u8]) -> serde_json::Value {
    let status = if bytes.is_empty() {
        json!({ "acked": true })
    } else {
        view::status_json(&chip_spec.profile, bytes).into()
    };
    session
        .place(chip_spec)
        .json(json!({ "raw": bytes, "status": status }))
}

fn print_table(session: &Session, chip_spec: &ChipSpec, bytes: &[u8]) {
    let (console, place) = (&session.console, session.place(chip_spec));
    console.either(
        || json(session, chip_spec, bytes),
        || match bytes {
            [] => console.line(&format!(
                "{place} acknowledges its address; it has no status to read"
            )),
            _ => {
                console.line(&format!("Status of {place}: {}", view::hex_bytes(bytes)));
                console.table(
                    ["status", "value", "meaning"],
                    view::status_rows(&chip_spec.profile, bytes),
                );
            }
        },
    );
}

fn print_line(session: &Session, chip_spec: &ChipSpec, bytes: &[u8]) {
    let (console, time) = (
        &session.console,
        humantime::format_rfc3339_millis(SystemTime::now()).to_string(),
    );
    if console.is_json() {
        let mut json = json(session, chip_spec, bytes);
        json["time"] = time.into();
        console.json(&json);
    } else {
        let items: String = view::status_rows(&chip_spec.profile, bytes)
            .iter()
            .map(|[name, value, _]| format!(" {name}={value}"))
            .collect();
        let simulated = if session.place(chip_spec).is_simulated {
            " (simulated)"
        } else {
            ""
        };
        console.line(&format!(
            "{time}{}{simulated}",
            if bytes.is_empty() {
                " acknowledged"
            } else {
                &items
            }
        ));
    }
    console.flush();
}
