//! Ctrl-C and SIGTERM ask a run to stop in good order. A second one ends the process at once.

use std::io::{self, BufReader, Read};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, OnceLock};
use std::time::Duration;

use bezam::Interrupt;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{SigId, flag, low_level};

/// How often a wait for input looks for a signal.
const PATIENCE: Duration = Duration::from_millis(200);

static IS_REQUESTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
static SIGNAL: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);
/// The handler by which a second SIGTERM ends the process.
static SECOND_SIGTERM: OnceLock<SigId> = OnceLock::new();

// If a handler cannot be installed, the signal simply ends the process, so failures are ignored.
pub fn listen() {
    _ = flag::register_conditional_default(SIGINT, IS_REQUESTED.clone());
    if let Ok(handler) = flag::register_conditional_default(SIGTERM, IS_REQUESTED.clone()) {
        _ = SECOND_SIGTERM.set(handler);
    }
    _ = request_stop_on(SIGINT).and(request_stop_on(SIGTERM));
}

/// Makes every signal but a second Ctrl-C end the run in good order, for one that has a terminal to
/// put back or images to write. Programs such as `timeout` send their SIGTERM twice.
pub fn insist_on_order() {
    SECOND_SIGTERM.get().map(|&handler| low_level::unregister(handler));
    #[cfg(unix)]
    for signal in [signal_hook::consts::SIGHUP, signal_hook::consts::SIGQUIT] {
        _ = request_stop_on(signal);
    }
}

fn request_stop_on(signal: i32) -> io::Result<SigId> {
    flag::register_usize(signal, SIGNAL.clone(), signal as usize)?;
    flag::register(signal, IS_REQUESTED.clone())
}

/// The flag that the signals set.
pub fn flag() -> Interrupt {
    IS_REQUESTED.clone().into()
}

pub fn is_requested() -> bool {
    IS_REQUESTED.load(Ordering::Relaxed)
}

pub fn has_signal_come() -> bool {
    SIGNAL.load(Ordering::Relaxed) != 0
}

/// Forgets a Ctrl-C. A SIGTERM stays, since it is meant for the whole process.
pub fn forget_ctrl_c() {
    if SIGNAL.load(Ordering::Relaxed) == SIGINT as usize {
        IS_REQUESTED.store(false, Ordering::Relaxed);
    }
}

/// Dies of the signal, if there was one, so that a shell stops its loop too.
pub fn pass_on() {
    if is_requested() && has_signal_come() {
        _ = low_level::emulate_default_handler(SIGNAL.load(Ordering::Relaxed) as i32);
    }
}

/// Gives a reader of standard input that stops waiting, with an error, once a signal has come.
pub fn standard_input() -> BufReader<impl Read + use<>> {
    struct Input(host::StandardInput);

    impl Read for Input {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            while !is_requested() {
                if let Some(count) = self.0.read_within(PATIENCE, buffer) {
                    return count;
                }
            }
            Err(io::Error::other("interrupted"))
        }
    }

    BufReader::new(Input(host::StandardInput::new()))
}

#[cfg(unix)]
mod host {
    use std::io;
    use std::time::Duration;

    use rustix::event::{PollFd, PollFlags, poll};

    pub struct StandardInput;

    impl StandardInput {
        pub fn new() -> Self {
            Self
        }

        /// Gives `None` if nothing has come in that time.
        pub fn read_within(
            &mut self,
            patience: Duration,
            buffer: &mut [u8],
        ) -> Option<io::Result<usize>> {
            let input = rustix::stdio::stdin();
            match poll(&mut [PollFd::new(&input, PollFlags::IN)], patience.try_into().ok().as_ref())
            {
                Ok(0) | Err(rustix::io::Errno::INTR) => None,
                _ => Some(rustix::io::read(input, buffer).map_err(io::Error::from)),
            }
        }
    }
}

/// Windows cannot poll a console, a pipe and a file alike, so another thread does the waiting.
#[cfg(not(unix))]
mod host {
    use std::io::{self, BufRead, Read};
    use std::sync::mpsc::{self, Receiver};
    use std::thread;
    use std::time::Duration;

    pub struct StandardInput {
        /// Tells whether standard input has filled its buffer, while a thread is waiting for that.
        waiting: Option<Receiver<io::Result<bool>>>,
    }

    impl StandardInput {
        pub fn new() -> Self {
            Self { waiting: None }
        }

        /// Gives `None` if nothing has come in that time.
        pub fn read_within(
            &mut self,
            patience: Duration,
            buffer: &mut [u8],
        ) -> Option<io::Result<usize>> {
            let waiting = self.waiting.get_or_insert_with(|| {
                let (sender, receiver) = mpsc::channel();
                let has_text = || io::stdin().lock().fill_buf().map(|text| !text.is_empty());
                thread::spawn(move || sender.send(has_text()));
                receiver
            });
            let has_text = waiting.recv_timeout(patience).ok()?;
            self.waiting = None;
            Some(has_text.and_then(|has_text| match has_text {
                true => io::stdin().read(buffer),
                false => Ok(0),
            }))
        }
    }
}
