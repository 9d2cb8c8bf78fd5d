//! Levels and amplitudes of video.

use super::source::{NTSC, Output, PAL, Pattern, Scope, US, pulse};
use super::{assert_near, figure, point, read, sweep};
use crate::profile::{Gate, Point, Shape};
use crate::text::figure::Quantity::{DcVolts, Frequency, Level, NegativeWidth, PeakToPeak};
use crate::waveform::{Reason, Sweep, Trace};

fn scope() -> Scope {
    Scope::new(-0.5, 5.0)
}

fn level() -> Point {
    point(Shape::BlankedLow, Level, Gate::Picture)
}

fn amplitude(carrier: Option<f64>) -> Point {
    Point {
        carrier,
        ..point(Shape::BlankedLow, PeakToPeak, Gate::Picture)
    }
}

fn read_output(point: &Point, output: Output) -> Result<f64, Reason> {
    read(point, scope(), |time| output.at(time))
}

#[test]
fn a_level_resolves_a_cutoff_code_that_is_a_quarter_of_the_scopes_step() {
    for black in [2.094, 2.1, 2.106] {
        let output = Output {
            black,
            ..Output::new(Pattern::Flat(0.0))
        };
        assert_near(read_output(&level(), output), black, 0.001);
    }
}

#[test]
fn blanking_has_its_own_level_and_times() {
    let output = Output::new(Pattern::Stairs(2.0));
    let blanking = |quantity, gate| read_output(&point(Shape::BlankedLow, quantity, gate), output);
    assert_near(blanking(Level, Gate::Blanking), 0.1, 0.002);
    assert_near(blanking(Level, Gate::VerticalBlanking), 0.1, 0.002);
    assert_near(
        blanking(NegativeWidth, Gate::Blanking),
        12.6 * US,
        0.05 * US,
    );
    assert_near(
        blanking(NegativeWidth, Gate::VerticalBlanking),
        1.47e-3,
        15.0 * US,
    );
    assert_near(blanking(Frequency, Gate::Whole), 15_734.0, 3.0);
    assert_near(blanking(Frequency, Gate::VerticalBlanking), 59.94, 0.1);
    assert_near(blanking(PeakToPeak, Gate::Whole), 4.0, 0.02);
}

#[test]
fn white_is_measured_from_the_black_lines_when_flyback_hides_the_porch() {
    for (standard, white) in [(NTSC, 2.1), (PAL, 2.1), (NTSC, 0.02)] {
        let output = Output {
            standard,
            ..Output::new(Pattern::Flat(white))
        };
        assert_near(read_output(&amplitude(None), output), white, 0.005);
    }
}

#[test]
fn white_is_measured_from_the_porch_in_a_trace_of_a_few_lines() {
    let output = Output {
        flyback: (-US, 9.0 * US),
        ..Output::new(Pattern::Flat(2.1))
    };
    let trace = scope().sweep(sweep(300.0 * US, 10e6), |time| output.at(time));
    assert_near(figure(&amplitude(None), &trace), 2.1, 0.02);
}

#[test]
fn a_slow_edge_is_not_taken_for_black() {
    let output = Output::new(Pattern::Flat(2.1));
    let mut trace = scope().sweep(Sweep::LINES, |time| output.at(time));
    for index in 1..trace.samples.len() {
        trace.samples[index] += 0.88 * (trace.samples[index - 1] - trace.samples[index]);
    }
    assert_eq!(
        figure(&amplitude(None), &trace),
        Err(Reason::TooShort(Sweep::FRAME))
    );
}

#[test]
fn a_picture_of_one_level_with_no_black_gives_no_amplitude() {
    let hidden = Output {
        early: 4.0,
        ..Output::new(Pattern::Flat(2.1))
    };
    assert_eq!(read_output(&amplitude(None), hidden), Err(Reason::NoBlack));
    let with_hum = |time: f64| hidden.at(time) + 0.02 * (377.0 * time).sin();
    assert_eq!(
        read(&amplitude(None), scope(), with_hum),
        Err(Reason::NoBlack)
    );
    let no_video = Output::new(Pattern::Flat(0.0));
    assert_eq!(
        read_output(&amplitude(None), no_video),
        Err(Reason::NoBlack)
    );
}

