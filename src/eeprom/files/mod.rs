//! Images as files.

mod intel_hex;

use std::path::Path;

use super::image::Image;
use crate::error::{Result, usage};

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
