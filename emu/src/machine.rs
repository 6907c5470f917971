//! All that a machine implements. Its users ask only for one of the [`roles`].

use std::{fmt, io};

use crate::roles::{self, Difference, Predecoder};
use crate::{Action, State};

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

impl<M: Machine> roles::Processor for M {
    type Trap = M::Trap;
    type Predecoder = M::Predecoder;

    #[inline]
    fn step(&mut self) -> Result<(), M::Trap> {
        Machine::step(self)
    }

    #[inline]
    fn instructions(&self) -> u64 {
        Machine::instructions(self)
    }

    #[inline]
    fn position(&self) -> usize {
        Machine::position(self)
    }

    #[inline]
    fn take_changed_code(&mut self) -> Option<usize> {
        Machine::take_changed_code(self)
    }
}

impl<M: Machine> roles::Comparable for M {
    fn copy(&self) -> Box<Self> {
        Machine::copy(self)
    }

    fn first_difference(&self, other: &Self) -> Option<Difference> {
        Machine::first_difference(self, other)
    }
}

impl<M: Machine> roles::Persistent for M {
    fn save(&self) -> Vec<u8> {
        Machine::save(self)
    }

    fn restore(bytes: &[u8]) -> io::Result<Box<Self>> {
        Machine::restore(bytes)
    }
}
