//! `eeprom identify`.

use serde_json::json;

use super::site::Site;
use crate::cli::output::view::hex_bytes;
use crate::cli::shared::job::Work;
use crate::eeprom::identify;
use crate::error::Result;

pub fn prepare(mut site: Site) -> Result<Work> {
    Work::plain(move |session| {
        let identity = identify(site.connection(session)?, site.base)?;
        if session.options.dry_run {
            return Ok(());
        }
        let console = &session.console;
        (site.part, site.base) = (identity.part, Some(identity.base));
        if console.is_json() {
            let json = json!({
                "answers": identity.answers,
                "address_bytes": identity.address_bytes,
                "size": identity.part.map(|part| part.size()),
                "cannot_tell": identity.unknown,
            });
            console.json(&site.json(session, json));
            return Ok(());
        }
        site.part = None;
        console.line(&site.shown(session));
        let mut rows = vec![["answers at".to_owned(), hex_bytes(&identity.answers)]];
        if let Some(count) = identity.address_bytes {
            rows.push(["address bytes".to_owned(), count.to_string()]);
        }
        if let Some(part) = identity.part {
            rows.push([
                "reads like".to_owned(),
                format!("a {part}, of {} bytes", part.size()),
            ]);
        }
        rows.push(["cannot tell".to_owned(), identity.unknown.join("\n")]);
        console.table(["", ""], rows);
        Ok(())
    })
}
