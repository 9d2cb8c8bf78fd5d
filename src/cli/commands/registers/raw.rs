//! `write` and `read`.

use clap::Args;
use serde_json::json;

use crate::chip::{Basis, ChipSpec};
use crate::cli::output::view;
use crate::cli::shared::confirm::confirm;
use crate::cli::shared::job::Work;
use crate::error::{Result, usage};
use crate::profile::{Patch, Profile, number};

#[derive(Args)]
pub struct Write {
    /// The register's number, such as 0x0a or 0Ah
    register: String,

    /// The byte for that register. Each further byte goes to the next register
    #[arg(required = true, value_name = "BYTE")]
    bytes: Vec<String>,
}

/// Bytes for consecutive registers, all of which the chip must have.
pub fn consecutive(profile: &Profile, first: &str, bytes: &[String]) -> Result<Patch> {
    let (typed, first) = (first, number::byte(first).map_err(usage)?);
    // Maps and datasheets print register numbers in bare hex.
    let as_hex = u8::from_str_radix(typed, 16)
        .ok()
        .filter(|hex| *hex != first && profile.register(*hex).is_ok());
    if let Some(hex) = as_hex {
        return Err(usage(format!(
            "register {typed} could be hex or decimal; write {hex:#04x} or {first:#04x}"
        )));
    }
    let mut pairs = Vec::new();
    for (offset, byte) in bytes.iter().enumerate() {
        let Ok(register) = u8::try_from(usize::from(first) + offset) else {
            return Err(usage("there is no register after 0xff; give fewer bytes"));
        };
        profile.register(register).map_err(usage)?;
        pairs.push((register, number::byte(byte).map_err(usage)?));
    }
    Ok(Patch::of_bytes(pairs))
}

impl Write {
    pub fn prepare(self, chip_spec: ChipSpec) -> Result<Work> {
        let patch = consecutive(&chip_spec.profile, &self.register, &self.bytes)?;
        Work::plain(move |session| {
            session.chip(&chip_spec)?.change(&patch, Basis::Stated)?;
            let console = &session.console;
            if console.confirms() && !console.is_json() {
                console.line(&as_taken(&patch));
            }
            confirm(session, &chip_spec, &patch)
        })
    }
}

/// The register and its bytes in hex, since a bare 40 is decimal and is easily meant as hex.
pub fn as_taken(patch: &Patch) -> String {
    let first = patch.edits().iter().take(1).map(|edit| edit.register);
    let bytes: Vec<u8> = first
        .chain(patch.edits().iter().map(|edit| edit.bits))
        .collect();
    format!("took {}", view::hex_bytes(&bytes))
}

pub fn require_status(profile: &Profile) -> Result<()> {
    if profile.status_length == 0 {
        return Err(usage(format!(
            "{} has no status bytes, and is never read; `dump` shows what was written to it",
            profile.name
        )));
    }
    Ok(())
}

pub fn read(chip_spec: ChipSpec) -> Result<Work> {
    require_status(&chip_spec.profile)?;
    Work::plain(move |session| {
        let Some(bytes) = session.chip(&chip_spec)?.status()? else {
            return Ok(());
        };
        let (console, place) = (&session.console, session.place(&chip_spec));
        if place.is_simulated && !console.is_json() {
            console.note(&format!("read from {place}"));
        }
        console.either(
            || place.json(json!({ "raw": bytes })),
            || console.line(&view::hex_bytes(&bytes)),
        );
        Ok(())
    })
}
