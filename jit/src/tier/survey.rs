//! Decides which instructions a new region takes in, and what their code must be ready for.

use bezam_emu::Predecoder;

use super::Jit;
use super::requests::Urgency;
use crate::guest::{Arrival, Cases, Habits, Translatable};
use crate::options::{Grade, Optimisation};

/// Copying code into several regions makes it faster, but a large program cannot wait for that.
const MANY_REGIONS: usize = 24;
/// A region of this many instructions takes so long to translate that others always end at its
/// start.
const LARGE_REGION: usize = 96;
/// A region of fewer instructions than this is always worth copying into a final one.
const SMALL_REGION: usize = 24;
/// A draft copies only one of fewer than this.
const TINY_REGION: usize = 8;
/// A jump is followed if it is taken at least once in this many runs of a hot region.
const RAREST_JUMP: u16 = 32;

impl<M: Translatable> Jit<M> {
    pub(super) fn discover(
        &self,
        key: usize,
        entry: usize,
        urgency: Urgency,
        grade: Grade,
    ) -> Option<M::Region> {
        let least_arrivals =
            if urgency != Urgency::Speculative { self.options.threshold / RAREST_JUMP } else { 1 };
        let survey = |key, position, arrival| {
            let (address, now) = (M::address_of(position), self.machine.instructions());
            let translated = self.translated_habits(position);
            let habits = self.habits(position, translated.unwrap_or_default());
            let is_wanted = match arrival {
                _ if self.guards.positions.contains(&position) => false,
                _ if self.profile.is_volatile(address, now) => false,
                _ if position == entry => true,
                _ if self.is_shared(key, position, grade) => false,
                _ if self.options.threshold == 0 || translated.is_some() => true,
                // Code that has not run is likely to be data.
                Arrival::Fall => habits.is_patched || self.interpreter.has_run(position),
                Arrival::Jump => self.heat.arrivals(position) > least_arrivals,
            };
            is_wanted.then_some(habits)
        };
        self.machine.discover(key, &self.options.for_grade(grade), &survey)
    }

    /// Whether a new region should end here, and go on in one that is active.
    fn is_shared(&self, key: usize, position: usize, grade: Grade) -> bool {
        let cache = self.cache.as_ref().filter(|_| self.options.has(Optimisation::ShareCode));
        let Some((cache, region)) =
            cache.and_then(|cache| Some((cache, cache.active(key, position)?)))
        else {
            return false;
        };
        let size = cache.source(region).members().len();
        match (grade, cache.source(region).grade) {
            (Grade::Draft, _) => size >= TINY_REGION,
            (Grade::Final, Grade::Draft) => false,
            (Grade::Final, Grade::Final) => {
                size >= LARGE_REGION || cache.finals() >= MANY_REGIONS && size >= SMALL_REGION
            }
        }
    }

    /// What the active regions are ready for at a position, if any has it. They may have come from
    /// other runs, whose experience is thus kept.
    fn translated_habits(&self, position: usize) -> Option<Habits> {
        let readers = self.cache.as_ref()?.readers(M::address_of(position));
        let here = readers.filter(|(_, member)| member.position() == position);
        here.map(|(_, member)| member.habits).reduce(Habits::join)
    }

    /// Adds to `known` what this run has shown.
    fn habits(&self, position: usize, known: Habits) -> Habits {
        let (address, now) = (M::address_of(position), self.machine.instructions());
        let seen = if !self.options.has(Optimisation::SideExits) {
            Cases::All
        } else if self.interpreter.is_unusual(position) {
            Cases::Unusual
        } else {
            Cases::Usual
        };
        let required = self.profile.required(position, self.machine.word(address));
        let is_patched = self.options.has(Optimisation::PatchedOperands)
            && self.profile.is_patched(address, now);
        let meets_unnormalised =
            seen > Cases::Usual && self.interpreter.meets_unnormalised(position);
        known.join(Habits { cases: seen.max(required), meets_unnormalised, is_patched })
    }
}
