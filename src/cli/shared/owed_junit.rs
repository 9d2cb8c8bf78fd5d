//! The JUnit files that a command line has named and that have no results yet.
//!
//! A dashboard reads such a file after every board, so one that is left as it was shows the board before. A line
//! that clap refuses still names its file, which is why the words are searched here.

use std::cell::RefCell;
use std::ffi::OsStr;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf, absolute};

use indexmap::IndexMap;

use crate::chip::Listener;
use crate::cli::output::console::Console;
use crate::cli::output::output_file::write_file;
use crate::cli::shared::words::{label_of, value_of};
use crate::error::Kind;
use crate::record::{Label, junit};
use crate::text::is_stream;

/// Each file, with the label of its board.
#[derive(Default)]
pub struct OwedJunit(RefCell<IndexMap<PathBuf, Label>>);

impl OwedJunit {
    /// Notes the file that a line names, if it names one.
    pub fn note(&self, words: &[impl AsRef<OsStr>], of_script: &Label) {
        let Some(path) = value_of("--junit", words).map(Path::new) else {
            return;
        };
        let is_dry_run = words.iter().any(|word| word.as_ref() == "--dry-run");
        let record = value_of("--record", words);
        if is_dry_run || record.is_some_and(|record| is_same_path(record.as_ref(), path)) {
            return;
        }
        let label = label_of(words).over(of_script);
        self.0.borrow_mut().insert(path.to_owned(), label);
    }

    /// The file has been given its results.
    pub fn settle(&self, path: &Path) {
        self.0.borrow_mut().swap_remove(path);
    }

    /// Takes the last board's results out of the files, in case this process is killed. A file that cannot be
    /// written is left for the command that needs it to report.
    pub fn clear_old_results(&self, console: &Console) {
        for (path, label) in self.0.borrow().iter() {
            if !is_stream(path) && may_replace(path) {
                let document = junit::document(label, &[], &[], Some(junit::UNREACHED));
                let _ = write_file(console, path, &document, Kind::File);
            }
        }
    }

    /// Writes the error that ended the command into every file that is still owed.
    pub fn write_error(&self, console: &Console, message: &str) {
        for (path, label) in self.0.take() {
            if !is_stream(&path) && !may_replace(&path) {
                continue;
            }
            let document = junit::document(&label, &[], &[], Some(message));
            if write_file(console, &path, &document, Kind::Output).is_err() && path.exists() {
                let path = path.display();
                console.alert(&format!(
                    "{path} cannot be written, and still has older results"
                ));
            }
        }
    }
}

pub fn is_same_path(one: &Path, other: &Path) -> bool {
    absolute(one).ok() == absolute(other).ok()
}

/// Such as `/dev/stdout`, behind which may be a log that is only appended to.
pub fn is_device_name(path: &Path) -> bool {
    path.starts_with("/proc") || (path.starts_with("/dev") && !path.starts_with("/dev/shm"))
}

/// On a line with a mistake, the word after `--junit` may be a script or a preset. Only JUnit is replaced.
fn may_replace(path: &Path) -> bool {
    if is_device_name(path) {
        return false;
    }
    let Ok(metadata) = path.metadata() else {
        return true;
    };
    let mut start = Vec::new();
    metadata.is_file()
        && File::open(path).is_ok_and(|file| file.take(1024).read_to_end(&mut start).is_ok())
        && (start.is_empty() || String::from_utf8_lossy(&start).contains("<testsuite"))
}
