//! What the bytes at one address mean. Each value is put into words once, since a capture repeats it without end.

use std::fmt::Write;
use std::rc::Rc;

use serde_json::json;

use crate::capture::Device;
use crate::cli::commands::registers::decode::partial_digits;
use crate::cli::output::view;
use crate::profile::{Bits, Code, Field, Profile, StatusItem};
use crate::text::names::json_key;

/// A field or a status item, as each of the chips that may be there has it.
struct Shared<T> {
    versions: Vec<T>,
    /// By code. An empty text is one that the chips disagree on.
    texts: Vec<Option<Box<str>>>,
}

impl<T: Clone> Shared<T> {
    /// The items that every chip has, under one name and in the same bits.
    fn among(
        profiles: &[Rc<Profile>],
        items: fn(&Profile) -> &[T],
        identity: fn(&T) -> (&str, &Bits),
    ) -> Vec<Self> {
        let key = |item: &T| (identity(item).0.to_owned(), identity(item).1.to_string());
        let shared = |item: &T| {
            let versions = profiles.iter().map(|profile| {
                items(profile)
                    .iter()
                    .find(|own| key(own) == key(item))
                    .cloned()
            });
            Some(Self {
                versions: versions.collect::<Option<_>>()?,
                texts: Vec::new(),
            })
        };
        profiles
            .first()
            .map_or(&[][..], |first| items(first))
            .iter()
            .filter_map(shared)
            .collect()
    }

    fn text(&mut self, code: Code, render: impl FnOnce(&[T]) -> String) -> &str {
        let index = usize::from(code);
        if self.texts.len() <= index {
            self.texts.resize(index + 1, None);
        }
        self.texts[index].get_or_insert_with(|| render(&self.versions).into())
    }
}

#[derive(Clone, Default)]
struct Layout {
    /// Each field's index and mask, the highest bits first.
    fields: Vec<(usize, u8)>,
    /// Empty if no chip has the register.
    unnamed_key: String,
    unnamed: u8,
}

/// The members of a JSON object, or the items of a list for people, each led by a separator.
#[derive(Default)]
pub struct Parts {
    pub whole: String,
    pub partial: String,
    pub unnamed: String,
}

pub struct Explainer {
    is_json: bool,
    fields: Vec<Shared<Field>>,
    json_keys: Vec<String>,
    /// By field, the last transfer that listed it: a burst may write both registers of a split one.
    listed_in: Vec<u64>,
    status: Vec<Shared<StatusItem>>,
    registers: Vec<Layout>,
}

fn field_text(versions: &[Field], code: Code, is_json: bool) -> String {
    let field = &versions[0];
    // Where the scales differ, the code is all that is sure.
    let is_agreed = versions
        .iter()
        .all(|other| other.show(code) == field.show(code));
    match (is_json, is_agreed) {
        (true, true) => format!(
            ",\"{}\":{}",
            json_key(&field.name),
            view::field_json(field, code)
        ),
        (true, false) => {
            format!(
                ",\"{}\":{}",
                json_key(&field.name),
                json!({ "code": code, "value": code.to_string() })
            )
        }
        (false, true) => format!(", {} = {}", field.name, view::value_and_code(field, code)),
        (false, false) => format!(", {} = {code}", field.name),
    }
}

fn status_text(versions: &[StatusItem], bytes: &[u8], is_json: bool) -> String {
    let (name, meaning) = (&versions[0].name, versions[0].meaning(bytes));
    match is_json {
        _ if versions.iter().any(|other| other.meaning(bytes) != meaning) => String::new(),
        true => format!(",\"{}\":{}", json_key(name), json!(meaning)),
        false => format!(", {name} = {meaning}"),
    }
}

pub fn push_hex(out: &mut String, byte: u8) {
    for digit in [byte >> 4, byte & 0xF] {
        out.push(char::from(b"0123456789abcdef"[usize::from(digit)] & 0x7F));
    }
}

impl Explainer {
    pub fn new(profiles: &[Rc<Profile>], is_json: bool) -> Self {
        let fields = Shared::among(
            profiles,
            |profile| &profile.fields,
            |field| (&field.name, &field.bits),
        );
        let mut registers = vec![Layout::default(); if profiles.is_empty() { 0 } else { 256 }];
        for number in profiles
            .iter()
            .flat_map(|profile| &profile.registers)
            .map(|register| register.number)
        {
            let masks = fields
                .iter()
                .map(|field| field.versions[0].bits.mask_in(number));
            let mut fields: Vec<_> = masks.enumerate().filter(|(_, mask)| *mask != 0).collect();
            fields.sort_by_key(|(_, mask)| !mask);
            let unnamed = profiles.iter().fold(0xFF, |all, profile| {
                all & profile.register(number).map_or(0, |own| own.unnamed)
            });
            let name = Field::unnamed_bits_name(number);
            let unnamed_key = if is_json {
                format!(",\"{}\":", json_key(&name))
            } else {
                format!(", {name} = 0x")
            };
            registers[usize::from(number)] = Layout {
                fields,
                unnamed_key,
                unnamed,
            };
        }
        let status = Shared::among(
            profiles,
            |profile| &profile.status,
            |item| (&item.name, &item.bits),
        );
        let json_keys = fields
            .iter()
            .map(|field| json_key(&field.versions[0].name))
            .collect();
        Self {
            is_json,
            json_keys,
            listed_in: vec![0; fields.len()],
            fields,
            status,
            registers,
        }
    }

    pub fn status(&mut self, bytes: &[u8], parts: &mut Parts) {
        for item in self
            .status
            .iter_mut()
            .filter(|item| item.versions[0].is_within(bytes.len()))
        {
            let code = item.versions[0]
                .bits
                .read(|position| bytes[usize::from(position)]);
            parts
                .whole
                .push_str(item.text(code, |versions| status_text(versions, bytes, self.is_json)));
        }
    }

    /// The fields in the `mask` of a register that the device's latest write has reached.
    pub fn register(&mut self, device: &Device, register: u8, mask: u8, parts: &mut Parts) {
        let Some(layout) = self.registers.get(usize::from(register)) else {
            return;
        };
        for (index, _) in layout.fields.iter().filter(|(_, own)| own & mask != 0) {
            if std::mem::replace(&mut self.listed_in[*index], device.writes) == device.writes {
                continue;
            }
            let field = &mut self.fields[*index];
            let Field { name, bits, .. } = &field.versions[0];
            let code = bits.read(|register| device.byte(register));
            if bits
                .masks()
                .all(|(register, mask)| device.known(register) & mask == mask)
            {
                parts.whole.push_str(
                    field.text(code, |versions| field_text(versions, code, self.is_json)),
                );
                continue;
            }
            let digits = partial_digits(
                bits.width(),
                bits.read(|register| device.known(register)),
                code,
            );
            if self.is_json {
                parts
                    .partial
                    .extend([",\"", &self.json_keys[*index], "\":\""]);
                parts.partial.extend(digits.chain(['"']));
            } else {
                parts.whole.extend([", ", name, " = "]);
                parts.whole.extend(digits);
            }
        }
        match device.byte(register) & layout.unnamed & mask {
            _ if layout.unnamed_key.is_empty() && !self.is_json => {
                parts.whole.push_str(", no register 0x");
                push_hex(&mut parts.whole, register);
            }
            0 => {}
            bits if self.is_json => _ = write!(parts.unnamed, "{}{bits}", layout.unnamed_key),
            bits => {
                parts.whole.push_str(&layout.unnamed_key);
                push_hex(&mut parts.whole, bits);
            }
        }
    }
}
