//! What holds for any set, any source and any moment of the trigger.

use proptest::prelude::*;

use super::source::{NTSC, Output, PAL, Pattern, Scope, US};
use super::{point, read};
use crate::profile::{Edge, Edges, Gate, Point, Shape};
use crate::testing::{cases, scaled};
use crate::text::figure::Quantity;
use crate::waveform::{Trace, measure};

const SHAPES: [Shape; 8] = [
    Shape::Unknown,
    Shape::BlankedLow,
    Shape::BlankedHigh,
    Shape::Composite,
    Shape::Pedestal,
    Shape::LineInverted,
    Shape::Sandcastle,
    Shape::ThreeState,
];
const EDGES: [Edge; 7] = [
    Edge::Rising,
    Edge::Falling,
    Edge::LineSync,
    Edge::FieldSync,
    Edge::FieldBlanking,
    Edge::Picture,
    Edge::Ramp,
];

prop_compose! {
    fn outputs()(
        standard in prop::sample::select(vec![NTSC, PAL]),
        black in 1.0..2.9,
        flyback in (-3.0..3.0, 8.5..13.0),
        drift in prop_oneof![Just(1.0), 0.96..0.995, 1.005..1.04],
    ) -> Output {
        let flyback = (flyback.0 * US, flyback.1 * US);
        Output { standard, black, flyback, drift, ..Output::new(Pattern::Flat(0.0)) }
    }
}

prop_compose! {
    fn scopes()(noise in 0.5..1.5, start in 0.0..0.4, seed: u64) -> Scope {
        Scope { noise, start, seed, ..Scope::new(-0.5, 6.5) }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: scaled(24), ..cases() })]

    #[test]
    fn level_and_amplitude_are_the_pictures_own(
        output in outputs(),
        scope in scopes(),
        volts in 0.5..3.0,
        hertz in prop::option::of(prop::sample::select(vec![100e3, 2e6, 3.58e6, 5e6])),
        is_upside_down: bool,
    ) {
        let (pattern, level) = match hertz {
            Some(hertz) => (Pattern::Sine(hertz, volts), output.black + volts / 2.0),
            None => (Pattern::Flat(volts), output.black + volts),
        };
        let output = Output { pattern, ..output };
        let turned = |volts: f64| if is_upside_down { 6.0 - volts } else { volts };
        let shape = if is_upside_down { Shape::BlankedHigh } else { Shape::BlankedLow };
        for (quantity, expected) in [(Quantity::Level, turned(level)), (Quantity::PeakToPeak, volts)] {
            let point = Point { carrier: hertz, ..point(shape, quantity, Gate::Picture) };
            let figure = read(&point, scope, |time| turned(output.at(time)));
            prop_assert!(
                figure.is_ok_and(|figure| (figure - expected).abs() < 0.01 + 0.01 * volts),
                "{quantity:?} is {figure:?}, and not {expected}"
            );
        }
    }

    #[test]
    fn noise_is_never_taken_for_a_picture(
        output in outputs(),
        scope in scopes(),
        carrier in prop::option::of(prop::sample::select(vec![10e3, 100e3, 3.58e6])),
    ) {
        let point = Point { carrier, ..point(Shape::BlankedLow, Quantity::PeakToPeak, Gate::Picture) };
        let figure = read(&point, scope, |time| output.at(time));
        prop_assert_eq!(figure.unwrap_or(0.0), 0.0);
    }

    #[test]
    fn any_samples_give_a_finite_figure_or_a_reason(
        stretches in prop::collection::vec((0..4u8, 1..70usize), 1..5),
        repeats in 1..12usize,
        interval in prop::sample::select(vec![1e-12, 2e-7, 5e-7, 1e-6, 1e-4, 1e3, 0.0, f64::NAN]),
        is_a_line: bool,
    ) {
        let stretch = |(level, count): &(u8, usize)| vec![f64::from(*level); *count];
        let mut cycle: Vec<f64> = stretches.iter().flat_map(stretch).collect();
        if is_a_line && (1e-7..2e-6).contains(&interval) {
            cycle.resize((64.0 * US / interval) as usize, 2.0);
        }
        let trace = Trace::new(0.0, interval, cycle.repeat(repeats));
        for shape in SHAPES {
            let mut points = Vec::new();
            for gate in Gate::ALL {
                points.extend(Quantity::ALL.map(|quantity| point(shape, quantity, gate)));
            }
            points.extend(EDGES.map(|edge| Point {
                edges: Some(Edges {
                    reference_pin: "2".to_owned(),
                    reference_shape: shape,
                    at_reference: edge,
                    at_pin: edge,
                    leads: false,
                    inferred: false,
                }),
                ..point(shape, Quantity::Delay, Gate::Whole)
            }));
            for point in points {
                if let Ok(measurement) = measure(&point, &trace, Some(&trace)) {
                    prop_assert!(measurement.value.is_finite(), "{point:?}");
                }
            }
        }
    }
}
