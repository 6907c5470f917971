//! What the engine has learnt about the guest's code: where it is hot, and where it changes.

use bezam_emu::Machine;

/// A word whose addresses have changed this often is translated to read them from memory.
const PATCHED: u8 = 2;
/// A word that has spoilt this many translations by itself is left to the interpreter.
const RESTLESS: u8 = 3;

pub struct Profile {
    pub threshold: u16,
    /// Arrivals at each position, up to the threshold. There it stays while the position has code.
    heat: Vec<u16>,
    /// The position has been made hot only so that a dormant region is looked for.
    is_primed: Vec<bool>,
    patches: Vec<u8>,
    spoils: Vec<u8>,
}

impl Profile {
    pub fn new<M: Machine>(threshold: u16) -> Self {
        Self {
            threshold,
            heat: vec![0; M::POSITIONS],
            is_primed: vec![false; M::POSITIONS],
            patches: vec![0; M::ADDRESSES],
            spoils: vec![0; M::ADDRESSES],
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

    pub fn is_patched(&self, address: usize) -> bool {
        self.patches[address] >= PATCHED
    }

    pub fn is_restless(&self, address: usize) -> bool {
        self.spoils[address] >= RESTLESS
    }

    pub fn note_patch(&mut self, address: usize) {
        self.patches[address] = self.patches[address].saturating_add(1);
    }

    pub fn note_spoil(&mut self, address: usize) {
        self.spoils[address] = self.spoils[address].saturating_add(1);
    }

    /// The word holds other code now, which has no history.
    pub fn forget(&mut self, address: usize) {
        (self.patches[address], self.spoils[address]) = (0, 0);
    }
}
