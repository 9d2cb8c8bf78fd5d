//! The waveform that each pin carries.

use indexmap::IndexMap;
use serde::Deserialize;

use super::{Gate, Point, Profile, Shape};
use crate::error::Result;
use crate::text::names;

#[derive(Debug, Default, Deserialize)]
pub struct Pins(IndexMap<String, Shape>);

impl Pins {
    fn shape(&self, pin: &str) -> Shape {
        let found = self.0.iter().find(|(name, _)| names::same(name, pin));
        found.map_or(Shape::Unknown, |(_, shape)| *shape)
    }

    /// Adds what its pins carry to a point. With no `gate`, it gets the usual one there.
    pub fn describe(&self, mut point: Point, gate: Option<Gate>) -> Point {
        point.shape = self.shape(&point.pin);
        point.gate = gate.unwrap_or(point.shape.usual_gate(point.quantity));
        if let Some(edges) = &mut point.edges {
            edges.reference_shape = self.shape(&edges.reference_pin);
        }
        point
    }
}

impl Profile {
    /// The point in its pin's usual gate. A field's own point has none, since `set` must not wait for `[pins]`.
    pub fn gated(&self, point: Point) -> Result<Point> {
        Ok(self.test_plan()?.pins.describe(point, None))
    }
}
