//! The result list of Saleae's Logic 1: `Setup Write to [0x46] + ACK`, then `0x04 + ACK` for each byte.

use super::{About, Format};
use crate::capture::addressing::Convention;
use crate::capture::assembler::Assembler;
use crate::capture::cells::{Bytes, Damage, Row, Table, after, answer, seconds};
use crate::capture::transfer::Direction;

pub struct Results {
    table: Table,
    columns: [usize; 3],
    bytes: Bytes,
}

impl Results {
    pub fn new(header: &Row, table: Table) -> Option<Self> {
        let columns = header.columns(["time [s]", "analyzer name", "decoded protocol result"])?;
        Some(Self {
            table,
            columns,
            bytes: Bytes::default(),
        })
    }

    /// From a row that was copied without the header.
    pub fn of_row(row: &Row, table: Table) -> Option<Self> {
        seconds(row.cell(0)).ok()?;
        let (_, acked) = row.cell(2).rsplit_once(" + ")?;
        answer(acked).ok()?;
        Some(Self {
            table,
            columns: [0, 1, 2],
            bytes: Bytes::default(),
        })
    }
}

impl Format for Results {
    fn about(&self) -> About {
        About::new("a Saleae Logic 1 result list", Convention::EitherOrEven).naming_buses()
    }

    fn line(&mut self, line: &str, bus: &mut Assembler) -> Result<(), Damage> {
        let row = self.table.split(line);
        let [time, name, result] = self.columns.map(|column| row.cell(column));
        if row.is_blank() {
            return Ok(());
        }
        let time = seconds(time)?;
        if result.is_empty() {
            return Err("the row is cut short");
        }
        let parts = result
            .rsplit_once('+')
            .map(|(value, acked)| (value.trim_end(), answer(acked.trim_start())));
        let setup = parts.and_then(|(value, _)| {
            let write = after(value, "setup write to [").map(|address| (address, Direction::Write));
            write.or_else(|| Some((after(value, "setup read to [")?, Direction::Read)))
        });
        let setup = match setup {
            Some((text, direction)) => {
                let text = text.strip_suffix(']').ok_or("the address cannot be read")?;
                Some((self.bytes.read(text)?, direction))
            }
            None => None,
        };
        let is_i2c = matches!(parts, Some((_, Ok(_))));
        if !bus.follows(name, is_i2c, setup.map(|(address, _)| address))? {
            return Ok(());
        }
        let (value, acked) = parts.ok_or("it ends in neither ACK nor NAK")?;
        match setup {
            Some((address, direction)) => bus.address(Some(time), address, direction, acked?),
            None => bus.byte(self.bytes.read(value)?, None, acked?),
        }
        Ok(())
    }
}
