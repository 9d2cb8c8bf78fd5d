//! A 3-wire bus, on anything that can shift out sixteen bits with SEN low.

use std::io;

use super::pipe::lost;
use super::{Bus, Fault, HighLevel, Transfer, Upset};
use crate::error::Kind;

pub trait Shifter {
    /// Sends D15 first, and returns once SEN has risen again.
    fn shift(&mut self, word: u16) -> io::Result<()>;

    fn high_level(&self) -> Option<HighLevel> {
        None
    }
}

pub struct ThreeWire<S> {
    pub shifter: S,
    pub label: String,
    pub upsets: Vec<Upset>,
}

impl<S: Shifter + 'static> ThreeWire<S> {
    pub fn boxed(shifter: S, label: &str) -> Box<dyn Bus> {
        Box::new(Self {
            shifter,
            label: label.to_owned(),
            upsets: Vec::new(),
        })
    }
}

/// The word with its first bit highest. The order is arranged here, since not every adapter can shift both ways.
pub fn word_of(transfer: &Transfer) -> Result<u16, Fault> {
    match transfer {
        Transfer::Word { word, order } => Ok(order.arrange(*word)),
        _ => Err(Fault::unsent(
            Kind::Usage.error("a 3-wire bus cannot carry an I²C transfer"),
        )),
    }
}

impl<S: Shifter> Bus for ThreeWire<S> {
    fn transfer(&mut self, transfer: &Transfer) -> Result<Vec<u8>, Fault> {
        let shifted = self.shifter.shift(word_of(transfer)?);
        shifted
            .map(|()| Vec::new())
            .map_err(|cause| Fault::unsure(lost(&self.label, &cause)))
    }

    fn high_level(&self) -> Option<HighLevel> {
        self.shifter.high_level()
    }

    fn upsets(&self) -> Vec<Upset> {
        self.upsets.clone()
    }
}
