//! Bits of one register that a preset names although they are not a field. They keep their places in the register.

use crate::profile::{Edit, Field, Patch, Profile, number};
use crate::text::names;

pub struct Loose<'a> {
    /// `unnamed-09` for the bits that have no field, or `h-phase-in-09` for a split field's.
    pub name: String,
    pub register: u8,
    pub mask: u8,
    /// The split field that they are part of.
    pub field: Option<&'a Field>,
}

impl<'a> Loose<'a> {
    pub fn all(profile: &'a Profile) -> impl Iterator<Item = Self> {
        let unnamed = profile
            .registers
            .iter()
            .filter(|register| register.unnamed != 0)
            .map(|register| Self {
                name: Field::unnamed_bits_name(register.number),
                register: register.number,
                mask: register.unnamed,
                field: None,
            });
        let parts = profile.fields.iter().flat_map(|field| {
            let registers: std::collections::BTreeSet<u8> = field.bits.registers().collect();
            let is_split = registers.len() > 1;
            registers
                .into_iter()
                .filter(move |_| is_split)
                .map(move |register| Self {
                    name: format!("{}-in-{register:02x}", field.name),
                    register,
                    mask: field.bits.mask_in(register),
                    field: Some(field),
                })
        });
        unnamed.chain(parts)
    }

    pub fn called(profile: &'a Profile, name: &str) -> Option<Self> {
        Self::all(profile).find(|loose| names::same(&loose.name, name))
    }

    pub fn parse(&self, text: &str) -> Result<Patch, String> {
        let (
            Self {
                name,
                register,
                mask,
                ..
            },
            bits,
        ) = (self, number::byte(text)?);
        if bits & !mask != 0 {
            return Err(format!(
                "{bits:#04x} has bits that are not its own; {name} is {mask:#04x} of register {register:#04x}"
            ));
        }
        Ok([Edit {
            register: *register,
            mask: *mask,
            bits,
        }]
        .into_iter()
        .collect())
    }

    /// Their value in a patch that names them.
    pub fn within(&self, patch: &Patch) -> Option<u8> {
        Some(patch.edit(self.register))
            .filter(|edit| edit.mask & self.mask == self.mask)
            .map(|edit| edit.bits & self.mask)
    }
}
