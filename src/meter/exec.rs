//! Readings that a shell command prints.

use std::io::{Cursor, Read};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process_group};

use super::{Meter, Probe, reading};
use crate::error::{Error, Kind, Result};
use crate::system::interrupt;
use crate::text;
use crate::text::figure;

const MOST_OUTPUT: usize = 64 << 10;

pub struct Exec {
    pub command: String,
    pub patience: Duration,
}

impl Exec {
    fn failed(&self, what: impl std::fmt::Display) -> Error {
        Kind::Meter.error(format!(
            "the meter command {} {what}",
            text::quoted(&self.command)
        ))
    }

    fn wait_for(&self, child: &mut Child) -> Result<(ExitStatus, Vec<u8>)> {
        let (started, mut output, mut pipe) = (Instant::now(), Vec::new(), child.stdout.take());
        loop {
            // Asked first, so that what it printed just before it ended is still read.
            let ended = child
                .try_wait()
                .map_err(|cause| self.failed(format_args!("was lost: {cause}")))?;
            let patience = if ended.is_some() {
                Duration::ZERO
            } else {
                interrupt::TICK
            };
            match (&mut pipe, ended) {
                (Some(open), _) if interrupt::readable(&*open, patience)? => {
                    let mut buffer = [0; 4096];
                    match open.read(&mut buffer) {
                        Ok(0) | Err(_) => pipe = None,
                        Ok(length) => output.extend(&buffer[..length]),
                    }
                }
                (_, Some(status)) => return Ok((status, output)),
                (None, None) => interrupt::sleep(Duration::from_micros(300))?,
                (Some(_), None) => {}
            }
            if output.len() > MOST_OUTPUT {
                return Err(
                    self.failed("does not stop printing; have it print one reading and end")
                );
            }
            if started.elapsed() > self.patience {
                let patience = figure::show(self.patience.as_secs_f64(), "s");
                return Err(self.failed(format_args!(
                    "did not end within {patience}; check the instrument, \
                     or raise `meter-timeout` in the config file"
                )));
            }
        }
    }
}

/// A command may pass on a file that Windows wrote in UTF-16.
fn decoded(output: Vec<u8>) -> Result<String> {
    let mut lines = text::Input::new("the meter's output", Cursor::new(output))?.lines();
    let mut printed = String::new();
    while let Some((_, line)) = lines.next_line()? {
        printed.push_str(&line);
        printed.push('\n');
    }
    Ok(printed)
}

impl Meter for Exec {
    fn identity(&self) -> String {
        format!("exec:{}", self.command)
    }

    fn read(&mut self, probe: &Probe) -> Result<f64> {
        let mut child = Command::new("/bin/sh")
            .args(["-c", &self.command])
            .env("TVCHIP_PIN", &probe.point.pin)
            .env("TVCHIP_QUANTITY", probe.point.quantity.name())
            .env("TVCHIP_SIGNAL", probe.signal.as_deref().unwrap_or(""))
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .process_group(0) // so that all it starts can be stopped with it
            .spawn()
            .map_err(|cause| self.failed(format_args!("could not be started: {cause}")))?;
        let (status, output) = self.wait_for(&mut child).inspect_err(|_| {
            let _ = kill_process_group(Pid::from_child(&child), Signal::KILL);
            let _ = child.wait();
        })?;
        interrupt::check()?;
        if !status.success() {
            return Err(self.failed(format_args!("failed ({status}); run it by hand to see why")));
        }
        let (printed, quantity) = (decoded(output)?, probe.point.quantity);
        if printed.trim().is_empty() {
            return Err(self.failed("gave no reading: it printed nothing"));
        }
        reading::parse(&printed, quantity)
            .and_then(|reading| reading.in_scale(quantity, probe.expected))
            .map_err(|why| self.failed(format_args!("gave no reading: {why}")))
    }
}
