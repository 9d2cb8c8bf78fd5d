//! Readings that a person types, or that come down a pipe.

use std::rc::Rc;

use super::{Meter, Operator, Probe, reading};
use crate::error::{Kind, Result};

pub struct Manual(pub Rc<dyn Operator>);

impl Meter for Manual {
    fn identity(&self) -> String {
        "manual".to_owned()
    }

    fn read(&mut self, probe: &Probe) -> Result<f64> {
        let quantity = probe.point.quantity;
        loop {
            let ended = || {
                Kind::Meter.error(format!(
                    "the input ended before the reading of {probe}; type each reading, or choose a --meter"
                ))
            };
            let line = self
                .0
                .ask(&format!("{probe}, in {}: ", quantity.unit()))?
                .ok_or_else(ended)?;
            match reading::parse(&line, quantity) {
                Ok(value) => return Ok(value),
                Err(_) if line.trim().is_empty() => {}
                Err(why) if self.0.is_present() => {
                    self.0.instruct(&why.explain(&line, quantity), false)?
                }
                Err(why) => return Err(Kind::Meter.error(why.explain(&line, quantity))),
            }
        }
    }

    fn is_manual(&self) -> bool {
        true
    }
}
