//! `set` and `step`.

use std::ffi::{OsStr, OsString};

use clap::Args;

use crate::chip::{Basis, ChipSpec};
use crate::cli::shared::confirm::confirm;
use crate::cli::shared::job::Work;
use crate::error::{Kind, Result, gathered, usage};
use crate::profile::{Patch, Profile, number};
use crate::text::quoted;

const MINUS: &str = "−";

/// Keeps clap from taking `-10deg` for options, by giving it a true minus sign.
pub fn shield_minus(word: &OsStr) -> OsString {
    word.to_str()
        .and_then(|word| word.strip_prefix('-'))
        .map_or_else(|| word.to_owned(), |rest| format!("{MINUS}{rest}").into())
}

/// `FIELD VALUE` and `FIELD=VALUE`, in any number. Every bad one is reported.
pub fn settings(profile: &Profile, words: &[String]) -> Result<Patch> {
    let (mut patch, mut problems) = (Patch::default(), Vec::new());
    let mut words = words.iter().map(String::as_str).filter(|word| *word != "=");
    while let Some(word) = words.next() {
        let (name, value) = match word.split_once('=') {
            Some((name, "")) => (name, words.next()),
            Some((name, value)) => (name, Some(value)),
            None => (
                word,
                words.next().map(|value| value.trim_start_matches('=')),
            ),
        };
        let setting = profile.field(name).and_then(|field| {
            let value = value.ok_or_else(|| {
                format!("{} needs a value; it takes {}", field.name, field.choices())
            })?;
            match (
                field.parse(&value.replace(MINUS, "-"))?,
                patch.code(&field.bits),
            ) {
                (code, Some(earlier)) if code != earlier => Err(format!(
                    "{} is given two different values; keep one",
                    field.name
                )),
                (code, _) => Ok(field.bits.patch(code)),
            }
        });
        match setting {
            Ok(setting) => patch.extend(&setting),
            Err(problem) => problems.push(problem),
        }
    }
    gathered(Kind::Usage, &problems).map(|()| patch)
}

/// Writes a patch whose values were stated outright, and says so.
pub fn write(chip_spec: ChipSpec, patch: Patch) -> Result<Work> {
    Work::plain(move |session| {
        session.chip(&chip_spec)?.change(&patch, Basis::Stated)?;
        confirm(session, &chip_spec, &patch)
    })
}

#[derive(Args)]
pub struct Set {
    /// FIELD VALUE, or any number of FIELD=VALUE. All are checked before anything is sent
    #[arg(required = true, value_name = "FIELD VALUE")]
    pub words: Vec<String>,
}

impl Set {
    pub fn prepare(self, chip_spec: ChipSpec) -> Result<Work> {
        let patch = settings(&chip_spec.profile, &self.words)?;
        if patch.is_empty() {
            return Err(usage("name a field and its value".to_owned()));
        }
        write(chip_spec, patch)
    }
}

#[derive(Args)]
pub struct Step {
    field: String,

    /// How many codes, with a sign
    #[arg(value_name = "+N|-N", allow_negative_numbers = true)]
    amount: String,
}

impl Step {
    pub fn prepare(self, chip_spec: ChipSpec) -> Result<Work> {
        let field = chip_spec.profile.field(&self.field).map_err(usage)?.clone();
        // Without a sign it looks too much like a value to be set.
        let signed = self
            .amount
            .strip_prefix('+')
            .map(|size| (1, size))
            .or(self.amount.strip_prefix('-').map(|size| (-1, size)));
        let steps = signed.and_then(|(sign, size)| {
            Some(number::whole(size)?.map(|size| sign * i64::try_from(size).unwrap_or(i64::MAX)))
        });
        let steps = steps
            .unwrap_or_else(|| {
                Err(format!(
                    "{} is not a step; write a sign and a number of codes, like +1 or -4",
                    quoted(&self.amount)
                ))
            })
            .map_err(usage)?;
        Work::plain(move |session| {
            let mut chip = session.chip(&chip_spec)?;
            let from = chip.code(&field);
            let to = field.stepped(from, steps);
            let patch = field.bits.patch(to);
            chip.change(&patch, Basis::Shadow)?;
            if u64::from(to.abs_diff(from)) < steps.unsigned_abs() {
                session.console.note(&format!(
                    "{} stops at {to}, the end of its range",
                    field.name
                ));
            }
            confirm(session, &chip_spec, &patch)
        })
    }
}
