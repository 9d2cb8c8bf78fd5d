//! `diff`: a preset against the shadow, or against another preset.

use std::path::PathBuf;

use clap::Args;
use serde_json::{Map, Value, json};

use crate::chip::{ChipSpec, Listener, Shadow, Source};
use crate::cli::commands::repair::preset;
use crate::cli::output::view;
use crate::cli::shared::job::{Context, Done, RecordedAs, Work};
use crate::error::{Result, usage};
use crate::preset::Loose;
use crate::profile::{Code, Field, Patch, Profile};
use crate::text::is_stream;
use crate::text::names::json_key;

#[derive(Args)]
pub struct Diff {
    /// Compared with the shadow, in the fields that it names; - is standard input
    file: PathBuf,

    /// A second preset to compare with, in place of the shadow
    other: Option<PathBuf>,
}

enum Item<'a> {
    Field(&'a Field),
    Loose(Loose<'a>),
}

/// What one side has for an item. Only the shadow has a source.
#[derive(Clone, Copy)]
struct Side {
    code: Code,
    source: Option<Source>,
}

impl Item<'_> {
    fn name(&self) -> String {
        match self {
            Self::Field(field) => field.name.clone(),
            Self::Loose(loose) => loose.name.clone(),
        }
    }

    fn show(&self, code: Code) -> String {
        match self {
            Self::Field(field) => field.show(code),
            Self::Loose(_) => format!("{code:#04x}"),
        }
    }

    fn in_preset(&self, patch: &Patch) -> Option<Side> {
        let code = match self {
            Self::Field(field) => patch.code(&field.bits),
            Self::Loose(loose) => loose.within(patch).map(Code::from),
        };
        code.map(|code| Side { code, source: None })
    }

    fn in_shadow(&self, profile: &Profile, shadow: &Shadow) -> Side {
        match self {
            Self::Field(field) => Side {
                code: shadow.code(profile, &field.bits),
                source: Some(shadow.source_of(&field.bits)),
            },
            Self::Loose(Loose { register, mask, .. }) => Side {
                code: (shadow.byte(profile, *register) & mask).into(),
                source: Some(shadow.source(*register)),
            },
        }
    }

    fn json(&self, side: Option<Side>) -> Value {
        side.map_or(Value::Null, |side| json!({ "code": side.code, "value": self.show(side.code), "source": side.source.map_or("preset", Source::name) }))
    }

    fn cell(&self, side: Option<Side>) -> String {
        match side {
            None => "not named".to_owned(),
            Some(Side {
                code,
                source: Some(source @ (Source::Assumed | Source::Unsure)),
            }) => {
                format!("{} ({})", self.show(code), source.name())
            }
            Some(Side { code, .. }) => self.show(code),
        }
    }
}

/// A value that is only assumed or unsure is not known to match, even where it looks the same.
fn differs(left: Option<Side>, right: Option<Side>) -> bool {
    let is_doubtful = |side: Option<Side>| {
        side.and_then(|side| side.source)
            .is_some_and(|source| source != Source::Written)
    };
    left.map(|side| side.code) != right.map(|side| side.code)
        || is_doubtful(left)
        || is_doubtful(right)
}

impl Diff {
    pub fn prepare(self, chip_spec: ChipSpec, context: &Context) -> Result<Work> {
        if is_stream(&self.file) && self.other.as_ref() == Some(&self.file) {
            return Err(usage(
                "only one of the two can be standard input".to_owned(),
            ));
        }
        let first = preset::read(&self.file, &chip_spec.profile, context)?;
        let (left, mut passed_over) = (first.patch, first.passed_over);
        let mut other = None;
        if let Some(path) = &self.other {
            let second = preset::read(path, &chip_spec.profile, context)?;
            passed_over.extend(second.passed_over);
            other = Some(second.patch);
        }
        Work::judging(
            RecordedAs::Judged("diff", self.file.display().to_string()),
            move |session| {
                preset::name_lines_passed_over(session, &passed_over);
                if left.is_empty() && other.as_ref().is_none_or(Patch::is_empty) {
                    session.console.alert(&format!(
                        "{} sets no field, so there is nothing to compare",
                        self.file.display()
                    ));
                }
                let profile = &chip_spec.profile;
                let shadow = if other.is_none() {
                    session.shadow(&chip_spec)?
                } else {
                    Shadow::default()
                };
                let has_only_part = |field: &Field| {
                    other.iter().chain([&left]).any(|patch| {
                        patch.touches(&field.bits) && patch.code(&field.bits).is_none()
                    })
                };
                let loose = Loose::all(profile)
                    .filter(|loose| loose.field.is_none_or(has_only_part))
                    .map(Item::Loose);
                let compared = profile
                    .fields
                    .iter()
                    .map(Item::Field)
                    .chain(loose)
                    .map(|item| {
                        let left = item.in_preset(&left);
                        let right = other.as_ref().map_or_else(
                            || left.map(|_| item.in_shadow(profile, &shadow)),
                            |other| item.in_preset(other),
                        );
                        (item, left, right)
                    });
                let differences: Vec<_> = compared
                    .filter(|(_, left, right)| differs(*left, *right))
                    .collect();

                let (console, place, file) = (
                    &session.console,
                    session.place(&chip_spec),
                    self.file.display().to_string(),
                );
                let against = self.other.as_ref().map_or_else(
                    || format!("the shadow of {place}"),
                    |path| path.display().to_string(),
                );
                if console.is_json() {
                    let entry = |(item, left, right): &(Item, _, _)| {
                        (
                            json_key(&item.name()),
                            json!({ "left": item.json(*left), "right": item.json(*right) }),
                        )
                    };
                    console.json(&place.json(json!({ "same": differences.is_empty(), "differences": differences.iter().map(entry).collect::<Map<_, _>>() })));
                } else if !session.options.quiet {
                    console.line(&format!(
                        "{} between {file} and {against}",
                        view::counted(differences.len() as u64, "difference")
                    ));
                    if !differences.is_empty() {
                        let header = if other.is_some() {
                            ["field", "first", "second"]
                        } else {
                            ["field", "preset", "shadow"]
                        };
                        console.table(
                            header,
                            differences.iter().map(|(item, left, right)| {
                                [item.name(), item.cell(*left), item.cell(*right)]
                            }),
                        );
                    }
                }
                Ok(Done::of(differences.is_empty()))
            },
        )
    }
}
