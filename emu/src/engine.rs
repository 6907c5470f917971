//! The ways of executing a machine. A guest cannot tell them apart.

use std::time::Duration;

use crate::{Machine, Predecoder};

/// Executes the machine that it owns.
pub trait Engine<M: Machine> {
    /// Runs until the guest traps, or until exactly `limit` instructions have been completed in
    /// all, which gives `None`.
    fn run(&mut self, limit: u64) -> Option<M::Trap>;

    /// The machine as the last run left it.
    fn machine(&self) -> &M;

    /// The machine, for changing its registers and memory between runs.
    ///
    /// An engine notices stores into code, but not a machine that is replaced whole.
    fn machine_mut(&mut self) -> &mut M;

    /// What the engine has translated.
    fn statistics(&self) -> Statistics {
        Statistics::default()
    }
}

/// The work of a translating engine. All zero for an interpreter.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Statistics {
    /// Guest instructions completed in host code.
    pub translated_instructions: u64,
    /// Regions installed.
    pub regions: u64,
    /// Regions dropped because the guest changed their code.
    pub invalidations: u64,
    /// Regions put back in force because their code came back.
    pub revivals: u64,
    /// Times that the code cache was full and was emptied.
    pub flushes: u64,
    /// Time spent translating, on whichever thread.
    pub translate_time: Duration,
    /// Why translation was given up, if it was. The guest then went on in the interpreter.
    pub failure: Option<String>,
}

/// The reference interpreter: one [`Machine::step`] after another.
pub struct Reference<M>(Box<M>);

impl<M> Reference<M> {
    /// Takes over `machine`.
    pub fn new(machine: Box<M>) -> Self {
        Self(machine)
    }
}

impl<M: Machine> Engine<M> for Reference<M> {
    fn run(&mut self, limit: u64) -> Option<M::Trap> {
        (self.0.instructions()..limit).find_map(|_| self.0.step().err())
    }

    fn machine(&self) -> &M {
        &self.0
    }

    fn machine_mut(&mut self) -> &mut M {
        &mut self.0
    }
}

/// The fast interpreter on its own.
pub struct Interpreter<M: Machine> {
    machine: Box<M>,
    predecoder: M::Predecoder,
}

impl<M: Machine> Interpreter<M> {
    /// Takes over `machine`.
    pub fn new(machine: Box<M>) -> Self {
        Self { machine, predecoder: M::Predecoder::default() }
    }
}

impl<M: Machine> Engine<M> for Interpreter<M> {
    fn run(&mut self, limit: u64) -> Option<M::Trap> {
        self.predecoder.run_to(&mut self.machine, limit)
    }

    fn machine(&self) -> &M {
        &self.machine
    }

    fn machine_mut(&mut self) -> &mut M {
        &mut self.machine
    }
}
