//! Ctrl-C and SIGTERM ask a run to stop in good order. A second one ends the process at once.

use std::io::{self, BufReader, Read};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};

use bezam::Interrupt;
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

static IS_REQUESTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
static SIGNAL: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

pub fn listen() {
    for signal in [SIGINT, SIGTERM] {
        // If a handler cannot be installed, the signal simply ends the process, so a failure is ignored.
        _ = flag::register_conditional_default(signal, IS_REQUESTED.clone())
            .and_then(|_| flag::register_usize(signal, SIGNAL.clone(), signal as usize))
            .and_then(|_| flag::register(signal, IS_REQUESTED.clone()));
    }
}

/// The flag that the signals set.
pub fn flag() -> Interrupt {
    IS_REQUESTED.clone().into()
}

pub fn is_requested() -> bool {
    IS_REQUESTED.load(Ordering::Relaxed)
}

/// Forgets a Ctrl-C. A SIGTERM stays, since it is meant for the whole process.
pub fn forget_ctrl_c() {
    if SIGNAL.load(Ordering::Relaxed) == SIGINT as usize {
        IS_REQUESTED.store(false, Ordering::Relaxed);
    }
}

/// Dies of the signal, if there was one, so that a shell stops its loop too.
pub fn pass_on() {
    if is_requested() {
        _ = low_level::emulate_default_handler(SIGNAL.load(Ordering::Relaxed) as i32);
    }
}

/// Gives a reader of standard input that stops waiting, with an error, once a signal has come.
pub fn standard_input() -> BufReader<impl Read + use<>> {
    struct Input;

    impl Read for Input {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            let (input, patience) =
                (rustix::stdio::stdin(), Timespec { tv_sec: 0, tv_nsec: 200_000_000 });
            while !is_requested() {
                match poll(&mut [PollFd::new(&input, PollFlags::IN)], Some(&patience)) {
                    Ok(0) | Err(rustix::io::Errno::INTR) => {}
                    _ => return Ok(rustix::io::read(input, buffer)?),
                }
            }
            Err(io::Error::other("interrupted"))
        }
    }

    BufReader::new(Input)
}
