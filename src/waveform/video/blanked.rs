//! Finds lines by their blanking or their sync: a steady level that comes back at the line rate.

use std::ops::Range;

use super::{Kind, LINE_PERIODS, Line, Vertical, Video};
use crate::profile::Shape;
use crate::waveform::samples::{MICROSECOND, Samples, Span, runs, total, windows};
use crate::waveform::statistics::{cluster, median, quantile};

pub const WIDEST_SMOOTHING: f64 = 3.0 * MICROSECOND;
/// How long to smooth, and the share of the swing that still counts as blanking. The second is for blanking that
/// rings or tilts, and the third for a step that is lost in the noise.
const ATTEMPTS: [(f64, f64); 3] = [
    (0.56 * MICROSECOND, 0.06),
    (0.56 * MICROSECOND, 0.16),
    (WIDEST_SMOOTHING, 0.25),
];

/// Widths, in microseconds.
const ANY_PULSE: Range<f64> = 3.3..22.0;
const LONGEST_SYNC: f64 = 6.2;
const STANDARD_SYNC: Range<f64> = 3.8..5.6;
const STANDARD_BLANKING: Range<f64> = 7.5..14.0;
const BROAD_PULSE: Range<f64> = 22.0..62.0;

/// Where blanking lies.
#[derive(Clone, Copy, PartialEq)]
enum Side {
    Bottom,
    Top,
    At(f64),
}

pub fn find(samples: &Samples, shape: Shape) -> Option<Video> {
    for (smoothing, share) in ATTEMPTS {
        let search = Search::new(samples, smoothing, share, shape == Shape::Pedestal)?;
        let standard = |side| {
            search
                .video(side)
                .filter(|video| is_standard(samples, video))
        };
        let found = match shape {
            Shape::BlankedLow | Shape::Composite => search.video(Side::Bottom),
            Shape::BlankedHigh => search.video(Side::Top),
            Shape::Pedestal => quietest_level(samples)
                .and_then(|level| search.video(Side::At(level)))
                .or_else(|| search.video(Side::Bottom))
                .or_else(|| search.video(Side::Top)),
            _ => match (standard(Side::Bottom), standard(Side::Top)) {
                (Some(bottom), Some(top)) => return with_vertical_blanking(bottom, top),
                (bottom, top) => bottom.or(top),
            },
        };
        if found.is_some() {
            return found;
        }
    }
    match shape {
        // An inverting stage, or an inverted channel, may lie between the pin and the trace.
        Shape::BlankedLow | Shape::BlankedHigh | Shape::Composite => find(samples, Shape::Unknown),
        _ => None,
    }
}

/// A bar in the picture can look like line blanking, but not like vertical blanking.
fn with_vertical_blanking(one: Video, other: Video) -> Option<Video> {
    match (one.verticals.is_empty(), other.verticals.is_empty()) {
        (false, true) => Some(one),
        (true, false) => Some(other),
        _ => None,
    }
}

fn is_standard(samples: &Samples, video: &Video) -> bool {
    let pulses = video.spans(|line| &line.pulse);
    let width = samples.seconds(total(&pulses)) / pulses.len() as f64 / MICROSECOND;
    STANDARD_SYNC.contains(&width) || STANDARD_BLANKING.contains(&width)
}

/// The usual level of the stretches in which nothing moves.
fn quietest_level(samples: &Samples) -> Option<f64> {
    let still = 2.0 * samples.noise + 0.005 * samples.swing();
    let levels: Vec<f64> = windows(&samples.all(), samples.count(4.0 * MICROSECOND))
        .filter(|window| samples.deviation(window.clone()) < still)
        .map(|window| samples.mean(window))
        .collect();
    (!levels.is_empty()).then(|| median(&levels))
}

struct Search<'a> {
    samples: &'a Samples<'a>,
    is_pedestal: bool,
    /// Windows of `width` samples start every `hop`.
    width: usize,
    hop: usize,
    means: Vec<f64>,
    bottom: f64,
    top: f64,
    share: f64,
}

impl<'a> Search<'a> {
    fn new(samples: &'a Samples, smoothing: f64, share: f64, is_pedestal: bool) -> Option<Self> {
        let width = samples.count(smoothing);
        let hop = width.div_ceil(2);
        let starts = (0..samples.len().checked_sub(width)? + 1).step_by(hop);
        let means: Vec<f64> = starts.map(|at| samples.mean(at..at + width)).collect();
        let mut sorted = means.clone();
        Some(Self {
            samples,
            is_pedestal,
            width,
            hop,
            bottom: quantile(&mut sorted, 0.025),
            top: quantile(&mut sorted, 0.975),
            means,
            share,
        })
    }

    /// Every stretch at the blanking level.
    fn stretches(&self, side: Side) -> Vec<Span> {
        let samples = self.samples;
        let band = (6.0 * samples.noise_of(self.width)).max(self.share * (self.top - self.bottom));
        let height = |volts: f64| match side {
            Side::Bottom => volts - self.bottom,
            Side::Top => self.top - volts,
            Side::At(level) => (volts - level).abs(),
        };
        let sample_band = band.max(4.0 * samples.noise);
        let is_blank = |index: usize| {
            let window = index * self.hop..index * self.hop + self.width;
            // A fast sine about the blanking level has that level as its mean.
            let must_be_still = matches!(side, Side::At(_));
            height(self.means[index]) < band
                && (!must_be_still || samples.deviation(window) < sample_band)
        };
        let mut stretches = runs(self.means.len(), is_blank);
        for stretch in &mut stretches {
            *stretch = stretch.start * self.hop..(stretch.end - 1) * self.hop + self.width;
            // The windows stop short of each edge by up to a hop.
            let is_blank = |index: &usize| height(samples.volts[*index]) < sample_band;
            let before = (0..stretch.start).rev().take(self.hop);
            stretch.start -= before.take_while(is_blank).count();
            let after = (stretch.end..samples.len()).take(self.hop);
            stretch.end += after.take_while(is_blank).count();
        }
        stretches
    }

