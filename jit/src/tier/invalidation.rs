//! Keeps translations true when the guest changes its code, and fitting when it changes its ways.

use std::ops::Range;
use std::{iter, mem};

use bezam_emu::{Pause, Predecoder, Reason};

use super::Jit;
use super::requests::Urgency;
use crate::cache::{BLOCK_WORDS, Change, RegionId};
use crate::error::Error;
use crate::guest::{Cases, Translatable};
use crate::options::Optimisation;
use crate::source::Member;

/// More words than this changing at once are new code, not patches.
const OVERLAY_WORDS: usize = 8;

impl<M: Translatable> Jit<M> {
    /// Drops all that was derived from the words that have changed. Returns whether a guarded word
    /// is among them.
    #[inline]
    pub(super) fn invalidate_changed_code(&mut self) -> bool {
        self.machine.take_changed_code().is_some_and(|first| self.invalidate_changes(first))
    }

    /// Deals with a patched instruction that has become another.
    pub(super) fn rewritten(&mut self) -> Pause<M::Trap> {
        let address = M::address_of(self.machine.position());
        self.invalidate(&[address], Change::Total);
        self.profile.note_change(address, true, self.machine.instructions());
        self.interpret_exactly(Reason::Rewritten, 1)
    }

    /// Deals with a region that is active for another mapping than the present one.
    pub(super) fn misplaced(&mut self) -> Pause<M::Trap> {
        self.cache.iter_mut().for_each(|cache| cache.vacate(&self.machine));
        Pause::Asked
    }

    /// Takes the instructions that translated code has declined.
    pub(super) fn side_exit(&mut self, count: usize) -> Pause<M::Trap> {
        let position = self.machine.position();
        let pause = self.interpret_exactly(Reason::RareCase, count as u64);
        if self.profile.note_side_exit(position, self.machine.instructions())
            && let Err(error) = self.widen(position..position + count)
        {
            self.give_up(&error);
        }
        pause
    }

    /// Watches every word of the pages that a region lies in.
    pub(super) fn watch_pages(&mut self, region: RegionId) {
        let members = self.cache.iter().flat_map(|cache| cache.source(region).members());
        let mut pages: Vec<_> = members.map(|member| self.page_of(member.address::<M>())).collect();
        pages.dedup();
        pages.into_iter().flatten().for_each(|address| self.machine.watch(address));
    }

    fn invalidate_changes(&mut self, first: usize) -> bool {
        // Each store of a loop that clears or copies over old code would leave translated code.
        let ahead = self.profile.note_sweep(first, self.machine.instructions());
        let is_swept = !ahead.is_empty() && self.guards.addresses.is_empty();
        if is_swept {
            ahead
                .take_while(|&address| address < M::ADDRESSES)
                .for_each(|address| self.machine.touch(address));
        }
        self.changes.extend(iter::successors(Some(first), |_| self.machine.take_changed_code()));
        let is_overlay = is_swept || self.changes.len() > OVERLAY_WORDS;
        let is_caught = self.guards.addresses.iter().any(|address| self.changes.contains(address));
        let count = self.changes.len() as u64;
        self.note(|journal| {
            *if is_overlay { &mut journal.overlaid_words } else { &mut journal.patched_words } +=
                count
        });
        let mut changes = mem::take(&mut self.changes);
        changes.iter().for_each(|&address| self.interpreter.forget(address));
        if is_overlay {
            self.invalidate(&changes, Change::Store);
            // The new code may have a dormant or a stored region.
            let first_positions =
                changes.iter().map(|address| address * (M::POSITIONS / M::ADDRESSES));
            first_positions.for_each(|position| self.heat.review_next_time(position));
        } else {
            for &address in &changes {
                let has_invalidated = self.invalidate(&[address], Change::Store);
                self.profile.note_change(address, has_invalidated, self.machine.instructions());
            }
        }
        if self.options.page_words > 1 {
            let mut pages: Vec<_> = changes.iter().map(|&address| self.page_of(address)).collect();
            pages.dedup();
            self.invalidate(&pages.into_iter().flatten().collect::<Vec<_>>(), Change::Total);
        }
        changes.clear();
        self.changes = changes;
        is_caught
    }

    /// Invalidates the regions that a change of these words affects. Returns whether there were any.
    fn invalidate(&mut self, addresses: &[usize], change: Change) -> bool {
        let Self { cache: Some(cache), statistics, options, .. } = self else { return false };
        let (before, mut doomed) = (statistics.invalidations, Vec::new());
        for addresses in addresses.chunk_by(|a, b| a / BLOCK_WORDS == b / BLOCK_WORDS) {
            let words =
                addresses.iter().fold(0, |words, address| words | 1 << (address % BLOCK_WORDS));
            cache.invalidate((addresses[0] / BLOCK_WORDS, words), change, |region, address| {
                statistics.invalidations += 1;
                if let Some(journal) = &mut statistics.journal {
                    *journal.invalidations.entry(address).or_default() += 1;
                }
                if !options.has(Optimisation::ContentCache) {
                    doomed.push(region);
                }
            });
        }
        doomed.into_iter().for_each(|region| cache.discard(region));
        statistics.invalidations > before
    }

    /// Has the regions translated again that keep declining one of these instructions. The old code
    /// stays active until the new is ready.
    ///
    /// A side exit does not say which instruction was to blame, but the interpreter has counted
    /// their unusual cases.
    fn widen(&mut self, positions: Range<usize>) -> Result<(), Error> {
        self.collect()?;
        let Some(cache) = &self.cache else { return Ok(()) };
        let readers = positions.map(|position| position % M::POSITIONS).flat_map(|position| {
            let readers = cache.readers(M::address_of(position));
            readers.filter(move |(_, member)| member.position() == position)
        });
        let mut suspects: Vec<_> =
            readers.filter(|(_, member)| member.habits.cases < Cases::All).collect();
        let innocence = |member: &Member| {
            (!self.interpreter.is_unusual(member.position()), member.habits.cases)
        };
        let least = suspects.iter().map(|(_, member)| innocence(member)).min();
        suspects.retain(|(_, member)| Some(innocence(member)) == least);

        let mut entries = Vec::new();
        for (region, member) in suspects {
            let wider = if member.habits.is_unusual() { Cases::All } else { Cases::Unusual };
            let word = self.machine.word(member.address::<M>());
            self.profile.require(member.position(), word, wider);
            let source = cache.source(region);
            entries.push((source.key, source.position, source.grade));
        }
        entries.sort_unstable_by_key(|&(key, ..)| key);
        entries.dedup();
        entries.retain(|&(_, position, _)| !self.is_requested(position));
        entries
            .into_iter()
            .try_for_each(|(key, position, grade)| self.request(key, position, Urgency::Hot, grade))
    }

    fn page_of(&self, address: usize) -> Range<usize> {
        let start = address - address % self.options.page_words;
        start..M::ADDRESSES.min(start.saturating_add(self.options.page_words))
    }
}
