//! Decides what is interpreted and what is translated, and keeps translations true.

use std::time::Instant;

use bezam_emu::{Engine, Pause, Predecoder, Statistics};

use crate::cache::{Cache, Source};
use crate::compiler::{Compiler, host_isa};
use crate::guest::{Exit, Guest};
use crate::worker::{Translation, Worker};
use crate::{Error, Optimisation, Options, Translatable};

/// A word that has spoilt this many translations is left to the interpreter.
const RESTLESS: u8 = 3;
/// More words than this changing at once are new code, not patches.
const OVERLAY_WORDS: usize = 8;
/// How long the interpreter runs before it looks for a finished translation.
const POLL_INSTRUCTIONS: u64 = 4096;

/// The translating engine, with the fast interpreter as its first tier.
pub struct Jit<M: Translatable> {
    machine: Box<M>,
    options: Options,
    interpreter: M::Predecoder,
    /// Arrivals at each position, up to the threshold. There it stays while the position has code.
    heat: Vec<u16>,
    /// How many translations each word has spoilt.
    patches: Vec<u8>,
    changed: Vec<usize>,
    /// Made on first use, so that a short run pays nothing for it.
    back: Option<BackEnd<M>>,
    statistics: Statistics,
}

struct BackEnd<M: Guest> {
    cache: Cache<M>,
    worker: Worker<M>,
}

impl<M: Translatable> Jit<M> {
    /// Takes over `machine`.
    pub fn new(machine: Box<M>, options: Options) -> Self {
        Self {
            machine,
            options,
            interpreter: M::Predecoder::default(),
            heat: vec![0; M::POSITIONS],
            patches: vec![0; M::ADDRESSES],
            changed: Vec::new(),
            back: None,
            statistics: Statistics::default(),
        }
    }

    /// Runs translated code, if the next instruction has any.
    fn enter(&mut self, budget: u64) -> Option<Exit<M::Trap>> {
        let allowed = i64::try_from(budget).unwrap_or(i64::MAX);
        let mut remaining = allowed;
        let code = self.back.as_ref()?.cache.enter(&mut self.machine, &mut remaining)?;
        let completed = allowed.abs_diff(remaining);
        self.machine.count(completed);
        self.statistics.translated_instructions += completed;
        Some(self.machine.resume(code))
    }

    /// Interprets up to the next hot jump target.
    fn interpret(&mut self, mut budget: u64) -> Pause<M::Trap> {
        if self.patches[M::address_of(self.machine.position())] >= RESTLESS {
            // What follows a restless word can be translated again.
            budget = 1;
        } else if self.is_translating() {
            budget = budget.min(POLL_INSTRUCTIONS);
        }
        let (heat, threshold) = (&mut self.heat[..M::POSITIONS], self.options.threshold);
        self.interpreter.run(&mut self.machine, budget, |target| warm(&mut heat[target], threshold))
    }

    fn is_translating(&self) -> bool {
        self.back.as_ref().is_some_and(|back| back.worker.is_busy())
    }

    /// Asks for a translation of the code at the present position.
    fn request(&mut self) -> Result<(), Error> {
        let position = self.machine.position();
        let threshold = self.options.threshold;
        if self.is_translating() || self.statistics.failure.is_some() {
            self.heat[position] = threshold - threshold.div_ceil(4);
            return Ok(());
        }
        self.heat[position] = 0;

        // Code that has never run is likely to be data, or to stay cold.
        let admits = |candidate| {
            self.patches[M::address_of(candidate)] < RESTLESS
                && (threshold == 0 || candidate == position || self.interpreter.has_run(candidate))
        };
        let Some(region) = self.machine.discover(&self.options, &admits) else { return Ok(()) };
        let mut words = Vec::new();
        for member in M::positions(&region) {
            // The region's other loop heads are about to be served by it.
            if self.heat[member] < threshold {
                self.heat[member] = 0;
            }
            words.push((M::address_of(member), self.machine.word(M::address_of(member))));
        }
        words.sort_unstable();
        words.dedup();

        let back = match self.back.take() {
            Some(back) => back,
            None => self.start_back_end()?,
        };
        self.back
            .insert(back)
            .worker
            .submit(Source { key: self.machine.key(), position, words }, region);
        Ok(())
    }

