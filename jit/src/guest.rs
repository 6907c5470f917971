//! What the machine-neutral part of the engine asks of a machine's translator.

use bezam_emu::Machine;
use serde::{Deserialize, Serialize};

use crate::emit::{Builder, Helpers, Int};
use crate::options::Options;

/// A machine that [`Jit`](crate::Jit) can run.
///
/// Translators emit raw accesses to the machine, so they can be written only in this crate.
pub trait Translatable: Guest {}

impl<M: Guest> Translatable for M {}

pub trait Guest: Machine {
    /// A copy of all that a translation depends on, so that another thread can make it.
    type Region: Send + 'static;

    /// The size of the table of regions. The remainder of a key by it is the key's *slot*.
    const KEYS: usize;
    /// How many values travel from region to region in host registers.
    const CARRIED: usize;

    /// The key of the code that the machine would execute next.
    fn key(&self) -> usize;

    /// What is left of a key when its code is put elsewhere in memory, without a change to its
    /// translation.
    fn portable_key(key: usize) -> usize {
        key
    }

    /// How many instructions translated code may complete before the machine has other business.
    #[inline]
    fn horizon(&self) -> u64 {
        u64::MAX
    }

    /// All that execution depends on in the word at `address`. It has at most 49 bits.
    #[inline]
    fn code_word(&self, address: usize) -> u64 {
        self.word(address)
    }

    /// Whether a region for the present key would come to the words at all these addresses.
    #[inline]
    fn can_run(&self, _addresses: impl Iterator<Item = usize>) -> bool {
        true
    }

    /// The bits of a word that are not in an address field.
    fn operation_bits(word: u64) -> u64;

    /// Finds the region that starts at `key`. There is none if `survey` keeps that instruction out.
    fn discover(&self, key: usize, options: &Options, survey: &Survey) -> Option<Self::Region>;

    /// The positions of a region's instructions, with the habits that it was made for.
    fn members(region: &Self::Region) -> impl Iterator<Item = (usize, Habits)>;

    /// Emits a region, given the carried values on entry.
    fn translate<'a>(
        region: &Self::Region,
        builder: &'a Builder<'a>,
        carried: &[Int<'a>],
        options: &Options,
    );

    /// The host functions that the emitted code calls.
    fn helpers() -> Helpers;

    /// Emits the fetching of the carried values, on the way into translated code.
    fn load_carried<'a>(builder: &'a Builder<'a>) -> Vec<Int<'a>>;

    /// Emits their return to the machine, on the way out.
    fn store_carried<'a>(builder: &'a Builder<'a>, carried: &[Int<'a>]);

    /// Completes the machine's state after translated code has left with `code`.
    ///
    /// A code below [`Guest::KEYS`] is a slot that has no translation.
    fn resume(&mut self, code: u64) -> Exit<Self::Trap>;
}

/// Tells what is known of the instruction with this key and position. `None` keeps it out of the
/// region.
pub type Survey<'a> = dyn Fn(usize, usize, Arrival) -> Option<Habits> + 'a;

/// How a region would come to an instruction.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Arrival {
    Fall,
    Jump,
}

/// What has been seen of an instruction, and so what its code must be ready for.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Habits {
    /// The cases that it has met.
    pub cases: Cases,
    /// Its operands are not always normal.
    pub meets_unnormalised: bool,
    /// Its address field is rewritten often, so the code reads it from memory.
    pub is_patched: bool,
}

/// The cases that an instruction has code for. Any other takes a side exit to the interpreter.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Cases {
    /// Those of its quickest path.
    #[default]
    Usual,
    /// Also those that cost a little more, such as a result of zero or a store into code.
    Unusual,
    /// All but traps, with a call to the host where need be.
    All,
}

impl Habits {
    /// The habits that cover both.
    pub fn join(self, other: Self) -> Self {
        Self {
            cases: self.cases.max(other.cases),
            meets_unnormalised: self.meets_unnormalised || other.meets_unnormalised,
            is_patched: self.is_patched || other.is_patched,
        }
    }

    /// Whether its quickest path is not enough.
    pub fn is_unusual(self) -> bool {
        self.cases > Cases::Usual
    }
}

/// Why translated code came back.
pub enum Exit<Trap> {
    /// The next instruction has no translation, or may no longer have a true one.
    Dispatch,
    /// One of this many instructions, which follow one another, has met a case that it has no code
    /// for. The interpreter must take them all before anyone looks at the machine, because the
    /// registers that they overwrite may be stale.
    Interpret(usize),
    /// The word of the next instruction has changed in more than its addresses.
    Rewritten,
    /// The next instruction needs a plain step.
    System,
    /// The region in the slot was made for another mapping of memory.
    Misplaced,
    /// The budget may not last to the next test of it.
    Budget,
    /// The guest needs the supervisor.
    Trap(Trap),
}
