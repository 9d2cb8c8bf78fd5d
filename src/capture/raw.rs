//! Files that hold levels and not transfers. Each is refused with the way to decode it.

use std::path::Path;

use crate::error::{Error, Kind, Result};
use crate::text::{Input, Lines, is_stream};

const MOST_HEADER_LINES: usize = 500;
/// What the channels are likely to be called: I²C's two, then the three wires.
const CHANNELS: [&[&str]; 5] = [
    &["SCL"],
    &["SDA"],
    &["SCK", "SCLK", "CLK"],
    &["SDAT", "MOSI", "SDI", "DATA"],
    &["SEN", "CS", "CS#", "SS"],
];

pub fn refuse_binary(input: &Input, path: &Path) -> Result<()> {
    let extension = path
        .extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_ascii_lowercase();
    let what = match (&input.head[..], extension.as_str()) {
        (_, "sal" | "logicdata") => {
            "a Saleae session; open it in Logic, add the I2C analyzer, and export its table"
        }
        (_, "tdc") => "a Total Phase session; open it in Data Center, and export it as CSV",
        (b"PK\x03\x04", "xlsx" | "ods") | (b"\xd0\xcf\x11\xe0", _) => {
            "a spreadsheet's own file; save it as CSV"
        }
        (b"PK\x03\x04", "zip") | ([0x1f, 0x8b, ..], _) => "compressed; unpack it first",
        (b"PK\x03\x04", _) => return Err(refusal(&input.name, path, "a sigrok session", "", &[])),
        _ => return Ok(()),
    };
    Err(Kind::File.error(format!("{} is {what}", input.name)))
}

pub fn is_vcd(line: &str) -> bool {
    line.split_whitespace()
        .next()
        .is_some_and(|word| ["$date", "$version", "$timescale", "$scope"].contains(&word))
}

pub fn vcd_refusal(lines: &mut Lines, path: &Path) -> Error {
    let mut channels = Vec::new();
    for _ in 0..MOST_HEADER_LINES {
        let Ok(Some((_, line))) = lines.next_line() else {
            break;
        };
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["$var", _, "1", _, name, ..] if name.len() <= 64 => channels.push(name.to_owned()),
            ["$enddefinitions", ..] => break,
            _ => {}
        }
    }
    refusal(&lines.name, path, "a VCD file", " -I vcd", &channels)
}

fn for_shell(word: &str) -> String {
    shlex::try_quote(word).unwrap_or("FILE".into()).into_owned()
}

fn refusal(name: &str, path: &Path, what: &str, input_format: &str, channels: &[String]) -> Error {
    let [scl, sda, clock, data, enable] = CHANNELS.map(|usual| {
        let own = channels
            .iter()
            .find(|channel| usual.iter().any(|name| name.eq_ignore_ascii_case(channel)));
        own.map_or(usual[0], String::as_str)
    });
    let file = if is_stream(path) {
        "FILE".to_owned()
    } else {
        for_shell(&path.to_string_lossy())
    };
    let open = format!("sigrok-cli -i {file}{input_format}");
    let i2c = for_shell(&format!("i2c:scl={scl}:sda={sda}"));
    let spi = for_shell(&format!("spi:clk={clock}:mosi={data}:cs={enable}"));
    Kind::File.error(format!(
        "{name} is {what}, which holds levels and not transfers; decode it first:\n  \
         {open} -P {i2c} -A i2c=addr-data | tvchip capture - --address-bits 7\n\
         or, for a 3-wire chip:\n  \
         {open} -P {spi} -A spi=mosi-transfer | tvchip capture -\n\
         If the channels have other names, this lists them:\n  \
         {open} --show"
    ))
}
