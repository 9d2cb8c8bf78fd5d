//! `sweep`.

mod plot;

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use serde_json::json;

use crate::chip::ChipSpec;
use crate::cli::commands::measuring::first_writes::FirstWrites;
use crate::cli::output::output_file::{require_writable, write_file};
use crate::cli::shared::job::{Context, Work};
use crate::cli::shared::session::Session;
use crate::error::{Kind, Result, usage};
use crate::procedure;
use crate::profile::{Code, Patch, Point};
use crate::text::figure::{self, Quantity};
use crate::text::is_stream;
use plot::Curve;

#[derive(Args)]
pub struct Sweep {
    field: String,

    /// The first value [default: the least]
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true)]
    from: Option<String>,

    /// The last value [default: the most]
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true)]
    to: Option<String>,

    /// Read every Nth code, and the last
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..))]
    step: u16,

    /// Where the probe is [default: where the profile measures this field]
    #[arg(long)]
    pin: Option<String>,

    /// What to read, such as dc-volts, frequency or peak-to-peak
    #[arg(long, value_parser = Quantity::named)]
    quantity: Option<Quantity>,

    /// How long to wait after each write
    #[arg(long, value_name = "TIME", value_parser = figure::duration, default_value = "0s")]
    settle: Duration,

    /// Write the standard conditions first, as `init` does
    #[arg(long)]
    init: bool,

    /// Save the readings as CSV; - is standard output
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,

    /// Save the curve as SVG; - is standard output
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
}

impl Sweep {
    pub fn prepare(self, chip_spec: ChipSpec, context: &Context) -> Result<Work> {
        context.session.named_meter(context.options)?;
        if self.csv.is_some() && self.csv == self.svg {
            return Err(usage(
                "--csv and --svg name the same file; give each its own".to_owned(),
            ));
        }
        let field = chip_spec.profile.field(&self.field).map_err(usage)?.clone();
        let end = |text: &Option<String>, usual| {
            text.as_ref()
                .map_or(Ok(usual), |text| field.parse(text))
                .map_err(usage)
        };
        let (from, to) = (end(&self.from, field.min)?, end(&self.to, field.max)?);
        let mut all: Vec<Code> = field
            .allowed_codes()
            .filter(|code| (from.min(to)..=from.max(to)).contains(code))
            .collect();
        if from > to {
            all.reverse();
        }
        let mut codes: Vec<Code> = all
            .iter()
            .step_by(self.step.into())
            .chain(all.last())
            .copied()
            .collect();
        codes.dedup();
        let usual = field.point.as_ref();
        let pin = self
            .pin
            .clone()
            .or(usual.map(|point| point.pin.clone()))
            .unwrap_or_default();
        let quantity = self
            .quantity
            .or(usual.map(|point| point.quantity))
            .unwrap_or(Quantity::DcVolts);
        let point = Point::new(pin, quantity).with_edges_of(usual);
        let sweep = procedure::Sweep {
            field,
            point,
            codes,
            settle: self.settle,
        };
        Work::plain(move |session| self.run(session, &chip_spec, &sweep))
    }

    fn run(
        &self,
        session: &mut Session,
        chip_spec: &ChipSpec,
        sweep: &procedure::Sweep,
    ) -> Result<()> {
        let files = || self.csv.iter().chain(&self.svg);
        if !session.options.dry_run {
            files().try_for_each(|path| require_writable(path))?;
        }
        let (mut metered, first_writes) = (
            session.metered(chip_spec)?,
            FirstWrites {
                init: self.init,
                settings: Patch::default(),
            },
        );
        let first = first_writes.rehearsed(&metered.chip)?;
        sweep.prepare(&mut metered, &first)?;
        first_writes.write(&mut metered.chip)?;
        let (points, ended) = sweep.run(&mut metered);
        if points.is_empty() {
            return ended;
        }

        // The readings up to a fault are shown, but do not replace a whole sweep that is on file.
        let (console, place) = (&session.console, session.place(chip_spec));
        let curve = Curve {
            field: &sweep.field,
            point: &sweep.point,
            place,
            points: &points,
        };
        if !files().any(|path| is_stream(path)) && (console.confirms() || files().next().is_none())
        {
            console.either(|| curve.json(), || curve.draw(console));
        }
        let saves = |path: &&PathBuf| ended.is_ok() || !path.exists();
        let csv = self
            .csv
            .iter()
            .filter(saves)
            .try_for_each(|path| write_file(console, path, &curve.csv(), Kind::Output));
        let svg = self
            .svg
            .iter()
            .filter(saves)
            .try_for_each(|path| write_file(console, path, &curve.svg(), Kind::Output));
        ended.and(csv).and(svg)
    }
}

impl Curve<'_> {
    fn json(&self) -> serde_json::Value {
        let readings: Vec<_> = self
            .points
            .iter()
            .map(|(code, value)| json!({ "code": code, "value": value }))
            .collect();
        let quantity = self.point.quantity;
        self.place.json(json!({ "field": self.field.name, "pin": self.point.pin, "quantity": quantity.name(), "unit": quantity.unit(), "readings": readings }))
    }
}
