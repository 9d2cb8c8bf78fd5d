//! `store`, and the `--store` of `align`.

use std::time::Instant;

use clap::Args;
use serde_json::{Map, json};

use super::site::{Site, require_chassis};
use super::write::{written_in_words, written_json};
use crate::chip::{ChipSpec, Listener, Source};
use crate::cli::output::view::{field_json, value_and_code};
use crate::cli::shared::job::{Done, RecordedAs, Work};
use crate::cli::shared::recorder::subject;
use crate::cli::shared::recording::{RecordOptions, recording};
use crate::cli::shared::session::Session;
use crate::eeprom::{Written, settings};
use crate::error::{Error, Kind, Result, usage};
use crate::procedure::{Alignment, Outcome, Verdict};
use crate::profile::{Chassis, Code, Field, Stored};
use crate::record::{Planned, Subject};
use crate::text::names;

/// Its kind and its name in a record.
const STORE: &str = "store";

#[derive(Args)]
pub struct Store {
    /// With none, every written field that has a place in the EEPROM
    #[arg(value_name = "FIELD")]
    fields: Vec<String>,

    #[command(flatten)]
    record: RecordOptions,
}

impl Store {
    pub fn prepare(self, chip_spec: ChipSpec) -> Result<Work> {
        let profile = chip_spec.profile.clone();
        let mut fields = Vec::new();
        for name in &self.fields {
            fields.push(profile.field(name).map_err(usage)?);
        }
        let choice = if fields.is_empty() {
            Choice::All
        } else {
            Choice::Named
        };
        let storing = Storing::new(chip_spec, choice, &fields)?;
        let planned = [storing.planned()];
        Work::judging(RecordedAs::own(&planned, &self.record), move |session| {
            recording(session, self.record, &planned, |session| {
                storing.run(session)?;
                Ok(Done::Passed)
            })
        })
    }
}

/// Who chose the fields.
#[derive(Clone, Copy, PartialEq)]
enum Choice {
    /// Nobody, so those that are not written are left out.
    All,
    Named,
    /// An alignment, which has had its own say on hazards.
    Aligned,
}

/// Some fields on their way from the shadow into the EEPROM.
pub struct Storing {
    chip_spec: ChipSpec,
    chassis: Chassis,
    site: Site,
    choice: Choice,
    fields: Vec<Stored>,
}

impl Storing {
    fn new(chip_spec: ChipSpec, choice: Choice, wanted: &[&Field]) -> Result<Self> {
        let profile = &chip_spec.profile;
        let chassis = require_chassis(profile)?.clone();
        if let Some(field) = wanted
            .iter()
            .find(|field| chassis.places_of(field).is_none())
        {
            return Err(usage(format!(
                "{} gives {} no place in the EEPROM; add it to [eeprom.fields]",
                profile.name, field.name
            )));
        }
        let mut fields = chassis.stored.clone();
        if choice != Choice::All {
            fields.retain(|stored| wanted.iter().any(|field| field.name == stored.field.name));
        }
        if fields.is_empty() {
            return Err(usage(
                "there is nothing to store: no field that this sets has a place in [eeprom.fields]",
            ));
        }
        Ok(Self {
            site: Site::of_chassis(profile)?,
            chip_spec,
            chassis,
            choice,
            fields,
        })
    }

    /// What the alignments find, and what they set on the way that the set keeps too.
    pub fn of_alignments(chip_spec: &ChipSpec, alignments: &[Alignment]) -> Result<Self> {
        let chassis = require_chassis(&chip_spec.profile)?;
        let mut fields = Vec::new();
        for alignment in alignments {
            fields.extend(alignment.adjusted_fields());
            let kept = chassis.stored.iter().map(|stored| &stored.field);
            fields.extend(kept.filter(|field| alignment.sets(field)));
        }
        Self::new(chip_spec.clone(), Choice::Aligned, &fields)
    }