#[test]
fn a_sine_has_its_own_amplitude_with_or_without_its_frequency() {
    for hertz in [100e3, 2.5e6, 5e6] {
        let output = Output::new(Pattern::Sine(hertz, 2.0));
        for carrier in [None, Some(hertz), Some(hertz * 1.03)] {
            assert_near(read_output(&amplitude(carrier), output), 2.0, 0.01);
        }
        assert_near(read_output(&level(), output), 3.1, 0.005);
    }
}

#[test]
fn a_known_sine_is_found_below_the_noise_and_an_absent_one_is_zero() {
    let point = amplitude(Some(NTSC.subcarrier));
    let faint = Output::new(Pattern::Sine(NTSC.subcarrier, 0.02));
    assert_near(read_output(&point, faint), 0.02, 0.002);
    assert_eq!(
        read_output(&point, Output::new(Pattern::Flat(1.0))),
        Ok(0.0)
    );
    let wrong = read_output(&point, Output::new(Pattern::Sine(1e6, 1.0)));
    assert!(matches!(wrong, Err(Reason::Missing(_))), "{wrong:?}");
}

#[test]
fn noise_that_is_not_white_is_no_sine() {
    let output = Output::new(Pattern::Flat(0.0));
    let mut trace = scope().sweep(Sweep::LINES, |time| output.at(time));
    let mut random = fastrand::Rng::with_seed(3);
    for some in trace.samples.chunks_mut(60) {
        let wander = 0.008 * (random.f64() - 0.5);
        some.iter_mut().for_each(|volts| *volts += wander);
    }
    assert_eq!(figure(&amplitude(Some(100e3)), &trace), Ok(0.0));
}

#[test]
fn blanking_that_is_off_the_screen_does_not_hide_the_noise() {
    let output = Output::new(Pattern::Flat(0.0));
    let zoomed = Scope {
        noise: 1.5,
        ..Scope::new(1.9, 2.3)
    };
    let mut trace = zoomed.sweep(Sweep::LINES, |time| output.at(time));
    trace.limits = Some((f64::NEG_INFINITY, f64::INFINITY));
    for carrier in [10e3, 100e3, 2.5e6] {
        assert_eq!(figure(&amplitude(Some(carrier)), &trace), Ok(0.0));
    }
}

#[test]
fn ripple_on_white_is_not_the_amplitude() {
    let output = Output::new(Pattern::Flat(2.1));
    let rippled = |time: f64| output.at(time) + 0.04 * (2.249e7 * time).sin();
    assert_near(read(&amplitude(None), scope(), rippled), 2.1, 0.1);
}

#[test]
fn composite_video_is_gated_by_its_sync_in_either_polarity() {
    for (standard, sign) in [(NTSC, 1.0), (PAL, 1.0), (NTSC, -1.0), (PAL, -1.0)] {
        let read = |quantity, gate, pattern| {
            let signal = |time| sign * standard.composite(pattern, time);
            let scope = Scope {
                start: -0.3e-3,
                ..Scope::new(-1.0, 1.0)
            };
            read(&point(Shape::Unknown, quantity, gate), scope, signal)
        };
        assert_near(
            read(Level, Gate::Picture, Pattern::Flat(0.7)),
            sign * 0.7,
            0.003,
        );
        assert_near(read(Level, Gate::Blanking, Pattern::Flat(0.7)), 0.0, 0.003);
        assert_near(
            read(PeakToPeak, Gate::Picture, Pattern::Stairs(0.7)),
            0.7,
            0.01,
        );
        assert_eq!(read(PeakToPeak, Gate::Picture, Pattern::Flat(0.0)), Ok(0.0));
    }
}

#[test]
fn black_on_a_pedestal_is_told_from_blanking_on_either_side_of_it() {
    let scope = Scope::new(4.0, 4.6);
    for offset in [-0.075, -0.004, 0.0, 0.004, 0.065] {
        let output = Output {
            blanking: 4.3,
            black: 4.3 + offset,
            ..Output::new(Pattern::Flat(0.0))
        };
        let read = |gate| {
            read(&point(Shape::Pedestal, Level, gate), scope, |t| {
                output.at(t)
            })
        };
        assert_near(read(Gate::Picture), 4.3 + offset, 0.0007);
        assert_near(read(Gate::Blanking), 4.3, 0.0007);
    }
    let about_blanking = Output {
        blanking: 4.3,
        black: 4.2,
        ..Output::new(Pattern::Sine(100e3, 0.2))
    };
    let point = Point {
        shape: Shape::Pedestal,
        ..amplitude(Some(100e3))
    };
    assert_near(
        read(&point, scope, |time| about_blanking.at(time)),
        0.2,
        0.002,
    );
}

