//! Intel HEX: lines of a count, an address, a type, data and a sum.

use super::{Mistake, hex_byte};
use crate::eeprom::image::{Image, runs};
use crate::profile::{ChecksumKind, Part};

const DATA: u8 = 0;
const END: u8 = 1;
const SEGMENT_BASE: u8 = 2;
const SEGMENT_START: u8 = 3;
const LINEAR_BASE: u8 = 4;
const LINEAR_START: u8 = 5;
const AGAIN: &str = "get the file again";
const BYTES_IN_A_LINE: usize = 16;

fn record(kind: u8, address: usize, data: &[u8]) -> String {
    let [high, low] = (address as u16).to_be_bytes();
    let mut bytes = [&[data.len() as u8, high, low, kind], data].concat();
    bytes.push(ChecksumKind::NegatedSum.of(bytes.iter().copied()));
    let digits: String = bytes.iter().map(|byte| format!("{byte:02X}")).collect();
    format!(":{digits}\n")
}

/// Gaps are left out.
pub fn encode(image: &Image) -> String {
    let mut text = String::new();
    for run in runs(image.known().map(|(address, _)| address)) {
        let bytes: Vec<u8> = run.clone().filter_map(|at| image.get(at)).collect();
        for (index, line) in bytes.chunks(BYTES_IN_A_LINE).enumerate() {
            text += &record(DATA, run.start() + index * BYTES_IN_A_LINE, line);
        }
    }
    text + &record(END, 0, &[])
}

pub fn is_record(line: &str) -> bool {
    match line.trim().as_bytes() {
        [b':', digits @ ..] => {
            digits
                .iter()
                .take_while(|digit| digit.is_ascii_hexdigit())
                .count()
                >= 8
        }
        _ => false,
    }
}

/// The type, the address and the data.
fn parse_record(line: &str) -> Result<(u8, usize, Vec<u8>), String> {
    let Some(digits) = line.strip_prefix(':') else {
        return Err(
            "a line of Intel HEX starts with `:`; remove this one, or start it with #".to_owned(),
        );
    };
    let bytes: Option<Vec<u8>> = digits.as_bytes().chunks(2).map(hex_byte).collect();
    let bytes = bytes.ok_or_else(|| format!("the line is not pairs of hex digits; {AGAIN}"))?;
    let [count, high, low, kind, ref data @ .., _sum] = bytes[..] else {
        return Err(format!("the line is cut short; {AGAIN}"));
    };
    if data.len() != usize::from(count) {
        return Err(format!(
            "the line has {} bytes of data, and says {count}; {AGAIN}",
            data.len()
        ));
    }
    if ChecksumKind::Sum.of(bytes.iter().copied()) != 0 {
        return Err(format!("the line's checksum is wrong; {AGAIN}"));
    }
    Ok((
        kind,
        usize::from(u16::from_be_bytes([high, low])),
        data.to_vec(),
    ))
}

fn add_data(image: &mut Image, start: usize, data: &[u8]) -> Result<(), String> {
    for (index, byte) in data.iter().enumerate() {
        let address = start.saturating_add(index);
        if address >= Part::LARGEST.size() {
            return Err(format!(
                "{address:#x} is beyond any 24Cxx; check that this is an EEPROM's image, and not a program"
            ));
        }
        if image.get(address).is_some_and(|earlier| earlier != *byte) {
            return Err(format!(
                "an earlier line gives {address:#04x} another value; {AGAIN}"
            ));
        }
        image.set(address, Some(*byte));
    }
    Ok(())
}

pub fn decode(text: &str) -> Result<Image, Mistake> {
    let mut image = Image::unknown(0);
    let (mut base, mut has_ended) = (0, false);
    for (number, line) in (1..).zip(text.lines().map(str::trim)) {
        if line.is_empty() || ["#", ";", "//"].iter().any(|mark| line.starts_with(mark)) {
            continue;
        }
        let (kind, address, data) = parse_record(line).map_err(|why| (number, why))?;
        if has_ended {
            return Err((
                number,
                "there is more after the end record; keep one image in a file".to_owned(),
            ));
        }
        match (kind, &data[..]) {
            (DATA, _) => {
                let start = address.saturating_add(base);
                add_data(&mut image, start, &data).map_err(|why| (number, why))?;
            }
            (END, []) => has_ended = true,
            (SEGMENT_BASE, &[high, low]) => {
                base = usize::from(u16::from_be_bytes([high, low])) << 4
            }
            (LINEAR_BASE, &[high, low]) => {
                base = usize::from(u16::from_be_bytes([high, low])) << 16
            }
            (SEGMENT_START | LINEAR_START, _) => {}
            _ => {
                return Err((
                    number,
                    format!("this is no sound record of type {kind:02X}; {AGAIN}"),
                ));
            }
        }
    }
    if !has_ended {
        let why =
            format!("the end record `:00000001FF` is missing, so the file is cut short; {AGAIN}");
        return Err((text.lines().count(), why));
    }
    Ok(image)
}
