//! The commands of `sim` that are about the set around the board: its EEPROM and its controller.

use clap::Subcommand;
use serde_json::json;

use crate::bus::Transfer;
use crate::chip::Listener;
use crate::cli::output::console::Console;
use crate::error::Result;
use crate::profile::Part;
use crate::sim::{Board, MenuItem, Protection, StartUp};
use crate::text::names;

#[derive(Subcommand)]
pub enum SimSet {
    /// Switch the set off and on, and print what its controller says on the bus, as sigrok-cli would
    Boot,
    /// Change settings in the EEPROM, as the set's service menu would
    Menu {
        #[arg(required = true, value_name = "FIELD=CODE", value_parser = MenuItem::parse)]
        settings: Vec<(MenuItem, u8)>,
    },
    /// Fit another EEPROM. The board comes with a 24c04
    Eeprom {
        /// 24c01 to 24c512
        #[arg(value_parser = Part::parse)]
        part: Part,

        /// A new part, without the set's settings
        #[arg(long)]
        blank: bool,
    },
    /// Write-protect the EEPROM
    Protect {
        /// ack (it ignores data), nack (it refuses data), upper (it ignores data for its upper half) or off
        #[arg(value_parser = protection)]
        how: Protection,
    },
}

fn protection(text: &str) -> Result<Protection, String> {
    let found = Protection::ALL
        .into_iter()
        .find(|how| names::same(how.name(), text));
    found.ok_or_else(|| {
        names::unknown(
            "protection",
            text,
            Protection::ALL.map(Protection::name),
            "",
        )
    })
}

impl SimSet {
    /// Gives what was done, unless it has printed that itself.
    pub fn run(&self, console: &Console, board: &mut Board, bus: &str) -> Result<Option<String>> {
        match self {
            Self::Boot => {
                show_start_up(console, &board.boot()?, bus);
                Ok(None)
            }
            Self::Menu { settings } => {
                board.eeprom.change(|memory| {
                    for (item, code) in settings {
                        item.store(*code, &mut memory.bytes);
                    }
                })?;
                Ok(Some("settings changed".to_owned()))
            }
            Self::Eeprom { part, blank } => {
                board.eeprom.fit(*part, *blank)?;
                Ok(Some(format!("{part} fitted")))
            }
            Self::Protect { how } => {
                board.eeprom.change(|memory| memory.protection = *how)?;
                Ok(Some(format!("protect {}", how.name())))
            }
        }
    }
}

fn show_start_up(console: &Console, start_up: &StartUp, bus: &str) {
    if !start_up.is_checksum_right {
        console.alert("the simulated set found its EEPROM blank or its checksum wrong, and started with its defaults");
    }
    let mut lines = Vec::new();
    for (transfer, received) in &start_up.traffic {
        if let Transfer::Write { address, bytes } | Transfer::WriteRead { address, bytes, .. } =
            transfer
        {
            lines.extend(sigrok_events(*address, bytes, received));
        }
    }
    let traffic: String = lines
        .iter()
        .map(|line| format!("i2c-1: {line}\n"))
        .collect();
    let is_right = start_up.is_checksum_right;
    console.either(
        || json!({ "bus": bus, "simulated": true, "done": "booted", "checksum_right": is_right, "traffic": traffic }),
        || console.raw(&traffic),
    );
}

/// A write, and then any read after a repeated START.
fn sigrok_events(address: u8, sent: &[u8], received: &[u8]) -> Vec<String> {
    let mut events = format!("Start\nWrite\nAddress write: {address:02X}\nACK\n");
    for byte in sent {
        events += &format!("Data write: {byte:02X}\nACK\n");
    }
    if let Some((last, others)) = received.split_last() {
        events += &format!("Start repeat\nRead\nAddress read: {address:02X}\nACK\n");
        for byte in others {
            events += &format!("Data read: {byte:02X}\nACK\n");
        }
        events += &format!("Data read: {last:02X}\nNACK\n");
    }
    (events + "Stop").lines().map(str::to_owned).collect()
}
