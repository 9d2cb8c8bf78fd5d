//! Files that hold levels and not transfers: sigrok sessions and VCD.
//!
//! The bus's lines are picked out here, and sigrok-cli decodes them. It gets them on its standard input, one sample
//! for each change. So a long pause or a fine time scale costs nothing, and no channel's name is ever part of an
//! argument, where sigrok-cli would split it at `:` or `,` and then quietly decode the first two channels.

mod behaviour;
mod channels;
mod recording;
mod session;
mod sigrok_cli;
#[cfg(test)]
mod tests;
mod vcd;

use std::path::Path;

use super::sink::{Settings, Sink};
use crate::error::{Error, Kind, Result};
use crate::text::{Lines, is_stream};
use channels::{Search, THREE_WIRE_NAMES, Wires};
use recording::Recording;
use session::Session;
use vcd::Vcd;
pub use vcd::is_vcd;

/// What sigrok-cli printed, and the time in seconds of each sample that it counts.
pub struct Decoded {
    pub text: Vec<u8>,
    pub times: Vec<f64>,
}

pub fn is_session(head: &[u8]) -> bool {
    head == b"PK\x03\x04"
}

pub fn decode_session(
    name: &str,
    path: &Path,
    settings: &Settings,
    sink: &mut dyn Sink,
) -> Result<Decoded> {
    if !sigrok_cli::is_installed() {
        return Err(without_sigrok(name, path, "a sigrok session", "", &[]));
    }
    if is_stream(path) || !path.is_file() {
        return Err(Kind::File.error(format!(
            "{name} is a sigrok session, which cannot be read from a pipe; give the file's name"
        )));
    }
    let session = Session::open(name, path)?;
    let search = Search::new(name, &session.channels, settings)?;
    decode(&session.record(search.candidates())?, &search, sink)
}

pub fn decode_vcd(
    first_line: &str,
    lines: Lines,
    path: &Path,
    settings: &Settings,
    sink: &mut dyn Sink,
) -> Result<Decoded> {
    let name = lines.name.clone();
    let vcd = Vcd::open(first_line, lines)?;
    let channels = vcd.channels.clone();
    if !sigrok_cli::is_installed() {
        return Err(without_sigrok(
            &name,
            path,
            "a VCD file",
            " -I vcd",
            &channels,
        ));
    }
    let search = Search::new(&name, &channels, settings)?;
    decode(&vcd.record(search.candidates())?, &search, sink)
}

fn decode(recording: &Recording, search: &Search, sink: &mut dyn Sink) -> Result<Decoded> {
    let (channels, decoder, annotations) = match search.finish(recording, sink)? {
        Wires::I2c(pair) => (pair.to_vec(), "i2c:scl=0:sda=1", "i2c=addr-data"),
        Wires::Three(wires) => (wires.to_vec(), "spi:clk=0:mosi=1:cs=2", "spi=mosi-transfer"),
    };
    let (samples, times) = recording.samples(&channels);
    if times.is_empty() {
        sink.note("the file has no sample rate, so the transfers have no times");
    }
    let text = sigrok_cli::decode(&samples, decoder, annotations)?;
    Ok(Decoded { text, times })
}

fn for_shell(word: &str) -> String {
    shlex::try_quote(word).unwrap_or("FILE".into()).into_owned()
}

fn without_sigrok(
    name: &str,
    path: &Path,
    what: &str,
    input_format: &str,
    channels: &[String],
) -> Error {
    let own = |usual: &[&'static str]| match channels::named(channels, usual) {
        Some(index) => channels[index].as_str(),
        None => usual[0],
    };
    let (scl, sda, [clock, data, enable]) =
        (own(&["SCL"]), own(&["SDA"]), THREE_WIRE_NAMES.map(own));
    let file = if is_stream(path) {
        "FILE".to_owned()
    } else {
        for_shell(&path.to_string_lossy())
    };
    let open = format!("sigrok-cli -i {file}{input_format}");
    let i2c = for_shell(&format!("i2c:scl={scl}:sda={sda}"));
    let spi = for_shell(&format!("spi:clk={clock}:mosi={data}:cs={enable}"));
    Kind::File.error(format!(
        "{name} is {what}, which holds levels and not transfers. To decode it, tvchip needs sigrok-cli.\n\
         Install that, and run this command again. On Debian, Ubuntu and Raspberry Pi OS:\n  \
         sudo apt install sigrok-cli\n\
         Or decode it first, where sigrok-cli is installed:\n  \
         {open} -P {i2c} -A i2c=addr-data | tvchip capture - --address-bits 7\n\
         or, for a 3-wire chip:\n  \
         {open} -P {spi} -A spi=mosi-transfer | tvchip capture -\n\
         If the channels have other names, this lists them:\n  \
         {open} --show"
    ))
}