    pub fn planned(&self) -> Planned {
        Planned::new(&self.chip_spec.profile.name, STORE, STORE)
    }

    /// Stores once `align` has passed. An EEPROM that cannot take the result is found before the work begins.
    pub fn after(
        &self,
        session: &mut Session,
        align: impl FnOnce(&mut Session) -> Result<Done>,
    ) -> Result<Done> {
        if !session.options.dry_run {
            let subject = self.subject(session);
            let sound = self.read_sound_image(session);
            sound.map_err(|error| file_abort(session, &subject, error))?;
        }
        let done = align(session)?;
        if done == Done::Passed {
            self.run(session)?;
        } else {
            session
                .console
                .note("nothing was stored, since the alignment did not pass");
        }
        Ok(done)
    }

    /// A record names the chip, also where the EEPROM has another bus.
    fn subject(&self, session: &mut Session) -> Subject {
        // If this fails, the work fails next, and says why.
        let _ = session.connection();
        subject(session.place(&self.chip_spec))
    }

    fn run(&self, session: &mut Session) -> Result<()> {
        let (started, subject) = (Instant::now(), self.subject(session));
        let stored = self.site.changing(session, |session| self.store(session));
        let Some(receipt) = stored.map_err(|error| file_abort(session, &subject, error))? else {
            return Ok(());
        };
        let mut outcome = Outcome::new(STORE, STORE).ended(Verdict::Pass, None);
        for (stored, code) in &receipt.values {
            outcome.codes.insert(stored.field.name.clone(), *code);
        }
        outcome.seconds = started.elapsed().as_secs_f64();
        let filed = session.recorder.file(&subject, &outcome);
        if session.console.confirms() {
            self.confirm(session, &receipt, &outcome)?;
        }
        filed
    }

    /// `None` in a dry run.
    fn read_sound_image(&self, session: &mut Session) -> Result<Option<Vec<u8>>> {
        let image = self.site.read(session)?;
        if let Some(image) = image.as_ref().filter(|_| !session.options.force) {
            settings::require_sound(&self.chassis, image)?;
        }
        Ok(image)
    }

