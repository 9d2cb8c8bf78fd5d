//! `chips`.

use serde_json::json;

use crate::chip::Listener;
use crate::cli::shared::job::Work;
use crate::error::Result;
use crate::profile::{Listed, Profile};

/// Both forms of each address, or the wiring of a chip that has none.
pub fn addresses(profile: &Profile) -> String {
    let each: Vec<String> = profile
        .addresses
        .iter()
        .map(|address| format!("{address:#04x} (8-bit {:02X}H)", address << 1))
        .collect();
    if each.is_empty() {
        profile.wiring.to_string()
    } else {
        each.join(", ")
    }
}

pub fn prepare() -> Result<Work> {
    Work::plain(|session| {
        let console = &session.console;
        let mut rows = Vec::new();
        for Listed {
            name,
            path,
            profile,
        } in session.catalog.list()
        {
            let path = path.map(|path| path.display().to_string());
            match profile {
                Err(error) => console.warn(&format!("{name} cannot be used:\n{error}")),
                Ok(profile) if console.is_json() => console.json(&json!({
                    "chip": name,
                    "about": profile.about,
                    "aliases": profile.aliases,
                    "wiring": profile.wiring,
                    "addresses": profile.addresses,
                    "extends": profile.lineage.last(),
                    "file": path,
                })),
                Ok(profile) => rows.push([
                    name,
                    addresses(&profile),
                    path.map_or_else(
                        || profile.about.clone(),
                        |path| format!("{} [{path}]", profile.about),
                    ),
                ]),
            }
        }
        if !console.is_json() {
            console.table(["chip", "address", "about"], rows);
        }
        Ok(())
    })
}
