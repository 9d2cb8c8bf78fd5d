//! Where a value sits in an EEPROM.

use std::fmt;

use crate::profile::Code;
use crate::profile::bits::{Span, hex_digits};
use crate::text::quoted;

/// A profile writes an EEPROM's addresses in hex, as it does register numbers.
pub fn hex_address(text: &str) -> Result<usize, String> {
    match u16::from_str_radix(hex_digits(text.trim()), 16) {
        Ok(address) => Ok(usize::from(address)),
        Err(_) => Err(format!(
            "{} is not an address; write it in hex, 00 to FFFF",
            quoted(text)
        )),
    }
}

/// One or more runs of bits, each in one byte, the most significant first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place(Vec<(usize, Span)>);

impl Place {
    /// `EF[5:0]`, `132[7]`, `F0[0]+EF[7:0]`, or `EF` for a whole byte.
    pub fn parse(text: &str) -> Result<Self, String> {
        let mut runs: Vec<(usize, Span)> = Vec::new();
        for run in text.split('+') {
            let (address, span) = Span::split(run).unwrap_or((run, Span::BYTE));
            let Ok(address) = hex_address(address) else {
                return Err(format!(
                    "{} is not a place; write EF[5:0], 132[7] or F0[0]+EF[7:0], \
                     with a hex address and bits from 7 down to 0",
                    quoted(text)
                ));
            };
            if Self(runs.clone()).mask_at(address) & span.mask() != 0 {
                return Err("the parts overlap".to_owned());
            }
            runs.push((address, span));
            if Self(runs.clone()).width() > Code::BITS {
                return Err(format!("a field has {} bits at most", Code::BITS));
            }
        }
        Ok(Self(runs))
    }

    /// `width` bits of one byte, from bit `low` up.
    pub fn of_run(address: usize, low: u32, width: u32) -> Self {
        Self(vec![(address, Span::new(low as u8, width as u8))])
    }

    /// The most significant part first. `None` if they overlap.
    pub fn joined(parts: &[Self]) -> Option<Self> {
        let mut whole = Self(Vec::new());
        for part in parts {
            if whole.overlaps(part) {
                return None;
            }
            whole.0.extend(&part.0);
        }
        Some(whole)
    }

    pub fn width(&self) -> u32 {
        self.0.iter().map(|(_, span)| span.width()).sum()
    }

    /// Each address that has some of the bits, with their mask.
    pub fn masks(&self) -> impl Iterator<Item = (usize, u8)> + '_ {
        self.0.iter().map(|(address, span)| (*address, span.mask()))
    }

    pub fn mask_at(&self, address: usize) -> u8 {
        let there = self.masks().filter(|(own, _)| *own == address);
        there.fold(0, |all, (_, mask)| all | mask)
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        self.masks()
            .any(|(address, mask)| other.mask_at(address) & mask != 0)
    }

    /// `None` if one of its bytes is not known.
    pub fn read(&self, byte_at: impl Fn(usize) -> Option<u8>) -> Option<Code> {
        let mut code = 0;
        for (address, span) in &self.0 {
            code = (code << span.width()) | span.read(byte_at(*address)?);
        }
        Some(code)
    }

    /// Changes these bits, and no others, in a whole image.
    pub fn write(&self, mut code: Code, image: &mut [u8]) {
        for (address, span) in self.0.iter().rev() {
            image[*address] = (image[*address] & !span.mask()) | span.placed(code);
            code >>= span.width();
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, (address, span)) in self.0.iter().enumerate() {
            let joint = if index == 0 { "" } else { "+" };
            write!(f, "{joint}{address:02X}{span}")?;
        }
        Ok(())
    }
}
