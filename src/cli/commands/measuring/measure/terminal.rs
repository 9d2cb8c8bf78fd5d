//! A trace in Braille dots, with the gate under it.

use super::scene::{Scene, Stretch, envelope};
use crate::text::figure;
use crate::waveform::Trace;

const COLUMNS: usize = 64;
const ROWS: usize = 12;
const LABEL: usize = 9;
/// The bit of each dot in a Braille character, by its column and its row.
const DOTS: [[u32; 4]; 2] = [[0x01, 0x02, 0x04, 0x40], [0x08, 0x10, 0x20, 0x80]];
const NO_DOTS: u32 = 0x2800;

/// The row of dots that shows a voltage, counted from the top.
fn dot_row(volts: f64, (least, most): (f64, f64)) -> usize {
    let last = ROWS * 4 - 1;
    (((most - volts) / (most - least) * last as f64).round() as usize).min(last)
}

fn plot(trace: &Trace, stretch: Stretch, volts: (f64, f64)) -> [[char; COLUMNS]; ROWS] {
    let mut cells = [[0; COLUMNS]; ROWS];
    for (x, extremes) in envelope(trace, stretch, COLUMNS * 2)
        .into_iter()
        .enumerate()
    {
        let Some((least, most)) = extremes else {
            continue;
        };
        for y in dot_row(most, volts)..=dot_row(least, volts) {
            cells[y / 4][x / 2] |= DOTS[x % 2][y % 4];
        }
    }
    let character = |dots| match dots {
        0 => ' ',
        _ => char::from_u32(NO_DOTS + dots).unwrap_or(' '),
    };
    cells.map(|row| row.map(character))
}

fn panel(scene: &Scene, trace: &Trace, stretch: Stretch, levels: &[(&str, f64)]) -> Vec<String> {
    let volts = scene.volts();
    let mut lines = Vec::new();
    for (row, mut cells) in plot(trace, stretch, volts).into_iter().enumerate() {
        let mut names = Vec::new();
        for (name, level) in levels
            .iter()
            .filter(|(_, level)| dot_row(*level, volts) / 4 == row)
        {
            names.push(format!("{name} {}", figure::show(*level, "V")));
            cells = cells.map(|cell| if cell == ' ' { '┄' } else { cell });
        }
        let label = match row {
            0 => format!("{:.2} V", volts.1),
            _ if row == ROWS - 1 => format!("{:.2} V", volts.0),
            _ => String::new(),
        };
        let line = format!(
            "{label:>LABEL$} │{} {}",
            String::from_iter(cells),
            names.join(", ")
        );
        lines.push(line.trim_end().to_owned());
    }
    lines
}

pub fn draw(scene: &Scene) -> Vec<String> {
    let (from, to) = scene.close_up().unwrap_or(scene.whole());
    let levels: Vec<_> = scene.levels().collect();
    let mut lines = panel(scene, scene.trace, (from, to), &levels);
    if let (Some(reference), Some(edges)) = (scene.reference, &scene.point.edges) {
        lines.push(format!(
            "{:LABEL$} ├ reference, pin {}",
            "", edges.reference_pin
        ));
        lines.extend(panel(scene, reference, (from, to), &[]));
    }
    let width = (to - from) / COLUMNS as f64;
    let is_shaded = |column: usize| {
        !scene.shaded().is_empty() && scene.is_gated(from + (column as f64 + 0.5) * width)
    };
    let axis: String = (0..COLUMNS)
        .map(|column| if is_shaded(column) { '▒' } else { '─' })
        .collect();
    let key = if axis.contains('▒') {
        " ▒ is the gate"
    } else {
        ""
    };
    lines.push(format!("{:LABEL$} └{axis}{key}", ""));
    for (name, time) in scene
        .moments()
        .filter(|(_, time)| (from..to).contains(time))
    {
        let indent = LABEL + 2 + ((time - from) / width) as usize;
        lines.push(format!("{:indent$}↑ {name}", ""));
    }
    lines.push(format!(
        "{:LABEL$}  {} across, from a trace of {} with {} samples",
        "",
        figure::show(to - from, "s"),
        figure::show(scene.trace.duration(), "s"),
        scene.trace.samples.len()
    ));
    lines
}
