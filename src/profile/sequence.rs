//! Fixed series of writes, such as waking a chip, each of which becomes a verb.

use std::time::Duration;

use super::field::require_plain;
use super::{Bits, Code, Patch, Profile, schema};
use crate::text::figure;
use crate::text::toml_file::{Problem, at};

#[derive(Clone, Debug)]
pub struct Sequence {
    pub name: String,
    pub about: String,
    patch: Patch,
    /// Each applies while the bits hold one of the codes.
    cases: Vec<(Bits, Vec<Code>, Patch)>,
    /// How long the chip needs afterwards.
    pub wait: Duration,
    /// It is the proper way into the hazardous codes that it writes.
    pub harmless: bool,
    /// Its cases hold for `init` too.
    pub ends_init: bool,
}

impl Sequence {
    pub(super) fn new(
        name: String,
        written: schema::Sequence,
        profile: &Profile,
    ) -> Result<Self, Problem> {
        require_plain(&name)?;
        let mut patch = Patch::default();
        if written.rewrite {
            profile
                .registers
                .iter()
                .for_each(|register| patch.put(register.number, 0, 0));
        }
        patch.extend(
            &profile
                .bytes(&written.registers)
                .map_err(|problem| problem.under(&["registers"]))?,
        );
        patch.extend(
            &profile
                .settings(&written.fields)
                .map_err(|problem| problem.under(&["fields"]))?,
        );
        let case = |case: &schema::SequenceCase| {
            let field = profile.field(&case.field).map_err(at("field"))?;
            let codes = case
                .is
                .0
                .iter()
                .map(|text| field.code_of(text))
                .collect::<Result<_, _>>()
                .map_err(at("is"))?;
            Ok((
                field.bits.clone(),
                codes,
                profile
                    .settings(&case.fields)
                    .map_err(|problem| problem.under(&["fields"]))?,
            ))
        };
        let cases = written.when.iter().enumerate().map(|(index, written)| {
            case(written).map_err(|problem: Problem| problem.under(&["when", &index.to_string()]))
        });
        let wait = written
            .wait
            .map(|text| figure::duration(&text.0))
            .transpose()
            .map_err(at("wait"))?;
        Ok(Self {
            name,
            about: written.about,
            patch,
            cases: cases.collect::<Result<_, _>>()?,
            wait: wait.unwrap_or_default(),
            harmless: written.harmless,
            ends_init: written.ends_init,
        })
    }

    /// What to write, given what the registers hold.
    pub fn patch(&self, byte_in: impl Fn(u8) -> u8) -> Patch {
        let mut patch = self.patch.clone();
        patch.extend(&self.cases(byte_in));
        patch
    }

    /// The part of that which depends on the registers.
    pub fn cases(&self, byte_in: impl Fn(u8) -> u8) -> Patch {
        let mut patch = Patch::default();
        for (bits, codes, more) in &self.cases {
            if codes.contains(&bits.read(&byte_in)) {
                patch.extend(more);
            }
        }
        patch
    }
}
