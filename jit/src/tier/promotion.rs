//! Moves code from the interpreter to the host, by the cheapest way that is open.
//!
//! | Arrivals | What is tried |
//! |---|---|
//! | any | activating a dormant region |
//! | [`LOAD`] | loading a stored region |
//! | [`WARM`] | translating on a spare core, for the stored cache |
//! | the threshold | translating |

use std::sync::Arc;

use super::Jit;
use super::requests::{Place, Translator, Urgency};
use crate::cache::{Activation, Cache};
use crate::error::Error;
use crate::guest::Translatable;
use crate::options::{Grade, Optimisation};
use crate::pool::Translation;
use crate::source::Source;

/// Code that runs less often than this is interpreted in less time than it takes to load.
const LOAD: u16 = 64;
/// Below this the regions are so many and so small that they cost later runs more than they save.
const WARM: u16 = 256;
/// Jobs wait for this many instructions before a thread is started. A shorter run would be over
/// before it had stored much, and the thread would add a third to its time.
const SHORT_RUN: u64 = 1_500_000;

impl<M: Translatable> Jit<M> {
    /// Looks for code for the present position, which has been reached `arrivals` times before.
    /// Returns whether it now has some.
    pub(super) fn review(&mut self, arrivals: u16) -> Result<bool, Error> {
        let position = self.machine.position();
        if self.statistics.failure.is_some() {
            self.heat.cool(position, 0);
            self.heat.review_at(position, u16::MAX);
            return Ok(false);
        }
        self.collect()?;
        let has_code = self.activate() || self.obtain(arrivals)? && self.activate();
        if !has_code {
            self.schedule_review(position);
        }
        Ok(has_code)
    }

    /// Whether a job is waiting or under way that will serve a position.
    pub(super) fn is_requested(&self, position: usize) -> bool {
        self.translator.as_ref().is_some_and(|translator| translator.covers(self.place(position)))
    }

    /// Discovers the region at `key` and has it translated, unless its first instruction must be
    /// interpreted.
    pub(super) fn request(
        &mut self,
        key: usize,
        position: usize,
        urgency: Urgency,
        grade: Grade,
    ) -> Result<(), Error> {
        let Some(region) = self.discover(key, position, urgency, grade) else { return Ok(()) };
        let source = Source::of(&region, (key, position), grade, &*self.machine);
        let members = source.members().iter().map(|member| (member.position(), member.word));
        let targets = members.filter(|&(at, _)| at == position || self.heat.arrivals(at) > 0);
        // The interpreter cannot wait for a refinement, so that serves no place.
        let targets = targets.filter(|_| urgency != Urgency::Refinement);
        let (targets, now) = (targets.collect(), self.machine.instructions());
        self.translator()?.request((source, region), targets, urgency, now);
        self.staff()?;
        self.collect()
    }

    /// Loads or requests code for the present position, if it has earned that. Returns whether
    /// there may be a new region.
    fn obtain(&mut self, arrivals: u16) -> Result<bool, Error> {
        let (key, position) = (self.machine.key(), self.machine.position());
        let (place, now) = (self.place(position), self.machine.instructions());
        let (threshold, is_stored) = (self.options.threshold, self.options.cache.is_some());
        let urgency = if arrivals >= threshold {
            // The hottest places come back soonest, and so move furthest up the queue.
            let interval = threshold.div_ceil(4);
            self.heat.cool(position, threshold - interval);
            self.staff()?;
            (!self.translator()?.hasten(place, interval, now)).then_some(Urgency::Hot)
        } else if is_stored && arrivals >= LOAD {
            let translator = self.translator()?;
            if translator.is_first_lookup(key, place.1) && self.load()? {
                return Ok(true);
            }
            let translator = self.translator()?;
            (arrivals >= WARM && !translator.covers(place) && translator.can_speculate())
                .then_some(Urgency::Speculative)
        } else {
            None
        };
        let is_volatile = || self.profile.is_volatile(M::address_of(position), now);
        let Some(urgency) = urgency.filter(|_| !is_volatile()) else { return Ok(false) };
        if !self.load()? {
            let has_drafts = self.options.has(Optimisation::Drafts);
            self.request(
                key,
                position,
                urgency,
                if has_drafts { Grade::Draft } else { Grade::Final },
            )?;
        }
        Ok(true)
    }