#[test]
fn a_panels_lines_are_read_by_their_polarity() {
    let signal = |time: f64| {
        let from_centre = 4.0 - NTSC.picture(Pattern::Flat(3.0), time);
        let inverted = pulse(time, 2.0 * NTSC.line, 2.0 * US, NTSC.line);
        6.0 + from_centre * (1.9 * inverted - 1.0)
    };
    let read = |quantity, gate| {
        read(
            &point(Shape::LineInverted, quantity, gate),
            Scope::new(0.0, 12.0),
            signal,
        )
    };
    assert_near(read(Level, Gate::Picture), 5.0, 0.01);
    assert_near(read(Level, Gate::InvertedPicture), 6.9, 0.01);
    assert_near(read(Level, Gate::Blanking), 2.0, 0.01);
    assert_near(read(PeakToPeak, Gate::Picture), 3.0, 0.02);
    assert_near(read(PeakToPeak, Gate::InvertedPicture), 2.7, 0.02);
    let black = |time| 2.0 + 8.0 * pulse(time, 2.0 * NTSC.line, 0.0, NTSC.line);
    let mean = point(Shape::LineInverted, DcVolts, Gate::Whole);
    let three_lines = Scope::new(0.0, 12.0).sweep(sweep(5.0 * NTSC.line, 10e6), black);
    assert_near(figure(&mean, &three_lines), 6.0, 0.02);
}

#[test]
fn clipping_is_named_with_or_without_the_instruments_limits() {
    let output = Output {
        flyback: (-US, 9.0 * US),
        ..Output::new(Pattern::Flat(2.1))
    };
    let clipped = Scope::new(-0.5, 3.5).sweep(Sweep::LINES, |time| output.at(time));
    let saved = |trace: &Trace| Trace::new(0.0, trace.interval, trace.samples.clone());
    let at_the_top = Err(Reason::Clipped {
        above: true,
        below: false,
    });
    for point in [level(), amplitude(None)] {
        assert_eq!(figure(&point, &clipped), at_the_top);
        assert_eq!(figure(&point, &saved(&clipped)), at_the_top);
    }
    let zoomed = Scope::new(3.5, 4.5).sweep(Sweep::LINES, |time| output.at(time));
    assert_near(figure(&level(), &zoomed), 4.2, 0.001);
    assert!(matches!(
        figure(&amplitude(None), &zoomed),
        Err(Reason::Clipped { .. })
    ));
    for noise in [0.0, 0.2, 0.5, 2.0] {
        let sound = Scope { noise, ..scope() }.sweep(Sweep::LINES, |time| output.at(time));
        assert_near(figure(&amplitude(None), &saved(&sound)), 2.1, 0.025);
    }
}

#[test]
fn a_trace_that_cannot_show_the_picture_says_why() {
    let output = Output::new(Pattern::Sine(NTSC.subcarrier, 1.0));
    let name = |point: &Point, sweep| {
        let trace = scope().sweep(sweep, |time| output.at(time));
        figure(point, &trace).unwrap_err().name()
    };
    assert_eq!(name(&level(), sweep(12.0 * US, 100e6)), "too-short");
    assert_eq!(name(&level(), sweep(24e-3, 50e3)), "aliased");
    assert_eq!(
        name(&amplitude(Some(NTSC.subcarrier)), sweep(2.4e-3, 5e6)),
        "aliased"
    );
    assert_eq!(read(&level(), scope(), |_| 2.1).unwrap_err().name(), "flat");
    assert_eq!(read(&amplitude(None), scope(), |_| 0.1), Ok(0.0));
    let audio = |time: f64| 2.0 + (6283.0 * time).sin();
    assert_eq!(read(&level(), scope(), audio), Err(Reason::NoBlanking));
    let line_drive = |time| 4.0 * pulse(time, NTSC.line, 0.0, 25.0 * US);
    assert_eq!(read(&level(), scope(), line_drive), Err(Reason::NoBlanking));
}
