//! Pulse trains, ramps and delays.

use std::f64::consts::TAU;

use super::source::{NTSC, Output, PAL, Pattern, Scope, US, pulse};
use super::{assert_near, figure, point, read, sweep};
use crate::profile::{Edge, Edges, Gate, Point, Shape};
use crate::text::figure::Quantity::{
    self, DcVolts, Delay, Duty, Frequency, Level, NegativeDuty, NegativeWidth, PeakToPeak,
    PulseWidth, RmsVolts,
};
use crate::waveform::{Reason, Sweep, measure, sweep_for};

fn whole(quantity: Quantity) -> Point {
    Point::new("1", quantity)
}

fn line_drive(time: f64) -> f64 {
    5.0 * pulse(time, NTSC.line, 11.0 * US, 25.0 * US)
}

/// From 3.6 to 5.6 V. Its retrace starts 38 µs after vertical sync.
fn ramp(time: f64) -> f64 {
    let (along, retrace) = ((time - 38.0 * US).rem_euclid(NTSC.frame()), 0.5e-3);
    3.6 + 2.0 * (along / retrace).min((NTSC.frame() - along) / (NTSC.frame() - retrace))
}

fn sandcastle(time: f64, clamp: f64) -> f64 {
    let vertical = 2.5 * pulse(time, PAL.frame(), 48.0 * US, 23.0 * PAL.line);
    let line = 4.3 * pulse(time, PAL.line, -US, 10.0 * US);
    vertical.max(line) + (clamp - 4.3) * pulse(time, PAL.line, 5.5 * US, 2.0 * US)
}

#[test]
fn a_line_pulse_gives_its_frequency_widths_duty_and_levels() {
    let read = |point: Point| read(&point, Scope::new(-1.0, 6.0), line_drive);
    assert_near(read(whole(Frequency)), 1.0 / NTSC.line, 0.5);
    assert_near(read(whole(PulseWidth)), 25.0 * US, 0.01 * US);
    assert_near(read(whole(NegativeWidth)), 38.556 * US, 0.01 * US);
    assert_near(read(whole(Duty)), 39.34, 0.05);
    assert_near(read(whole(NegativeDuty)), 60.66, 0.05);
    assert_near(read(whole(PeakToPeak)), 5.0, 0.01);
    assert_near(read(whole(DcVolts)), 1.967, 0.005);
    assert_near(read(point(Shape::Unknown, Level, Gate::High)), 5.0, 0.005);
    assert_near(read(point(Shape::Unknown, Level, Gate::Low)), 0.0, 0.005);
}

#[test]
fn a_ramp_is_measured_over_whole_periods() {
    let scope = Scope::new(3.3, 5.9);
    assert_near(read(&whole(PeakToPeak), scope, ramp), 2.0, 0.015);
    assert_near(read(&whole(Frequency), scope, ramp), 59.94, 0.05);
    assert_near(read(&whole(DcVolts), scope, ramp), 4.6, 0.005);
    let part = scope.sweep(Sweep::LINES, ramp);
    assert_eq!(
        figure(&whole(PeakToPeak), &part),
        Err(Reason::TooShort(Sweep::FRAME))
    );
}

#[test]
fn sines_give_frequency_and_amplitude_unless_aliased() {
    let scope = Scope::new(-0.4, 0.4);
    let subcarrier = |time: f64| 0.25 * (TAU * NTSC.subcarrier * time).sin();
    assert_near(
        read(&whole(Frequency), scope, subcarrier),
        NTSC.subcarrier,
        20.0,
    );
    assert_near(read(&whole(PeakToPeak), scope, subcarrier), 0.5, 0.015);
    for rate in [2.5e6, 5e6, 8e6] {
        let sparse = scope.sweep(sweep(2.4e-3, rate), subcarrier);
        let known = Point {
            carrier: Some(NTSC.subcarrier),
            ..whole(Frequency)
        };
        assert_eq!(figure(&known, &sparse).unwrap_err().name(), "aliased");
    }
    let audio = |time: f64| 0.3 * (TAU * 400.0 * time).sin();
    assert_near(read(&whole(RmsVolts), scope, audio), 0.2121, 0.001);
}

#[test]
fn a_dead_pin_has_a_mean_and_no_times() {
    let read = |point: Point| read(&point, Scope::new(0.0, 5.0), |_| 2.5);
    assert_near(read(whole(DcVolts)), 2.5, 0.001);
    assert_eq!(read(whole(PeakToPeak)), Ok(0.0));
    for quantity in [Frequency, PulseWidth, Duty, RmsVolts] {
        assert_eq!(read(whole(quantity)).unwrap_err().name(), "flat");
    }
    let low = read(point(Shape::Unknown, Level, Gate::Low));
    assert_eq!(low.unwrap_err().name(), "flat");
}

