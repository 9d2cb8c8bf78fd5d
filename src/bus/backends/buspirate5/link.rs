//! BPIO2's frames on the binary port: one request, and then its one response.

use std::io;
use std::time::{Duration, Instant};

use super::message::{self, Data, Response, Status};
use crate::bus::pipe::{PATIENCE, Pipe, lost, unexpected};
use crate::error::{Kind, Result};
use crate::text::quoted;

pub const CHOOSE_BPIO2: &str = "open its other port in a terminal program, type `binmode`, choose \
                                BPIO2, and save the setting";

const END_OF_FRAME: u8 = 0x00;
const EMPTY_FRAME_REFUSED: &str = "COBS decode failed";
/// A byte that was not acknowledged gives this, and nothing more exact.
const TRANSFER_FAILED: &str = "Protocol request failed";
const LEGACY_NAME: &str = "BBIO1";
const ASK_ANALYSER: u8 = 0x02;
const ANALYSER_NAME: &str = "1ALS";

/// It may still be starting its supply for the program before, which takes half of this.
const GREETING_PATIENCE: Duration = Duration::from_secs(1);
const PAUSE: Duration = Duration::from_millis(200);

fn has(heard: &[u8], text: &str) -> bool {
    memchr::memmem::find(heard, text.as_bytes()).is_some()
}

/// Whether this is what BPIO2 says to bytes that are no request. COBS leaves a text as it is.
pub fn is_complaint(heard: &[u8]) -> bool {
    has(heard, EMPTY_FRAME_REFUSED) || has(heard, " flatbuffer")
}

fn response_in(frame: &[u8]) -> io::Result<Response> {
    Response::read(&cobs::decode_vec(frame).map_err(|_| unexpected(frame))?)
}

fn out_of_turn(response: Response) -> io::Error {
    let what = match response {
        Response::Refused(why) => quoted(&why),
        _ => "as it answers another request".to_owned(),
    };
    io::Error::new(io::ErrorKind::InvalidData, what)
}

pub struct Link<P> {
    pipe: P,
    unread: Vec<u8>,
}

impl<P: Pipe> Link<P> {
    /// A lone zero is harmless in every binary mode, and ends a frame that was left half sent.
    pub fn greet(mut pipe: P, label: &str) -> Result<Self> {
        let failed = |cause| lost(label, &cause);
        let is_named = |heard: &[u8]| {
            has(heard, LEGACY_NAME)
                || (has(heard, EMPTY_FRAME_REFUSED) && heard.ends_with(&[END_OF_FRAME]))
        };
        let heard = ask(&mut pipe, END_OF_FRAME, is_named).map_err(failed)?;
        let mut frames = heard.split_inclusive(|byte| *byte == END_OF_FRAME);
        if frames.any(|frame| response_in(frame).is_ok()) {
            let unread = Vec::new();
            return Ok(Self { pipe, unread });
        }
        let is_analyser = |heard: &[u8]| has(heard, ANALYSER_NAME);
        let state = if has(&heard, LEGACY_NAME) {
            "is in its legacy binary mode, which has no I²C"
        } else if is_analyser(&ask(&mut pipe, ASK_ANALYSER, is_analyser).map_err(failed)?) {
            "is in its logic analyser mode, as a new Bus Pirate is, and in that mode it may put \
             3.3 V on VOUT while the port is open"
        } else {
            "does not answer in BPIO2, so it is in another binary mode, or has firmware from \
             before BPIO2"
        };
        Err(Kind::Adapter.error(format!("{label} {state}; {CHOOSE_BPIO2}")))
    }

    /// The firmware drops what follows a frame in one USB packet, so each frame waits for its answer.
    pub fn request(&mut self, request: &[u8]) -> io::Result<Response> {
        let mut frame = cobs::encode_vec(request);
        frame.push(END_OF_FRAME);
        self.pipe.send(&frame)?;
        let started = Instant::now();
        while started.elapsed() < 2 * PATIENCE {
            let Some(end) = self.unread.iter().position(|byte| *byte == END_OF_FRAME) else {
                self.unread.extend(self.pipe.reply()?);
                continue;
            };
            let frame: Vec<u8> = self.unread.drain(..=end).collect();
            match response_in(&frame)? {
                Response::Unasked => {}
                response => return Ok(response),
            }
        }
        Err(io::ErrorKind::TimedOut.into())
    }

    pub fn status(&mut self) -> io::Result<Status> {
        match self.request(&message::status_request())? {
            Response::Status(status) => Ok(status),
            other => Err(out_of_turn(other)),
        }
    }

    /// Why it was refused, if it was.
    pub fn configure(&mut self, request: &[u8]) -> io::Result<Option<String>> {
        match self.request(request)? {
            Response::Configured => Ok(None),
            Response::Refused(why) => Ok(Some(why)),
            other => Err(out_of_turn(other)),
        }
    }

    /// The bytes read. `None` means that a byte was refused, and that the STOP was left out.
    pub fn try_data(&mut self, data: &Data) -> io::Result<Option<Vec<u8>>> {
        match self.request(&data.request())? {
            Response::Data(bytes) if bytes.len() == usize::from(data.read) => Ok(Some(bytes)),
            Response::Refused(why) if why == TRANSFER_FAILED => Ok(None),
            other => Err(out_of_turn(other)),
        }
    }

    /// For what no chip can refuse. It fails if somebody has changed the mode at the terminal.
    pub fn data(&mut self, data: &Data) -> io::Result<()> {
        match self.try_data(data)? {
            Some(_) => Ok(()),
            None => Err(out_of_turn(Response::Refused(TRANSFER_FAILED.to_owned()))),
        }
    }
}

/// Sends one byte, and listens until the answer is whole or the port falls silent.
fn ask(pipe: &mut impl Pipe, byte: u8, is_whole: impl Fn(&[u8]) -> bool) -> io::Result<Vec<u8>> {
    pipe.send(&[byte])?;
    let started = Instant::now();
    let mut heard = pipe.receive(GREETING_PATIENCE)?;
    while !heard.is_empty() && !is_whole(&heard) && started.elapsed() < PATIENCE {
        let more = pipe.receive(PAUSE)?;
        if more.is_empty() {
            break;
        }
        heard.extend(more);
    }
    Ok(heard)
}
