//! The dispatcher: it runs translated code where there is some, and the interpreter elsewhere.
//!
//! `promotion` finds or requests code for places that `heat` shows to be hot, `survey` decides what
//! a new region takes in, `refinement` replaces drafts that stay hot, and `invalidation` keeps
//! translations true when the guest changes.

mod heat;
mod invalidation;
mod profile;
mod promotion;
mod refinement;
mod requests;
mod survey;

use bezam_emu::{Engine, Guards, Journal, Pause, Predecoder, Reason, Statistics};

use self::heat::Heat;
use self::profile::Profile;
use self::requests::Translator;
use crate::cache::Cache;
use crate::error::Error;
use crate::guest::{Exit, Translatable};
use crate::options::Options;

/// The translating engine, with the fast interpreter as its first tier.
pub struct Jit<M: Translatable> {
    machine: Box<M>,
    guards: Guards,
    options: Options,
    interpreter: M::Predecoder,
    heat: Heat<M>,
    profile: Profile,
    /// The changed words that are being dealt with. The list is kept to save allocating it.
    changes: Vec<usize>,
    /// This and the cache are made on first use, so that a short run pays for neither.
    translator: Option<Translator<M>>,
    cache: Option<Cache<M>>,
    statistics: Statistics,
}

impl<M: Translatable> Jit<M> {
    /// Takes over `machine`.
    pub fn new(machine: Box<M>, options: Options) -> Self {
        let mut statistics = Statistics::default();
        statistics.journal = options.keeps_journal.then(Journal::default);
        Self {
            machine,
            guards: Guards::default(),
            options,
            interpreter: M::Predecoder::default(),
            heat: Heat::new(),
            profile: Profile::new(),
            changes: Vec::new(),
            translator: None,
            cache: None,
            statistics,
        }
    }

    /// Runs translated code, if the next instruction has any.
    #[inline]
    fn enter(&mut self, budget: u64) -> Option<Exit<M::Trap>> {
        let allowed = i64::try_from(budget).unwrap_or(i64::MAX);
        let mut remaining = allowed;
        let code =
            self.cache.as_mut().filter(|_| budget > 0)?.enter(&mut self.machine, &mut remaining)?;
        let completed = allowed.abs_diff(remaining);
        self.machine.count(completed);
        self.statistics.translated_instructions += completed;
        Some(self.machine.resume(code))
    }

    /// Goes on at a position that has no active code.
    fn miss(&mut self, budget: u64) -> Pause<M::Trap> {
        let position = self.machine.position();
        match self.heat.arrive(position).map(|arrivals| self.review(arrivals)) {
            Some(Ok(true)) => return Pause::Asked,
            Some(Err(error)) => self.give_up(&error),
            _ => {}
        }
        let reason = match self.statistics.journal {
            None => Reason::Cold,
            _ if self.profile.is_volatile(M::address_of(position), self.machine.instructions()) => {
                Reason::Rewritten
            }
            _ if self.is_requested(position) => Reason::Waiting,
            _ => Reason::Cold,
        };
        self.interpret(reason, budget)
    }

    /// A region has come to the instruction, so it is within the budget and not at a breakpoint.
    fn system_step(&mut self) -> Pause<M::Trap> {
        let result = self.because(Reason::System, |this| this.machine.step());
        result.map_or_else(Pause::Trap, |()| Pause::Asked)
    }

    /// Leaves the rest of the run to the interpreter.
    fn give_up(&mut self, error: &Error) {
        (self.cache, self.translator) = (None, None);
        self.statistics.failure = Some(error.to_string());
    }

    /// Interprets up to the next jump target that is due for review.
    fn interpret(&mut self, reason: Reason, budget: u64) -> Pause<M::Trap> {
        self.because(reason, |this| {
            this.interpreter.run(&mut this.machine, budget, this.heat.counter(true))
        })
    }

    /// Interprets exactly `count` instructions, unless one traps or changes code.
    fn interpret_exactly(&mut self, reason: Reason, count: u64) -> Pause<M::Trap> {
        self.because(reason, |this| {
            this.interpreter.run(&mut this.machine, count, this.heat.counter(false))
        })
    }

    /// Runs the interpreter through `work`, and notes why.
    #[inline]
    fn because<T>(&mut self, reason: Reason, work: impl FnOnce(&mut Self) -> T) -> T {
        let before = self.machine.instructions();
        let result = work(self);
        let count = self.machine.instructions() - before;
        self.note(|journal| *journal.interpreted.entry(reason).or_default() += count);
        result
    }

    #[inline]
    fn note(&mut self, entry: impl FnOnce(&mut Journal)) {
        if let Some(journal) = &mut self.statistics.journal {
            entry(journal);
        }
    }
}

impl<M: Translatable> Engine<M> for Jit<M> {
    fn run(&mut self, limit: u64) -> Option<M::Trap> {
        if self.options.cache.is_none() && self.machine.instructions() < self.options.warm_up {
            let end = limit.min(self.options.warm_up);
            let trap = self.because(Reason::WarmUp, |this| {
                this.interpreter.run_to(&mut this.machine, end, &this.guards)
            });
            // The last instruction too may have changed a guarded word.
            if trap.is_some()
                || self.machine.instructions() < end
                || !self.guards.addresses.is_empty()
            {
                return trap;
            }
        }

        let budget = |machine: &M| limit.saturating_sub(machine.instructions());
        while budget(&self.machine) > 0 {
            if self.invalidate_changed_code() {
                return None;
            }
            let allowed = |machine: &M| budget(machine).min(machine.horizon());
            let pause = match self.enter(allowed(&self.machine)) {
                None if allowed(&self.machine) == 0 => self.interpret_exactly(Reason::System, 1),
                None => self.miss(budget(&self.machine)),
                Some(Exit::System) => self.system_step(),
                Some(Exit::Misplaced) => self.misplaced(),
                Some(Exit::Trap(trap)) => Pause::Trap(trap),
                Some(Exit::Dispatch) => Pause::Asked,
                Some(Exit::Budget) => self.exhausted(allowed(&self.machine)),
                Some(Exit::Interpret(count)) => self.side_exit(count),
                Some(Exit::Rewritten) => self.rewritten(),
            };
            match pause {
                Pause::Trap(trap) => return Some(trap),
                Pause::Barred => return None,
                _ => {}
            }
        }
        None
    }

    fn guard(&mut self, guards: Guards) {
        self.interpreter.bar(&guards.positions);
        self.guards = guards;
    }

    fn machine(&self) -> &M {
        &self.machine
    }

    fn machine_mut(&mut self) -> &mut M {
        &mut self.machine
    }

    fn statistics(&self) -> Statistics {
        self.statistics.clone()
    }
}
