use std::rc::Rc;

use crate::error::{Kind, Result};
use crate::meter::{Meter, Probe};
use crate::procedure::{Outcome, Selected, Verdict, run_checks};
use crate::sim::Simulator;
use crate::testing::Workbench;
use crate::text::figure::Quantity;
use crate::waveform::{Capture, Reason, Trace};

/// An oscilloscope on a set whose blanking hides all black.
struct NoBlack {
    simulator: Simulator,
    capture: Option<Rc<Capture>>,
}

impl Meter for NoBlack {
    fn identity(&self) -> String {
        "a test's oscilloscope".to_owned()
    }

    fn read(&mut self, probe: &Probe) -> Result<f64> {
        if probe.point.quantity == Quantity::Level {
            return self.simulator.read(probe);
        }
        self.capture = Some(Rc::new(Capture {
            trace: Trace::default(),
            reference: None,
            result: Err(Reason::NoBlack),
        }));
        Err(Kind::Meter.error(Reason::NoBlack.to_string()))
    }

    fn last_capture(&self) -> Option<Rc<Capture>> {
        self.capture.clone()
    }

    fn is_fixture(&self) -> bool {
        true
    }
}

fn check(name: &str, hides_black: bool) -> Outcome {
    let mut bench = Workbench::initialised("m61206", 1);
    if hides_black {
        let simulator = bench.simulator();
        bench.use_meter(Box::new(NoBlack {
            simulator,
            capture: None,
        }));
    }
    let before = bench.witness.chip_registers();
    let selected = Selected::by_words(bench.chip().profile(), &[name.to_owned()]).unwrap();
    let mut outcomes = Vec::new();
    let mut report = |outcome| {
        outcomes.push(outcome);
        Ok(())
    };
    run_checks(&mut bench.metered(), &selected, &mut report).unwrap();
    assert_eq!(bench.witness.chip_registers(), before);
    outcomes.remove(0)
}

#[test]
fn hidden_black_is_read_with_the_picture_off() {
    let (shown, hidden) = (check("Ymax", false), check("Ymax", true));
    assert_eq!(hidden.verdict, Verdict::Pass);
    for (shown, hidden) in shown.measurements.iter().zip(&hidden.measurements) {
        // Muting leaves half a per cent.
        assert!(
            (hidden.measured / shown.measured - 1.0).abs() < 0.01,
            "{hidden:?}"
        );
    }
}

#[test]
fn muting_is_not_measured_against_itself() {
    assert_eq!(check("VMF", true).verdict, Verdict::NotMeasured);
    assert_eq!(check("YDL1", true).verdict, Verdict::NotMeasured);
}
