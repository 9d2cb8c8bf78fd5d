//! A test signal.

/// What is fed to the board, and any other set-up that the operator or the fixture makes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signal {
    pub name: String,
    pub instruction: String,
}
