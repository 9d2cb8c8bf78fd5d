//! A sweep's readings as bars in a terminal, as CSV and as SVG.

use std::fmt::Write;

use crate::cli::commands::measuring::axis::{span, ticks};
use crate::cli::output::console::Console;
use crate::cli::output::view::{self, Place};
use crate::profile::{Code, Field, Point};
use crate::text::figure;
use crate::text::markup::{Cell, csv_row, escaped};

pub struct Curve<'a> {
    pub field: &'a Field,
    pub point: &'a Point,
    pub place: Place<'a>,
    pub points: &'a [(Code, f64)],
    pub is_flat: bool,
}

impl Curve<'_> {
    fn title(&self) -> String {
        format!(
            "{} against {} at {}, {}{}",
            self.field.name,
            self.point.quantity.name(),
            self.point.place(),
            self.place,
            if self.is_flat { ": flat" } else { "" }
        )
    }

    fn show(&self, value: f64) -> String {
        figure::show(value, self.point.quantity.unit())
    }

    fn values(&self) -> (f64, f64) {
        let (least, most) = span(self.points.iter().map(|(_, value)| *value));
        // Stretched over the whole scale, noise would look like a curve.
        let margin = if self.is_flat {
            10.0 * (most - least)
        } else {
            0.0
        };
        (least - margin, most + margin)
    }

    pub fn draw(&self, console: &Console) {
        const WIDTH: f64 = 44.0;
        let (least, most) = self.values();
        let row = |(code, value): &(Code, f64)| {
            let share = if self.is_flat {
                0.0
            } else {
                (value - least) / (most - least)
            };
            [
                view::value_and_code(self.field, *code),
                self.show(*value),
                view::bar(0.125 + WIDTH * share),
            ]
        };
        console.line(&self.title());
        console.table(["value", "reading", ""], self.points.iter().map(row));
    }

    pub fn csv(&self) -> String {
        let mut csv = "code,reading,unit,field,value,pin,simulated\n".to_owned();
        for (code, reading) in self.points {
            csv += &csv_row(&[
                Cell::Number(Some(f64::from(*code))),
                Cell::Number(Some(*reading)),
                Cell::Text(self.point.quantity.unit()),
                Cell::Text(&self.field.name),
                Cell::Text(&self.field.show(*code)),
                Cell::Text(&self.point.pin),
                Cell::Text(&self.place.is_simulated.to_string()),
            ]);
        }
        csv
    }

    pub fn svg(&self) -> String {
        const LEFT: f64 = 100.0;
        const RIGHT: f64 = 780.0;
        const TOP: f64 = 50.0;
        const BOTTOM: f64 = 430.0;
        let (codes, values) = (
            span(self.points.iter().map(|(code, _)| f64::from(*code))),
            self.values(),
        );
        let x = |code: f64| LEFT + (RIGHT - LEFT) * (code - codes.0) / (codes.1 - codes.0);
        let y = |value: f64| BOTTOM - (BOTTOM - TOP) * (value - values.0) / (values.1 - values.0);
        let (title, middle) = (escaped(&self.title()), LEFT.midpoint(RIGHT));

        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"800\" height=\"490\" viewBox=\"0 0 800 490\" font-family=\"sans-serif\" font-size=\"13\">\n\
             <title>{title}</title>\n<rect width=\"800\" height=\"490\" fill=\"white\"/>\n\
             <text x=\"400\" y=\"26\" text-anchor=\"middle\" font-size=\"15\">{title}</text>\n\
             <text x=\"{middle}\" y=\"476\" text-anchor=\"middle\">{} (code)</text>\n",
            escaped(&self.field.name)
        );
        for (code, x) in ticks(codes, 1.0).map(|code| (code, x(code))) {
            let _ = writeln!(
                svg,
                r##"<path d="M{x:.1} {TOP}V{BOTTOM}" stroke="#ddd"/><text x="{x:.1}" y="450" text-anchor="middle">{code}</text>"##
            );
        }
        for (label, y) in ticks(values, 0.0).map(|value| (escaped(&self.show(value)), y(value))) {
            let _ = writeln!(
                svg,
                r##"<path d="M{LEFT} {y:.1}H{RIGHT}" stroke="#ddd"/><text x="92" y="{y:.1}" dy="4" text-anchor="end">{label}</text>"##
            );
        }
        let places: Vec<(f64, f64)> = self
            .points
            .iter()
            .map(|(code, value)| (x(f64::from(*code)), y(*value)))
            .collect();
        let line: Vec<String> = places
            .iter()
            .map(|(x, y)| format!("{x:.1},{y:.1}"))
            .collect();
        let _ = writeln!(
            svg,
            r##"<polyline points="{}" fill="none" stroke="#1f5fa8" stroke-width="1.5"/>"##,
            line.join(" ")
        );
        for (x, y) in places {
            let _ = writeln!(
                svg,
                r##"<circle cx="{x:.1}" cy="{y:.1}" r="2" fill="#1f5fa8"/>"##
            );
        }
        svg + "</svg>\n"
    }
}