    /// `None` in a dry run.
    fn store(&self, session: &mut Session) -> Result<Option<Receipt<'_>>> {
        let values = if session.options.dry_run && self.choice == Choice::Aligned {
            Vec::new()
        } else {
            self.values(session)?
        };
        let Some(old) = self.read_sound_image(session)? else {
            let remark =
                "a dry run cannot show the EEPROM's writes, since they depend on what it holds";
            session.console.note(remark);
            for (stored, code) in &values {
                let places = names::list(stored.places.iter().map(ToString::to_string), "and");
                let (name, value) = (&stored.field.name, value_and_code(&stored.field, *code));
                session
                    .console
                    .note(&format!("{name} = {value} would go to {places}"));
            }
            return Ok(None);
        };
        if !session.options.force {
            for (stored, code) in &values {
                if settings::copies(stored, &old)
                    .iter()
                    .any(|held| held != code)
                {
                    self.guard(session, &stored.field, *code)?;
                }
            }
            self.alert_of_standard_values(session, &values, &old);
        }
        let new = settings::with_values(&self.chassis, &old, &values);
        let written = self.site.write(session, STORE, &old, &new, 1)?;
        Ok(Some(Receipt {
            values,
            old,
            written,
        }))
    }

    /// The codes as they are once any temporary setting has been put back.
    fn values(&self, session: &mut Session) -> Result<Vec<(&Stored, Code)>> {
        let profile = &self.chip_spec.profile;
        let shadow = session.chip(&self.chip_spec)?.shadow().clone();
        let (mut values, mut others) = (Vec::new(), Vec::new());
        for stored in &self.fields {
            match shadow.settled_source_of(&stored.field.bits) {
                Source::Written => {
                    values.push((stored, shadow.settled_code(profile, &stored.field.bits)))
                }
                source => others.push(format!("{} ({})", stored.field.name, source.name())),
            }
        }
        if others.is_empty() {
            return Ok(values);
        }
        let others = names::list(others, "and");
        if values.is_empty() || self.choice != Choice::All {
            return Err(Kind::Guard.error(format!(
                "only written values are stored, and not {others}\n\
                 Nothing was written. First run `tvchip {} recall`, and then `set` or `align`.",
                profile.name
            )));
        }
        session.console.warn(&format!(
            "only written values are stored, so this leaves out {others}"
        ));
        Ok(values)
    }

    /// After `init`, a bare `store` would quietly replace the set's own alignment.
    fn alert_of_standard_values(&self, session: &Session, values: &[(&Stored, Code)], old: &[u8]) {
        let standard = self.chip_spec.profile.initial();
        let mut replaced = Vec::new();
        for (stored, code) in values {
            let is_standard = standard.code(&stored.field.bits) == Some(*code);
            if is_standard && settings::copies(stored, old)[0] != *code {
                replaced.push(&stored.field.name);
            }
        }
        if self.choice == Choice::All && replaced.len() > 1 {
            session.console.alert(&format!(
                "this replaces the set's own {} with the standard values of `init`.\n\
                 If you did not mean that, run `tvchip {} eeprom undo`.",
                names::list(replaced, "and"),
                self.chip_spec.profile.name
            ));
        }
    }

    /// The set will send this code at every start.
    fn guard(&self, session: &Session, field: &Field, code: Code) -> Result<()> {
        let setting = format!("{} = {}", field.name, field.show(code));
        let cause = match field.hazard_at(code) {
            _ if !field.allows(code) => {
                format!("{setting} is not allowed; it takes {}.", field.choices())
            }
            Some(why) => {
                format!("{setting} is a hazard, and the set would send it at every start. {why}")
            }
            None => return Ok(()),
        };
        if self.choice == Choice::Aligned {
            session.console.alert(&cause);
            return Ok(());
        }
        Err(Kind::Guard.error(format!(
            "{cause}\nNothing was written. Add --force if you mean it."
        )))
    }

    fn confirm(&self, session: &Session, receipt: &Receipt, outcome: &Outcome) -> Result<()> {
        let console = &session.console;
        let (mut fields, mut changes) = (Map::new(), Vec::new());
        for (stored, code) in &receipt.values {
            let (field, before) = (&stored.field, settings::copies(stored, &receipt.old)[0]);
            let mut entry = field_json(field, *code);
            entry["was"] = field_json(field, before);
            fields.insert(names::json_key(&field.name), entry);
            if before != *code {
                let [now, before] = [*code, before].map(|code| value_and_code(field, code));
                changes.push(format!("{} = {now}, was {before}", field.name));
            }
        }
        if console.is_json() {
            let mut json = session.place(&self.chip_spec).json(outcome.json());
            let label = session.recorder.label();
            json["serial"] = label.serial.into();
            json["tags"] = json!(label.tags);
            json["fields"] = fields.into();
            json["eeprom"] = self.site.json(session, written_json(&receipt.written)?);
            console.json(&json);
            return Ok(());
        }
        for change in changes {
            console.line(&format!("stored {change}"));
        }
        console.line(&written_in_words(session, &self.site, &receipt.written));
        Ok(())
    }
}

struct Receipt<'a> {
    values: Vec<(&'a Stored, Code)>,
    /// What the EEPROM held.
    old: Vec<u8>,
    written: Written,
}

/// A board whose result was not stored must not count as finished.
fn file_abort(session: &mut Session, subject: &Subject, error: Error) -> Error {
    if !session.options.dry_run {
        let outcome = Outcome::new(STORE, STORE).ended(Verdict::Aborted, error.message.clone());
        // The error that is on its way out matters more than one from filing it.
        let _ = session.recorder.file(subject, &outcome);
    }
    error
}
