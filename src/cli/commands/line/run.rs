//! `run`: a script of commands, all checked before the first is carried out.

use std::collections::HashSet;
use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::Context as _;
use clap::Args;
use indexmap::IndexSet;

use crate::cli::output::view::counted;
use crate::cli::parsing::parse::{Parsed, parse};
use crate::cli::shared::job::{Context, Done, Job, RecordedAs, Script, Work};
use crate::cli::shared::recording::{self, RecordOptions, recording};
use crate::cli::shared::session::Session;
use crate::cli::{kind_of, report};
use crate::error::{Kind, MOST_PROBLEMS, Result, gathered};
use crate::procedure::{Outcome, Verdict};
use crate::record::Planned;
use crate::system::interrupt;
use crate::text::{Input, figure};

/// The one command that only a script has.
pub const WAIT: &str = "wait";
const MOST_REMEMBERED: usize = 10_000;
const LARGEST_SCRIPT: usize = 256 << 20;

#[derive(Args)]
pub struct Run {
    /// One command a line, as after `tvchip`, with # comments and `wait TIME`; - is standard input
    file: PathBuf,

    /// Go on after a line that fails
    #[arg(long, short)]
    keep_going: bool,

    #[command(flatten)]
    record: RecordOptions,
}

/// `None` for a line with no command.
fn job(session: &Session, line: &str, script: &mut Script) -> Result<Option<Job>> {
    let mut words = shlex::split(line).ok_or_else(|| Kind::Usage.error("a quote is not closed"))?;
    words.drain(
        ..usize::from(
            words
                .first()
                .is_some_and(|word| word.eq_ignore_ascii_case("tvchip")),
        ),
    );
    match &words[..] {
        [] => Ok(None),
        [wait, time @ ..] if wait.eq_ignore_ascii_case(WAIT) => {
            let time = figure::duration(&time.join(" ")).map_err(|why| Kind::Usage.error(why))?;
            let work = Work::plain(move |session| {
                if session.options.dry_run {
                    Ok(())
                } else {
                    interrupt::sleep(time)
                }
            })?;
            Ok(Some(Job {
                options: script.options.clone(),
                chip_spec: None,
                remark: None,
                work,
            }))
        }
        _ => match parse(
            session,
            words.into_iter().map(OsString::from).collect(),
            Some(script),
        )? {
            Parsed::Job(job) => Ok(Some(job)),
            Parsed::Help(_) => {
                Err(Kind::Usage.error("help cannot be used in a script; ask for it on its own"))
            }
        },
    }
}

fn tests_of(job: Job) -> Vec<Planned> {
    match (job.work.recorded_as, job.chip_spec) {
        _ if job.options.dry_run => Vec::new(),
        (RecordedAs::Own(planned), _) => planned,
        (RecordedAs::Judged(kind, name), Some(chip_spec)) => {
            vec![Planned::new(&chip_spec.profile.name, kind, &name)]
        }
        _ => Vec::new(),
    }
}

impl Run {
    pub fn prepare(self, context: &Context) -> Result<Work> {
        context.refuse_in_script("run")?;
        let input = Input::open(&self.file)?;
        let (name, text) = (input.name.clone(), input.text(LARGEST_SCRIPT)?);

        // The jobs are made again as they are run: that keeps memory flat, and reads a preset after it has been saved.
        let mut script = Script::to_check(context.options.clone());
        let (mut problems, mut planned) = (Vec::new(), IndexSet::new());
        let mut sound_lines = HashSet::new();
        for (index, line) in text.lines().enumerate() {
            if sound_lines.contains(line) {
                continue;
            }
            if problems.len() > MOST_PROBLEMS {
                break;
            }
            match job(context.session, line, &mut script) {
                Ok(None) => {}
                Ok(Some(job)) => {
                    planned.extend(tests_of(job));
                    // A long script is mostly repeats, which need checking only once.
                    sound_lines.extend((sound_lines.len() < MOST_REMEMBERED).then_some(line));
                }
                Err(error) => problems.push(format!(
                    "{name}:{}: {}",
                    index + 1,
                    error.message.split("\n\nUsage:").next().unwrap_or("")
                )),
            }
        }
        gathered(Kind::File, &problems)?;
        if sound_lines.is_empty() {
            return Err(Kind::File.error(format!(
                "{name} has no commands; write one a line, as after `tvchip`"
            )));
        }
        let planned: Vec<Planned> = planned.into_iter().collect();
        Work::judging(RecordedAs::None, move |session| {
            recording(session, self.record, &planned, |session| {
                run(session, &name, &text, self.keep_going)
            })
        })
    }
}

