//! One transfer, as a capture shows it.

/// In bytes. It is also the most that Linux sends in one message.
pub const LONGEST_TRANSFER: usize = 8192;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Direction {
    #[default]
    Write,
    Read,
}

/// From a START to the next START or STOP, or one 3-wire word.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Transfer {
    pub line: usize,
    /// In seconds.
    pub time: Option<f64>,
    /// A 3-wire word has none.
    pub address: Option<u8>,
    pub direction: Direction,
    pub bytes: Vec<u8>,
    /// Whether the address and every written byte were acknowledged, if the capture tells.
    pub acked: Option<bool>,
    /// How many of the bytes, from the first, count as having arrived.
    pub accepted: usize,
    /// The length of a read whose data the capture does not hold.
    pub length: Option<usize>,
    /// The only bits that are meant, as with `i2cset -m`.
    pub mask: Option<u8>,
    /// It may have had more bytes than could be read.
    pub is_cut_short: bool,
}
