//! The exporters' formats, and how each is told from the others.

pub mod bus_pirate;
mod i2c_tools;
mod i2cdriver;
mod logic2;
mod saleae_bytes;
mod saleae_results;
mod script;
mod sigrok;

mod total_phase;
mod trace;

use super::about::About;
use super::assembler::Assembler;
use super::cells::{Damage, Table, after};
use crate::text::quoted;

pub trait Format {
    fn about(&self) -> About;

    fn line(&mut self, line: &str, bus: &mut Assembler) -> Result<(), Damage>;

    /// A format that holds lines back keeps a damaged one in its place among them.
    fn damage(&mut self, why: String, bus: &mut Assembler) {
        bus.damage(&why);
    }

    fn is_holding(&self) -> bool {
        false
    }

    /// Passes on what is held back, without waiting for more lines.
    fn release(&mut self, _bus: &mut Assembler) {}

    fn finish(&mut self, bus: &mut Assembler) {
        self.release(bus);
    }
}

/// Hands a line to a format, and reports it if the format cannot read it.
pub fn feed(format: &mut dyn Format, number: usize, line: &str, bus: &mut Assembler) {
    bus.line = number;
    if let Err(why) = format.line(line, bus) {
        format.damage(format!("{why}: {}", quoted(line.trim())), bus);
    }
}

fn boxed(format: impl Format + 'static) -> Box<dyn Format> {
    Box::new(format)
}

/// The format that has this header row. The error says what else the file is, and what to do about it.
pub fn by_header(line: &str) -> Result<Option<Box<dyn Format>>, &'static str> {
    let mut splitter = Table::like(line);
    let (header, table) = (splitter.split(line), || Table::like(line));
    let format = (saleae_results::Results::new(&header, table()).map(boxed))
        .or_else(|| saleae_bytes::ByteExport::new(&header, table()).map(boxed))
        .or_else(|| logic2::DataTable::new(&header, table()).map(boxed))
        .or_else(|| total_phase::DataCenter::new(&header, table()).map(boxed));
    let is_logic2 = header.columns(["name", "type", "start time"]).is_some();
    let is_saleae =
        is_logic2 || (header.width() > 1 && after(header.cell(0), "time [s]").is_some());
    if format.is_some() || !is_saleae {
        return Ok(format);
    }
    let is_spi = header.column("mosi").is_some() || header.column("miso").is_some();
    Err(if !is_spi {
        "a Saleae export that lacks the I²C columns; add the I2C analyzer, and export its table"
    } else if is_logic2 {
        "a Saleae Logic 2 table of SPI, not I²C; export an I2C analyzer's table, or decode 3-wire \
         words with sigrok-cli"
    } else {
        "a Saleae export of SPI, not I²C; export an I2C analyzer's results, or decode \
         3-wire words \
         with sigrok-cli"
    })
}

/// The format with no header that this line belongs to.
pub fn by_content(line: &str) -> Option<Box<dyn Format>> {
    (trace::Trace::new(line).map(boxed))
        .or_else(|| script::Script::new(line).map(boxed))
        .or_else(|| sigrok::Annotations::new(line).map(boxed))
        .or_else(|| i2cdriver::Events::new(line).map(boxed))
        .or_else(|| bus_pirate::Sniffer::new(line).map(boxed))
}
