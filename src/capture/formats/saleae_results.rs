//! The result list of Saleae's Logic 1: `Setup Write to [0x46] + ACK`, then `0x04 + ACK` for each byte.

use super::{About, Format};
use crate::capture::Direction;
use crate::capture::addressing::Convention;
use crate::capture::assembler::Assembler;
use crate::capture::cells::{Bytes, Damage, Row, Table, after, answer, seconds};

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
}

impl Format for Results {
    fn about(&self) -> About {
        About::new("a Saleae Logic 1 result list", Convention::EitherOrEven)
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
        if !bus.follows(name, matches!(parts, Some((_, Ok(_)))), setup.is_some())? {
            return Ok(());
        }
        let (value, acked) = parts.ok_or("it ends in neither ACK nor NAK")?;
        match setup {
            Some((address, direction)) => {
                let address = self.bytes.read(
                    address
                        .strip_suffix(']')
                        .ok_or("the address cannot be read")?,
                )?;
                bus.address(Some(time), address, direction, acked?);
            }
            None => bus.byte(self.bytes.read(value)?, None, acked?),
        }
        Ok(())
    }
}
