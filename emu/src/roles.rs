//! What each user of a machine needs to know of it, and no more.
//!
//! | User | Role |
//! |---|---|
//! | engines and supervisors | [`Processor`] |
//! | the checker | [`Comparable`] |
//! | snapshots | [`Persistent`] |
//! | the debugger and the profiler | [`State`](crate::State) |
//!
//! Every [`Machine`](crate::Machine) plays all of them. A *position* names one instruction and an
//! *address* one word. They differ on a machine that packs several instructions into a word.

use std::{fmt, io};

/// A processor and its memory, as an engine sees them.
pub trait Processor: Sized + 'static {
    /// Why the processor hands control to the supervisor.
    type Trap: Copy + Eq + fmt::Debug + fmt::Display;
    /// Its fast interpreter.
    type Predecoder: Predecoder<Self>;

    /// Executes one instruction the plain way. One that traps is not counted.
    fn step(&mut self) -> Result<(), Self::Trap>;

    /// How many instructions have been completed.
    fn instructions(&self) -> u64;

    /// The position of the next instruction.
    fn position(&self) -> usize;

    /// The address of a watched word that has changed, if there is one more.
    fn take_changed_code(&mut self) -> Option<usize>;
}

/// A processor whose states can be kept and told apart.
pub trait Comparable: Processor {
    /// A copy on the heap.
    fn copy(&self) -> Box<Self>;

    /// The first register or word that a guest could tell the two apart by.
    fn first_difference(&self, other: &Self) -> Option<Difference>;
}

/// A machine that can go into a snapshot.
pub trait Persistent {
    /// The registers, the count and the memory.
    fn save(&self) -> Vec<u8>;

    /// The machine that was saved.
    fn restore(bytes: &[u8]) -> io::Result<Box<Self>>;
}

/// An interpreter that decodes each instruction once and watches the word that it came from.
pub trait Predecoder<M: Processor>: Default {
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

/// Breakpoints and watchpoints. They cost nothing until they are met.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Guards {
    /// A run stops before the instruction at any of these, even its first.
    pub positions: Vec<usize>,
    /// It stops after a change to any of these words that is [watched](crate::Machine::watch).
    pub addresses: Vec<usize>,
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