    fn start_back_end(&mut self) -> Result<BackEnd<M>, Error> {
        let start = Instant::now();
        let isa = host_isa(&self.options)?;
        let table = vec![0; M::KEYS];
        let mut compiler = Compiler::new(isa.clone(), self.options, table.as_ptr() as usize);
        let cache = Cache::new(isa, table, compiler.trampoline::<M>()?, self.options.cache_bytes)?;
        let worker = Worker::new(compiler, self.options.has(Optimisation::Background))?;
        self.statistics.translate_time += start.elapsed();
        Ok(BackEnd { cache, worker })
    }

    /// Puts a finished translation in force, if its words are still the same. Returns whether it did.
    fn install(&mut self) -> Result<bool, Error> {
        let Some(back) = self.back.as_mut().filter(|back| back.worker.is_busy()) else {
            return Ok(false);
        };
        let Some(Translation { source, code, time }) = back.worker.collect()? else {
            return Ok(false);
        };
        self.statistics.translate_time += time;
        let code = code?;

        let mut is_stale = false;
        for &(address, word) in &source.words {
            self.machine.watch(address);
            if self.machine.word(address) != word {
                self.patches[address] = self.patches[address].saturating_add(1);
                is_stale = true;
            }
        }
        if is_stale {
            return Ok(false);
        }

        let position = source.position;
        if let Some(source) = back.cache.install(source, &code)? {
            for dropped in back.cache.flush()? {
                self.heat[dropped.position] = 0;
            }
            self.statistics.flushes += 1;
            if back.cache.install(source, &code)?.is_some() {
                return Err(Error::Memory("a region is larger than the code cache".into()));
            }
        }
        self.heat[position] = self.options.threshold;
        self.statistics.regions += 1;
        Ok(true)
    }

    fn drop_changed_code(&mut self) {
        self.machine.take_changed_code(&mut self.changed);
        let is_overlay = self.changed.len() > OVERLAY_WORDS;
        while let Some(address) = self.changed.pop() {
            self.interpreter.forget(address);
            let dropped =
                self.back.as_mut().map(|back| back.cache.invalidate(address)).unwrap_or_default();
            for source in &dropped {
                self.heat[source.position] = 0;
            }
            self.statistics.invalidations += dropped.len() as u64;
            let patches = &mut self.patches[address];
            *patches =
                if is_overlay { 0 } else { patches.saturating_add((!dropped.is_empty()).into()) };
        }
    }

    /// Requests and installs translations. Returns whether there is new code.
    fn translate(&mut self, is_hot: bool) -> bool {
        let requested = if is_hot { self.request() } else { Ok(()) };
        requested.and_then(|()| self.install()).unwrap_or_else(|error| {
            self.back = None;
            self.statistics.failure = Some(error.to_string());
            false
        })
    }
}

impl<M: Translatable> Engine<M> for Jit<M> {
    fn run(&mut self, limit: u64) -> Option<M::Trap> {
        let budget = |machine: &M| limit.saturating_sub(machine.instructions());
        while budget(&self.machine) > 0 {
            self.drop_changed_code();
            let pause = match self.enter(budget(&self.machine)) {
                Some(Exit::Trap(trap)) => return Some(trap),
                Some(Exit::Dispatch) => continue,
                Some(Exit::Budget) => {
                    let rest = budget(&self.machine);
                    self.interpreter.run(&mut self.machine, rest, |_| false)
                }
                None => {
                    let is_hot =
                        warm(&mut self.heat[self.machine.position()], self.options.threshold);
                    if self.translate(is_hot) {
                        continue;
                    }
                    self.interpret(budget(&self.machine))
                }
            };
            if let Pause::Trap(trap) = pause {
                return Some(trap);
            }
        }
        None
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

/// Counts an arrival, and tells whether the place is hot.
#[inline]
fn warm(heat: &mut u16, threshold: u16) -> bool {
    let is_hot = *heat >= threshold;
    if !is_hot {
        *heat += 1;
    }
    is_hot
}
