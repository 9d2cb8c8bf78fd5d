//! The VOUT/VREF pin, which feeds the buffers and the pull-ups. Without it every request seems to succeed.

use super::message::{Status, Switch};
use crate::bus::Power;
use crate::bus::extras::show_millivolts;
use crate::bus::master::Line;
use crate::error::{Error, Kind, Result};

/// The least at which the buffers work.
const LEAST_MILLIVOLTS: u32 = 1200;
/// The supply is set in steps, so it reports a little less than it was asked for.
const SAME_WITHIN_MILLIVOLTS: u32 = 50;

/// What to do with the supply. Switching it on first switches it off, so one that is right is left alone.
pub fn switch_for(asked: Option<Power>, now: &Status, label: &str) -> Result<Switch> {
    let millivolts = match (asked, now.is_supply_on) {
        (None, _) | (Some(Power::Off), false) | (Some(Power::On), true) => {
            return Ok(Switch::Leave);
        }
        (Some(Power::Off), true) => return Ok(Switch::Off),
        (Some(_), false) if now.has_voltage() => {
            return Err(Kind::Usage.error(format!(
                "VOUT/VREF of {label} has {} from outside, so its supply was not switched on; use \
                 --power=off, or take that wire off",
                show_millivolts(now.vout)
            )));
        }
        (Some(Power::On), false) => {
            return Err(Kind::Usage.error(format!(
                "the supply of {label} needs a voltage; give --power=5V, or `power = \"5V\"` under \
                 [buspirate] in the config file"
            )));
        }
        (Some(Power::At { millivolts }), _) => millivolts,
    };
    if now.is_supply_on && now.supply_setting.abs_diff(millivolts) <= SAME_WITHIN_MILLIVOLTS {
        return Ok(Switch::Leave);
    }
    Ok(Switch::On { millivolts })
}

pub fn did_not_start(label: &str) -> Error {
    Kind::Adapter.error(format!(
        "the supply of {label} did not start; look for a short on VOUT, or a load of more than \
         300 mA"
    ))
}

impl Status {
    pub fn has_voltage(&self) -> bool {
        self.vout >= LEAST_MILLIVOLTS
    }

    pub fn require_voltage(&self, label: &str) -> Result<()> {
        if self.has_voltage() {
            return Ok(());
        }
        if self.has_tripped {
            return Err(Kind::Adapter.error(format!(
                "the supply of {label} was overloaded, and has switched itself off; look for a \
                 short on VOUT, then give --power with its voltage again"
            )));
        }
        Err(Kind::BusFault.error(format!(
            "{label} has no voltage on VOUT/VREF, so its pins are dead; wire that pin to the \
             board's 5 V and switch the board on, or leave it open and add --power=5V"
        )))
    }

    /// The buffers are sure of a high only from 70 % of their supply.
    pub fn low_line(&self) -> Option<Line> {
        let is_low = |millivolts: u32| !self.has_voltage() || millivolts < self.vout / 10 * 7;
        if is_low(self.scl) {
            Some(Line::Scl)
        } else if is_low(self.sda) {
            Some(Line::Sda)
        } else {
            None
        }
    }
}
