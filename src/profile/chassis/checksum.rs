//! The byte by which a set's controller tells that its settings are whole.

use std::fmt;
use std::ops::RangeInclusive;

use super::place::hex_address;
use crate::text::{names, quoted};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ChecksumKind {
    Sum,
    NegatedSum,
    InvertedSum,
    Xor,
}

impl ChecksumKind {
    pub const ALL: [Self; 4] = [Self::Sum, Self::NegatedSum, Self::InvertedSum, Self::Xor];

    pub(super) fn parse(text: &str) -> Result<Self, String> {
        let is_it = |kind: &Self| names::same(kind.name(), text);
        let found = Self::ALL.into_iter().find(is_it);
        found.ok_or_else(|| names::unknown("checksum", text, Self::ALL.map(Self::name), ""))
    }

    /// As a profile writes it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Sum => "sum",
            Self::NegatedSum => "negated-sum",
            Self::InvertedSum => "inverted-sum",
            Self::Xor => "xor",
        }
    }

    pub fn of(self, bytes: impl IntoIterator<Item = u8>) -> u8 {
        let bytes = bytes.into_iter();
        match self {
            Self::Sum => bytes.fold(0, u8::wrapping_add),
            Self::NegatedSum => bytes.fold(0, u8::wrapping_sub),
            Self::InvertedSum => !bytes.fold(0, u8::wrapping_add),
            Self::Xor => bytes.fold(0, |all, byte| all ^ byte),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Checksum {
    pub kind: ChecksumKind,
    pub over: RangeInclusive<usize>,
    pub at: usize,
}

impl Checksum {
    /// What the byte at `at` should be. `None` if a byte that it covers is not known.
    pub fn expected(&self, byte_at: impl Fn(usize) -> Option<u8>) -> Option<u8> {
        let bytes: Option<Vec<u8>> = self.over.clone().map(byte_at).collect();
        Some(self.kind.of(bytes?))
    }

    /// Makes it right, in a whole image.
    pub fn renew(&self, image: &mut [u8]) {
        image[self.at] = self.kind.of(image[self.over.clone()].iter().copied());
    }

    /// `E0-FE`.
    pub fn range(&self) -> String {
        format!("{:02X}-{:02X}", self.over.start(), self.over.end())
    }
}

/// As a profile writes it.
impl fmt::Display for Checksum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (kind, over, at) = (self.kind.name(), self.range(), self.at);
        write!(
            f,
            r#"{{ kind = "{kind}", over = "{over}", at = "{at:02X}" }}"#
        )
    }
}

pub(super) fn hex_range(text: &str) -> Result<RangeInclusive<usize>, String> {
    let not_a_range = || format!("{} is not a range; write it like E0-FE", quoted(text));
    let (first, last) = text.split_once('-').ok_or_else(not_a_range)?;
    let range = hex_address(first)?..=hex_address(last)?;
    if range.is_empty() {
        return Err(not_a_range());
    }
    Ok(range)
}
