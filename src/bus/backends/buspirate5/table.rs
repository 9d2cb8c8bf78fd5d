//! Reads a FlatBuffer's tables. The crate's own readers are `unsafe` without generated code.

use std::io;

use crate::bus::pipe::unexpected;

/// A slot that is left out reads as zero or as empty. An offset that leaves the buffer is an error.
#[derive(Clone, Copy)]
pub struct Table<'a> {
    buffer: &'a [u8],
    start: usize,
}

impl<'a> Table<'a> {
    pub fn root(buffer: &'a [u8]) -> io::Result<Self> {
        let start = Self { buffer, start: 0 }.follow(0)?;
        Ok(Self { buffer, start })
    }

    fn slice(&self, place: usize, length: usize) -> io::Result<&'a [u8]> {
        let rest = self.buffer.get(place..).unwrap_or_default();
        rest.get(..length).ok_or_else(|| unexpected(self.buffer))
    }

    /// The little-endian number of this many bytes, four at most.
    fn unsigned(&self, place: usize, width: usize) -> io::Result<u32> {
        let mut bytes = [0; 4];
        bytes[..width].copy_from_slice(self.slice(place, width)?);
        Ok(u32::from_le_bytes(bytes))
    }

    fn follow(&self, place: usize) -> io::Result<usize> {
        Ok(place.saturating_add(self.unsigned(place, 4)? as usize))
    }

    /// Where a slot's value is. The list of slots may lie before the table or after it.
    fn place_of(&self, slot: usize) -> io::Result<Option<usize>> {
        let back = i64::from(self.unsigned(self.start, 4)? as i32);
        let list =
            usize::try_from(self.start as i64 - back).map_err(|_| unexpected(self.buffer))?;
        let entry = 4 + 2 * slot;
        if entry >= self.unsigned(list, 2)? as usize {
            return Ok(None);
        }
        match self.unsigned(list + entry, 2)? {
            0 => Ok(None),
            offset => Ok(Some(self.start + offset as usize)),
        }
    }

    fn scalar(&self, slot: usize, width: usize) -> io::Result<u32> {
        match self.place_of(slot)? {
            Some(place) => self.unsigned(place, width),
            None => Ok(0),
        }
    }

    fn list(&self, slot: usize, width: usize) -> io::Result<&'a [u8]> {
        let Some(place) = self.place_of(slot)? else {
            return Ok(&[]);
        };
        let list = self.follow(place)?;
        let count = self.unsigned(list, 4)? as usize;
        self.slice(list + 4, count.saturating_mul(width))
    }

    pub fn byte(&self, slot: usize) -> io::Result<u8> {
        Ok(self.scalar(slot, 1)? as u8)
    }

    pub fn flag(&self, slot: usize) -> io::Result<bool> {
        Ok(self.byte(slot)? != 0)
    }

    pub fn number(&self, slot: usize) -> io::Result<u32> {
        self.scalar(slot, 4)
    }

    /// A list of bytes, or a text.
    pub fn bytes(&self, slot: usize) -> io::Result<&'a [u8]> {
        self.list(slot, 1)
    }

    pub fn numbers(&self, slot: usize) -> io::Result<Vec<u32>> {
        let (numbers, _) = self.list(slot, 4)?.as_chunks();
        Ok(numbers.iter().copied().map(u32::from_le_bytes).collect())
    }

    pub fn table(&self, slot: usize) -> io::Result<Self> {
        let place = self.place_of(slot)?;
        let start = self.follow(place.ok_or_else(|| unexpected(self.buffer))?)?;
        Ok(Self { start, ..*self })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn the_list_of_slots_may_follow_its_table() {
        let root = [4, 0, 0, 0];
        let table = [0xF8, 0xFF, 0xFF, 0xFF, 0x88, 0x13, 0, 0];
        let slots = [8, 0, 8, 0, 0, 0, 4, 0];
        let buffer = [&root[..], &table, &slots].concat();
        let table = Table::root(&buffer).unwrap();
        let numbers = [0, 1, 2].map(|slot| table.number(slot).unwrap());
        assert_eq!(numbers, [0, 5000, 0]);
        assert!(table.bytes(1).is_err());
    }

    proptest! {
        #![proptest_config(crate::testing::cases())]
        #[test]
        fn no_buffer_gives_more_than_it_holds(
            buffer in prop::collection::vec(prop_oneof![4 => Just(0_u8), 2 => 0..24_u8, 1 => any::<u8>()], 0..48),
            slot in 0..4_usize,
        ) {
            if let Ok(root) = Table::root(&buffer) {
                let table = root.table(slot).unwrap_or(root);
                prop_assert!(table.numbers(slot).unwrap_or_default().len() * 4 <= buffer.len());
            }
        }
    }
}
