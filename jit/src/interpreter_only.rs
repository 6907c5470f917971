//! The engine of a build without Cranelift.
//!
//! It behaves as the real one does on a host that refuses executable memory: the guest is
//! interpreted, and the statistics say why. So no caller needs to know how the crate was built.

use bezam_emu::{Engine, Guards, Interpreter, Machine, Statistics};

use crate::options::Options;

/// A machine that [`Jit`] can run.
pub trait Translatable: Machine {}

impl<M: Machine> Translatable for M {}

/// The fast interpreter, in the place of the translating engine.
pub struct Jit<M: Translatable>(Interpreter<M>);

impl<M: Translatable> Jit<M> {
    /// Takes over `machine`.
    pub fn new(machine: Box<M>, _: Options) -> Self {
        Self(Interpreter::new(machine))
    }
}

impl<M: Translatable> Engine<M> for Jit<M> {
    fn run(&mut self, limit: u64) -> Option<M::Trap> {
        self.0.run(limit)
    }

    fn machine(&self) -> &M {
        self.0.machine()
    }

    fn machine_mut(&mut self) -> &mut M {
        self.0.machine_mut()
    }

    fn guard(&mut self, guards: Guards) {
        self.0.guard(guards);
    }

    fn statistics(&self) -> Statistics {
        let mut statistics = Statistics::default();
        statistics.failure = Some("this build has no translator".into());
        statistics
    }
}
