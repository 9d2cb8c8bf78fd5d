//! Which EEPROM a command is about, and what its commands have in common.

use std::path::Path;
use std::rc::Rc;

use serde_json::{Value, json};

use crate::bus::{Spec, Wiring};
use crate::chip::{Connection, Listener};
use crate::cli::output::view::Place;
use crate::cli::shared::job::Context;
use crate::cli::shared::session::{Hardware, Session};
use crate::eeprom::{Backups, Eeprom, ImageFile, Origin, Written};
use crate::error::{Kind, Result, usage};
use crate::profile::{Chassis, Part, Profile};
use crate::system::paths;
use crate::text::names;

#[derive(Clone)]
pub struct Site {
    /// A chassis's profile.
    profile: Option<Rc<Profile>>,
    pub part: Option<Part>,
    /// `None` where neither the user nor a profile has given it.
    pub base: Option<u8>,
}

impl Site {
    pub fn new(
        profile: Option<Rc<Profile>>,
        part: Option<Part>,
        address: Option<&str>,
    ) -> Result<Self> {
        let chassis = profile
            .as_ref()
            .and_then(|profile| profile.chassis.as_ref());
        if let (Some(given), Some(own)) = (part, chassis.map(|chassis| chassis.part))
            && given != own
        {
            return Err(usage(format!(
                "this chassis has a {own}; for a {given}, use `tvchip eeprom` without the chassis"
            )));
        }
        let part = part.or(chassis.map(|chassis| chassis.part));
        // A script's --addr may be meant for the chassis's chip.
        let is_the_chips = |text: &&str| {
            let Some(profile) = &profile else {
                return false;
            };
            profile
                .address(text)
                .is_ok_and(|(address, _)| profile.addresses.contains(&address))
        };
        let base = match address.filter(|text| !is_the_chips(text)) {
            Some(text) => {
                let base = part.unwrap_or(Part::SMALLEST).parse_base(text);
                Some(base.map_err(|why| usage(why).at("--addr"))?)
            }
            None => chassis.map(|chassis| chassis.address),
        };
        let profile = profile.filter(|profile| profile.chassis.is_some());
        Ok(Self {
            profile,
            part,
            base,
        })
    }

    /// The chassis's own EEPROM.
    pub fn of_chassis(profile: &Rc<Profile>) -> Result<Self> {
        Self::new(Some(profile.clone()), None, None)
    }

    pub fn chassis(&self) -> Option<&Chassis> {
        self.profile.as_ref()?.chassis.as_ref()
    }

    pub fn require_part(&self) -> Result<Part> {
        self.part.ok_or_else(|| {
            usage("say which part it is, such as --part 24c04; read the marking on the chip, or run `tvchip eeprom identify`")
        })
    }

    pub fn address(&self) -> u8 {
        self.base.unwrap_or(Part::USUAL_ADDRESS)
    }

