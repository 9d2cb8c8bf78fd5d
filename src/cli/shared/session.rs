//! What the commands of one process share: the adapter and the meters, each opened once.

use std::cell::OnceCell;
use std::rc::Rc;
use std::time::Duration;

use crate::bus::{Adapter, Extras, Spec};
use crate::chip::{self, Chip, ChipSpec, Link, Listener, Shadow, Shelf, Station};
use crate::cli::output::console::Console;
use crate::cli::output::view::Place;
use crate::cli::parsing::grammar;
use crate::cli::shared::options::Options;
use crate::cli::shared::recording::Recording;
use crate::config::Config;
use crate::error::{Kind, Result};
use crate::meter::{self, Instrument, Meters};
use crate::procedure::MeteredChip;
use crate::profile::Catalog;
use crate::sim::{Board, Simulator};
use crate::system::paths;
use crate::text::figure;

const LOCK_WAIT: Duration = Duration::from_secs(10);

pub enum Hardware {
    Real(Box<Adapter>),
    Simulated(Simulator),
    /// A dry run may be about an adapter that is not here.
    Absent,
}

pub struct Connection {
    /// What it was made for: the bus as it was named, whether for a dry run, and what a Bus Pirate was asked for.
    key: (Option<Spec>, bool, Extras),
    pub hardware: Hardware,
    pub station: Station,
}

pub struct Session {
    pub console: Rc<Console>,
    pub catalog: Catalog,
    pub options: Rc<Options>,
    /// The innermost is last: a script's own, then its line's.
    pub recordings: Vec<Recording>,
    config: OnceCell<Config>,
    usual_bus: OnceCell<Option<Spec>>,
    meters: Option<Meters>,
    connection: Option<Connection>,
}

fn from_environment<T>(
    name: &str,
    parse: impl FnOnce(&str) -> Result<T, String>,
) -> Result<Option<T>> {
    let text = std::env::var_os(name).filter(|text| !text.is_empty());
    text.map(|text| parse(&text.to_string_lossy()))
        .transpose()
        .map_err(|why| Kind::Usage.error(why).at(name))
}

fn once<T>(cell: &OnceCell<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    match cell.get() {
        Some(made) => Ok(made),
        None => make().map(|made| cell.get_or_init(|| made)),
    }
}

impl Session {
    pub fn new() -> Self {
        Self {
            console: Rc::new(Console::new()),
            catalog: Catalog::new(paths::profile_folders(), grammar::is_tool, grammar::is_verb),
            options: Rc::default(),
            recordings: Vec::new(),
            config: OnceCell::new(),
            usual_bus: OnceCell::new(),
            meters: None,
            connection: None,
        }
    }

    /// Hands the meters and the adapter back. The profiles are left for the end of the process, which is quicker.
    pub fn close(self) {
        std::mem::forget(self.catalog);
    }

    pub fn set_options(&mut self, options: Rc<Options>) {
        self.console.set_options(&options);
        self.options = options;
    }

    pub fn config(&self) -> Result<&Config> {
        once(&self.config, Config::load)
    }

    /// The bus that the flag, the environment or the config file names.
    pub fn bus<'a>(&'a self, options: &'a Options) -> Result<Option<&'a Spec>> {
        let usual = || {
            from_environment("TVCHIP_BUS", Spec::parse)?
                .map_or_else(|| Ok(self.config()?.bus.clone()), |spec| Ok(Some(spec)))
        };
        options.bus.as_ref().map_or_else(
            || once(&self.usual_bus, usual).map(Option::as_ref),
            |spec| Ok(Some(spec)),
        )
    }

    /// The meter that the flag or the environment names, which then takes every reading.
    pub fn named_meter(&self, options: &Options) -> Result<Option<Instrument>> {
        let instruments = &self.config()?.instruments;
        match &options.meter {
            Some(text) => instruments
                .instrument(text)
                .map(Some)
                .map_err(|why| Kind::Usage.error(why).at("--meter")),
            None => from_environment("TVCHIP_METER", |text| instruments.instrument(text)),
        }
    }

    pub fn connection(&mut self) -> Result<&mut Connection> {
        let options = self.options.clone();
        let spec = self.bus(&options)?.cloned();
        self.connection_to(spec)
    }

    pub fn connection_to(&mut self, spec: Option<Spec>) -> Result<&mut Connection> {
        let key = (spec, self.options.dry_run, self.options.extras());
        // The one before is closed first, since it may be the same adapter by another name.
        self.connection.take_if(|connection| connection.key != key);
        match self.connection {
            Some(ref mut connection) => Ok(connection),
            None => {
                let connection = self.connect(key)?;
                Ok(self.connection.insert(connection))
            }
        }
    }

