//! Multimeters, counters and oscilloscopes that answer queries.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::{Duration, Instant};

use super::dialect::{Dialect, Query};
use super::port::Port;
use super::reading::{self, NoReading};
use super::settling::{AGREEING, has_settled};
use super::spec::Address;
use super::{Meter, Probe};
use crate::error::{Error, Kind, Result};
use crate::system::interrupt;
use crate::text::figure::{self, Quantity};
use crate::text::{names, quoted};

/// A meter may overload while it finds its range, but not for this many readings.
const MOST_OVERLOADS: usize = 4;

/// One instrument, handed back to its front panel when dropped.
pub struct Connection {
    port: Port,
    identity: String,
    dialect: Dialect,
    /// How long one reply may take. Settling may take twice that.
    patience: Duration,
    /// Commands whose echo may still come.
    sent: Vec<String>,
    configured: Option<(Quantity, u8)>,
    /// A query has gone unanswered, and its reply may yet turn up in place of the next.
    is_out_of_step: bool,
}

/// Telnet's prompt has no line end, so it stands in front of the next reply. `>8.5` is no prompt, but over range.
fn without_prompt(line: &str) -> &str {
    line.rsplit_once('>')
        .filter(|(prompt, rest)| {
            !prompt.contains(',')
                && prompt.len() < 24
                && !(prompt.is_empty() && rest.starts_with(|c: char| c != ' '))
        })
        .map_or(line, |(_, rest)| rest)
        .trim()
}

impl Connection {
    /// Without `wanted`, the dialect is the first that claims the instrument, or else the last.
    pub fn open(
        address: &Address,
        dialects: &[Dialect],
        wanted: Option<&str>,
        patience: Duration,
    ) -> Result<Self> {
        let known = || dialects.iter().map(|dialect| dialect.name.as_str());
        let unknown =
            || Kind::Usage.error(names::unknown("dialect", wanted.unwrap_or(""), known(), ""));
        let named = wanted
            .map(|name| {
                dialects
                    .iter()
                    .find(|dialect| names::same(&dialect.name, name))
                    .ok_or_else(unknown)
            })
            .transpose()?;
        let dialect = named.or(dialects.last()).ok_or_else(unknown)?.clone();
        let port = Port::open(address)?;
        let mut connection = Self {
            port,
            identity: String::new(),
            dialect,
            patience,
            sent: Vec::new(),
            configured: None,
            is_out_of_step: false,
        };

        connection.identity = match connection.identify()? {
            Some(identity) => identity,
            None => {
                // Some say nothing at all until they are in remote mode.
                connection.send_all(&connection.dialect.remote.clone(), 1)?;
                connection
                    .identify()?
                    .ok_or_else(|| connection.silent("*IDN?"))?
            }
        };
        if let Some(dialect) = named.or_else(|| {
            dialects
                .iter()
                .find(|dialect| dialect.claims(&connection.identity))
        }) {
            connection.dialect = dialect.clone();
        }
        connection.send_all(&connection.dialect.remote.clone(), 1)?;
        Ok(connection)
    }

    pub fn is_lost(&self) -> bool {
        self.port.is_lost.get()
    }

    /// Passes over readings, which are late answers to someone's earlier queries.
    fn identify(&mut self) -> Result<Option<String>> {
        self.port.drain()?;
        self.send_all(&["*IDN?".to_owned()], 1)?;
        let deadline = Instant::now() + self.patience.mul_f64(0.6);
        let is_reading = |line: &str| {
            Quantity::ALL.iter().any(|quantity| {
                matches!(
                    reading::parse(line, *quantity),
                    Ok(_) | Err(NoReading::Overload)
                )
            })
        };
        let mut greeting = None;
        // An identity has commas. A line without any is a greeting, unless nothing better follows it soon.
        while let Some(line) = self.next_line(
            greeting
                .as_ref()
                .map_or(deadline, |(_, soon)| deadline.min(*soon)),
        )? {
            match line {
                _ if is_reading(&line) || line.ends_with('>') => {}
                identity if identity.contains(',') => return Ok(Some(identity)),
                other => greeting = Some((other, Instant::now() + Duration::from_millis(300))),
            }
        }
        Ok(greeting.map(|(line, _)| line))
    }

