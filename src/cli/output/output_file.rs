//! Files that a command writes whole. `-` is standard output.

use std::path::Path;

use crate::cli::output::console::Console;
use crate::error::{Error, Kind, Result};
use crate::record;
use crate::system::files::Replacement;
use crate::text::is_stream;

/// Proves that a file could be written, before the board is touched.
pub fn require_writable(path: &Path) -> Result<()> {
    // To open a pipe and close it would tell its reader that nothing is coming.
    if is_stream(path)
        || path
            .metadata()
            .is_ok_and(|file| !file.is_file() && !file.is_dir())
    {
        return Ok(());
    }
    begin(path, Kind::File).map(drop)
}

/// `kind` says whose fault a failure is by now.
pub fn write_file(console: &Console, path: &Path, contents: &str, kind: Kind) -> Result<()> {
    if is_stream(path) {
        console.raw(contents);
        return Ok(());
    }
    console.flush();
    begin(path, kind)?
        .finish(contents.as_bytes())
        .map_err(|cause| unwritable(kind, path, &cause))
}

fn begin(path: &Path, kind: Kind) -> Result<Replacement> {
    if record::holds_records(path) {
        return Err(kind.error(format!(
            "this would replace the records in {}; name another file",
            path.display()
        )));
    }
    Replacement::begin(path).map_err(|cause| unwritable(kind, path, &cause))
}

fn unwritable(kind: Kind, path: &Path, cause: &std::io::Error) -> Error {
    kind.error(format!(
        "cannot write {}: {cause}; check the folder, its permissions and its free space",
        path.display()
    ))
}
