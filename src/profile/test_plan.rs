//! What procedures and checks have in common: signals, measuring points and limits.

use indexmap::IndexMap;
use serde::Deserialize;

use super::compile::{clashes, each};
use super::schema::Scalar;
use super::{Check, Patch, Procedure, Profile, check, procedure};
use crate::text::figure::{self, Quantity};
use crate::text::names;
use crate::text::toml_file::{Problem, at};

/// Where the probe goes, and what is read there.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Point {
    pub pin: String,
    pub quantity: Quantity,
}

impl Point {
    /// `pin 60`. A point that is not a pin of the chip, such as a light sensor, goes by its own name.
    pub fn place(&self) -> String {
        match self.pin.chars().next() {
            None => "the probe".to_owned(),
            Some('0'..='9') => format!("pin {}", self.pin),
            Some(_) => format!("the {}", self.pin),
        }
    }
}

/// What is fed to the board, and any other set-up that the operator or the fixture makes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signal {
    pub name: String,
    pub instruction: String,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Window {
    pub min: Option<f64>,
    pub max: Option<f64>,
}

impl Window {
    pub(super) fn new(
        min: Option<&Scalar>,
        max: Option<&Scalar>,
        unit: &str,
    ) -> Result<Self, Problem> {
        let window = Self {
            min: optional_figure("min", min, unit)?,
            max: optional_figure("max", max, unit)?,
        };
        match window.width() {
            Some(..0.0) => Err(Problem::new(&["min"], "it is above `max`")),
            _ => Ok(window),
        }
    }

    pub fn is_open(self) -> bool {
        self == Self::default()
    }

    pub fn width(self) -> Option<f64> {
        Some(self.max? - self.min?)
    }

    /// A reading on a limit is inside, also where arithmetic has moved the limit by a rounding error.
    pub fn contains(self, value: f64) -> bool {
        let slack = value.abs() * 1e-12;
        value.is_finite()
            && self.min.is_none_or(|min| value + slack >= min)
            && self.max.is_none_or(|max| value - slack <= max)
    }

    pub fn show(self, unit: &str) -> String {
        match (
            self.min.map(|min| figure::show(min, unit)),
            self.max.map(|max| figure::show(max, unit)),
        ) {
            (Some(min), Some(max)) => format!("{min} to {max}"),
            (Some(min), None) => format!("{min} or more"),
            (None, Some(max)) => format!("{max} or less"),
            (None, None) => String::new(),
        }
    }
}

pub(super) fn optional_figure(
    key: &str,
    text: Option<&Scalar>,
    unit: &str,
) -> Result<Option<f64>, Problem> {
    text.map(|text| figure::parse(&text.0, unit))
        .transpose()
        .map_err(at(key))
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub struct Written {
    #[serde(default)]
    signals: IndexMap<String, String>,
    #[serde(default)]
    procedures: IndexMap<String, procedure::Written>,
    #[serde(default)]
    checks: IndexMap<String, check::Written>,
    #[serde(default)]
    checks_keep: Vec<String>,
    #[serde(default)]
    checks_left_out: IndexMap<String, String>,
}

/// What a procedure or a check may refer to.
pub(super) struct Definitions<'a> {
    pub profile: &'a Profile,
    signals: &'a IndexMap<String, String>,
}

impl Definitions<'_> {
    pub fn signal(&self, name: &str) -> Result<Signal, Problem> {
        let unknown = || {
            names::unknown(
                "entry of [signals]",
                name,
                self.signals.keys().map(String::as_str),
                "",
            )
        };
        let instruction = self
            .signals
            .get(name)
            .ok_or_else(unknown)
            .map_err(at("signal"))?;
        Ok(Signal {
            name: name.to_owned(),
            instruction: instruction.clone(),
        })
    }
}

#[derive(Debug)]
pub struct TestPlan {
    pub procedures: Vec<Procedure>,
    pub checks: Vec<Check>,
    /// What every check starts from: the standard conditions, less the fields that keep the board's own values.
    pub check_conditions: Patch,
    /// Rows of the datasheet that are not checks, each with the reason.
    pub left_out: Vec<(String, String)>,
}

impl TestPlan {
    pub(super) fn new(written: Written, profile: &Profile) -> Result<Self, Vec<Problem>> {
        let definitions = Definitions {
            profile,
            signals: &written.signals,
        };
        let mut problems = Vec::new();
        let procedures = each(
            "procedures",
            written.procedures,
            &mut problems,
            |name, written| Procedure::new(name, written, &definitions),
        );
        let checks = each("checks", written.checks, &mut problems, |name, written| {
            Check::new(name, written, &definitions)
        });
        problems.extend(clashes(
            "checks",
            checks
                .iter()
                .map(|check| (&check.name, &check.aliases, None)),
        ));
        let mut check_conditions = profile.standard();
        for name in &written.checks_keep {
            match profile.field(name) {
                Ok(field) => field
                    .bits
                    .masks()
                    .for_each(|(register, mask)| check_conditions.remove(register, mask)),
                Err(message) => problems.push(Problem::new(&["checks-keep"], message)),
            }
        }
        if !problems.is_empty() {
            return Err(problems);
        }
        Ok(Self {
            procedures,
            checks,
            check_conditions,
            left_out: written.checks_left_out.into_iter().collect(),
        })
    }

    pub fn procedure(&self, name: &str) -> Result<&Procedure, String> {
        let known = self
            .procedures
            .iter()
            .map(|procedure| procedure.name.as_str());
        let found = self
            .procedures
            .iter()
            .find(|procedure| names::same(&procedure.name, name));
        found.ok_or_else(|| names::unknown("procedure", name, known, ""))
    }

    /// Why a check needs `--force`: its profile says so, or it moves a field that is guarded.
    pub fn why_forced(&self, check: &Check, profile: &Profile) -> Option<String> {
        let setups = check.readings("");
        let guarded = profile.fields.iter().find_map(|field| {
            let usual = self.check_conditions.code(&field.bits);
            let code = setups
                .iter()
                .filter_map(|(_, setup)| setup.patch.code(&field.bits))
                .find(|code| Some(*code) != usual)?;
            let beyond_limits =
                (!field.allows(code)).then_some("That is outside this profile's limits.");
            let reason = field
                .critical
                .as_deref()
                .or(field.locked.as_deref())
                .or(beyond_limits)?;
            Some(format!(
                "It sets {} to {}. {reason}",
                field.name,
                field.show(code)
            ))
        });
        check.force.clone().or(guarded)
    }

    pub fn check_groups(&self) -> Vec<&str> {
        let groups: indexmap::IndexSet<&str> = self
            .checks
            .iter()
            .map(|check| check.group.as_str())
            .collect();
        groups.into_iter().collect()
    }
}