    fn send_all(&mut self, commands: &[String], channel: u8) -> Result<()> {
        for command in commands {
            let command = command.replace("{channel}", &channel.to_string());
            self.port.send(&command)?;
            if !self.sent.contains(&command) {
                self.sent.push(command);
            }
        }
        Ok(())
    }

    /// The next line that is not blank, an echo or a good prompt.
    fn next_line(&mut self, deadline: Instant) -> Result<Option<String>> {
        while let Some(line) = self.port.line(deadline)? {
            let text = if ["?>", "!>"].contains(&line.as_str()) {
                &line
            } else {
                without_prompt(&line)
            };
            if !text.is_empty()
                && !self
                    .sent
                    .iter()
                    .any(|command| command.eq_ignore_ascii_case(text))
            {
                return Ok(Some(text.to_owned()));
            }
        }
        Ok(None)
    }

    /// `None` is an overload.
    fn sample(
        &mut self,
        query: &Query,
        quantity: Quantity,
        channel: u8,
    ) -> Result<(String, Option<f64>)> {
        if self.is_out_of_step {
            self.identify()?.ok_or_else(|| self.silent("*IDN?"))?;
        }
        if self.configured != Some((quantity, channel)) {
            self.send_all(&query.setup, channel)?;
            self.configured = Some((quantity, channel));
        } else {
            self.port.drain()?;
        }
        self.is_out_of_step = true;
        self.send_all(std::slice::from_ref(&query.query), channel)?;
        let deadline = Instant::now() + self.patience;
        let line = loop {
            match self.next_line(deadline)? {
                Some(line) if line == self.identity => {}
                Some(line) => break line,
                None => return Err(self.silent(&query.query)),
            }
        };
        self.is_out_of_step = false;
        match reading::parse(&line, quantity) {
            Ok(value) => Ok((line, Some(value * query.factor.unwrap_or(1.0)))),
            Err(NoReading::Overload) => Ok((line, None)),
            Err(_) if line.ends_with('>') => Err(self.failed(format_args!(
                "refused a command of the dialect {}; choose or write another",
                self.dialect.name
            ))),
            Err(why) => Err(self.failed(format_args!(
                "gave no reading: {}",
                why.explain(&line, quantity)
            ))),
        }
    }

    fn settled(&mut self, query: &Query, probe: &Probe, channel: u8) -> Result<f64> {
        let (quantity, started) = (probe.point.quantity, Instant::now());
        let (mut run, mut overloads) = (Vec::new(), 0);
        loop {
            let asked = Instant::now();
            match self.sample(query, quantity, channel)? {
                (line, None) if overloads + 1 == MOST_OVERLOADS => {
                    return Err(self.failed(format_args!(
                        "gave no reading: {}",
                        NoReading::Overload.explain(&line, quantity)
                    )));
                }
                (_, None) => (run, overloads) = (Vec::new(), overloads + 1),
                (_, Some(value)) => {
                    let band = probe.noise.unwrap_or_else(|| usual_noise(value, quantity));
                    run.push((asked.duration_since(started).as_secs_f64(), value));
                    if band.is_infinite() || has_settled(&run, band) {
                        return Ok(value);
                    }
                }
            }
            if started.elapsed() > 2 * self.patience && (run.len() >= AGREEING || overloads > 0) {
                let last: Vec<String> = run
                    .iter()
                    .rev()
                    .take(AGREEING)
                    .rev()
                    .map(|(_, value)| figure::show(*value, quantity.unit()))
                    .collect();
                return Err(self.failed(format_args!(
                    "does not settle ({}); check the probe's contact at {}",
                    last.join(", "),
                    probe.point.place()
                )));
            }
            // An overload is given time for a change of range.
            let interval = if run.is_empty() {
                self.dialect.interval.max(self.patience / 20)
            } else {
                self.dialect.interval
            };
            interrupt::sleep(interval.saturating_sub(asked.elapsed()))?;
        }
    }

