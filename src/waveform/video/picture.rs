//! The level and the amplitude of the picture period.

use super::{Kind, Video};
use crate::waveform::extent::{Extent, extent};
use crate::waveform::samples::{MICROSECOND, Samples, Span, total};
use crate::waveform::sine::{self, SLOWEST_IN_A_LINE};
use crate::waveform::statistics::{cluster, mean, median};
use crate::waveform::{Measurement, Reason, Sweep};

/// Of the picture's height above blanking. Less than this may be hum, ringing or crosstalk.
const SLIGHT: f64 = 0.08;
/// Four samples to a cycle of subcarrier show it for what it is.
const RATE_FOR_DETAIL: f64 = 10e6;

pub struct Picture<'a> {
    samples: &'a Samples<'a>,
    video: &'a Video,
    /// Without the black lines that a source sends before vertical sync.
    pub spans: Vec<Span>,
    blanking: f64,
}

impl<'a> Picture<'a> {
    pub fn new(samples: &'a Samples, video: &'a Video) -> Result<Self, Reason> {
        let mut spans = video.spans(|line| &line.picture);
        if video.kind == Kind::Blanked {
            spans.retain(|span| {
                let ahead = span.start..span.start + video.lines_long(4.0);
                !(video.verticals.iter()).any(|vertical| ahead.contains(&vertical.blanking.start))
            });
        }
        if total(&spans) == 0 {
            return Err(Reason::TooShort(Sweep::LINES));
        }
        Ok(Self {
            samples,
            video,
            spans,
            blanking: samples.mean_of(&video.spans(|line| &line.blanking)),
        })
    }

    fn height(&self) -> f64 {
        (self.samples.mean_of(&self.spans) - self.blanking).abs()
    }

    /// The level that fills most of the picture, or else its mean. A sine is left out.
    pub fn level(&self, carrier: Option<f64>) -> Result<Measurement, Reason> {
        let samples = self.samples;
        if let Some(carrier) = carrier.filter(|hertz| *hertz >= SLOWEST_IN_A_LINE) {
            let sine = sine::at_carrier(samples, &self.spans, carrier)?;
            if sine.peak == 0.0 {
                return Err(sine::ABSENT);
            }
            return Ok(Measurement::level(samples, &self.spans, sine.centre));
        }
        if let Some(sine) = sine::found(samples, &self.spans) {
            return Ok(Measurement::level(samples, &self.spans, sine.centre));
        }
        let width = samples.count(1.12 * MICROSECOND);
        let tolerance = 5.0 * samples.noise_of(width) + 0.02 * self.height();
        let line_means: Vec<f64> = (self.spans.iter())
            .map(|span| samples.mean(span.clone()))
            .collect();
        // Without vertical lock, the source's blank lines can fill most of a short trace.
        let alike = cluster(
            &line_means,
            median(&line_means),
            tolerance + SLIGHT * self.height(),
        );
        if alike.share < 0.85 && !Sweep::FRAME.is_met_by(samples.trace) {
            return Err(Reason::TooShort(Sweep::FRAME));
        }
        let means = samples.means(&self.spans, width);
        let usual = cluster(&means, median(&means), tolerance);
        let level = if usual.share > 0.6 {
            usual.mean
        } else {
            mean(&means)
        };
        Ok(Measurement::level(samples, &self.spans, level))
    }

    /// A sine's own amplitude. For any other picture, the span of its levels and black.
    pub fn amplitude(&self, carrier: Option<f64>) -> Result<Measurement, Reason> {
        let (samples, spans) = (self.samples, &self.spans);
        if let Some(carrier) = carrier {
            if carrier < SLOWEST_IN_A_LINE {
                return Ok(Measurement::amplitude(samples, spans, self.own_extent()));
            }
            let sine = sine::at_carrier(samples, spans, carrier)?;
            return Ok(Measurement::of_sine(samples, spans, sine));
        }
        let sine = sine::found(samples, spans);
        if let Some(sine) = sine
            && 2.0 * sine.peak > SLIGHT * self.height()
        {
            return Ok(Measurement::of_sine(samples, spans, sine));
        }
        self.require_detail()?;
        let mut measurement = Measurement::amplitude(samples, spans, self.extent_with_black()?);
        if sine.is_some() {
            measurement.remark =
                Some("the picture also carries a small sine, which is not the figure");
        }
        Ok(measurement)
    }