    fn connect(&self, key: (Option<Spec>, bool, Extras)) -> Result<Connection> {
        let (state, dry_run) = (paths::state_folder()?, key.1);
        let patience = from_environment("TVCHIP_LOCK_WAIT", figure::duration)?
            .or(self.config()?.lock_wait)
            .unwrap_or(LOCK_WAIT);
        let station = |identity: &str, label: &str, open| {
            Station::new(
                label,
                Link::new(
                    open,
                    self.console.clone(),
                    Shelf::new(&state, identity),
                    dry_run,
                ),
                patience,
            )
        };
        if let Some(Spec::Sim(unit)) = key.0 {
            let (identity, label) = (
                format!("sim-{unit}"),
                if unit == 0 {
                    "sim".to_owned()
                } else {
                    format!("sim:{unit}")
                },
            );
            let simulator = Simulator::new(Board::new(unit, &chip::folder_for(&state, &identity)));
            let station = station(&identity, &label, simulator.opener());
            return Ok(Connection {
                key,
                hardware: Hardware::Simulated(simulator),
                station,
            });
        }
        match key
            .0
            .as_ref()
            .map_or_else(Adapter::only_candidate, Adapter::locate)
        {
            Ok(adapter) => {
                if key.2.is_stated() && !adapter.has_extras() {
                    let label = &adapter.label;
                    self.console.warn(&format!(
                        "--power and --pullups are a Bus Pirate's, and do nothing on {label}"
                    ));
                }
                let (to_open, extras) = (adapter.clone(), key.2.over(self.config()?.buspirate));
                let folder = chip::folder_for(&state, &adapter.identity);
                let open = Box::new(move |wiring| to_open.open(wiring, extras, &folder));
                let station = station(&adapter.identity, &adapter.label, open);
                Ok(Connection {
                    key,
                    hardware: Hardware::Real(Box::new(adapter)),
                    station,
                })
            }
            Err(error) if dry_run && error.kind == Kind::Adapter => {
                self.console
                    .note("there is no adapter, so this dry run starts from an empty shadow");
                let station = station(
                    "absent",
                    "no adapter",
                    Box::new(move |_| Err(error.clone())),
                );
                Ok(Connection {
                    key,
                    hardware: Hardware::Absent,
                    station,
                })
            }
            Err(error) => Err(error),
        }
    }

    /// The station, once it is known to suit the chip.
    pub fn station(&mut self, chip_spec: &ChipSpec) -> Result<&mut Station> {
        self.connection()?.fitted_with(chip_spec)
    }

    pub fn chip<'a>(&'a mut self, chip_spec: &'a ChipSpec) -> Result<Chip<'a>> {
        let policy = self.options.policy();
        self.station(chip_spec)?.chip(chip_spec, policy)
    }

    pub fn shadow(&mut self, chip_spec: &ChipSpec) -> Result<Shadow> {
        self.station(chip_spec)?.shadow(chip_spec)
    }

    /// Whether a reading would come from anything but a question to the operator.
    pub fn has_meter(&mut self) -> Result<bool> {
        Ok(!matches!(
            self.meter_choice()?.0.spec,
            meter::Spec::Manual | meter::Spec::Status
        ))
    }

    /// The meter for readings that have no route, and whether routes count.
    fn meter_choice(&mut self) -> Result<(Instrument, bool)> {
        let is_simulated = matches!(self.connection()?.hardware, Hardware::Simulated(_));
        let fallback = if is_simulated {
            meter::Spec::Sim
        } else {
            meter::Spec::Manual
        };
        Ok(match self.named_meter(&self.options)? {
            Some(named) => (named, false),
            None => (
                self.config()?
                    .meter
                    .clone()
                    .unwrap_or_else(|| fallback.into()),
                true,
            ),
        })
    }

    pub fn metered<'a>(&'a mut self, chip_spec: &'a ChipSpec) -> Result<MeteredChip<'a>> {
        let (instrument, follow_routes) = self.meter_choice()?;
        let setup = self
            .meters
            .is_none()
            .then(|| self.config().map(|config| config.instruments.clone()))
            .transpose()?;
        let meters = self
            .meters
            .get_or_insert_with(|| Meters::new(setup.unwrap_or_default(), self.console.clone()));
        let connection = self
            .connection
            .as_mut()
            .ok_or_else(|| Kind::Adapter.error("no bus is open"))?;
        meters.choose(instrument, follow_routes);
        meters.set_simulator(match &connection.hardware {
            Hardware::Simulated(simulator) => Some(Box::new(simulator.clone())),
            _ => None,
        });
        Ok(MeteredChip::new(
            connection
                .fitted_with(chip_spec)?
                .chip(chip_spec, self.options.policy())?,
            meters,
            &*self.console,
        ))
    }

    /// Where a socket is, as far as that is known by now.
    pub fn place<'a>(&'a self, chip_spec: &'a ChipSpec) -> Place<'a> {
        Place {
            chip: &chip_spec.profile.name,
            address: chip_spec.address,
            ..self.bus_place()
        }
    }

    pub fn bus_place(&self) -> Place<'_> {
        let connection = self.connection.as_ref();
        Place {
            chip: "",
            address: None,
            bus: connection.map(|connection| connection.station.label.as_str()),
            adapter: connection.map(|connection| connection.station.identity()),
            is_simulated: connection
                .is_some_and(|connection| matches!(connection.hardware, Hardware::Simulated(_))),
        }
    }
}

impl Connection {
    fn fitted_with(&mut self, chip_spec: &ChipSpec) -> Result<&mut Station> {
        let profile = &chip_spec.profile;
        match &self.hardware {
            Hardware::Real(adapter) if !adapter.carries(profile.wiring) => {
                let (name, wiring, label) = (&profile.name, profile.wiring, &adapter.label);
                return Err(Kind::Usage.error(format!(
                    "{name} needs a {wiring} bus, and {label} is not one; choose another with --bus"
                )));
            }
            Hardware::Simulated(simulator) => simulator.choose(profile, chip_spec.address),
            _ => {}
        }
        Ok(&mut self.station)
    }
}
