//! Results as JUnit XML.

use std::fmt::Write;

use super::{Planned, Subject};
use crate::procedure::{Outcome, Verdict};
use crate::text::figure;
use crate::text::markup::escaped;

struct Case {
    test: Planned,
    seconds: f64,
    /// The element that says why it did not pass, and its message.
    problem: Option<(&'static str, String)>,
    figures: Vec<String>,
}

impl Case {
    fn of(subject: &Subject, outcome: &Outcome) -> Self {
        let element = match outcome.verdict {
            Verdict::Pass => None,
            Verdict::Fail => Some("failure"),
            Verdict::Aborted | Verdict::NotMeasured => Some("error"),
            Verdict::Skipped => Some("skipped"),
        };
        let figures = outcome
            .measurements
            .iter()
            .map(|m| format!("{}: {}", m.name, figure::show(m.measured, m.unit)));
        Self {
            test: Planned::new(&subject.chip, outcome.kind, &outcome.name),
            seconds: outcome.seconds,
            problem: element.map(|element| {
                (
                    element,
                    outcome
                        .message
                        .as_deref()
                        .unwrap_or(outcome.verdict.name())
                        .to_owned(),
                )
            }),
            figures: figures.collect(),
        }
    }

    fn write(&self, xml: &mut String) {
        let (class, name) = (
            escaped(&format!("{}.{}", self.test.chip, self.test.kind)),
            escaped(&self.test.procedure),
        );
        let _ = writeln!(
            xml,
            r#"    <testcase classname="{class}" name="{name}" time="{:.3}">"#,
            self.seconds
        );
        if let Some((element, message)) = &self.problem {
            let _ = writeln!(xml, r#"      <{element} message="{}"/>"#, escaped(message));
        }
        if !self.figures.is_empty() {
            let _ = writeln!(
                xml,
                "      <system-out>{}</system-out>",
                escaped(&self.figures.join("; "))
            );
        }
        xml.push_str("    </testcase>\n");
    }
}

/// A planned test without a result is skipped if another result explains that, and is otherwise an error.
pub fn document(
    serial: Option<&str>,
    results: &[(Subject, Outcome)],
    planned: &[Planned],
) -> String {
    let has_stopped = results
        .iter()
        .any(|(_, outcome)| matches!(outcome.verdict, Verdict::Fail | Verdict::Aborted));
    let why = if has_stopped {
        ("skipped", "not run, since an earlier test did not pass")
    } else {
        ("error", "the command did not get this far")
    };
    let missing = planned.iter().filter(|test| {
        !results
            .iter()
            .any(|(subject, outcome)| test.is(subject, outcome))
    });
    let missing = missing.map(|test| Case {
        test: test.clone(),
        seconds: 0.0,
        problem: Some((why.0, why.1.to_owned())),
        figures: Vec::new(),
    });
    let cases: Vec<Case> = results
        .iter()
        .map(|(subject, outcome)| Case::of(subject, outcome))
        .chain(missing)
        .collect();

    let count = |wanted| {
        cases
            .iter()
            .filter(|case| {
                case.problem
                    .as_ref()
                    .is_some_and(|(element, _)| *element == wanted)
            })
            .count()
    };
    let (failures, errors, skipped) = (count("failure"), count("error"), count("skipped"));
    let seconds = cases.iter().fold(0.0, |sum, case| sum + case.seconds);
    let totals = format!(
        r#"tests="{}" failures="{failures}" errors="{errors}" skipped="{skipped}" time="{seconds:.3}""#,
        cases.len()
    );
    let mut xml = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"tvchip\" {totals}>\n"
    );
    let _ = writeln!(
        xml,
        "  <testsuite name=\"{}\" {totals}>\n    <properties>",
        escaped(serial.unwrap_or("tvchip"))
    );

    let is_simulated = results
        .iter()
        .any(|(subject, _)| subject.is_simulated)
        .to_string();
    let bus = results
        .first()
        .and_then(|(subject, _)| subject.bus.as_deref());
    let properties = [
        ("serial", serial),
        ("bus", bus),
        ("simulated", Some(&is_simulated)),
        ("version", Some(env!("CARGO_PKG_VERSION"))),
    ];
    for (name, value) in properties
        .into_iter()
        .filter_map(|(name, value)| Some((name, value?)))
    {
        let _ = writeln!(
            xml,
            r#"      <property name="{name}" value="{}"/>"#,
            escaped(value)
        );
    }
    xml.push_str("    </properties>\n");
    cases.iter().for_each(|case| case.write(&mut xml));
    xml + "  </testsuite>\n</testsuites>\n"
}
