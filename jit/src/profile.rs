//! What the engine has learnt about the guest's code: where it is hot, and where it changes.

use bezam_emu::Machine;

/// A word that has changed this often in quick succession is checked each time it is executed,
/// and its addresses are read from memory.
const PATCHED: u8 = 2;
/// A word that has spoilt this many translations in quick succession is left to the interpreter.
const RESTLESS: u8 = 3;
/// Events further apart than this many instructions are unrelated: a loader's work, most likely.
const QUICK_SUCCESSION: u64 = 1 << 15;
/// After this many side exits in quick succession an instruction is translated again, with code
/// for the case.
const UNUSUAL: u8 = 100;
const QUICK_EXITS: u64 = 1 << 7;

/// For each place, how often something has happened there of late.
struct Streaks {
    counts: Vec<u8>,
    /// The count of instructions at the last event.
    times: Vec<u64>,
    patience: u64,
}

impl Streaks {
    fn new(places: usize, patience: u64) -> Self {
        Self { counts: vec![0; places], times: vec![0; places], patience }
    }

    fn extend(&mut self, place: usize, now: u64) {
        (self.counts[place], self.times[place]) = (self.count(place, now).saturating_add(1), now);
    }

    /// A long streak is remembered for longer.
    fn count(&self, place: usize, now: u64) -> u8 {
        match self.counts[place] {
            count @ 1..
                if now.saturating_sub(self.times[place])
                    <= self.patience * (u64::from(count) + 4) =>
            {
                count
            }
            _ => 0,
        }
    }
}

pub struct Profile {
    pub threshold: u16,
    /// Arrivals at each position, up to the threshold. There it stays while the position has code.
    heat: Vec<u16>,
    /// The position has been made hot only so that a dormant region is looked for.
    is_primed: Vec<bool>,
    is_unusual: Vec<bool>,

    side_exits: Streaks,
    patches: Streaks,
    spoils: Streaks,
}

impl Profile {
    pub fn new<M: Machine>(threshold: u16) -> Self {
        Self {
            threshold,
            heat: vec![0; M::POSITIONS],
            is_primed: vec![false; M::POSITIONS],
            is_unusual: vec![false; M::POSITIONS],

            side_exits: Streaks::new(M::POSITIONS, QUICK_EXITS),
            patches: Streaks::new(M::ADDRESSES, QUICK_SUCCESSION),
            spoils: Streaks::new(M::ADDRESSES, QUICK_SUCCESSION),
        }
    }

    /// A function that counts an arrival at a position, and tells whether it is hot.
    #[inline]
    pub fn counter<M: Machine>(&mut self) -> impl FnMut(usize) -> bool {
        let (heat, threshold) = (&mut self.heat[..M::POSITIONS], self.threshold);
        move |position| {
            let heat = &mut heat[position % M::POSITIONS];
            let is_hot = *heat >= threshold;
            if !is_hot {
                *heat += 1;
            }
            is_hot
        }
    }

    pub fn heat(&self, position: usize) -> u16 {
        self.heat[position]
    }

    pub fn set_heat(&mut self, position: usize, heat: u16) {
        self.heat[position] = heat;
    }

    pub fn prime(&mut self, position: usize) {
        self.heat[position] = self.threshold;
        self.is_primed[position] = true;
    }

    pub fn take_priming(&mut self, position: usize) -> bool {
        std::mem::take(&mut self.is_primed[position])
    }

    /// Counts a side exit, and returns whether it is the one that makes the instruction unusual.
    pub fn note_side_exit(&mut self, position: usize, now: u64) -> bool {
        self.side_exits.extend(position, now);
        self.side_exits.count(position, now) >= UNUSUAL
            && !std::mem::replace(&mut self.is_unusual[position], true)
    }

    pub fn is_unusual(&self, position: usize) -> bool {
        self.is_unusual[position]
    }

    /// `now` is the count of instructions.
    pub fn note_change(&mut self, address: usize, has_spoilt: bool, now: u64) {
        self.patches.extend(address, now);
        // A word that is being kept out of regions spoils none, but is no calmer for that.
        if has_spoilt || self.is_restless(address, now) {
            self.spoils.extend(address, now);
        }
    }

    pub fn is_patched(&self, address: usize, now: u64) -> bool {
        self.patches.count(address, now) >= PATCHED
    }

    pub fn is_restless(&self, address: usize, now: u64) -> bool {
        self.spoils.count(address, now) >= RESTLESS
    }
}
