//! Files that a command writes whole. `-` is standard output.

use std::io::{BufWriter, Write};
use std::path::Path;

use crate::cli::output::console::Console;
use crate::error::{Error, Kind, Result};
use crate::record;
use crate::system::files::Replacement;
use crate::text::is_stream;

pub fn require_apart(csv: Option<&Path>, svg: Option<&Path>) -> Result<()> {
    if csv.is_some() && csv == svg {
        return Err(Kind::Usage.error("--csv and --svg name the same file; give each its own"));
    }
    Ok(())
}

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
    write_pieces(console, path, [contents], kind)
}

/// The same, for a file that is made while it is written.
pub fn write_pieces(
    console: &Console,
    path: &Path,
    pieces: impl IntoIterator<Item = impl AsRef<str>>,
    kind: Kind,
) -> Result<()> {
    if is_stream(path) {
        for piece in pieces {
            console.file(piece.as_ref());
        }
        return Ok(());
    }
    console.flush();
    let mut file = BufWriter::new(begin(path, kind)?);
    let write_all = || {
        for piece in pieces {
            file.write_all(piece.as_ref().as_bytes())?;
        }
        file.into_inner()?.finish(&[])
    };
    write_all().map_err(|cause| unwritable(kind, path, &cause))
}

/// For a file that need not be text, and so cannot go to standard output.
pub fn write_bytes(path: &Path, contents: &[u8], kind: Kind) -> Result<()> {
    let written = begin(path, kind)?.finish(contents);
    written.map_err(|cause| unwritable(kind, path, &cause))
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
