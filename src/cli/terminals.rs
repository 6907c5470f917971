//! Connects the terminals of a whole machine to the user's own, to a pipe, and to telnet.

use std::io::{self, BufWriter, IsTerminal, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use bezam::boot::{Keyboard, Live, Pace, Telnet};
use bezam::{Console, Stop};

use super::error::Error;
use super::interrupt;
use super::output::say;
use super::running::Running;

/// Ctrl-], which is also what leaves telnet.
const LEAVE: u8 = 0x1d;

/// The user's terminal while the guest has it. It is put back as it was when this is dropped.
#[derive(Default)]
pub struct Terminals {
    raw_mode: Option<host::RawMode>,
    keyboard: Option<Keyboard>,
    has_left: Arc<AtomicBool>,
}

impl Terminals {
    /// Makes the console. The user's terminal stays as it is until [`Terminals::hand_over`].
    pub fn open(running: &Running, telnet: Option<u16>) -> Result<(Self, Console<'static>), Error> {
        let is_fed = running.booting.script.is_some()
            || running.channels.channels().inputs.iter().any(|(channel, _)| *channel == 1);
        let is_attended = !is_fed && io::stdin().is_terminal();
        let pace = match (is_attended, running.limit) {
            _ if running.wall_clock || telnet.is_some() => Pace::Wall,
            _ if is_fed => Pace::Unbounded,
            (false, Some(_)) => Pace::Unbounded,
            (true, None) => Pace::Wall,
            _ => Pace::Resting,
        };
        if running.booting.writes_back {
            interrupt::insist_on_order();
        }
        let (mut live, mut terminals) = (Live::new(pace, interrupt::flag()), Self::default());
        if is_attended {
            terminals.keyboard = Some(live.keyboard(1));
        } else if !is_fed {
            live.type_lines(|| io::stdin().lock(), running.reading.encoding).map_err(unreadable)?;
        }
        let mut console = Console::new(io::empty(), BufWriter::new(io::stdout()))
            .with_terminals(false, io::stdout().is_terminal());
        if let Some(port) = telnet {
            let server = Telnet::listen(port, live.keyboard(2)).map_err(|error| {
                Error::Refused(format!("cannot listen on port {port}: {error}"))
            })?;
            say(format_args!("note: terminal 2 is at {}", server.address()));
            console = console.with_output(2, BufWriter::new(server));
        }
        Ok((terminals, live.connect(console)))
    }

    /// Gives every key to the guest from now on, if a person is at the keyboard.
    pub fn hand_over(&mut self) -> Result<(), Error> {
        let Some(keyboard) = self.keyboard.take() else { return Ok(()) };
        interrupt::insist_on_order();
        say("note: Ctrl-] leaves the machine");
        self.raw_mode = Some(host::RawMode::enter().map_err(unreadable)?);
        let has_left = self.has_left.clone();
        let forward = move || {
            forward_keys(&keyboard);
            has_left.store(true, Ordering::SeqCst);
            interrupt::flag().request();
        };
        thread::Builder::new().spawn(forward).map(drop).map_err(unreadable)
    }

    /// Takes the terminal back after `stop`. If the user has left, that is a normal end.
    pub fn take_back(mut self, stop: Stop) -> Stop {
        if self.raw_mode.take().is_some() {
            // The guest has most likely stopped in the middle of a line.
            say("");
        }
        if !self.has_left.load(Ordering::SeqCst) || interrupt::has_signal_come() {
            return stop;
        }
        interrupt::flag().clear();
        if stop == Stop::Limit { Stop::Finished } else { stop }
    }
}

/// Returns when the user leaves, or when the terminal has gone.
fn forward_keys(keyboard: &Keyboard) {
    let mut buffer = [0; 1024];
    loop {
        let keys = match io::stdin().read(&mut buffer) {
            Ok(count @ 1..) => &buffer[..count],
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            _ => return,
        };
        if keys.contains(&LEAVE) {
            return;
        }
        keyboard.press(keys);
    }
}

fn unreadable(error: io::Error) -> Error {
    Error::Refused(format!("cannot read the terminal: {error}"))
}

#[cfg(unix)]
mod host {
    use std::io;

    use nix::sys::termios::{SetArg, Termios, cfmakeraw, tcgetattr, tcsetattr};

    /// Holds the modes that the terminal had before.
    pub struct RawMode(Termios);

    impl RawMode {
        pub fn enter() -> io::Result<Self> {
            let before = tcgetattr(io::stdin())?;
            let mut raw = before.clone();
            cfmakeraw(&mut raw);
            tcsetattr(io::stdin(), SetArg::TCSANOW, &raw)?;
            Ok(Self(before))
        }
    }

    impl Drop for RawMode {
        fn drop(&mut self) {
            // This fails only if the terminal has gone.
            _ = tcsetattr(io::stdin(), SetArg::TCSANOW, &self.0);
        }
    }
}

#[cfg(not(unix))]
mod host {
    use std::io;

    use crossterm::terminal::{disable_raw_mode, enable_raw_mode};

    pub struct RawMode;

    impl RawMode {
        pub fn enter() -> io::Result<Self> {
            enable_raw_mode().map(|()| Self)
        }
    }

    impl Drop for RawMode {
        fn drop(&mut self) {
            // This fails only if the terminal has gone.
            _ = disable_raw_mode();
        }
    }
}
