//! How often the interpreter has come to each position, and when the dispatcher wants to know.

use std::marker::PhantomData;

use bezam_emu::Machine;

/// For each position, its arrivals and the number of them at which it is next *reviewed*.
///
/// Both start at zero, so the host supplies the memory only where the guest has code. A position
/// with active code is reviewed at every arrival, which is how the interpreter hands over.
pub struct Heat<M>(Vec<[u16; 2]>, PhantomData<M>);

impl<M: Machine> Heat<M> {
    pub fn new() -> Self {
        Self(vec![[0; 2]; M::POSITIONS], PhantomData)
    }

    /// A function for the interpreter that tells whether a position is due for review, and
    /// otherwise counts the arrival. One that is not active does neither, and being of the same
    /// type, it needs no second copy of the interpreter.
    #[inline]
    pub fn counter(&mut self, is_active: bool) -> impl FnMut(usize) -> bool {
        let places = &mut self.0[..M::POSITIONS];
        move |position| {
            if !is_active {
                return false;
            }
            let [arrivals, review] = &mut places[Self::index(position)];
            let is_due = *arrivals >= *review;
            if !is_due {
                *arrivals += 1;
            }
            is_due
        }
    }

    /// Counts an arrival of the dispatcher. If a review is due, gives the arrivals before this one.
    #[inline]
    pub fn arrive(&mut self, position: usize) -> Option<u16> {
        let [arrivals, review] = self.0[Self::index(position)];
        self.0[Self::index(position)][0] = arrivals.saturating_add(1);
        (arrivals >= review).then_some(arrivals)
    }

    pub fn arrivals(&self, position: usize) -> u16 {
        self.0[Self::index(position)][0]
    }

    /// Forgets any arrivals beyond this many.
    pub fn cool(&mut self, position: usize, most: u16) {
        let [arrivals, _] = &mut self.0[Self::index(position)];
        *arrivals = most.min(*arrivals);
    }

    #[inline]
    pub fn review_at(&mut self, position: usize, arrivals: u16) {
        self.0[Self::index(position)][1] = arrivals;
    }

    #[inline]
    pub fn review_next_time(&mut self, position: usize) {
        self.review_at(position, 0);
    }

    /// Jumps go only to the first position of a word, so those are kept together, on fewer pages.
    #[inline]
    fn index(position: usize) -> usize {
        let per_word = M::POSITIONS / M::ADDRESSES;
        position % per_word * M::ADDRESSES + position / per_word % M::ADDRESSES
    }
}
