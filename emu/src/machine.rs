//! What engines, tiering and checking need to know about a machine.
//!
//! A *position* names one instruction and an *address* one word. They differ on a machine that
//! packs several instructions into a word.

use std::{fmt, io};

use crate::{Action, Guards, State};

/// A processor and its memory, without devices.
pub trait Machine: Clone + 'static {
    /// Why the processor hands control to the supervisor.
    type Trap: Copy + Eq + fmt::Debug + fmt::Display;
    /// The machine's fast interpreter.
    type Predecoder: Predecoder<Self>;

    /// The name that users know the machine by on the command line.
    const NAME: &'static str;
    /// Every address is below this.
    const ADDRESSES: usize;
    /// Every position is below this.
    const POSITIONS: usize;
    /// How many words a real takes.
    const REAL_WORDS: usize;

    /// A copy on the heap. A machine is too large for a function to keep several on its stack.
    #[inline(never)]
    fn copy(&self) -> Box<Self> {
        Box::new(self.clone())
    }

    /// Executes one instruction the plain way. This is the machine's specification.
    ///
    /// An instruction that traps is not counted; the supervisor counts those that it serves.
    fn step(&mut self) -> Result<(), Self::Trap>;

    /// How many instructions have been completed.
    fn instructions(&self) -> u64;

    /// Counts instructions that were completed by other means than [`Machine::step`].
    fn count(&mut self, instructions: u64);

    /// The position of the next instruction.
    fn position(&self) -> usize;

    /// The address of the word that holds the instruction at `position`.
    fn address_of(position: usize) -> usize;

    /// The bits of the word at `address`.
    fn word(&self, address: usize) -> u64;

    /// The word at `address`, read as an integer.
    fn integer(&self, address: usize) -> i64;

    /// The real that starts at `address`.
    fn real(&self, address: usize) -> f64;

    /// The accumulator, read as an integer and as a real.
    fn accumulator(&self) -> (i64, f64);

    /// What each code in a word prints as.
    fn characters(word: u64) -> Vec<Option<char>>;

    /// The frame of the running routine, by the convention of compiled code.
    fn frame(&self) -> usize;

    /// Where the routine in assembly that was called last will return to, by the same convention.
    fn link(&self) -> usize;

    /// The same machine, for code that is not generic.
    fn state(&self) -> State<'_>;

    /// The name and the bits of each register, but for the position.
    fn named_registers(&self) -> Vec<(&'static str, u64)>;

    /// The instruction at `position`, as assembly text.
    fn instruction(&self, position: usize) -> String;

    /// What the next instruction is.
    fn action(&self) -> Action;

    /// Registers, count and memory, for a snapshot.
    fn save(&self) -> Vec<u8>;

    /// The machine that was saved.
    fn restore(bytes: &[u8]) -> io::Result<Box<Self>>;

    /// The instructions around the next one, which is marked, one to a line.
    fn listing(&self) -> String;

    /// The registers, on one or more lines.
    fn describe_registers(&self) -> String;

    /// Asks for [`Machine::take_changed_code`] to report the next change to a word.
    fn watch(&mut self, address: usize);

    /// Reports a watched word as changed although it is not, so that it is watched no longer.
    fn touch(&mut self, _address: usize) {}

    /// The address of a watched word that has changed, if there is one more. It is watched no longer.
    fn take_changed_code(&mut self) -> Option<usize>;

    /// The first register or word that a guest could tell the two machines apart by.
    fn first_difference(&self, other: &Self) -> Option<Difference>;
}

/// An interpreter that decodes each instruction once and watches the word that it came from.
pub trait Predecoder<M: Machine>: Default {
    /// Executes at most `budget` instructions, asking `pause_at` about the target of every jump.
    fn run(
        &mut self,
        machine: &mut M,
        budget: u64,
        pause_at: impl FnMut(usize) -> bool,
    ) -> Pause<M::Trap>;

    /// Runs as [`Engine::run`](crate::Engine::run) does, taking every report of changed code.
    fn run_to(&mut self, machine: &mut M, limit: u64, guards: &Guards) -> Option<M::Trap> {
        loop {
            let mut is_caught = false;
            while let Some(address) = machine.take_changed_code() {
                self.forget(address);
                is_caught |= guards.addresses.contains(&address);
            }
            if is_caught {
                return None;
            }
            let budget = limit.saturating_sub(machine.instructions());
            match self.run(machine, budget, |_| false) {
                Pause::Asked | Pause::Barred => return None,
                Pause::Trap(trap) => return Some(trap),
                Pause::CodeChanged => {}
            }
        }
    }

    /// Pauses before the instructions at these positions, none of which may have run yet.
    fn bar(&mut self, positions: &[usize]);

    /// Drops what was decoded from a word that has changed.
    fn forget(&mut self, address: usize);

    /// Whether the instruction now at `position` has been executed here.
    fn has_run(&self, position: usize) -> bool;

    /// Whether it often leaves its quickest path, through its operands or by storing into code.
    fn is_unusual(&self, position: usize) -> bool;

    /// Whether operands that are not normal have been among the causes.
    fn meets_unnormalised(&self, _position: usize) -> bool {
        false
    }
}

/// Why a [`Predecoder`] returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pause<Trap> {
    /// The budget is spent, or the caller asked for a pause at this jump target.
    Asked,
    /// The next instruction is at a breakpoint.
    Barred,
    /// A store changed a watched word; what was derived from it must be dropped before going on.
    CodeChanged,
    /// The guest needs its supervisor.
    Trap(Trap),
}

/// One part of a machine's state with its two values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Difference {
    /// The register, word or stream.
    pub field: String,
    /// Its value on the side that is trusted.
    pub expected: String,
    /// Its value on the side that is tried.
    pub actual: String,
}

impl Difference {
    /// Describes `field` if its two values differ.
    pub fn between<T: PartialEq + fmt::Debug>(
        field: impl fmt::Display,
        expected: T,
        actual: T,
    ) -> Option<Self> {
        (expected != actual).then(|| Self {
            field: field.to_string(),
            expected: format!("{expected:?}"),
            actual: format!("{actual:?}"),
        })
    }
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { field, expected, actual } = self;
        write!(f, "{field} is {actual}, expected {expected}")
    }
}
