//! A run that can go to any moment of its past, by restoring a snapshot and running on from there.
//!
//! A *moment* is a count of completed instructions.

use std::collections::BTreeMap;

use bezam_emu::{Guards, State, Stop};

use crate::{Interrupt, Session, Snapshot};

/// Beyond this many checkpoints, every other one is dropped and new ones are taken half as often.
const MAX_CHECKPOINTS: usize = 48;
/// A search backwards first looks this many instructions into the past.
const FIRST_WINDOW: u64 = 1 << 12;

pub struct Timeline<'io> {
    pub session: Session<'io>,
    checkpoints: BTreeMap<u64, Snapshot>,
    interval: u64,
    /// An extra checkpoint close behind the present, which makes the next step back quick.
    recent: Option<(u64, Snapshot)>,
    pub limit: u64,
}

impl<'io> Timeline<'io> {
    pub fn new(session: Session<'io>) -> Self {
        let checkpoints =
            session.snapshot().map(|start| (session.instructions(), start)).into_iter().collect();
        Self { session, checkpoints, interval: Interrupt::SLICE, recent: None, limit: u64::MAX }
    }

    pub fn now(&self) -> u64 {
        self.session.instructions()
    }

    pub fn start(&self) -> u64 {
        self.checkpoints.keys().next().copied().unwrap_or(0)
    }

    /// Runs on at full speed until `is_hit`, which gives `None`, or else to `end` or to a stop.
    /// `is_hit` is asked at every guard and perhaps in between, but not about the present moment.
    pub fn run(
        &mut self,
        guards: &Guards,
        end: u64,
        mut is_hit: impl FnMut(State) -> bool,
    ) -> Option<Stop> {
        let end = end.min(self.limit);
        self.session.guard(&guards.positions, &guards.addresses);
        while self.now() < end && !self.session.is_interrupted() {
            self.checkpoint();
            let stop = match guards.positions.contains(&self.session.state().position()) {
                true => self.session.observe(self.now() + 1, |_| true),
                false => self.session.advance(end.min(self.now() + Interrupt::SLICE)),
            };
            if stop != Stop::Limit {
                return Some(stop);
            } else if is_hit(self.session.state()) {
                return None;
            }
        }
        Some(Stop::Limit)
    }

    /// Runs on like [`Timeline::run`], but asks `is_hit` after every instruction.
    pub fn step(&mut self, end: u64, mut is_hit: impl FnMut(State) -> bool) -> Option<Stop> {
        let (end, mut asked, mut was_hit) = (end.min(self.limit), self.now(), false);
        let mut goes_on = |state: State| {
            was_hit = was_hit
                || std::mem::replace(&mut asked, state.instructions()) != asked && is_hit(state);
            !was_hit
        };
        while goes_on(self.session.state()) {
            if self.now() >= end || self.session.is_interrupted() {
                return Some(Stop::Limit);
            }
            self.checkpoint();
            match self.session.observe(end.min(self.now() + Interrupt::SLICE), &mut goes_on) {
                Stop::Limit => {}
                stop => return Some(stop),
            }
        }
        None
    }

    /// Goes forwards or backwards to `moment`, and gives the stop if the run ends before it.
    pub fn go_to(&mut self, moment: u64) -> Option<Stop> {
        let moment = moment.max(self.start());
        self.session.guard(&[], &[]);
        let recent = self.recent.iter().map(|(taken, snapshot)| (taken, snapshot));
        let (taken, snapshot) = self
            .checkpoints
            .iter()
            .chain(recent)
            .filter(|(taken, _)| **taken <= moment)
            .max_by_key(|(taken, _)| **taken)?;
        if (!self.session.is_at_rest() || !(*taken..=moment).contains(&self.now()))
            && let Err(error) = self.session.restore(snapshot)
        {
            return Some(error.into());
        }
        self.run(&Guards::default(), moment, |_| false).filter(|_| self.now() != moment)
    }

    /// Goes back to the latest moment that `search` finds, or else to the start, and tells which.
    /// `search` runs on to the moment that it is given, and reports its last find before that.
    pub fn search_back(&mut self, mut search: impl FnMut(&mut Self, u64) -> Option<u64>) -> bool {
        let (mut end, mut window) = (self.now(), FIRST_WINDOW);
        while end > self.start() && !self.session.is_interrupted() {
            let from = end.saturating_sub(window).max(self.start());
            self.go_to(from);
            self.recent = self.session.snapshot().map(|snapshot| (self.now(), snapshot));
            if let Some(moment) = search(self, end) {
                self.go_to(moment);
                return true;
            }
            (end, window) = (from, window.saturating_mul(8));
        }
        self.go_to(end);
        false
    }

    fn checkpoint(&mut self) {
        let newest = self.checkpoints.keys().next_back().copied().unwrap_or(0);
        if self.now() < newest + self.interval {
            return;
        }
        self.checkpoints.extend(
            self.session.snapshot().map(|snapshot| (self.session.instructions(), snapshot)),
        );
        if self.checkpoints.len() > MAX_CHECKPOINTS {
            self.checkpoints =
                std::mem::take(&mut self.checkpoints).into_iter().step_by(2).collect();
            self.interval *= 2;
        }
    }
}
