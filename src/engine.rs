//! The choice of an engine.

use bezam_emu::{Engine, Interpreter, Reference};
use bezam_jit::{Jit, Options, Translatable};

/// The ways of executing a program. They differ in speed alone.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum EngineKind {
    /// Translates hot code to host code. Without the default feature `jit` it only interprets, and
    /// reports that as its [failure](crate::Statistics::failure).
    Jit(Options),
    /// The fast interpreter.
    Interpreter,
    /// The plain interpreter that the others are checked against.
    Reference,
}

/// The fastest engine of this build.
impl Default for EngineKind {
    fn default() -> Self {
        if cfg!(feature = "jit") { Self::Jit(Options::default()) } else { Self::Interpreter }
    }
}

impl EngineKind {
    /// All three, the reference first, with these settings for the translator.
    pub fn all(options: Options) -> [Self; 3] {
        [Self::Reference, Self::Interpreter, Self::Jit(options)]
    }

    /// The engine's name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Jit(_) => "jit",
            Self::Interpreter => "interp",
            Self::Reference => "reference",
        }
    }

    /// An engine of this kind for a bare machine.
    pub fn start<M: Translatable>(self, machine: Box<M>) -> Box<dyn Engine<M>> {
        match self {
            Self::Jit(options) => Box::new(Jit::new(machine, options)),
            Self::Interpreter => Box::new(Interpreter::new(machine)),
            Self::Reference => Box::new(Reference::new(machine)),
        }
    }
}
