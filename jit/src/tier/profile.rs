//! What the engine has learnt about the guest's code: where it changes, and where it surprises.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::guest::Cases;

/// A word that has changed this often in quick succession is *patched*: it is checked each time it
/// is executed, and its addresses are read from memory.
const PATCHED: u8 = 2;
/// A word that has invalidated code this often in quick succession is *volatile*, and is left to
/// the interpreter.
const VOLATILE: u8 = 3;
/// Changes further apart than this many instructions are unrelated, and most likely a loader's.
const QUICK_CHANGES: u64 = 1 << 15;
/// After this many side exits in quick succession a region is translated again, with more cases.
const FREQUENT_EXITS: u8 = 100;
const QUICK_EXITS: u64 = 1 << 10;
/// A *sweep* is a run of changes, each a little above the last and soon after it.
const SWEEP_STRIDE: usize = 32;
const SWEEP_PAUSE: u64 = 400;
/// A shorter run may be patches to one routine.
const SHORTEST_SWEEP: usize = 8;

pub struct Profile {
    /// The cases that side exits have shown to be needed, by position and word.
    cases: FxHashMap<(usize, u64), Cases>,
    side_exits: Streaks,
    changes: Streaks,
    invalidations: Streaks,
    sweep: Sweep,
}

#[derive(Default)]
struct Sweep {
    changes: usize,
    start: usize,
    /// The sweep is expected to go on here.
    next: usize,
    /// It is over if it has not done so by then.
    deadline: u64,
}

/// Every `now` is a count of instructions.
impl Profile {
    pub fn new() -> Self {
        Self {
            cases: FxHashMap::default(),
            sweep: Sweep::default(),
            side_exits: Streaks::new(QUICK_EXITS),
            changes: Streaks::new(QUICK_CHANGES),
            invalidations: Streaks::new(QUICK_CHANGES),
        }
    }

    /// Counts a side exit. Returns whether they are frequent here, and then starts counting anew.
    pub fn note_side_exit(&mut self, position: usize, now: u64) -> bool {
        self.side_exits.extend(position, now);
        let is_frequent = self.side_exits.count(position, now) >= FREQUENT_EXITS;
        if is_frequent {
            self.side_exits.places.remove(&position);
        }
        is_frequent
    }

    pub fn require(&mut self, position: usize, word: u64, cases: Cases) {
        let required = self.cases.entry((position, word)).or_default();
        *required = cases.max(*required);
    }

    pub fn required(&self, position: usize, word: u64) -> Cases {
        self.cases.get(&(position, word)).copied().unwrap_or_default()
    }

    pub fn note_change(&mut self, address: usize, has_invalidated: bool, now: u64) {
        self.changes.extend(address, now);
        // A word that is being kept out of regions invalidates none, but is no calmer for that.
        if has_invalidated || self.is_volatile(address, now) {
            self.invalidations.extend(address, now);
        }
    }

    /// If a change continues a sweep, gives the words that are likely to follow: as many again as
    /// have been swept.
    pub fn note_sweep(&mut self, address: usize, now: u64) -> Range<usize> {
        let sweep = &mut self.sweep;
        if now > sweep.deadline || address.wrapping_sub(sweep.next) >= SWEEP_STRIDE {
            (sweep.changes, sweep.start) = (0, address);
        }
        sweep.changes += 1;
        let ahead = if sweep.changes > SHORTEST_SWEEP { address - sweep.start } else { 0 };
        sweep.next = address + 1 + ahead;
        sweep.deadline = now + SWEEP_PAUSE * (1 + ahead / SWEEP_STRIDE) as u64;
        address + 1..sweep.next
    }

    pub fn is_patched(&self, address: usize, now: u64) -> bool {
        self.changes.count(address, now) >= PATCHED
    }

    pub fn is_volatile(&self, address: usize, now: u64) -> bool {
        self.invalidations.count(address, now) >= VOLATILE
    }
}

/// For each place, how often something has happened there of late.
struct Streaks {
    /// The length of each streak, and the count of instructions at its last event.
    places: FxHashMap<usize, (u8, u64)>,
    patience: u64,
}

impl Streaks {
    fn new(patience: u64) -> Self {
        Self { places: FxHashMap::default(), patience }
    }

    fn extend(&mut self, place: usize, now: u64) {
        self.places.insert(place, (self.count(place, now).saturating_add(1), now));
    }

    /// A long streak is remembered for longer.
    fn count(&self, place: usize, now: u64) -> u8 {
        let is_recent = |&&(count, time): &&(u8, u64)| {
            now.saturating_sub(time) <= self.patience * (u64::from(count) + 4)
        };
        self.places.get(&place).filter(is_recent).map_or(0, |&(count, _)| count)
    }
}
