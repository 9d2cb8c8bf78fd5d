//! The requests and responses of BPIO2. The slots' numbers follow `bpio.fbs` in the Bus Pirate 5's firmware.

use std::io;

use flatbuffers::{
    FlatBufferBuilder, TableFinishedWIPOffset, WIPOffset, field_index_to_field_offset as slot,
};

use super::table::Table;
use crate::bus::pipe::unexpected;

const MAJOR_VERSION: u8 = 2;

const STATUS: u8 = 1;
const CONFIGURATION: u8 = 2;
const DATA: u8 = 3;

const ASK_FOR_SUPPLY: u8 = 4;
const ASK_FOR_PINS: u8 = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Switch {
    Leave,
    Off,
    On { millivolts: u32 },
}

pub struct Configuration {
    pub mode: &'static str,
    pub hertz: u32,
    pub supply: Switch,
    pub pullups: Option<bool>,
}

/// With `start`, the first byte is an I²C address, and the firmware sets its lowest bit.
#[derive(Default)]
pub struct Data<'a> {
    pub start: bool,
    pub write: &'a [u8],
    pub read: u16,
    pub stop: bool,
}

/// Voltages are in millivolts.
#[derive(Clone, Copy, Debug, Default)]
pub struct Status {
    pub is_supply_on: bool,
    pub supply_setting: u32,
    pub has_tripped: bool,
    /// Measured on VOUT/VREF, whatever feeds it.
    pub vout: u32,
    pub sda: u32,
    pub scl: u32,
}

pub enum Response {
    Status(Status),
    Configured,
    Data(Vec<u8>),
    /// What a UART has received. Nothing asked for it.
    Unasked,
    Refused(String),
}

fn packet(
    mut builder: FlatBufferBuilder,
    kind: u8,
    contents: WIPOffset<TableFinishedWIPOffset>,
) -> Vec<u8> {
    // The lowest minor version stays 0, since older firmware refuses more.
    let table = builder.start_table();
    builder.push_slot_always(slot(0), MAJOR_VERSION);
    builder.push_slot_always(slot(2), kind);
    builder.push_slot_always(slot(3), contents);
    let root = builder.end_table(table);
    builder.finish_minimal(root);
    builder.finished_data().to_vec()
}

pub fn status_request() -> Vec<u8> {
    let mut builder = FlatBufferBuilder::new();
    let queries = builder.create_vector(&[ASK_FOR_SUPPLY, ASK_FOR_PINS]);
    let table = builder.start_table();
    builder.push_slot_always(slot(0), queries);
    let contents = builder.end_table(table);
    packet(builder, STATUS, contents)
}

impl Configuration {
    /// What is left out suits us: SPI mode 0 with an active-low select, and a current limit of 300 mA.
    pub fn request(&self) -> Vec<u8> {
        let mut builder = FlatBufferBuilder::new();
        let mode = builder.create_string(self.mode);
        let table = builder.start_table();
        builder.push_slot_always(slot(0), self.hertz);
        let settings = builder.end_table(table);

        let table = builder.start_table();
        builder.push_slot_always(slot(0), mode);
        builder.push_slot_always(slot(1), settings);
        match self.supply {
            Switch::Leave => {}
            Switch::Off => builder.push_slot_always(slot(4), true),
            Switch::On { millivolts } => {
                builder.push_slot_always(slot(5), true);
                builder.push_slot_always(slot(6), millivolts);
            }
        }
        match self.pullups {
            None => {}
            Some(false) => builder.push_slot_always(slot(8), true),
            Some(true) => builder.push_slot_always(slot(9), true),
        }
        let contents = builder.end_table(table);
        packet(builder, CONFIGURATION, contents)
    }
}

impl Data<'_> {
    pub fn request(&self) -> Vec<u8> {
        let mut builder = FlatBufferBuilder::new();
        let bytes = builder.create_vector(self.write);
        let table = builder.start_table();
        builder.push_slot(slot(0), self.start, false);
        builder.push_slot_always(slot(2), bytes);
        builder.push_slot(slot(3), self.read, 0);
        builder.push_slot(slot(4), self.stop, false);
        let contents = builder.end_table(table);
        packet(builder, DATA, contents)
    }
}

impl Response {
    /// Both the packet and what it contains may have an error. Bytes that come with one mean nothing.
    pub fn read(buffer: &[u8]) -> io::Result<Self> {
        let packet = Table::root(buffer)?;
        if let Some(refusal) = Self::refusal(&packet)? {
            return Ok(refusal);
        }
        let contents = packet.table(2)?;
        if let Some(refusal) = Self::refusal(&contents)? {
            return Ok(refusal);
        }
        match packet.byte(1)? {
            STATUS => {
                let [sda, scl, ..] = contents.numbers(23)?[..] else {
                    return Err(unexpected(buffer));
                };
                Ok(Self::Status(Status {
                    is_supply_on: contents.flag(16)?,
                    supply_setting: contents.number(17)?,
                    vout: contents.number(19)?,
                    has_tripped: contents.flag(21)?,
                    sda,
                    scl,
                }))
            }
            CONFIGURATION => Ok(Self::Configured),
            DATA if contents.flag(2)? => Ok(Self::Unasked),
            DATA => Ok(Self::Data(contents.bytes(1)?.to_vec())),
            _ => Err(unexpected(buffer)),
        }
    }

    fn refusal(table: &Table) -> io::Result<Option<Self>> {
        match table.bytes(0)? {
            [] => Ok(None),
            text => Ok(Some(Self::Refused(String::from_utf8_lossy(text).into()))),
        }
    }
}