fn run(session: &mut Session, name: &str, text: &str, keep_going: bool) -> anyhow::Result<Done> {
    let (console, options) = (session.console.clone(), session.options.clone());
    let mut script = Script::to_run(options.clone());
    let is_watched = console.is_terminal();
    let (mut failures, mut first_error) = (0u64, None::<Kind>);
    for (index, line) in text.lines().enumerate() {
        let ended = run_line(session, line, &mut script);
        session.set_options(options.clone());
        match ended.with_context(|| format!("{name}:{}", index + 1)) {
            Ok(Done::Passed) => {}
            Ok(Done::Failed) => {
                console.failure(&format!("{name}:{}: {}", index + 1, line.trim()));
                failures += 1;
            }

            Err(error) if !keep_going || matches!(kind_of(&error), Kind::Interrupted(_)) => {
                return Err(kind_of(&error)
                    .error(format!("{error:#}"))
                    .note("Any lines before this one have been carried out.")
                    .into());
            }
            Err(error) => {
                report(&console, &error);
                (failures, first_error) = (failures + 1, first_error.or(Some(kind_of(&error))));
            }
        }
        if failures > 0 && !keep_going {
            break;
        }
        if is_watched {
            console.flush();
        }
    }
    // A fault of the bench outranks a failed measurement, which it may have caused.
    first_error.map_or(Ok(Done::of(failures == 0)), |kind| {
        Err(kind
            .error(format!(
                "{} of {name} did not succeed",
                counted(failures, "line")
            ))
            .into())
    })
}

/// A line that ends in an error always leaves an abort in the records, or the board could count as passed.
fn run_line(session: &mut Session, line: &str, script: &mut Script) -> anyhow::Result<Done> {
    session
        .recordings
        .iter_mut()
        .for_each(|recording| recording.has_filed_abort = false);
    let (recorded_as, chip_spec, ended) =
        match interrupt::check().and_then(|()| job(session, line, script)) {
            Ok(None) => return Ok(Done::Passed),
            Ok(Some(job)) => (
                job.work.recorded_as.clone(),
                job.chip_spec.clone(),
                job.run(session),
            ),
            Err(error) => (RecordedAs::None, None, Err(error.into())),
        };
    let (kind, name) = match &recorded_as {
        RecordedAs::Judged(kind, name) => (*kind, name.as_str()),
        _ => ("command", line.trim()),
    };
    let (verdict, message) = match &ended {
        _ if session.options.dry_run
            || session
                .recordings
                .iter()
                .any(|recording| recording.has_filed_abort) =>
        {
            return ended;
        }
        Ok(done) if matches!(recorded_as, RecordedAs::Judged(..)) => {
            (Verdict::of(*done == Done::Passed), None)
        }
        Ok(_) => return ended,
        Err(error) => (Verdict::Aborted, Some(format!("{error:#}"))),
    };
    let subject = recording::subject(
        chip_spec
            .as_ref()
            .map_or_else(|| session.bus_place(), |chip_spec| session.place(chip_spec)),
    );
    let filed = recording::file(
        &mut session.recordings,
        &subject,
        &Outcome::new(kind, name).ended(verdict, message),
    );
    ended.and_then(|done| Ok(filed.map(|()| done)?))
}
