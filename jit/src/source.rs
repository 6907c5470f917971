//! The guest words that a translation was made from, and the assumptions made about them.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use serde::{Deserialize, Serialize};

use crate::emit::METERS;
use crate::guest::{Guest, Habits};
use crate::options::Grade;

/// Where a region starts, and its instructions. The region is true while they all hold.
#[derive(Serialize, Deserialize)]
pub struct Source {
    pub key: usize,
    pub position: usize,
    pub grade: Grade,
    /// In rising order of position.
    members: Vec<Member>,
}

/// One instruction of a region.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Member {
    position: u32,
    pub habits: Habits,
    /// The whole word that held the instruction.
    pub word: u64,
}

impl Source {
    /// The source of a region that has just been discovered in `machine`.
    pub fn of<M: Guest>(
        region: &M::Region,
        (key, position): (usize, usize),
        grade: Grade,
        machine: &M,
    ) -> Self {
        let member = |(position, habits)| Member {
            position: position as u32,
            habits,
            word: machine.code_word(M::address_of(position)),
        };
        let mut members: Vec<_> = M::members(region).map(member).collect();
        members.sort_unstable_by_key(Member::position);
        members.dedup_by_key(|member| member.position);
        Self { key, position, grade, members }
    }

    /// The same code as it would lie with its entry at `position`.
    pub fn moved(mut self, key: usize, position: usize) -> Self {
        let distance = position.wrapping_sub(self.position) as u32;
        self.members
            .iter_mut()
            .for_each(|member| member.position = member.position.wrapping_add(distance));
        Self { key, position, ..self }
    }

    pub fn members(&self) -> &[Member] {
        &self.members
    }

    #[inline]
    pub fn addresses<M: Guest>(&self) -> impl Iterator<Item = usize> {
        self.members.iter().map(Member::address::<M>)
    }

    /// The number of a draft's meter. Drafts may share one, which only makes them seem hotter.
    pub fn meter<M: Guest>(&self) -> Option<usize> {
        let hash = FxBuildHasher.hash_one(M::portable_key(self.key));
        (self.grade == Grade::Draft).then_some(hash as usize % METERS)
    }

    /// The instruction that the region starts with.
    pub fn entry(&self) -> &Member {
        &self.members[self.members.partition_point(|member| member.position() < self.position)]
    }

    /// The region's instructions in the word at `address`.
    pub fn members_at<M: Guest>(&self, address: usize) -> impl Iterator<Item = &Member> {
        let first = self.members.partition_point(|member| member.address::<M>() < address);
        self.members[first..].iter().take_while(move |member| member.address::<M>() == address)
    }

    /// Whether the machine now holds the code that the region was made from.
    pub fn holds<M: Guest>(&self, machine: &M) -> bool {
        self.members.iter().all(|member| member.holds(machine))
    }
}

/// The words of a source that are watched. Overlays have their regions activated again and again,
/// and this form is the quickest to check.
pub struct WatchedWords {
    first: usize,
    /// Each has its distance from the first address in its top bits.
    words: Box<[u64]>,
}

impl WatchedWords {
    const DISTANCE: u32 = 49;

    pub fn of<M: Guest>(source: &Source) -> Self {
        let first = source.members[0].address::<M>();
        let watched = source.members.iter().filter(|member| member.is_watched());
        let pack = |member: &Member| {
            ((member.address::<M>() - first) as u64) << Self::DISTANCE | member.word
        };
        let mut words: Vec<_> = watched.map(pack).collect();
        words.dedup();
        Self { first, words: words.into() }
    }

    #[inline]
    pub fn hold<M: Guest>(&self, machine: &M) -> bool {
        let bits = (1 << Self::DISTANCE) - 1;
        self.words.iter().all(|&word| machine.code_word(self.address(word)) == word & bits)
    }

    #[inline]
    pub fn watch<M: Guest>(&self, machine: &mut M) {
        self.words.iter().for_each(|&word| machine.watch(self.address(word)));
    }

    #[inline]
    fn address(&self, word: u64) -> usize {
        self.first + (word >> Self::DISTANCE) as usize
    }
}

impl Member {
    pub fn position(&self) -> usize {
        self.position as usize
    }

    pub fn address<M: Guest>(&self) -> usize {
        M::address_of(self.position())
    }

    /// Whether a change to the word must invalidate the region. Otherwise its code tests the word.
    pub fn is_watched(&self) -> bool {
        !self.habits.is_patched
    }

    #[inline]
    fn holds<M: Guest>(&self, machine: &M) -> bool {
        let changes = machine.code_word(self.address::<M>()) ^ self.word;
        changes == 0 || !self.is_watched() && changes & M::operation_bits(self.word) == 0
    }
}
