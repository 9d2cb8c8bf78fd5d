//! Runs the binary on a pseudo-terminal, and reads its screen through a terminal emulator.

use std::fs::File;
use std::io::{Read, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::pty::{OpenptFlags, openpt, ptsname, unlockpt};
use rustix::termios::{LocalModes, Winsize, tcgetattr, tcsetwinsize};

/// The controlling end of a pseudo-terminal, and the path of its other end.
pub fn pseudo_terminal() -> (File, String) {
    let controller =
        openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap();
    unlockpt(&controller).unwrap();
    let path = ptsname(&controller, Vec::new())
        .unwrap()
        .into_string()
        .unwrap();
    (controller.into(), path)
}

fn size(count: u16) -> std::num::NonZeroU16 {
    count.try_into().unwrap()
}

pub struct Terminal {
    controller: File,
    emulator: vt100::Parser,
    pub child: Child,
}

impl Terminal {
    /// 80 by 24.
    pub fn start(mut command: Command) -> Self {
        let (controller, path) = pseudo_terminal();
        tcsetwinsize(
            &controller,
            Winsize {
                ws_row: 24,
                ws_col: 80,
                ws_xpixel: 0,
                ws_ypixel: 0,
            },
        )
        .unwrap();
        let end = || File::options().read(true).write(true).open(&path).unwrap();
        command
            .env("TERM", "xterm")
            .stdin(end())
            .stdout(end())
            .stderr(end());
        let take_terminal = || {
            Ok(rustix::process::setsid()
                .and_then(|_| rustix::process::ioctl_tiocsctty(std::io::stdin()))?)
        };
        // SAFETY: it makes only two system calls.
        let child = unsafe { command.pre_exec(take_terminal) }.spawn().unwrap();
        Self {
            controller,
            emulator: vt100::Parser::new(size(24), size(80), 0),
            child,
        }
    }

    pub fn press(&mut self, keys: &str) -> &mut Self {
        self.controller.write_all(keys.as_bytes()).unwrap();
        self
    }

    pub fn resize(&mut self, rows: u16, columns: u16) -> &mut Self {
        self.emulator
            .screen_mut()
            .set_size(size(rows), size(columns));
        tcsetwinsize(
            &self.controller,
            Winsize {
                ws_row: rows,
                ws_col: columns,
                ws_xpixel: 0,
                ws_ypixel: 0,
            },
        )
        .unwrap();
        self
    }

    /// False once the other end has closed.
    fn take_output(&mut self) -> bool {
        let tick = Timespec {
            tv_sec: 0,
            tv_nsec: 20_000_000,
        };
        if poll(
            &mut [PollFd::new(&self.controller, PollFlags::IN)],
            Some(&tick),
        ) != Ok(1)
        {
            return true;
        }
        let mut buffer = [0; 16384];
        self.controller
            .read(&mut buffer)
            .map(|length| self.emulator.process(&buffer[..length]))
            .is_ok()
    }

    pub fn screen(&self) -> String {
        let screen = self.emulator.screen();
        screen
            .rows(0, screen.size().1.get())
            .map(|row| row.replace('\u{a0}', " ").trim_end().to_owned() + "\n")
            .collect()
    }

    /// Waits until one line of the screen has all of these.
    #[track_caller]
    pub fn shows(&mut self, pieces: &[&str]) -> &mut Self {
        let started = Instant::now();
        while !self
            .screen()
            .lines()
            .any(|line| pieces.iter().all(|piece| line.contains(piece)))
        {
            assert!(
                self.take_output() && started.elapsed() < Duration::from_secs(30),
                "no {pieces:?} on:\n{}",
                self.screen()
            );
        }
        self
    }

    /// Waits for the end, checks that the terminal is as it was found, and returns the exit code.
    pub fn ends(&mut self) -> Option<i32> {
        while self.take_output() {}
        let modes = tcgetattr(&self.controller).unwrap().local_modes;
        assert!(modes.contains(LocalModes::ECHO | LocalModes::ICANON));
        assert!(
            !self.emulator.screen().alternate_screen() && !self.emulator.screen().hide_cursor()
        );
        self.child.wait().unwrap().code()
    }

    /// Closes the terminal under the program, and returns its exit code.
    pub fn hang_up(mut self) -> Option<i32> {
        drop(self.controller);
        self.child.wait().unwrap().code()
    }

    pub fn has_colour(&self) -> bool {
        let screen = self.emulator.screen();
        (0..24)
            .flat_map(|row| (0..80).filter_map(move |column| screen.cell(row, column)))
            .any(|cell| cell.fgcolor() != vt100::Color::Default)
    }
}
