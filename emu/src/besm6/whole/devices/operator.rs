//! The operator, who watches the terminals and types a script or the lines of the run's input.
//!
//! The operator acts only at the timer's ticks and only on what the guest has done, so every key is
//! pressed at the same instruction in every run.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use super::script::{Action, Script, Step};
use super::timer::TICKS_IN_SECOND as SECOND;
use crate::{Console, Stop};

/// The operator lets a terminal fall silent for this many ticks before typing, but waits no longer
/// than a second for that.
const PAUSE: u64 = 5;
/// A line of the input is typed once the guest has idled this long since it last printed.
const QUIET_BEFORE_LINE: u64 = SECOND / 10;
/// After the last line of the input, the run ends once the guest has idled this long.
const QUIET_AFTER_INPUT: u64 = 60 * SECOND;
/// Unless a script sets a timeout, a step fails once the guest has idled for the first of these
/// times, or has run for the second.
const MAX_IDLE: u64 = 300 * SECOND;
const MAX_TIME: u64 = 20_000 * SECOND;
/// A terminal's text that no `expect` has come to yet is kept up to this length.
const MAX_UNREAD: usize = 1 << 20;
/// This much of it is shown when an `expect` fails.
const SHOWN: usize = 60;

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Operator {
    terminals: [Terminal; 2],
    progress: Progress,
    /// For how many ticks the guest has been idle since the last key or character.
    quiet: u64,
    has_typed_input: bool,
    /// A snapshot leaves this out, because the run may go on with another input.
    #[serde(skip)]
    has_input_ended: bool,
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct Terminal {
    /// What has been printed since the last match, without carriage returns.
    unread: Vec<u8>,
    /// Whether the present `expect` has already looked through all of that.
    is_searched: bool,
    /// How many ticks have passed since the last character.
    silence: u64,
    /// The keys that are still to be pressed.
    keys: VecDeque<u8>,
}

/// How far the operator has come in the script.
#[derive(Clone, Default, Serialize, Deserialize)]
struct Progress {
    script: u64,
    step: usize,
    has_begun_typing: bool,
    /// How many ticks this step has taken, and at how many of them the guest was idle.
    ticks: u64,
    idle_ticks: u64,
}

/// Why the operator ends the run.
pub enum Conclusion {
    Stop(Stop),
    /// The script has failed, for this cause.
    Failure(String),
}

impl Operator {
    /// Starts `script` from its first line, unless the operator is already in the middle of it.
    pub fn take_up(&mut self, script: Option<&Script>) {
        let hash = script.map_or(0, |script| script.hash);
        if self.progress.script != hash {
            self.progress = Progress { script: hash, ..Progress::default() };
            self.terminals.iter_mut().for_each(|terminal| terminal.is_searched = false);
        }
    }

    /// Notes a character that the guest has printed.
    pub fn see(&mut self, unit: usize, byte: u8) {
        let terminal = &mut self.terminals[unit];
        (self.quiet, terminal.silence, terminal.is_searched) = (0, 0, false);
        if terminal.unread.len() >= MAX_UNREAD {
            terminal.unread.drain(..MAX_UNREAD / 2);
        }
        terminal.unread.extend((byte != b'\r').then_some(byte));
    }

    /// The next key for a terminal whose guest is ready for one.
    pub fn key(&mut self, unit: usize) -> Option<u8> {
        self.terminals[unit].keys.pop_front().inspect(|_| self.quiet = 0)
    }

    /// Lets one tick pass.
    pub fn tick(
        &mut self,
        is_idle: bool,
        script: Option<&Script>,
        console: &mut Console,
    ) -> Result<(), Conclusion> {
        self.quiet = self.quiet.saturating_add(is_idle.into());
        for terminal in &mut self.terminals {
            terminal.silence = terminal.silence.saturating_add(1);
        }
        let Some(script) = script else {
            return self.type_input(console).map_err(Conclusion::Stop);
        };
        let Progress { ticks, idle_ticks, .. } = &mut self.progress;
        (*ticks, *idle_ticks) =
            (ticks.saturating_add(1), idle_ticks.saturating_add(is_idle.into()));
        match self.advance(script) {
            Some(step) => {
                self.give_up(step).map_or(Ok(()), |cause| Err(Conclusion::Failure(cause)))
            }
            None if self.has_settled(script) => Err(Conclusion::Stop(Stop::Finished)),
            None => Ok(()),
        }
    }

    /// Says which `expect` can no longer be met, now that the machine has stopped.
    pub fn unmet(&mut self, script: &Script) -> Option<String> {
        let is_met = |operator: &mut Self, step: &Step| match &step.action {
            Action::Expect(text) => operator.terminals[step.unit].find(text),
            _ => true,
        };
        let step = script.steps.iter().skip(self.progress.step).find(|step| !is_met(self, step))?;
        Some(self.describe(step, "the machine stopped"))
    }

    /// Passes all the steps that are done, and gives the first that is not.
    fn advance<'a>(&mut self, script: &'a Script) -> Option<&'a Step> {
        loop {
            let step = script.steps.get(self.progress.step)?;
            let (terminal, progress) = (&mut self.terminals[step.unit], &mut self.progress);
            let is_done = match &step.action {
                Action::Expect(text) => terminal.find(text),
                Action::Wait(ticks) => progress.ticks >= *ticks,
                Action::Type(_) if progress.has_begun_typing => terminal.keys.is_empty(),
                Action::Type(keys) => {
                    if terminal.silence >= PAUSE || progress.ticks >= SECOND {
                        terminal.keys.extend(keys);
                        progress.has_begun_typing = true;
                    }
                    false
                }
            };
            if !is_done {
                return Some(step);
            }
            *progress =
                Progress { script: script.hash, step: progress.step + 1, ..Progress::default() };
        }
    }

    /// After the last line, the guest may finish printing, and may carry out what was typed last.
    fn has_settled(&self, script: &Script) -> bool {
        match script.steps.last() {
            Some(Step { action: Action::Type(_), .. }) => {
                self.quiet >= SECOND || self.progress.ticks >= 60 * SECOND
            }
            Some(Step { action: Action::Expect(_), unit, .. }) => {
                self.terminals[*unit].silence >= PAUSE || self.progress.ticks >= SECOND
            }
            _ => true,
        }
    }

    fn give_up(&self, step: &Step) -> Option<String> {
        let Progress { ticks, idle_ticks, .. } = self.progress;
        let (verb, limit) = match step.timeout {
            _ if matches!(step.action, Action::Wait(_)) => return None,
            Some(timeout) if ticks > timeout => ("ran", timeout),
            None if ticks > MAX_TIME => ("ran", MAX_TIME),
            None if idle_ticks > MAX_IDLE => ("was idle", MAX_IDLE),
            _ => return None,
        };
        let seconds = limit as f64 / SECOND as f64;
        Some(self.describe(step, &format!("the guest {verb} for {seconds} of its seconds")))
    }

    fn describe(&self, step: &Step, event: &str) -> String {
        let (Step { line, unit, action, .. }, show) = (step, String::from_utf8_lossy);
        let terminal = unit + 1;
        let Action::Expect(text) = action else {
            return format!(
                "line {line} of the script: {event} and took no key from terminal {terminal}"
            );
        };
        let unread = &self.terminals[*unit].unread;
        let instead = match &unread[unread.len().saturating_sub(SHOWN)..] {
            [] => "it has printed nothing more".into(),
            tail => format!("it last printed {:?}", show(tail)),
        };
        format!(
            "line {line} of the script: {event}, and terminal {terminal} did not print {:?}; {instead}",
            show(text)
        )
    }

    /// Without a script, each line of the input is typed at the first terminal when the guest is quiet.
    fn type_input(&mut self, console: &mut Console) -> Result<(), Stop> {
        let keys = &mut self.terminals[0].keys;
        let is_turn = keys.is_empty() && self.quiet >= QUIET_BEFORE_LINE && !self.has_input_ended;
        if is_turn && !console.must_wait(0) {
            let line = console.read_line(0)?;
            keys.extend(line.iter().flat_map(|line| line.bytes().chain([b'\r'])));
            self.has_typed_input |= line.is_some();
            self.has_input_ended = line.is_none();
        }
        let is_over =
            self.has_input_ended && self.has_typed_input && self.quiet >= QUIET_AFTER_INPUT;
        if is_over && !console.has_keyboards() { Err(Stop::Finished) } else { Ok(()) }
    }
}

impl Terminal {
    /// Reads on to the end of `text`, and tells whether it was there.
    fn find(&mut self, text: &[u8]) -> bool {
        if self.is_searched {
            return false;
        }
        let found = self.unread.windows(text.len()).position(|window| window == text);
        let passed = match found {
            Some(start) => start + text.len(),
            None => self.unread.len().saturating_sub(text.len().max(SHOWN)),
        };
        self.unread.drain(..passed);
        self.is_searched = found.is_none();
        found.is_some()
    }
}