    fn silent(&self, query: &str) -> Error {
        self.failed(format_args!(
            "does not answer {}; check its power, its cable and its remote interface's settings",
            quoted(query)
        ))
    }

    fn failed(&self, what: std::fmt::Arguments) -> Error {
        Kind::Meter.error(format!("the meter {} {what}", self.port.address))
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        let _ = self.send_all(&self.dialect.local.clone(), 1);
        // Closing a socket with unread input resets it, which could lose that command.
        let _ = self.port.drain();
    }
}

/// How much readings may differ and still agree, where the procedure does not say.
fn usual_noise(value: f64, quantity: Quantity) -> f64 {
    match quantity {
        Quantity::Frequency => value.abs() * 1e-3,
        Quantity::DcVolts => value.abs() * 5e-3 + 0.01,
        // An oscilloscope has only eight bits.
        Quantity::Level | Quantity::PeakToPeak | Quantity::RmsVolts => value.abs() * 0.02 + 0.01,
        _ => value.abs() * 0.02,
    }
}

/// One input of an instrument. A multimeter has only the first.
pub struct Channel {
    pub connection: Rc<RefCell<Connection>>,
    pub number: u8,
}

impl Channel {
    /// Instruments disagree on whether duty is a fraction or a percentage, and agree on widths.
    fn queries(&self, quantity: Quantity) -> Option<Vec<(Quantity, Query)>> {
        let dialect = &self.connection.borrow().dialect;
        let parts = match quantity {
            _ if dialect.query(quantity).is_some() => vec![quantity],
            Quantity::Duty => vec![Quantity::PulseWidth, Quantity::NegativeWidth],
            Quantity::NegativeDuty => vec![Quantity::NegativeWidth, Quantity::PulseWidth],
            _ => return None,
        };
        parts
            .into_iter()
            .map(|part| Some((part, dialect.query(part)?.clone())))
            .collect()
    }
}

impl Meter for Channel {
    fn identity(&self) -> String {
        self.connection.borrow().identity.clone()
    }

    fn is_lost(&self) -> bool {
        self.connection.borrow().is_lost()
    }

    fn refusal(&self, probe: &Probe) -> Option<String> {
        self.queries(probe.point.quantity).is_none().then(|| {
            let (connection, quantity) = (self.connection.borrow(), probe.point.quantity.name());
            format!(
                "the meter {} (dialect {}) has no query for {quantity}; in the config file, route {quantity} to another instrument or add a dialect",
                connection.port.address, connection.dialect.name
            )
        })
    }

    fn read(&mut self, probe: &Probe) -> Result<f64> {
        let queries = self
            .queries(probe.point.quantity)
            .ok_or_else(|| Kind::Meter.error(self.refusal(probe).unwrap_or_default()))?;
        let mut connection = self.connection.borrow_mut();
        if let [(_, query)] = &queries[..] {
            return connection.settled(query, probe, self.number);
        }
        let mut widths = Vec::new();
        for (quantity, query) in queries {
            let mut part = Probe {
                noise: None,
                ..probe.clone()
            };
            part.point.quantity = quantity;
            widths.push(connection.settled(&query, &part, self.number)?);
        }
        let duty = Some(100.0 * widths[0] / widths.iter().sum::<f64>())
            .filter(|duty| (0.0..=100.0).contains(duty));
        duty.ok_or_else(|| {
            connection.failed(format_args!(
                "sees no pulse; check the probe at {}",
                probe.point.place()
            ))
        })
    }
}
