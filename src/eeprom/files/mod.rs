//! Images as files.

mod i2cdump;
mod intel_hex;
mod ponyprog;
#[cfg(test)]
mod tests;

use std::io::Cursor;
use std::path::Path;

pub(super) use ponyprog::crc16;

use super::image::Image;
use crate::error::{Kind, Result, usage};
use crate::profile::Part;
use crate::text::{Input, LARGEST_FILE};

/// What is wrong with a text file, and on which line.
type Mistake = (usize, String);

/// An image that has been read from a file.
#[derive(Debug)]
pub struct ImageFile {
    /// What messages call it.
    pub name: String,
    pub image: Image,
    /// The file has the whole of a part, so that its length is the part's size.
    pub states_size: bool,
}

impl ImageFile {
    /// `-` is standard input.
    pub fn read(path: &Path) -> Result<Self> {
        let input = Input::open(path)?;
        let name = input.name.clone();
        Self::decode(name, input.bytes(LARGEST_FILE)?)
    }

    /// The contents tell the kind of file, since raw images are often passed around as `.hex`.
    fn decode(name: String, bytes: Vec<u8>) -> Result<Self> {
        let refuse = |why: String| Kind::File.error(why).at(&name);
        let on_line = |(line, why): Mistake| Kind::File.error(why).at(format!("{name}:{line}"));
        let text = as_text(&bytes).unwrap_or_default();
        let is_named_raw = name.to_ascii_lowercase().ends_with(".bin");
        let (image, states_size) = if bytes.starts_with(ponyprog::MARK) {
            (
                raw(ponyprog::decode(&bytes).map_err(refuse)?).map_err(refuse)?,
                true,
            )
        } else if text.lines().any(intel_hex::is_record) {
            (intel_hex::decode(&text).map_err(on_line)?, false)
        } else if text.lines().any(i2cdump::is_heading_or_row) {
            (i2cdump::decode(&text).map_err(on_line)?, false)
        } else if is_prose(&text) && !is_named_raw {
            let kinds = "save the image as a raw .bin or as Intel HEX";
            return Err(refuse(format!(
                "it is text, but not Intel HEX or i2cdump's; {kinds}"
            )));
        } else {
            (raw(&bytes).map_err(refuse)?, true)
        };
        if image.known().next().is_none() {
            return Err(refuse(
                "it holds no data; check that it is the right file".to_owned(),
            ));
        }
        Ok(Self {
            name,
            image,
            states_size,
        })
    }

    /// Gives the image the part's size, with gaps where the file ends early.
    pub fn fitted_to(mut self, part: Part) -> Result<Self> {
        let (has, size) = (self.image.size(), part.size());
        if has > size || (self.states_size && has < size) {
            return Err(Kind::File.error(format!(
                "{} has {has} bytes, and a {part} has {size}; check the file and the part",
                self.name
            )));
        }
        self.image.set(size - 1, self.image.get(size - 1));
        Ok(self)
    }
}

/// `None` for bytes that no editor would show.
fn as_text(bytes: &[u8]) -> Option<String> {
    let input = Input::new("", Cursor::new(bytes.to_vec())).ok()?;
    let text = input.text(LARGEST_FILE).ok()?;
    // DOS programs end a file with Ctrl-Z.
    let text = text.trim_end_matches(['\n', '\x1a']);
    let is_shown = |c: char| !c.is_ascii_control() || c.is_ascii_whitespace();
    text.chars().all(is_shown).then(|| text.to_owned())
}

/// A blank image is text too, of a kind: one letter, over and over.
fn is_prose(text: &str) -> bool {
    let plain = text.chars().filter(char::is_ascii).count();
    text.trim().contains(char::is_whitespace) && plain * 10 > text.chars().count() * 9
}

fn raw(bytes: &[u8]) -> Result<Image, String> {
    if Part::of_size(bytes.len()).is_none() {
        return Err(format!(
            "it has {} bytes, which is the size of no part from the {} to the {}; check that it is the right file, and whole",
            bytes.len(),
            Part::SMALLEST,
            Part::LARGEST
        ));
    }
    Ok(Image::of_bytes(bytes))
}

/// Two hex digits.
fn hex_byte(digits: &[u8]) -> Option<u8> {
    let [high, low] = *digits else { return None };
    let digit = |byte: u8| char::from(byte).to_digit(16);
    Some((digit(high)? << 4 | digit(low)?) as u8)
}

/// The kinds of file that can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileFormat {
    Raw,
    IntelHex,
}

impl FileFormat {
    /// What a file of this name is written as.
    pub fn for_saving(path: &Path) -> Result<Self> {
        let extension = path.extension().unwrap_or_default().to_string_lossy();
        match extension.to_ascii_lowercase().as_str() {
            "hex" | "ihex" | "ihx" => Ok(Self::IntelHex),
            "e2p" => Err(usage(
                "tvchip reads .e2p files, but does not write them; \
                 end the name with .bin or .hex, which PonyProg opens too",
            )),
            _ => Ok(Self::Raw),
        }
    }

    /// The file's contents. A raw file has no way to show a gap, so an image with one is refused.
    pub fn encode(self, image: &Image) -> Result<Vec<u8>> {
        match self {
            Self::IntelHex => Ok(intel_hex::encode(image).into_bytes()),
            Self::Raw => image.whole().ok_or_else(|| {
                usage(format!(
                    "only {} of the {} bytes are known, and a raw file cannot have gaps; \
                     end the name with .hex",
                    image.known().count(),
                    image.size()
                ))
            }),
        }
    }
}
