//! Runs sigrok-cli, with no shell between.

use std::ffi::OsString;
use std::io::{Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Output, Stdio};

use crate::error::{Error, Kind, Result};
use crate::system::interrupt;
use crate::text::{decode as text_of, quoted};

const PROGRAM: &str = "sigrok-cli";

pub fn is_installed() -> bool {
    let folders = std::env::var_os("PATH").unwrap_or_default();
    std::env::split_paths(&folders).any(|folder| folder.join(PROGRAM).is_file())
}

fn failed(what: impl std::fmt::Display) -> Error {
    Kind::File.error(format!("{PROGRAM} {what}"))
}

fn start(arguments: &[OsString], input: Stdio) -> Result<Child> {
    Command::new(PROGRAM)
        .args(arguments)
        .stdin(input)
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .map_err(|cause| {
            failed(format_args!(
                "could not be started: {cause}; install it again"
            ))
        })
}

fn finish(child: Child) -> Result<Output> {
    let output = child.wait_with_output();
    interrupt::check()?;
    output.map_err(|cause| failed(format_args!("was lost: {cause}")))
}

fn complaint(output: &Output) -> String {
    match text_of(&output.stderr).lines().next() {
        Some(line) => quoted(line),
        None => output.status.to_string(),
    }
}

/// With `./` in front, no file's name can be taken for an option.
fn about_file(path: &Path, options: &[&str]) -> Vec<OsString> {
    let mut arguments = vec!["-i".into(), Path::new(".").join(path).into()];
    arguments.extend(options.iter().map(OsString::from));
    arguments
}

pub fn unreadable(name: &str, why: &str) -> Error {
    failed(format_args!(
        "cannot read {name} ({why}); check that it is a whole sigrok session, and that PulseView opens it"
    ))
}

/// A session's rate, channels and length.
pub fn show(name: &str, path: &Path) -> Result<String> {
    let output = finish(start(&about_file(path, &["--show"]), Stdio::null())?)?;
    if !output.status.success() {
        return Err(unreadable(name, &complaint(&output)));
    }
    Ok(text_of(&output.stdout).into_owned())
}

/// A session's samples, as they are stored. Dropping it stops the program.
pub struct Samples {
    child: Child,
    pipe: Option<ChildStdout>,
}

impl Samples {
    pub fn of(path: &Path) -> Result<Self> {
        let mut child = start(&about_file(path, &["-O", "binary"]), Stdio::null())?;
        // Nobody reads its complaints, so they must not be able to block it.
        if let Some(mut complaints) = child.stderr.take() {
            std::thread::spawn(move || std::io::copy(&mut complaints, &mut std::io::sink()));
        }
        let pipe = child.stdout.take();
        Ok(Self { child, pipe })
    }

    /// False if the samples end first.
    pub fn fill(&mut self, buffer: &mut [u8]) -> bool {
        self.pipe
            .as_mut()
            .is_some_and(|pipe| pipe.read_exact(buffer).is_ok())
    }
}

impl Drop for Samples {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// The annotations of one decoder, with their sample numbers. A sample is a byte.
pub fn decode(samples: &[u8], decoder: &str, annotations: &str) -> Result<Vec<u8>> {
    let input = ["-i", "-", "-I", "binary:numchannels=8:samplerate=1000000"];
    let output = [
        "-P",
        decoder,
        "-A",
        annotations,
        "--protocol-decoder-samplenum",
    ];
    let arguments: Vec<OsString> = input.iter().chain(&output).map(OsString::from).collect();
    let mut child = start(&arguments, Stdio::piped())?;
    let pipe = child.stdin.take();
    let output = std::thread::scope(|scope| {
        // If it stops reading, its exit status tells why.
        scope.spawn(|| pipe.map(|mut pipe| pipe.write_all(samples)));
        finish(child)
    })?;
    // It ends with status 0 even when its decoder has died halfway.
    if !output.status.success()
        || text_of(&output.stderr)
            .lines()
            .any(|line| line.starts_with("srd:"))
    {
        return Err(failed(format_args!(
            "could not decode the capture ({}); check that `{PROGRAM} -L` lists the decoders i2c and spi",
            complaint(&output)
        )));
    }
    Ok(output.stdout)
}