#[test]
fn each_step_of_a_sandcastle_has_its_own_height_and_width() {
    for start in [-0.5e-3, 5e-3] {
        let read = |quantity, gate, clamp| {
            let scope = Scope {
                start,
                ..Scope::new(-1.0, 9.0)
            };
            read(&point(Shape::Sandcastle, quantity, gate), scope, |time| {
                sandcastle(time, clamp)
            })
        };
        assert_near(read(Level, Gate::TopStep, 7.9), 7.9, 0.01);
        assert_near(read(Level, Gate::MiddleStep, 7.9), 4.3, 0.01);
        assert_near(read(Level, Gate::LowestStep, 7.9), 2.5, 0.01);
        assert_near(read(PulseWidth, Gate::TopStep, 7.9), 2.0 * US, 0.02 * US);
        assert_near(
            read(PulseWidth, Gate::MiddleStep, 7.9),
            10.0 * US,
            0.15 * US,
        );
        assert_eq!(
            read(Level, Gate::TopStep, 4.3).unwrap_err().name(),
            "missing"
        );
    }
}

#[test]
fn a_three_state_duty_leaves_the_rest_out() {
    for (low, rest, expected) in [(2.35, 1.5, 50.0), (1.175, 0.8, 25.0), (4.7, 1.5, 100.0)] {
        let signal = |time| {
            let high = pulse(time, NTSC.line, low * US, (4.7 - low) * US);
            rest - rest * pulse(time, NTSC.line, 0.0, low * US) + (3.0 - rest) * high
        };
        let point = point(Shape::ThreeState, NegativeDuty, Gate::Pulses);
        assert_near(read(&point, Scope::new(-0.5, 3.5), signal), expected, 1.0);
    }
}

fn delay(shape: Shape, edges: (Edge, Edge), signal: impl Fn(f64) -> f64) -> Result<f64, Reason> {
    let point = Point {
        edges: Some(Edges {
            reference_pin: "2".to_owned(),
            reference_shape: Shape::Composite,
            at_reference: edges.0,
            at_pin: edges.1,
            leads: false,
            inferred: false,
        }),
        ..point(shape, Delay, Gate::Whole)
    };
    let standard = if shape == Shape::Sandcastle {
        PAL
    } else {
        NTSC
    };
    let take = |sweep| {
        let input = |time| standard.composite(Pattern::Flat(0.7), time);
        let reference = Scope {
            seed: 2,
            ..Scope::new(-0.5, 1.0)
        }
        .sweep(sweep, input);
        let trace = Scope::new(-0.5, 8.5).sweep(sweep, &signal);
        assert_eq!(measure(&point, &trace, None), Err(Reason::NoReference));
        measure(&point, &trace, Some(&reference)).map(|measurement| measurement.value)
    };
    take(sweep_for(&point, None).unwrap())
}

#[test]
fn delays_are_timed_between_the_named_edges() {
    let to_pulse = (Edge::LineSync, Edge::Rising);
    assert_near(
        delay(Shape::Unknown, to_pulse, line_drive),
        11.0 * US,
        0.02 * US,
    );
    let free = delay(Shape::Unknown, to_pulse, |time| line_drive(time * 1.01));
    assert_eq!(free, Err(Reason::Unsteady));

    let to_ramp = (Edge::FieldSync, Edge::Ramp);
    assert_near(delay(Shape::Unknown, to_ramp, ramp), 38.0 * US, 3.0 * US);
    let to_blanking = (Edge::FieldSync, Edge::FieldBlanking);
    assert_near(
        delay(Shape::Sandcastle, to_blanking, |t| sandcastle(t, 7.9)),
        48.0 * US,
        0.5 * US,
    );

    let steps = (Edge::Picture, Edge::Picture);
    let hidden = Output {
        delay: 0.26 * US,
        ..Output::new(Pattern::Flat(2.1))
    };
    let shown = Output {
        flyback: (-US, 9.0 * US),
        ..hidden
    };
    assert_near(
        delay(Shape::BlankedLow, steps, |time| shown.at(time)),
        0.26 * US,
        0.01 * US,
    );
    assert!(delay(Shape::BlankedLow, steps, |time| hidden.at(time)).is_err());
}