    /// The EEPROM's own bus, if the chassis gives it one. A rehearsal on the simulator stays there.
    pub fn connection<'a>(&self, session: &'a mut Session) -> Result<&'a mut Connection> {
        let options = session.options.clone();
        let mut bus = session.bus(&options)?.cloned();
        if let Some(own) = self.chassis().map(own_bus).transpose()?.flatten()
            && (matches!(own, Spec::Sim(_)) || !matches!(bus, Some(Spec::Sim(_))))
        {
            bus = Some(own);
        }
        session.connection_to(bus.clone())?;
        match session.hardware() {
            Hardware::Real(adapter) if !adapter.carries(Wiring::I2c) => {
                return Err(usage(format!(
                    "an EEPROM needs an I²C bus, and {} is not one; choose another with --bus",
                    adapter.label
                )));
            }
            Hardware::Simulated(simulator) => simulator.choose_none(),
            _ => {}
        }
        session.connection_to(bus)
    }

    pub fn open<'a>(&self, session: &'a mut Session) -> Result<Eeprom<'a>> {
        let part = self.require_part()?;
        Eeprom::open(self.connection(session)?, part, self.address())
    }

    /// What the EEPROM holds. A dry run prints the transfers, and has nothing.
    pub fn read(&self, session: &mut Session) -> Result<Option<Vec<u8>>> {
        let is_dry_run = session.options.dry_run;
        let mut eeprom = self.open(session)?;
        if is_dry_run {
            return eeprom.rehearse_read().map(|()| None);
        }
        eeprom.read().map(Some)
    }

    /// As [`Self::read`], for a command that shows the image. Its doubts are said, and returned for the JSON.
    pub fn read_with_doubts(
        &self,
        session: &mut Session,
    ) -> Result<Option<(Vec<u8>, Vec<String>)>> {
        let Some(image) = self.read(session)? else {
            return Ok(None);
        };
        let doubts = self.open(session)?.doubts(&image)?;
        for doubt in &doubts {
            session.console.alert(doubt);
        }
        Ok(Some((image, doubts)))
    }

    /// Runs a command that reads and then writes, so that `undo` knows of it even if it is cut short while it reads.
    pub fn changing<T>(
        &self,
        session: &mut Session,
        work: impl FnOnce(&mut Session) -> Result<T>,
    ) -> Result<T> {
        if session.options.dry_run {
            return work(session);
        }
        self.connection(session)?.take_turn()?;
        let begun = backups()?.begun(
            &self.origin(session, "")?,
            self.require_part()?,
            self.address(),
        );
        begun.around(|| work(session))
    }

    /// `old` is what [`Self::read`] has just given.
    pub fn write(
        &self,
        session: &mut Session,
        command: &str,
        old: &[u8],
        new: &[u8],
        page: usize,
    ) -> Result<Written> {
        let (origin, backups) = (self.origin(session, command)?, backups()?);
        self.open(session)?
            .write(&backups, &origin, (old, new), page)
    }

    pub fn origin(&self, session: &mut Session, command: &str) -> Result<Origin> {
        let connection = self.connection(session)?;
        Ok(Origin {
            command: command.to_owned(),
            chassis: self.profile.as_ref().map(|profile| profile.name.clone()),
            bus: connection.label.clone(),
            adapter: connection.identity().to_owned(),
            simulated: matches!(session.hardware(), Hardware::Simulated(_)),
        })
    }

    /// `24c04 at 0x50 on sim (simulated)`, once it has been connected to.
    pub fn shown(&self, session: &Session) -> String {
        let part = self.part.map_or("EEPROM".to_owned(), String::from);
        let place = Place {
            chip: &part,
            address: Some(self.address()),
            ..session.bus_place()
        };
        place.to_string()
    }

    /// The keys that say where, followed by those of `rest`.
    pub fn json(&self, session: &Session, rest: Value) -> Value {
        let place = session.bus_place();
        let mut all = json!({
            "part": self.part,
            "chassis": self.profile.as_ref().map(|profile| &profile.name),
            "bus": place.bus,
            "address": self.address(),
            "simulated": place.is_simulated,
        });
        if let (Value::Object(all), Value::Object(rest)) = (&mut all, rest) {
            all.extend(rest);
        }
        all
    }
}

/// The chassis that a profile describes.
pub fn require_chassis(profile: &Profile) -> Result<&Chassis> {
    profile.chassis.as_ref().ok_or_else(|| {
        usage(format!(
            "{} does not say where a set keeps its settings; use a chassis's profile that has an \
             [eeprom] table, which `tvchip learn` can write",
            profile.name
        ))
    })
}

pub fn own_bus(chassis: &Chassis) -> Result<Option<Spec>> {
    let bus = chassis.bus.as_deref().map(Spec::parse).transpose();
    bus.map_err(|why| Kind::File.error(why).at("the profile's eeprom.bus"))
}

pub fn backups() -> Result<Backups> {
    Ok(Backups::in_state_folder(&paths::state_folder()?))
}

/// An image, with the size of the part if that is known. `None` for one that a script has yet to save.
pub fn load(path: &Path, part: Option<Part>, context: &Context) -> Result<Option<ImageFile>> {
    if !context.can_read(path)? {
        return Ok(None);
    }
    let file = ImageFile::read(path)?;
    match part {
        Some(part) => file.fitted_to(part).map(Some),
        None => Ok(Some(file)),
    }
}

/// A file with gaps may as well be that of a smaller part, or a read that failed.
pub fn require_whole(file: &ImageFile) -> Result<()> {
    const MOST_NAMED: usize = 4;
    let gaps = file.image.gaps();
    if gaps.is_empty() {
        return Ok(());
    }
    let mut shown = Vec::new();
    for gap in gaps.iter().take(MOST_NAMED) {
        shown.push(format!("{:02X}-{:02X}", gap.start(), gap.end()));
    }
    if gaps.len() > MOST_NAMED {
        shown.push("more".to_owned());
    }
    Err(Kind::File.error(format!(
        "{} has only {} of the part's {} bytes, and lacks {}; check the file and the part, or add \
         --partial to use the bytes that it has",
        file.name,
        file.image.known().count(),
        file.image.size(),
        names::list(shown, "and")
    )))
}
