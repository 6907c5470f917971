//! Decides what is interpreted and what is translated, and keeps translations true.

use std::iter;
use std::ops::Range;

use bezam_emu::{Engine, Guards, Journal, Pause, Predecoder, Reason, Statistics};

use crate::cache::{Cache, Dependency, Source};
use crate::guest::{Arrival, Exit, Habits};
use crate::profile::Profile;

use crate::worker::{Translation, Worker};
use crate::{Error, Optimisation, Options, Translatable};

/// More words than this changing at once are new code, not patches.
const OVERLAY_WORDS: usize = 8;
/// Copying code into several regions makes it faster, but a large program cannot wait for that.
const MANY_REGIONS: u64 = 24;
/// A region of this many words takes so long to translate that others always end at its start.
const LARGE_REGION_WORDS: usize = 48;

/// The translating engine, with the fast interpreter as its first tier.
pub struct Jit<M: Translatable> {
    pub(crate) machine: Box<M>,
    guards: Guards,
    options: Options,
    interpreter: M::Predecoder,
    profile: Profile,
    changes: Vec<usize>,
    /// Made on first use, as is the cache, so that a short run pays for neither.
    worker: Option<Worker<M>>,
    /// The table of the cache to come, whose address the worker already has.
    table: Box<[usize]>,
    cache: Option<Cache<M>>,
    pub(crate) statistics: Statistics,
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
            profile: Profile::new::<M>(options.threshold),
            changes: Vec::new(),
            worker: None,
            table: Box::default(),
            cache: None,
            statistics,
        }
    }

    /// Runs translated code, if the next instruction has any.
    fn enter(&mut self, budget: u64) -> Option<Exit<M::Trap>> {
        let allowed = i64::try_from(budget).unwrap_or(i64::MAX);
        let mut remaining = allowed;
        let code = self.cache.as_ref()?.enter(&mut self.machine, &mut remaining)?;
        let completed = allowed.abs_diff(remaining);
        self.machine.count(completed);
        self.statistics.translated_instructions += completed;
        Some(self.machine.resume(code))
    }

    /// Interprets up to the next hot jump target.
    fn interpret(&mut self, budget: u64) -> Pause<M::Trap> {
        self.interpreter.run(&mut self.machine, budget, self.profile.counter::<M>())
    }

    fn interpret_blindly(&mut self, budget: u64) -> Pause<M::Trap> {
        self.interpreter.run(&mut self.machine, budget, |_| false)
    }

    /// Finds or makes code for the present position, which is hot. Returns whether there is new code.
    fn attend(&mut self) -> Result<bool, Error> {
        let (position, threshold) = (self.machine.position(), self.profile.threshold);
        let was_primed = self.profile.take_priming(position) && threshold > 0;
        let has_installed = self.install()?;
        if self.wake(self.machine.key(), position) {
            self.statistics.revivals += 1;
            return Ok(true);
        } else if has_installed {
            return Ok(true);
        } else if self.worker.as_ref().is_some_and(Worker::is_busy) {
            // The hottest places will be the first to come back and ask again.
            self.profile
                .set_heat(position, if was_primed { 0 } else { threshold - threshold.div_ceil(8) });
            return Ok(false);
        }
        self.profile.set_heat(position, 0);
        if !was_primed && self.statistics.failure.is_none() {
            self.request()?;
        }
        self.install()
    }

    /// Asks for a translation of the code at the present position.
    fn request(&mut self) -> Result<(), Error> {
        let survey = |key, position, arrival| self.survey(key, position, arrival);
        let Some(region) = self.machine.discover(&self.options, &survey) else { return Ok(()) };
        let mut words = Vec::new();
        for (position, habits) in M::members(&region) {
            // The region's other loop heads are about to be served by it, but stay warm.
            let heat = self.profile.heat(position);
            if heat < self.profile.threshold {
                self.profile.set_heat(position, heat.min(self.profile.threshold / 2));
            }
            let address = M::address_of(position);
            let bits = self.machine.word(address);
            words.push(Dependency {
                address,
                mask: if habits.is_patched { M::operation_bits(bits) } else { !0 },
                bits,
            });
        }
        words.sort_unstable();
        words.dedup();

        let worker = match &mut self.worker {
            Some(worker) => worker,
            unmade => {
                self.table = vec![0; M::KEYS].into();
                unmade.insert(Worker::new(self.options, self.table.as_ptr() as usize)?)
            }
        };
        worker.submit(
            Source { key: self.machine.key(), position: self.machine.position(), words },
            region,
        );
        Ok(())
    }

    fn survey(&self, key: usize, position: usize, arrival: Arrival) -> Option<Habits> {
        let (address, now) = (M::address_of(position), self.machine.instructions());
        let Self { options, profile, interpreter, .. } = self;
        let is_patched =
            options.has(Optimisation::PatchedOperands) && profile.is_patched(address, now);
        let is_worth_sharing =
            |words| words >= LARGE_REGION_WORDS || self.statistics.regions >= MANY_REGIONS;
        let is_shared = options.has(Optimisation::ShareCode)
            && self
                .cache
                .as_ref()
                .and_then(|cache| cache.words_of(key))
                .is_some_and(is_worth_sharing);
        // Code that has not run is likely to be data, and a rare jump is not worth following.
        let is_wanted = match arrival {
            _ if self.guards.positions.contains(&position) => false,
            _ if position == self.machine.position() => true,
            _ if is_shared => false,
            _ if profile.threshold == 0 => true,
            Arrival::Fall => is_patched || interpreter.has_run(position),
            Arrival::Jump => profile.heat(position) > profile.threshold / 32,
        };
        let is_unusual = !options.has(Optimisation::SideExits)
            || interpreter.is_unusual(position)
            || profile.is_unusual(position);
        (is_wanted && !profile.is_restless(address, now))
            .then_some(Habits { is_unusual, is_patched })
    }

    /// Takes in a finished translation, and returns whether it is in force.
    fn install(&mut self) -> Result<bool, Error> {
        let Some(worker) = self.worker.as_mut().filter(|worker| worker.is_busy()) else {
            return Ok(false);
        };
        let Some(Translation { source, code, host, time }) = worker.collect()? else {
            return Ok(false);
        };
        self.statistics.translate_time += time;
        self.statistics.regions += 1;
        self.note(|journal| *journal.translations.entry(source.position).or_default() += 1);
        if let Some(host) = host {
            self.cache =
                Some(Cache::new(host, std::mem::take(&mut self.table), self.options.cache_bytes)?);
        }
        let cache = self.cache.as_mut().expect("the first translation brings the host");

        let (key, position) = (source.key, source.position);
        if let Some(source) = cache.add(source, &code)? {
            for dropped in cache.flush()? {
                self.profile.set_heat(dropped, 0);
            }
            self.statistics.flushes += 1;
            if cache.add(source, &code)?.is_some() {
                return Err(Error::Memory("a region is larger than the code cache".into()));
            }
        }
        // The guest may have changed the code in the meantime, and may yet bring it back.
        self.machine.watch(M::address_of(position));
        Ok(self.wake(key, position))
    }

    fn wake(&mut self, key: usize, position: usize) -> bool {
        let is_awake =
            self.cache.as_mut().is_some_and(|cache| cache.wake(key, position, &mut self.machine));
        if is_awake {
            self.profile.set_heat(position, self.profile.threshold);
            if let Some(cache) = self.cache.as_ref().filter(|_| self.options.page_words > 1) {
                let mut pages: Vec<_> =
                    cache.newest_words().map(|address| self.page_of(address)).collect();
                pages.dedup();
                pages.into_iter().flatten().for_each(|address| self.machine.watch(address));
            }
        }
        is_awake
    }

    fn page_of(&self, address: usize) -> Range<usize> {
        let start = address - address % self.options.page_words;
        start..M::ADDRESSES.min(start.saturating_add(self.options.page_words))
    }

    /// Returns whether a guarded word is among them.
    #[inline]
    fn drop_changed_code(&mut self) -> bool {
        self.machine.take_changed_code().is_some_and(|first| self.drop_changes(first))
    }

    fn drop_changes(&mut self, first: usize) -> bool {
        self.changes.extend(iter::successors(Some(first), |_| self.machine.take_changed_code()));
        let is_overlay = self.changes.len() > OVERLAY_WORDS;
        let is_caught = self.guards.addresses.iter().any(|address| self.changes.contains(address));
        let count = self.changes.len() as u64;
        self.note(|journal| {
            *if is_overlay { &mut journal.overlaid_words } else { &mut journal.patched_words } +=
                count
        });
        while let Some(address) = self.changes.pop() {
            self.interpreter.forget(address);
            let has_spoilt = self.invalidate(address, Dependency::is_watched);
            if self.options.page_words > 1 {
                self.page_of(address).for_each(|other| _ = self.invalidate(other, |_| true));
            }
            if !is_overlay {
                self.profile.note_change(address, has_spoilt, self.machine.instructions());
            } else if let Some(cache) =
                self.cache.as_ref().filter(|cache| cache.has_sleepers(address))
            {
                self.machine.watch(address);
                cache
                    .likely_sleepers(address, &self.machine)
                    .for_each(|position| self.profile.prime(position));
            }
        }
        is_caught
    }

    /// Puts to sleep the regions that a change of a word has `affected`. Returns whether there were any.
    fn invalidate(&mut self, address: usize, affected: fn(&Dependency) -> bool) -> bool {
        let Some(cache) = self.cache.as_mut().filter(|cache| cache.is_read(address)) else {
            return false;
        };

        let dropped =
            cache.invalidate(address, affected, self.options.has(Optimisation::ContentCache));
        for &position in &dropped {
            self.profile.prime(position);
            self.machine.watch(M::address_of(position));
        }
        self.statistics.invalidations += dropped.len() as u64;
        if !dropped.is_empty() {
            self.note(|journal| {
                *journal.invalidations.entry(address).or_default() += dropped.len() as u64
            });
        }
        !dropped.is_empty()
    }

    /// Takes an instruction that translated code has declined.
    fn side_exit(&mut self, has_changed: bool) -> Pause<M::Trap> {
        let position = self.machine.position();
        let address = M::address_of(position);
        if has_changed {
            self.invalidate(address, |_| true);
            self.profile.note_change(address, true, self.machine.instructions());
        } else if let (true, Some(cache)) =
            (self.profile.note_side_exit(position, self.machine.instructions()), &mut self.cache)
        {
            for dropped in cache.invalidate(address, |_| true, false) {
                self.profile.set_heat(dropped, self.profile.threshold);
            }
        }
        self.because(if has_changed { Reason::Rewritten } else { Reason::RareCase }, |this| {
            this.interpret_blindly(1)
        })
    }

    /// Goes on at a position that has no code in force.
    fn step_outside(&mut self, budget: u64) -> Pause<M::Trap> {
        let position = self.machine.position();
        let is_hot = self.profile.counter::<M>()(position);
        match is_hot.then(|| self.attend()) {
            Some(Ok(true)) => return Pause::Asked,
            Some(Err(error)) => {
                (self.cache, self.worker) = (None, None);
                self.statistics.failure = Some(error.to_string());
            }
            _ => {}
        }
        let reason = match self.statistics.journal {
            Some(_)
                if self
                    .profile
                    .is_restless(M::address_of(position), self.machine.instructions()) =>
            {
                Reason::Rewritten
            }
            Some(_) if self.worker.as_ref().is_some_and(Worker::is_busy) => Reason::Waiting,
            _ => Reason::Cold,
        };
        self.because(reason, |this| this.interpret(budget))
    }
}

impl<M: Translatable> Engine<M> for Jit<M> {
    fn run(&mut self, limit: u64) -> Option<M::Trap> {
        if self.machine.instructions() < self.options.warm_up {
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
            if self.drop_changed_code() {
                return None;
            }
            let pause = match self.enter(budget(&self.machine)) {
                None => self.step_outside(budget(&self.machine)),
                Some(Exit::Trap(trap)) => Pause::Trap(trap),
                Some(Exit::Dispatch) => Pause::Asked,
                Some(Exit::Budget) => self.because(Reason::NearLimit, |this| {
                    this.interpret_blindly(budget(&this.machine))
                }),
                Some(Exit::Interpret) => self.side_exit(false),
                Some(Exit::Rewritten) => self.side_exit(true),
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
