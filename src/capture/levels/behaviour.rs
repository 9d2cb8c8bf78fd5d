//! Whether two channels behave as an I²C bus.

use super::recording::{Recording, is_high};

/// After this many frames more that fail than fit, the rest is not looked at.
const HOPELESS: usize = 2000;

/// From a START to the next START or STOP.
#[derive(Default)]
struct Frame {
    pulses: usize,
    address: u8,
    /// How often the data line has moved.
    moves: usize,
}

impl Frame {
    /// A byte takes nine pulses, and the START or STOP after it one more. Some controllers give none, or two.
    /// A trigger or a port's output can frame the clock too, but does not move in between.
    fn is_whole(&self) -> bool {
        self.pulses >= 9 && self.pulses % 9 <= 2 && self.moves >= 2
    }
}

#[derive(Default)]
pub struct Frames {
    whole: usize,
    broken: usize,
    /// A bit for each 7-bit address of a whole frame.
    pub addresses: u128,
}

impl Frames {
    pub fn on(recording: &Recording, [scl, sda]: [usize; 2]) -> Self {
        let (mut frames, mut open) = (Self::default(), None::<Frame>);
        for pair in recording.changes.windows(2) {
            let (before, now) = (pair[0].1, pair[1].1);
            let has_moved = is_high(before, sda) != is_high(now, sda);
            if has_moved && is_high(before & now, scl) {
                frames.count(open.take());
                if !is_high(now, sda) {
                    open = Some(Frame::default());
                }
                if frames.broken > frames.whole + HOPELESS {
                    break;
                }
            } else if let Some(frame) = &mut open {
                frame.moves += usize::from(has_moved);
                if is_high(now & !before, scl) {
                    if frame.pulses < 7 {
                        frame.address = frame.address << 1 | u8::from(is_high(now, sda));
                    }
                    frame.pulses += 1;
                }
            }
        }
        frames
    }

    fn count(&mut self, frame: Option<Frame>) {
        match frame {
            Some(frame) if frame.is_whole() => {
                self.whole += 1;
                self.addresses |= 1 << frame.address;
            }
            // One with no pulse at all is a supply coming up, or a controller that clears the bus.
            Some(frame) if frame.pulses > 0 => self.broken += 1,
            _ => {}
        }
    }

    /// By chance, one long frame in three is whole.
    pub fn look_like_i2c(&self) -> bool {
        self.whole > 2 * self.broken
    }
}
