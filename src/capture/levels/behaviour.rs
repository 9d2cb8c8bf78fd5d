//! Whether two channels behave as an I²C bus.

use super::recording::{Recording, is_high};

/// After this many frames more that fail than fit, the rest is not looked at.
const HOPELESS: usize = 2000;

/// A frame runs from a START to the next START or STOP.
#[derive(Default)]
pub struct Frames {
    /// Those that have whole bytes, of nine clock pulses each.
    pub whole: usize,
    broken: usize,
    /// A bit for each 7-bit address of a whole frame.
    pub addresses: u128,
}

impl Frames {
    pub fn on(recording: &Recording, [scl, sda]: [usize; 2]) -> Self {
        let mut frames = Self::default();
        // The clock pulses of the open frame, and its first seven bits.
        let mut open: Option<(usize, u8)> = None;
        for pair in recording.changes.windows(2) {
            let (before, now) = (pair[0].1, pair[1].1);
            if !is_high(now, scl) {
                continue;
            }
            if !is_high(before, scl) {
                if let Some((pulses, address)) = &mut open {
                    if *pulses < 7 {
                        *address = *address << 1 | u8::from(is_high(now, sda));
                    }
                    *pulses += 1;
                }
            } else if is_high(before, sda) != is_high(now, sda) {
                match open.take() {
                    // The START or STOP that ends a frame has one more rise of the clock before it.
                    Some((pulses, address)) if pulses > 9 && pulses % 9 == 1 => {
                        frames.whole += 1;
                        frames.addresses |= 1 << address;
                    }
                    Some(_) => frames.broken += 1,
                    None => {}
                }
                if !is_high(now, sda) {
                    open = Some((0, 0));
                }
                if frames.broken > frames.whole + HOPELESS {
                    break;
                }
            }
        }
        frames
    }

    /// By chance, one frame in nine is whole.
    pub fn look_like_i2c(&self) -> bool {
        self.whole > self.broken
    }
}
