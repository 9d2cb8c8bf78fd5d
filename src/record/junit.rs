//! Results as JUnit XML.

use std::fmt::Write;

use super::Subject;
use crate::figure;
use crate::markup::escaped;
use crate::procedure::{Outcome, Verdict};

/// Each result, followed by those that it kept from running.
fn cases(results: &[(Subject, Outcome)]) -> Vec<(&Subject, Outcome)> {
    let with_rest = results.iter().flat_map(|(subject, outcome)| {
        let why = format!("not run, since {} did not pass", outcome.name);
        let rest = outcome
            .not_run
            .iter()
            .map(move |name| Outcome::new(outcome.kind, name).ended(Verdict::Skipped, why.clone()));
        [outcome.clone()].into_iter().chain(rest).map(move |outcome| (subject, outcome))
    });
    with_rest.collect()
}

pub fn document(results: &[(Subject, Outcome)]) -> String {
    let results = &cases(results);
    let count =
        |verdicts: &[Verdict]| results.iter().filter(|(_, outcome)| verdicts.contains(&outcome.verdict)).count();
    let totals = format!(
        r#"tests="{}" failures="{}" errors="{}" skipped="{}" time="{:.3}""#,
        results.len(),
        count(&[Verdict::Fail]),
        count(&[Verdict::Aborted, Verdict::NotMeasured]),
        count(&[Verdict::Skipped]),
        results.iter().fold(0.0, |sum, (_, outcome)| sum + outcome.seconds)
    );
    let subject = results.first().map(|(subject, _)| (*subject).clone()).unwrap_or_default();
    let mut xml = format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"tvchip\" {totals}>\n");
    let _ = writeln!(
        xml,
        "  <testsuite name=\"{}\" {totals}>\n    <properties>",
        escaped(subject.serial.as_deref().unwrap_or("tvchip"))
    );
    let is_simulated = results.iter().any(|(subject, _)| subject.is_simulated).to_string();
    let properties = [
        ("serial", subject.serial),
        ("bus", subject.bus),
        ("simulated", Some(is_simulated)),
        ("version", Some(env!("CARGO_PKG_VERSION").to_owned())),
    ];
    for (name, value) in properties.iter().filter_map(|(name, value)| Some((name, value.as_ref()?))) {
        let _ = writeln!(xml, r#"      <property name="{name}" value="{}"/>"#, escaped(value));
    }
    xml.push_str("    </properties>\n");
    for (subject, outcome) in results {
        let (class, name) = (escaped(&format!("{}.{}", subject.chip, outcome.kind)), escaped(&outcome.name));
        let _ = writeln!(xml, r#"    <testcase classname="{class}" name="{name}" time="{:.3}">"#, outcome.seconds);
        let element = match outcome.verdict {
            Verdict::Pass => None,
            Verdict::Fail => Some("failure"),
            Verdict::Aborted | Verdict::NotMeasured => Some("error"),
            Verdict::Skipped => Some("skipped"),
        };
        if let Some(element) = element {
            let _ = writeln!(
                xml,
                r#"      <{element} message="{}"/>"#,
                escaped(outcome.message.as_deref().unwrap_or(outcome.verdict.name()))
            );
        }
        let figures: Vec<String> =
            outcome.measurements.iter().map(|m| format!("{}: {}", m.name, figure::show(m.measured, m.unit))).collect();
        if !figures.is_empty() {
            let _ = writeln!(xml, "      <system-out>{}</system-out>", escaped(&figures.join("; ")));
        }
        xml.push_str("    </testcase>\n");
    }
    xml + "  </testsuite>\n</testsuites>\n"
}
