//! Turns Ctrl-C and its kin into an error that unwinds, so that settings get put back.

use std::os::fd::AsFd;
use std::sync::Once;
use std::sync::atomic::{AtomicI32, Ordering};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};

use crate::error::{Kind, Result};

/// The longest that a wait goes without looking for a signal.
pub const TICK: Duration = Duration::from_millis(20);

static CAUGHT: AtomicI32 = AtomicI32::new(0);

extern "C" fn remember(signal: libc::c_int) {
    let _ = CAUGHT.compare_exchange(0, signal, Ordering::Relaxed, Ordering::Relaxed);
}

/// From here on, signals end the program only by way of [`check`].
pub fn catch() {
    static INSTALLED: Once = Once::new();
    INSTALLED.call_once(|| {
        for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGQUIT, libc::SIGHUP] {
            // SAFETY: the handler only touches an atomic.
            let before = unsafe { libc::signal(signal, remember as *const () as libc::sighandler_t) };
            if signal == libc::SIGHUP && before == libc::SIG_IGN {
                ignore(signal); // `nohup` asked for that
            }
        }
    });
}

pub fn ignore(signal: libc::c_int) {
    // SAFETY: no handler is involved.
    unsafe { libc::signal(signal, libc::SIG_IGN) };
}

pub fn check() -> Result<()> {
    let signal = CAUGHT.load(Ordering::Relaxed);
    let name = match signal {
        0 => return Ok(()),
        libc::SIGINT => "SIGINT",
        libc::SIGTERM => "SIGTERM",
        libc::SIGQUIT => "SIGQUIT",
        _ => "SIGHUP",
    };
    Err(Kind::Interrupted(signal).error(format!("interrupted by {name}")))
}

pub fn sleep(duration: Duration) -> Result<()> {
    let started = Instant::now();
    loop {
        check()?;
        match duration.saturating_sub(started.elapsed()) {
            Duration::ZERO => return Ok(()),
            left => std::thread::sleep(left.min(TICK)),
        }
    }
}

/// Waits until a read of `source` would not block. False means that `patience` ran out.
pub fn readable(source: impl AsFd, patience: Duration) -> Result<bool> {
    let started = Instant::now();
    loop {
        check()?;
        let left = patience.saturating_sub(started.elapsed());
        let slice = Timespec::try_from(left.min(TICK)).unwrap_or_default();
        match poll(&mut [PollFd::new(&source, PollFlags::IN)], Some(&slice)) {
            Ok(0) | Err(rustix::io::Errno::INTR) if left.is_zero() => return Ok(false),
            Ok(0) | Err(rustix::io::Errno::INTR) => {}
            // Any other failure is left for the read to report.
            _ => return Ok(true),
        }
    }
}
