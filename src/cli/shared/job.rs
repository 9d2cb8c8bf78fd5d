//! A command that has been checked and has yet to run.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use crate::chip::ChipSpec;
use crate::cli::shared::options::Options;
use crate::cli::shared::recording::RecordOptions;
use crate::cli::shared::session::Session;
use crate::error::{Kind, Result};
use crate::record::Planned;
use crate::text::is_stream;

/// How a command that ran to its end came out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Done {
    Passed,
    /// A measurement, an expectation or a comparison came out otherwise.
    Failed,
}

impl Done {
    pub fn of(has_passed: bool) -> Self {
        if has_passed {
            Self::Passed
        } else {
            Self::Failed
        }
    }

    pub fn exit_code(self) -> u8 {
        u8::from(self == Self::Failed)
    }
}

/// The tests in a command, as `run` sees them.
#[derive(Clone, Debug)]
pub enum RecordedAs {
    None,
    /// It files their results itself.
    Own(Vec<Planned>),
    /// The command is one test, and `run` files its verdict under this kind and name.
    Judged(&'static str, String),
}

impl RecordedAs {
    /// For a command with these options. One that names a serial number is about another board than its script's.
    pub fn own(planned: &[Planned], options: &RecordOptions) -> Self {
        if options.has_serial() {
            Self::None
        } else {
            Self::Own(planned.to_vec())
        }
    }
}

type Task = dyn FnOnce(&mut Session) -> anyhow::Result<Done>;

pub struct Work {
    pub recorded_as: RecordedAs,
    work: Box<Task>,
}

impl Work {
    /// Work that has no verdict: it is done, or it is an error.
    pub fn plain(work: impl FnOnce(&mut Session) -> Result<()> + 'static) -> Result<Self> {
        Self::judging(RecordedAs::None, |session| {
            Ok(work(session).map(|()| Done::Passed)?)
        })
    }

    pub fn judging(
        recorded_as: RecordedAs,
        work: impl FnOnce(&mut Session) -> anyhow::Result<Done> + 'static,
    ) -> Result<Self> {
        Ok(Self {
            recorded_as,
            work: Box::new(work),
        })
    }
}

pub struct Job {
    pub options: Rc<Options>,
    pub chip_spec: Option<ChipSpec>,
    /// Said before it runs.
    pub remark: Option<String>,
    pub work: Work,
}

impl Job {
    pub fn run(self, session: &mut Session) -> anyhow::Result<Done> {
        session.set_options(self.options);
        self.remark.inspect(|remark| session.console.note(remark));
        (self.work.work)(session)
    }
}

/// What a line of a script is checked against, besides itself.
pub struct Script {
    pub options: Rc<Options>,
    /// While it is being checked: the files that earlier lines will have saved, and that cannot be read yet.
    to_be_saved: Option<HashSet<PathBuf>>,
}

impl Script {
    pub fn to_check(options: Rc<Options>) -> Self {
        Self {
            options,
            to_be_saved: Some(HashSet::new()),
        }
    }

    pub fn to_run(options: Rc<Options>) -> Self {
        Self {
            options,
            to_be_saved: None,
        }
    }

    pub fn will_save(&mut self, path: &Path) {
        self.to_be_saved
            .iter_mut()
            .for_each(|paths| paths.extend(std::path::absolute(path)));
    }
}

/// What a command is checked against.
pub struct Context<'a> {
    pub session: &'a Session,
    pub options: &'a Rc<Options>,
    pub script: Option<&'a mut Script>,
}

impl Context<'_> {
    pub fn refuse_in_script(&self, what: &str) -> Result<()> {
        if self.script.is_some() {
            Err(Kind::Usage.error(format!(
                "{what} cannot be used in a script; run it on its own"
            )))
        } else {
            Ok(())
        }
    }

    /// Whether a file that the command reads is there to be read now.
    pub fn can_read(&self, path: &Path) -> Result<bool> {
        if is_stream(path) {
            self.refuse_in_script("standard input")?;
        }
        let to_be_saved = self
            .script
            .as_ref()
            .and_then(|script| script.to_be_saved.as_ref());
        Ok(!to_be_saved
            .zip(std::path::absolute(path).ok())
            .is_some_and(|(paths, path)| paths.contains(&path)))
    }
}
