//! One test's verdicts and figures over all the boards.

use crate::procedure::Verdict;
use crate::record::stored::Figure;
use crate::record::{Record, Spread};
use crate::text::figure::rounded;

/// Each set of limits is a population of its own, until there are so many that they must be following a reference.
const MOST_LIMITS: usize = 8;
/// How many boards that failed a test are named.
const MOST_SERIALS: usize = 5;

pub struct Population {
    pub name: String,
    pub unit: String,
    pub min: Option<f64>,
    pub max: Option<f64>,
    pub spread: Spread,
    /// The limits differed from board to board, so none are kept.
    has_moving_limits: bool,
}

impl Population {
    pub fn cpk(&self) -> Option<f64> {
        self.spread.cpk(self.min, self.max)
    }
}

#[derive(Default)]
pub struct Test {
    pub chip: String,
    pub name: String,
    pub passed: u64,
    pub failed: u64,
    /// Aborted, skipped or not measured.
    pub unjudged: u64,
    /// The first boards that failed it.
    pub failed_serials: Vec<String>,
    pub populations: Vec<Population>,
}

impl Test {
    /// `m61206 vif-vco`.
    pub fn title(&self) -> String {
        format!("{} {}", self.chip, self.name)
    }

    pub(super) fn add(&mut self, record: &Record) {
        if !record.is_judged() {
            self.unjudged += 1;
            return;
        }
        if record.result == Verdict::Pass {
            self.passed += 1;
        } else {
            self.add_failure(record);
        }
        for figure in &record.measurements {
            self.add_figure(figure);
        }
    }

    fn add_failure(&mut self, record: &Record) {
        self.failed += 1;
        if self.failed_serials.len() < MOST_SERIALS
            && let Some(serial) = record.serial()
            && !self.failed_serials.iter().any(|known| *known == serial)
        {
            self.failed_serials.push(serial.into_owned());
        }
    }

    fn add_figure(&mut self, figure: &Figure) {
        let Some(value) = figure.measured.filter(|value| value.abs() < 1e100) else {
            return;
        };
        let mut limits = (figure.min.map(rounded), figure.max.map(rounded));
        let mut other_limits = 0;
        for population in &mut self.populations {
            if population.name != figure.name || population.unit != figure.unit {
                continue;
            }
            if population.has_moving_limits || (population.min, population.max) == limits {
                population.spread.add(rounded(value));
                return;
            }
            other_limits += 1;
        }
        let has_moving_limits = other_limits == MOST_LIMITS;
        if has_moving_limits {
            limits = (None, None);
        }
        let mut spread = Spread::default();
        spread.add(rounded(value));
        self.populations.push(Population {
            name: figure.name.to_string(),
            unit: figure.unit.to_string(),
            min: limits.0,
            max: limits.1,
            spread,
            has_moving_limits,
        });
    }
}
