//! `decode`: explains bytes that came from anywhere.

use clap::Args;
use serde_json::{Map, Value, json};

use crate::chip::ChipSpec;
use crate::cli::commands::registers::raw;
use crate::cli::output::console::Console;
use crate::cli::output::view;
use crate::cli::shared::job::Work;
use crate::error::{Result, usage};
use crate::profile::{Code, Field, Patch, Profile, number};
use crate::text::names::{self, json_key};

#[derive(Args)]
pub struct Decode {
    /// `status`, or a register's number
    #[arg(value_name = "status|REGISTER")]
    what: String,

    /// The status bytes, or the bytes of that register and the ones after it
    #[arg(required = true, value_name = "BYTE")]
    bytes: Vec<String>,
}

impl Decode {
    pub fn prepare(self, chip_spec: ChipSpec) -> Result<Work> {
        let profile = chip_spec.profile;
        if !names::same(&self.what, "status") {
            let patch = raw::consecutive(&profile, &self.what, &self.bytes)?;
            return Work::plain(move |session| {
                if !session.console.is_json() {
                    session.console.line(&raw::as_taken(&patch));
                }
                registers(&session.console, &profile, &patch);
                Ok(())
            });
        }
        raw::require_status(&profile)?;
        let bytes: Vec<u8> = self
            .bytes
            .iter()
            .map(|text| number::byte(text))
            .collect::<Result<_, _>>()
            .map_err(usage)?;
        let length = view::counted(profile.status_length as u64, "status byte");
        if bytes.len() > profile.status_length {
            return Err(usage(format!(
                "{} has {length}; give no more",
                profile.name
            )));
        }
        Work::plain(move |session| {
            let console = &session.console;
            if bytes.len() < profile.status_length {
                console.note(&format!(
                    "{} has {length}, so some of its status is not shown",
                    profile.name
                ));
            }
            if !console.is_json() {
                console.line(&format!("took {}", view::hex_bytes(&bytes)));
            }
            console.either(
                || json!({ "chip": profile.name, "raw": bytes, "status": view::status_json(&profile, &bytes) }),
                || console.table(["status", "value", "meaning"], view::status_rows(&profile, &bytes)),
            );
            Ok(())
        })
    }
}

/// A field of which only the `known` bits are at hand, in binary, with `x` for each of the others.
pub fn partial_digits(width: u32, known: Code, code: Code) -> impl Iterator<Item = char> {
    let digit = move |bit: u32| match (known >> bit & 1, code >> bit & 1) {
        (0, _) => 'x',
        (_, 0) => '0',
        _ => '1',
    };
    "0b".chars().chain((0..width).rev().map(digit))
}

fn known_bits(field: &Field, patch: &Patch) -> String {
    let (known, code) = (
        field.bits.read(|register| patch.edit(register).mask),
        field.bits.read(|register| patch.edit(register).bits),
    );
    partial_digits(field.bits.width(), known, code).collect()
}

fn registers(console: &Console, profile: &Profile, patch: &Patch) {
    let mut fields: Vec<&Field> = profile
        .fields
        .iter()
        .filter(|field| patch.touches(&field.bits))
        .collect();
    fields.sort_by_key(|field| {
        field
            .bits
            .masks()
            .filter(|(register, _)| patch.edit(*register).mask != 0)
            .map(|(register, mask)| (register, !mask))
            .min()
    });
    let unnamed = patch.edits().iter().filter_map(|edit| {
        Some((
            edit.register,
            edit.bits & profile.register(edit.register).ok()?.unnamed,
        ))
    });
    let json = || {
        let whole: Map<_, _> = fields
            .iter()
            .filter_map(|field| {
                Some((
                    json_key(&field.name),
                    view::field_json(field, patch.code(&field.bits)?),
                ))
            })
            .collect();
        let partial = fields
            .iter()
            .filter(|field| patch.code(&field.bits).is_none());
        let partial: Map<_, Value> = partial
            .map(|field| (json_key(&field.name), known_bits(field, patch).into()))
            .collect();
        let registers = patch
            .edits()
            .iter()
            .zip(unnamed.clone())
            .map(|(edit, (_, bits))| json!({ "register": edit.register, "value": edit.bits, "unnamed": bits }));
        json!({ "chip": profile.name, "fields": whole, "partial": partial, "registers": registers.collect::<Vec<_>>() })
    };
    let row = |field: &&Field| {
        let value = patch.code(&field.bits).map_or_else(
            || known_bits(field, patch),
            |code| view::value_and_code(field, code),
        );
        [
            field.name.clone(),
            value,
            field.bits.to_string(),
            field.about.clone(),
        ]
    };
    let unnamed_row = |(register, bits): (u8, u8)| {
        [
            Field::unnamed_bits_name(register),
            format!("{bits:#04x}"),
            format!("{register:02X}"),
            "Set bits that have no name".to_owned(),
        ]
    };
    let rows = fields.iter().map(row).chain(
        unnamed
            .clone()
            .filter(|(_, bits)| *bits != 0)
            .map(unnamed_row),
    );
    console.either(json, || {
        console.table(["field", "value", "bits", "about"], rows)
    });
}
