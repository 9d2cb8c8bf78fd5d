//! An alignment, as a list of steps.

use serde::Deserialize;

use super::action::{Action, Step};
use super::definitions::Definitions;
use super::field::require_plain;
use super::step::WrittenStep;
use crate::text::toml_file::Problem;

#[derive(Clone, Debug)]
pub struct Procedure {
    pub name: String,
    pub about: String,
    /// What a person should know before it runs on a set.
    pub warning: Option<String>,
    pub steps: Vec<Step>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Written {
    #[serde(default)]
    about: String,
    warning: Option<String>,
    steps: Vec<WrittenStep>,
}

impl Procedure {
    pub(super) fn new(
        name: String,
        written: Written,
        definitions: &Definitions,
    ) -> Result<Self, Problem> {
        require_plain(&name)?;
        let mut steps = Vec::new();
        for (index, step) in written.steps.into_iter().enumerate() {
            steps.push(
                step.build(definitions, &steps)
                    .map_err(|problem| problem.under(&["steps", &index.to_string()]))?,
            );
        }
        let procedure = Self {
            name,
            about: written.about,
            warning: written.warning,
            steps,
        };
        if [true, false]
            .into_iter()
            .any(|has_target| !procedure.actions(has_target).any(Action::can_fail))
        {
            return Err(Problem::new(
                &["steps"],
                "no step judges anything, so it could never fail; for plain writes use a sequence",
            ));
        }
        Ok(procedure)
    }

    /// The steps that run, with or without `--target`.
    pub fn actions(&self, has_target: bool) -> impl Iterator<Item = &Action> {
        self.steps
            .iter()
            .filter(move |step| step.with_target.is_none_or(|wanted| wanted == has_target))
            .map(|step| &step.action)
    }
}
