//! What the machine-neutral part of the engine asks of a machine's translator.

use bezam_emu::Machine;

use crate::Options;
use crate::builder::Builder;
use crate::value::Int;

/// A machine that [`Jit`](crate::Jit) can run.
///
/// Translators emit raw accesses to the machine, so they can be written only in this crate.
pub trait Translatable: Guest {}

impl<M: Guest> Translatable for M {}

pub trait Guest: Machine {
    /// A copy of all that a translation depends on, so that another thread can make it.
    type Region: Send + 'static;

    /// Every key is below this.
    const KEYS: usize;
    /// How many values travel from region to region in host registers.
    const CARRIED: usize;

    /// The key of the code that the machine would execute next.
    fn key(&self) -> usize;

    /// The bits of a word that are not in an address field.
    fn operation_bits(word: u64) -> u64;

    /// Finds the region that starts at the next instruction. There is none if `survey` keeps that out.
    fn discover(&self, options: &Options, survey: &Survey) -> Option<Self::Region>;

    /// The positions of a region's instructions, with the habits that it was made for.
    fn members(region: &Self::Region) -> impl Iterator<Item = (usize, Habits)>;

    /// Emits a region, given the carried values on entry.
    fn translate<'a>(
        region: &Self::Region,
        builder: &'a Builder<'a>,
        carried: &[Int<'a>],
        options: &Options,
    );

    /// Emits the fetching of the carried values, on the way into translated code.
    fn load_carried<'a>(builder: &'a Builder<'a>) -> Vec<Int<'a>>;

    /// Emits their return to the machine, on the way out.
    fn store_carried<'a>(builder: &'a Builder<'a>, carried: &[Int<'a>]);

    /// Completes the machine's state after translated code has left with `code`.
    ///
    /// A code below [`Guest::KEYS`] is a key that has no translation.
    fn resume(&mut self, code: u64) -> Exit<Self::Trap>;
}

/// Tells what is known of the instruction with this key and position, or keeps it out of a region.
pub type Survey<'a> = dyn Fn(usize, usize, Arrival) -> Option<Habits> + 'a;

/// How a region would come to an instruction.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Arrival {
    Fall,
    Jump,
}

/// What the interpreter has seen of an instruction.
#[derive(Clone, Copy)]
pub struct Habits {
    /// It has left its quickest path.
    pub is_unusual: bool,
    /// Its address field is rewritten often.
    pub is_patched: bool,
}

/// Why translated code came back.
pub enum Exit<Trap> {
    /// The next instruction has no translation, or may no longer have a true one.
    Dispatch,
    /// The next instruction has met a case that it has no code for. The interpreter must take it
    /// before anyone looks at the machine.
    Interpret,
    /// The same, because the word has changed in more than its addresses.
    Rewritten,
    /// The budget may not last to the next test of it.
    Budget,
    Trap(Trap),
}
