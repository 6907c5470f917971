//! Connects a whole machine to the present: to people's keyboards, to a pipe, and to the wall clock.

use std::collections::VecDeque;
use std::io::{self, BufRead};
use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};
use std::thread;
use std::time::{Duration, Instant};

use bezam_emu::text::Encoding;
use bezam_emu::{Console, InputQueue, Lines, LiveHost};

use crate::Interrupt;

/// The period of the guest's timer.
const TICK: Duration = Duration::from_millis(4);
/// An idle guest sleeps this much beyond its next tick and then catches up, which saves wakings.
const OVERSLEEP: Duration = Duration::from_millis(16);
/// If the guest's clock falls further behind than this, the rest of the time is lost to it.
const MAX_LAG: Duration = Duration::from_millis(500);
/// Keys beyond this many are dropped, if the guest does not take them.
const MAX_WAITING_KEYS: usize = 1 << 20;
/// A stream is read at most this many lines ahead of the guest.
const LINES_AHEAD: usize = 64;

/// How the guest's time relates to the host's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pace {
    /// The timer ticks after every 4,000 instructions, and the host never waits.
    Unbounded,
    /// The same, but the host sleeps through the time in which the guest is idle and has no input.
    Resting,
    /// The timer follows the wall clock, and the host sleeps while the guest is idle. Such a run
    /// cannot be repeated.
    Wall,
}

/// The host's side of a whole machine that is run for people and not only for its result.
pub struct Live {
    pace: Pace,
    interrupt: Interrupt,
    next_tick: Instant,
    keys: [VecDeque<u8>; 2],
    presses: (Sender<Press>, Receiver<Press>),
    has_keyboards: bool,
    lines: Option<Receiver<io::Result<String>>>,
    queue: InputQueue,
    has_had_lines: bool,
}

/// Presses the keys of one terminal, from any thread.
#[derive(Clone)]
pub struct Keyboard {
    unit: usize,
    presses: Sender<Press>,
}

type Press = (usize, Vec<u8>);

impl Live {
    /// A host with no input yet. `interrupt` should be the session's, so that it stops an idle guest
    /// without delay.
    pub fn new(pace: Pace, interrupt: Interrupt) -> Self {
        Self {
            pace,
            interrupt,
            next_tick: Instant::now(),
            keys: Default::default(),
            presses: mpsc::channel(),
            has_keyboards: false,
            lines: None,
            queue: InputQueue::default(),
            has_had_lines: false,
        }
    }

    /// The keyboard of terminal 1 or 2. What is pressed on any other is dropped.
    pub fn keyboard(&mut self, terminal: usize) -> Keyboard {
        self.has_keyboards = true;
        Keyboard { unit: terminal.wrapping_sub(1), presses: self.presses.0.clone() }
    }

    /// Has the lines of a stream typed at terminal 1, each when the guest is quiet. Another thread
    /// opens and reads it, so the guest goes on while no line has come.
    pub fn type_lines<R: BufRead>(
        &mut self,
        open: impl FnOnce() -> R + Send + 'static,
        encoding: Option<Encoding>,
    ) -> io::Result<()> {
        let (sender, receiver) = mpsc::sync_channel(LINES_AHEAD);
        let read = move || Lines::new(open(), encoding).try_for_each(|line| sender.send(line));
        self.lines = Some(receiver);
        thread::Builder::new().spawn(read).map(drop)
    }

    /// Makes it the first input and the clock of `console`.
    pub fn connect(self, console: Console<'_>) -> Console<'_> {
        if self.lines.is_none() {
            self.queue.close();
        }
        console.with_queue(1, self.queue.clone()).with_live_host(self)
    }

    /// Moves a line from the stream to the queue, if the guest has taken the last.
    fn fetch_line(&mut self) -> io::Result<()> {
        match self.lines.as_ref().filter(|_| self.queue.must_wait()).map(Receiver::try_recv) {
            Some(Ok(line)) => {
                self.queue.push(&(line? + "\n"));
                self.has_had_lines = true;
            }
            Some(Err(TryRecvError::Disconnected)) => self.queue.close(),
            None | Some(Err(TryRecvError::Empty)) => {}
        }
        Ok(())
    }

    /// Sleeps until the next tick, or until a key is pressed.
    fn rest(&mut self) {
        let Some(time) = self.next_tick.checked_duration_since(Instant::now()) else { return };
        let is_typing = self.keys.iter().any(|keys| !keys.is_empty());
        let time = if is_typing { time } else { time + OVERSLEEP };
        if let Ok(press) = self.presses.1.recv_timeout(time) {
            self.keep(press);
        }
    }

    fn keep(&mut self, (unit, pressed): Press) {
        if let Some(keys) = self.keys.get_mut(unit).filter(|keys| keys.len() < MAX_WAITING_KEYS) {
            keys.extend(pressed);
        }
    }
}

impl LiveHost for Live {
    fn has_keyboards(&self) -> bool {
        self.has_keyboards
    }

    fn key(&mut self, unit: usize) -> Option<u8> {
        while self.has_keyboards
            && let Ok(press) = self.presses.1.try_recv()
        {
            self.keep(press);
        }
        self.keys.get_mut(unit)?.pop_front()
    }

    fn is_tick_due(&mut self, is_idle: bool) -> io::Result<bool> {
        if is_idle {
            self.fetch_line().map_err(|error| io::Error::other(format!("the input: {error}")))?;
        }
        let lacks_input = self.queue.must_wait() || !self.has_had_lines;
        match self.pace {
            Pace::Resting if is_idle && lacks_input => self.rest(),
            Pace::Wall if is_idle => self.rest(),
            Pace::Wall => {}
            _ => return Ok(true),
        }
        let now = Instant::now();
        let is_due = self.pace != Pace::Wall || now >= self.next_tick;
        if is_due {
            self.next_tick = self.next_tick.max(now.checked_sub(MAX_LAG).unwrap_or(now)) + TICK;
        }
        Ok(is_due)
    }

    fn wants_pause(&self) -> bool {
        self.interrupt.is_requested()
    }
}

impl Keyboard {
    /// Presses these keys in turn. They wait until the guest takes them.
    pub fn press(&self, keys: &[u8]) {
        // If the run is over, there is nobody to type for.
        _ = self.presses.send((self.unit, keys.into()));
    }
}