    fn microseconds(&self, span: &Span) -> f64 {
        self.samples.seconds(span.len()) / MICROSECOND
    }

    /// The whole stretches that are as wide as the widest kind. A dark part of the picture makes narrower ones.
    fn line_pulses(&self, stretches: &[Span]) -> Option<(Vec<Span>, f64)> {
        let mut pulses = stretches.to_vec();
        pulses.retain(|pulse| {
            let is_whole = pulse.start > 0 && pulse.end < self.samples.len();
            is_whole && ANY_PULSE.contains(&self.microseconds(pulse))
        });
        if pulses.is_empty() {
            return None;
        }
        let mut widths: Vec<f64> = pulses.iter().map(|p| self.microseconds(p)).collect();
        let width = quantile(&mut widths, 0.9);
        pulses.retain(|pulse| self.microseconds(pulse) >= 0.7 * width);
        Some((pulses, width))
    }

    fn video(&self, side: Side) -> Option<Video> {
        let samples = self.samples;
        let stretches = self.stretches(side);
        let (pulses, width) = self.line_pulses(&stretches)?;
        let spacing = |pair: &[Span]| (pair[1].start - pair[0].start) as f64;
        let mut spacings: Vec<f64> = pulses.windows(2).map(spacing).collect();
        spacings.retain(|spacing| LINE_PERIODS.contains(&(spacing * samples.trace.interval)));
        if spacings.is_empty() {
            return None;
        }
        let (usual, jitter) = (median(&spacings), 1.0 + self.width as f64);
        let tolerance = 0.02 * usual + jitter;
        let kind = if width < LONGEST_SYNC {
            Kind::Composite
        } else if self.is_pedestal {
            Kind::Pedestal
        } else {
            Kind::Blanked
        };
        let mut video = Video {
            kind,
            is_upside_down: side == Side::Top && kind != Kind::Pedestal,
            period: cluster(&spacings, usual, tolerance).mean,
            lines: Vec::new(),
            verticals: Vec::new(),
        };
        for pair in pulses.windows(2) {
            if (spacing(pair) - usual).abs() <= tolerance {
                video.lines.push(self.line(kind, &pair[0], &pair[1]));
            }
        }
        let mut explained = video.lines_long(video.lines.len() as f64 + 2.0);
        video.verticals = match kind {
            Kind::Composite => self.vertical_syncs(&mut video, &stretches),
            _ => self.vertical_blankings(&video, &stretches),
        };
        explained += video
            .verticals
            .iter()
            .map(|v| v.blanking.len())
            .sum::<usize>();
        let longest_vertical = video.verticals.iter().map(|v| v.blanking.len()).max();
        let is_mostly_blank = longest_vertical > Some(video.lines_long(60.0));
        let is_sound = !video.lines.is_empty() && 2 * explained > samples.len();
        (is_sound && (self.is_pedestal || !is_mostly_blank)).then_some(video)
    }

    fn line(&self, kind: Kind, pulse: &Span, next: &Span) -> Line {
        let samples = self.samples;
        let count = |microseconds: f64| samples.count(microseconds * MICROSECOND);
        if kind == Kind::Composite {
            // The back porch holds all of the burst, whose mean is nothing. NTSC and PAL both fit these times.
            return Line {
                pulse: pulse.clone(),
                blanking: pulse.start + count(5.3)..pulse.start + count(8.9),
                open: pulse.start + count(8.4)..next.start - count(0.7),
                picture: pulse.start + count(11.5)..next.start - count(2.7),
            };
        }
        let between = pulse.end..next.start;
        Line {
            pulse: pulse.clone(),
            blanking: samples.inside(pulse, samples.seconds(pulse.len()) / 4.0),
            open: samples.inside(&between, 0.3 * MICROSECOND),
            picture: samples.inside(&between, 2.5 * MICROSECOND),
        }
    }

    fn vertical_blankings(&self, video: &Video, stretches: &[Span]) -> Vec<Vertical> {
        let long = stretches.iter().filter(|s| s.len() > video.lines_long(1.5));
        long.map(|stretch| Vertical {
            blanking: stretch.clone(),
            steady: vec![self.samples.inside(stretch, 5.0 * MICROSECOND)],
            sync: None,
        })
        .collect()
    }

    /// The lines that follow vertical sync carry no picture, so they are taken out of `video`.
    fn vertical_syncs(&self, video: &mut Video, stretches: &[Span]) -> Vec<Vertical> {
        let (before, after) = if video.is_pal(self.samples) {
            (2.5, 22.5)
        } else {
            (3.0, 17.0)
        };
        let mut verticals: Vec<Vertical> = Vec::new();
        for broad in stretches {
            let is_known = verticals
                .last()
                .is_some_and(|v| v.blanking.end > broad.start);
            if is_known || !BROAD_PULSE.contains(&self.microseconds(broad)) {
                continue;
            }
            let end = self
                .samples
                .len()
                .min(broad.start + video.lines_long(after));
            let blanking = broad.start.saturating_sub(video.lines_long(before))..end;
            let is_blank = |line: &mut Line| blanking.contains(&line.picture.start);
            let blank_lines = video.lines.extract_if(.., is_blank);
            verticals.push(Vertical {
                steady: blank_lines.map(|line| line.blanking).collect(),
                // Nearer to the start, an earlier broad pulse may have been missed.
                sync: (broad.start > video.lines_long(0.6)).then(|| broad.clone()),
                blanking,
            });
        }
        verticals
    }
}
