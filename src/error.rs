//! Failures, sorted by who has to act on them.

use std::fmt;

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A bad command or value.
    Usage,
    /// A file that cannot be read as what it should be, or cannot be written.
    File,
    /// The adapter is missing, refused to open, or went away.
    Adapter,
    Meter,
    /// The state folder or a shadow in it is unusable.
    State,
    /// Another process has the adapter.
    Busy,
    /// A result could not be printed or filed.
    Output,
    NoAck,
    /// A stuck line, lost arbitration, or a transfer that never finished.
    BusFault,
    Guard,
    /// Holds the signal's number.
    Interrupted(i32),
}

impl Kind {
    pub fn exit_code(self) -> u8 {
        match self {
            Self::Usage | Self::File => 2,
            Self::Adapter | Self::Meter | Self::State | Self::Busy | Self::Output => 3,
            Self::NoAck | Self::BusFault => 4,
            Self::Guard => 5,
            Self::Interrupted(signal) => 128 + signal as u8,
        }
    }

    /// The `kind` of a JSON error.
    pub fn name(self) -> &'static str {
        match self {
            Self::Usage => "usage",
            Self::File => "file",
            Self::Adapter => "adapter",
            Self::Meter => "meter",
            Self::State => "state",
            Self::Busy => "busy",
            Self::Output => "output",
            Self::NoAck => "no-ack",
            Self::BusFault => "bus-fault",
            Self::Guard => "guard",
            Self::Interrupted(_) => "interrupted",
        }
    }

    /// An error of this kind. The message names the cause, then the next step.
    pub fn error(self, message: impl Into<String>) -> Error {
        Error {
            kind: self,
            message: message.into(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    pub kind: Kind,
    pub message: String,
}

impl Error {
    /// Says where it happened, in front of the message.
    pub fn at(self, place: impl fmt::Display) -> Self {
        self.kind.error(format!("{place}: {}", self.message))
    }

    /// Adds a line under the message.
    pub fn note(self, line: impl fmt::Display) -> Self {
        self.kind.error(format!("{}\n{line}", self.message))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// A bad command or value.
pub fn usage(message: impl Into<String>) -> Error {
    Kind::Usage.error(message)
}

/// A file with more bad lines than this is the wrong file, and checking it may stop.
pub const MOST_PROBLEMS: usize = 300;

/// One error for all the bad lines of a file.
pub fn gathered(kind: Kind, problems: &[String]) -> Result<()> {
    if problems.is_empty() {
        return Ok(());
    }
    let error = kind.error(problems[..problems.len().min(MOST_PROBLEMS)].join("\n"));
    Err(if problems.len() > MOST_PROBLEMS {
        error.note("and more; check that this is the right file")
    } else {
        error
    })
}