    /// Samples that jump about in a sparse trace are a fast signal that it cannot show.
    fn require_detail(&self) -> Result<(), Reason> {
        let samples = self.samples;
        if samples.trace.rate() >= RATE_FOR_DETAIL {
            return Ok(());
        }
        let large = 8.0 * samples.noise + SLIGHT * self.height();
        let pairs = (self.spans.iter()).flat_map(|span| samples.volts[span.clone()].windows(2));
        let jumps = pairs.filter(|pair| (pair[1] - pair[0]).abs() > large);
        if 4 * jumps.count() > total(&self.spans) {
            return Err(Reason::Aliased(Sweep::LINES));
        }
        Ok(())
    }

    fn own_extent(&self) -> Extent {
        extent(
            self.samples,
            &self.spans,
            self.samples.count(0.56 * MICROSECOND),
        )
    }

    pub fn extent_with_black(&self) -> Result<Extent, Reason> {
        let samples = self.samples;
        let own = self.own_extent();
        if self.video.kind != Kind::Blanked {
            let count = total(&self.video.spans(|line| &line.blanking));
            let is_black = own.is_flat() && self.height() < 6.0 * samples.noise_of(count);
            return Ok(if is_black {
                own
            } else {
                own.including(self.blanking)
            });
        }
        if let Some(black) = self.black_lines().or_else(|| self.black_beside_blanking()) {
            return Ok(own.including(black));
        }
        if own.height() > SLIGHT * self.height() {
            return Ok(own);
        }
        if self.vertical_starts().next().is_some() || Sweep::FRAME.is_met_by(samples.trace) {
            return Err(Reason::NoBlack);
        }
        Err(Reason::TooShort(Sweep::FRAME))
    }

    /// Those with enough lines before them to compare.
    fn vertical_starts(&self) -> impl Iterator<Item = usize> {
        let starts = self.video.verticals.iter().map(|v| v.blanking.start);
        starts.filter(|start| *start >= self.video.lines_long(7.0))
    }

    /// A source is black for two and a half or three lines before vertical sync, which a chip cannot foresee.
    /// They are known by differing from the lines just before them, which share their hum.
    fn black_lines(&self) -> Option<f64> {
        let (samples, video) = (self.samples, self.video);
        let lines_before = |from: f64, to: f64| {
            let mut spans = Vec::new();
            for start in self.vertical_starts() {
                let wanted = start - video.lines_long(from)..start - video.lines_long(to);
                let parts = video.lines.iter().map(|line| {
                    line.picture.start.max(wanted.start)..line.picture.end.min(wanted.end)
                });
                spans.extend(parts.filter(|part| !part.is_empty()));
            }
            spans
        };
        let (black, lit) = (lines_before(2.3, 0.0), lines_before(7.0, 4.0));
        let fewer = total(&black).min(total(&lit));
        if fewer == 0 {
            return None;
        }
        let level = samples.mean_of(&black);
        let differs = (level - samples.mean_of(&lit)).abs() > 7.0 * samples.noise_of(fewer);
        let width = samples.count(2.0 * MICROSECOND);
        let is_even = extent(samples, &black, width).height() < SLIGHT * self.height();
        (differs && is_even).then_some(level)
    }

    /// A level shelf between the edge of blanking and the picture. A slow edge passes through black too, but never rests.
    fn black_beside_blanking(&self) -> Option<f64> {
        let samples = self.samples;
        let width = samples.count(0.2 * MICROSECOND);
        let places = samples.count(2.4 * MICROSECOND) / width;
        let lines: Vec<_> = (self.video.lines.iter())
            .filter(|line| {
                self.spans
                    .binary_search_by_key(&line.picture.start, |s| s.start)
                    .is_ok()
            })
            .collect();
        let level_at = |place: usize, is_after_blanking: bool| {
            let spans = lines.iter().map(|line| {
                let start = if is_after_blanking {
                    line.open.start + place * width
                } else {
                    line.open.end - (place + 1) * width
                };
                start..start + width
            });
            samples.mean_of(&spans.collect::<Vec<_>>())
        };
        let shelf_places = samples.count(0.6 * MICROSECOND).div_ceil(width).max(2);
        let noise = 5.0 * samples.noise_of(width * lines.len());
        let distinct = SLIGHT * self.height() + noise;
        for is_after_blanking in [true, false] {
            let levels: Vec<f64> = (0..=places)
                .map(|at| level_at(at, is_after_blanking))
                .collect();
            let picture = levels[places];
            for shelf in levels.windows(shelf_places) {
                let level = mean(shelf);
                let flatness = noise + 0.02 * (level - picture).abs();
                if shelf.iter().all(|each| (each - level).abs() < flatness)
                    && (level - picture).abs() > distinct
                    && (level - self.blanking).abs() > distinct
                {
                    return Some(level);
                }
            }
        }
        None
    }
}