    pub(super) fn staff(&mut self) -> Result<(), Error> {
        let is_long = self.machine.instructions() >= SHORT_RUN.min(self.options.warm_up);
        if is_long { self.translator()?.pool.staff() } else { Ok(()) }
    }

    /// Reviews grow rarer as they keep finding nothing.
    fn schedule_review(&mut self, position: usize) {
        let arrivals = self.heat.arrivals(position);
        let (mut has_active, mut has_dormant) = (false, false);
        if let Some(cache) = &self.cache {
            for region in cache.starting_at(position) {
                *if cache.is_active(region) { &mut has_active } else { &mut has_dormant } = true;
            }
        }
        let next = match arrivals {
            _ if has_active => 0,
            _ if has_dormant => arrivals.saturating_mul(2),
            _ if self.options.cache.is_none() => u16::MAX,
            0..=LOAD => LOAD,
            _ if arrivals <= WARM => WARM,
            _ => arrivals.saturating_mul(4),
        };
        self.heat.review_at(position, next.min(self.options.threshold));
    }

    fn activate(&mut self) -> bool {
        let activation = self.cache.as_mut().and_then(|cache| cache.activate(&mut self.machine));
        let Some(Activation { region, is_revival }) = activation else { return false };
        self.statistics.revivals += u64::from(is_revival);
        self.heat.cool(self.machine.position(), 0);
        self.heat.review_next_time(self.machine.position());
        if self.options.page_words > 1 {
            self.watch_pages(region);
        }
        true
    }

    /// Takes in a stored region for the present position. Returns whether there was one.
    fn load(&mut self) -> Result<bool, Error> {
        let loader = self.translator.as_ref().and_then(|translator| translator.loader.as_ref());
        let passes_no_guard = |source: &Source| {
            let guarded = &self.guards.positions;
            source.members().iter().all(|member| !guarded.contains(&member.position()))
        };
        let found = loader.and_then(|loader| loader.region(&*self.machine, passes_no_guard));
        let Some((source, code)) = found else { return Ok(false) };
        self.statistics.cached_regions += 1;
        self.install(Arc::new(source), &code)?;
        Ok(true)
    }

    /// Takes in the translations that are finished.
    #[inline]
    pub(super) fn collect(&mut self) -> Result<(), Error> {
        let Some(translator) = &self.translator else { return Ok(()) };
        for translation in translator.pool.collect() {
            let Translation { id, source, code, time } = translation?;
            self.translator()?.forget(id);
            self.statistics.translate_time += time;
            self.statistics.regions += 1;
            self.note(|journal| *journal.translations.entry(source.position).or_default() += 1);
            self.install(source, &code)?;
        }
        Ok(())
    }

    /// A new region starts dormant, since the guest may have changed its code in the meantime.
    fn install(&mut self, source: Arc<Source>, code: &[u8]) -> Result<(), Error> {
        // The region's other jump targets must show that they need regions of their own.
        source.members().iter().for_each(|member| self.heat.cool(member.position(), LOAD / 4));
        self.heat.review_next_time(source.position);

        let full_meter = self.full_meter();
        let cache = match &mut self.cache {
            Some(cache) => cache,
            None => {
                let (isa, trampoline) = self.translator()?.pool.host();
                self.cache.insert(Cache::new(isa, trampoline, self.options.cache_bytes)?)
            }
        };
        if !cache.has_room(code.len()) {
            cache.flush()?;
            self.statistics.flushes += 1;
        }
        source.meter::<M>().into_iter().for_each(|meter| cache.meters[meter] = full_meter);
        cache.add(source, code)
    }

    fn translator(&mut self) -> Result<&mut Translator<M>, Error> {
        if self.translator.is_none() {
            self.translator = Some(Translator::new(self.options)?);
        }
        Ok(self.translator.as_mut().expect("it has just been made"))
    }

    pub(super) fn place(&self, position: usize) -> Place {
        (position, self.machine.code_word(M::address_of(position)))
    }
}
