//! The waveform that each pin carries.

use indexmap::IndexMap;
use serde::Deserialize;

use super::{Point, Shape};
use crate::text::figure::Quantity;
use crate::text::names;

#[derive(Debug, Default, Deserialize)]
pub struct Pins(IndexMap<String, Shape>);

impl Pins {
    pub fn shape(&self, pin: &str) -> Shape {
        let found = self.0.iter().find(|(name, _)| names::same(name, pin));
        found.map_or(Shape::Unknown, |(_, shape)| *shape)
    }

    /// A reading in the pin's usual gate.
    pub fn point(&self, pin: &str, quantity: Quantity) -> Point {
        let shape = self.shape(pin);
        Point {
            gate: shape.usual_gate(quantity),
            shape,
            ..Point::new(pin, quantity)
        }
    }
}
