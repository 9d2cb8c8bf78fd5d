//! An EEPROM's traffic. The frames are as a Bus Pirate prints them.

use proptest::prelude::*;

use super::*;
use crate::profile::Part;

fn memory(part: &str, frames: &str) -> Memory {
    let (heard, mut memory) = (hear(frames), Memory::new(Part::parse(part).unwrap(), None));
    for line in heard.damaged {
        memory.lose_line(line);
    }
    for transfer in &heard.transfers {
        memory.apply(transfer);
    }
    memory
}

#[track_caller]
fn shows(part: &str, frames: &str, bytes: &[(usize, u8)]) {
    assert_eq!(
        memory(part, frames).image.known().collect::<Vec<_>>(),
        bytes,
        "{frames}"
    );
}

#[test]
fn a_read_goes_on_from_the_last_address() {
    shows(
        "24c02",
        "[0xA1+0x99-][0xA0+0xFF+[0xA1+0x11-][0xA0+][0xA1+0x22-]",
        &[(0, 0x22), (0xFF, 0x11)],
    );
    shows(
        "24c16",
        "[0xA6+0xFF+[0xA7+0x11+0x22-]",
        &[(0x3FF, 0x11), (0x400, 0x22)],
    );
    shows(
        "24c64",
        "[0xA0-][0xA2+0x01+0x23+[0xA3+0x11-]",
        &[(0x123, 0x11)],
    );
    shows("24c16", "[0xA6+0x10+[0xA1+0x11-]", &[]);
}

#[test]
fn after_a_lost_line_the_address_is_not_known() {
    shows(
        "24c02",
        "[0xA0+0x10+[0xA1+0x11-]\n0xA0+0x4\n[0xA1+0x22-]\n",
        &[(0x10, 0x11)],
    );
}

#[test]
fn a_write_counts_only_where_it_surely_landed() {
    shows(
        "24c02",
        "[0xA0+0x06+0x11+0x22+][0xA0-0x07-0x33-]",
        &[(6, 0x11), (7, 0x22)],
    );
    let read = "[0xA0+0x0F+[0xA1+0xAA+0xBB-]";
    shows(
        "24c02",
        &format!("{read}[0xA0+0x07+0x11+0x22+]"),
        &[(0x10, 0xBB)],
    );
    shows(
        "24c04",
        &format!("{read}[0xA0+0x0F+0x11+0x22+]"),
        &[(0x10, 0xBB)],
    );
    shows(
        "24c04",
        &format!("{read}[0xA0+0x0E+0x11+0x22-]"),
        &[(0x10, 0xBB)],
    );
}

#[test]
fn the_wrong_part_is_noticed() {
    let (narrow, wide) = ("[0xA0+0x10+[0xA1+0x11-]", "[0xA0+0x00+0x10+[0xA1+0x11-]");
    assert!(
        memory("24c32", narrow)
            .wrong_width()
            .unwrap()
            .contains("24c16 or smaller")
    );
    assert!(
        memory("24c04", wide)
            .wrong_width()
            .unwrap()
            .contains("24c32 or larger")
    );
    assert_eq!(
        (
            memory("24c04", narrow).wrong_width(),
            memory("24c32", wide).wrong_width()
        ),
        (None, None)
    );
    let doubts = |frames| {
        memory("24c01", &format!("{narrow}{frames}"))
            .doubts()
            .concat()
    };
    assert!(doubts("[0xA0+0x90+[0xA1+0x12-]").contains("may be larger"));
    assert!(doubts("[0xA2+0x10+[0xA3+0x12-]").contains("0x51 answers too"));
}

proptest! {
    #![proptest_config(crate::testing::cases())]

    /// Against a 24C02 with pages of 8 or 16 bytes, whose writes may wrap.
    #[test]
    fn no_byte_is_shown_that_the_part_does_not_hold(
        page in prop::sample::select(&[8_usize, 16]),
        steps in prop::collection::vec((0..3, any::<u8>(), prop::collection::vec(any::<u8>(), 1..=8)), 1..20),
    ) {
        let (mut held, mut pointer, mut frames) = ((0..=255).collect::<Vec<u8>>(), 77, String::new());
        for (kind, address, data) in steps {
            if kind < 2 {
                pointer = usize::from(address);
                frames += &format!("[0xA0+0x{address:02X}+");
            }
            if kind > 0 {
                frames += "[0xA1+";
            }
            for byte in data {
                if kind == 0 {
                    held[pointer] = byte;
                }
                frames += &format!("0x{:02X}+", held[pointer]);
                pointer = if kind == 0 { pointer - pointer % page + (pointer + 1) % page } else { (pointer + 1) % 256 };
            }
            frames += "]\n";
        }
        for (address, byte) in memory("24c02", &frames).image.known() {
            prop_assert_eq!(byte, held[address]);
        }
    }
}
