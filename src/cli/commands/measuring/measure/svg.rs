//! A trace as SVG: a close-up with the gate shaded and the figure marked, and the whole sweep under it.

use std::fmt::Write;

use super::scene::{Scene, Stretch, envelope};
use crate::cli::commands::measuring::axis::ticks;
use crate::text::figure;
use crate::text::markup::escaped;

const WIDTH: f64 = 900.0;
const LEFT: f64 = 70.0;
const RIGHT: f64 = 750.0;
const TRACE_COLOURS: [&str; 2] = ["#1f5fa8", "#8a8a8a"];
const GATE_COLOUR: &str = "#d9f0d3";
const MARK_COLOUR: &str = "#c0392b";
const TEXT_HEIGHT: f64 = 15.0;

struct Panel<'a> {
    scene: &'a Scene<'a>,
    stretch: Stretch,
    volts: (f64, f64),
    top: f64,
    bottom: f64,
}

fn text(svg: &mut String, (x, y): (f64, f64), anchor: &str, colour: &str, words: &str) {
    let words = escaped(words);
    let _ = writeln!(
        svg,
        r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}" fill="{colour}">{words}</text>"#
    );
}

fn path(svg: &mut String, steps: &str, colour: &str, style: &str) {
    let _ = writeln!(
        svg,
        r#"<path d="{steps}" fill="none" stroke="{colour}"{style}/>"#
    );
}

impl Panel<'_> {
    fn x(&self, time: f64) -> f64 {
        let (from, to) = self.stretch;
        LEFT + (RIGHT - LEFT) * ((time - from) / (to - from)).clamp(0.0, 1.0)
    }

    fn y(&self, volts: f64) -> f64 {
        let (least, most) = self.volts;
        self.bottom - (self.bottom - self.top) * (volts - least) / (most - least)
    }

    /// A box of the panel's height.
    fn outline(&self, (from, to): Stretch) -> String {
        let (left, right, top, bottom) = (self.x(from), self.x(to), self.top, self.bottom);
        format!("M{left:.1} {top}H{right:.1}V{bottom}H{left:.1}Z")
    }

    fn draw(&self, svg: &mut String) {
        let shown = |gate: &&Stretch| gate.1 > self.stretch.0 && gate.0 < self.stretch.1;
        let gates = self.scene.shaded().iter().filter(shown);
        let boxes: String = gates.map(|gate| self.outline(*gate)).collect();
        if !boxes.is_empty() {
            let _ = writeln!(
                svg,
                r#"<path class="gate" d="{boxes}" fill="{GATE_COLOUR}"/>"#
            );
        }
        self.grid(svg);
        for (index, trace) in self.scene.traces().enumerate() {
            let mut steps = String::new();
            let columns = envelope(trace, self.stretch, (RIGHT - LEFT) as usize);
            for (column, extremes) in columns.into_iter().enumerate() {
                if let Some((least, most)) = extremes {
                    let (x, top, bottom) = (LEFT + column as f64, self.y(most), self.y(least));
                    let _ = write!(steps, "M{x} {top:.1}V{bottom:.1}");
                }
            }
            path(
                svg,
                &steps,
                TRACE_COLOURS[index],
                r#" stroke-width="1.3" stroke-linecap="round""#,
            );
        }
    }

    fn grid(&self, svg: &mut String) {
        let (from, to) = self.stretch;
        for time in ticks((0.0, to - from), 0.0) {
            let x = self.x(from + time);
            path(
                svg,
                &format!("M{x:.1} {}V{}", self.top, self.bottom),
                "#0002",
                "",
            );
            text(
                svg,
                (x, self.bottom + 18.0),
                "middle",
                "black",
                &figure::show(time, "s"),
            );
        }
        let mut last_label = f64::INFINITY;
        for volts in ticks(self.volts, 0.0) {
            let y = self.y(volts);
            path(svg, &format!("M{LEFT} {y:.1}H{RIGHT}"), "#0002", "");
            if last_label - y >= TEXT_HEIGHT {
                text(
                    svg,
                    (LEFT - 8.0, y + 4.0),
                    "end",
                    "black",
                    &figure::show(volts, "V"),
                );
                last_label = y;
            }
        }
        path(svg, &self.outline(self.stretch), "#888", "");
    }

    fn marks(&self, svg: &mut String) {
        const DASHED: &str = r#" class="mark" stroke-dasharray="6 4""#;
        let mut levels: Vec<_> = self.scene.levels().collect();
        levels.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut label_y = f64::NEG_INFINITY;
        for (name, volts) in levels {
            let y = self.y(volts);
            path(
                svg,
                &format!("M{LEFT} {y:.1}H{}", RIGHT + 4.0),
                MARK_COLOUR,
                DASHED,
            );
            label_y = (y + 4.0).max(label_y + TEXT_HEIGHT);
            let label = format!("{name} {}", figure::show(volts, "V"));
            text(svg, (RIGHT + 8.0, label_y), "start", MARK_COLOUR, &label);
        }
        for (index, (name, time)) in self.scene.moments().enumerate() {
            let (x, y) = (
                self.x(time),
                self.top + (self.bottom - self.top) / 4.0 + TEXT_HEIGHT * index as f64,
            );
            path(
                svg,
                &format!("M{x:.1} {}V{}", self.top, self.bottom),
                MARK_COLOUR,
                DASHED,
            );
            text(svg, (x + 5.0, y), "start", MARK_COLOUR, name);
        }
    }
}

/// What the colours mean.
fn key(scene: &Scene) -> String {
    let mut parts = vec![format!("Blue: {}.", scene.point.place())];
    if let (Some(_), Some(edges)) = (scene.reference, &scene.point.edges) {
        parts.push(format!("Grey: pin {}.", edges.reference_pin));
    }
    if !scene.shaded().is_empty() {
        parts.push("Green: the part that was measured.".to_owned());
    }
    parts.join(" ")
}

pub fn draw(scene: &Scene, headline: &str, source: &str) -> String {
    let (least, most) = scene.volts();
    let margin = (most - least) * 0.06;
    let close_up = scene.close_up();
    let height = if close_up.is_some() { 560 } else { 415 };
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{height}\" \
         viewBox=\"0 0 {WIDTH} {height}\" font-family=\"sans-serif\" font-size=\"13\">\n\
         <title>{title}</title>\n<rect width=\"{WIDTH}\" height=\"{height}\" fill=\"white\"/>\n\
         <text x=\"{LEFT}\" y=\"26\" font-size=\"16\" font-weight=\"bold\">{title}</text>\n",
        title = escaped(headline)
    );
    text(&mut svg, (LEFT, 48.0), "start", "#555", &key(scene));
    let footer = (LEFT, f64::from(height) - 8.0);
    text(
        &mut svg,
        footer,
        "start",
        "#555",
        &format!("Meter: {source}"),
    );
    let main = Panel {
        scene,
        stretch: close_up.unwrap_or(scene.whole()),
        volts: (least - margin, most + margin),
        top: 60.0,
        bottom: 365.0,
    };
    main.draw(&mut svg);
    main.marks(&mut svg);
    if let Some(close_up) = close_up {
        let whole = Panel {
            stretch: scene.whole(),
            top: 420.0,
            bottom: 510.0,
            ..main
        };
        text(
            &mut svg,
            (LEFT, 412.0),
            "start",
            "#555",
            "The whole trace. The box is the part above.",
        );
        whole.draw(&mut svg);
        path(
            &mut svg,
            &whole.outline(close_up),
            "black",
            r#" stroke-width="2""#,
        );
    }
    svg + "</svg>\n"
}
