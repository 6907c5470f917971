//! The translating engine: hot guest code becomes host code through Cranelift.
//!
//! [`Jit`] interprets until a jump target is hot, then has the *region* around it translated.
//! Regions pass control to one another through a table indexed by *key*: a position together with
//! the machine state that the code is specialised on. Everything but `besm6` and `zam41` is
//! machine-neutral.

mod affinity;
mod arena;
mod besm6;
mod builder;
mod cache;
mod compiler;
mod graph;
mod guest;
mod journal;
mod options;
mod profile;
mod tier;
mod value;
mod worker;
mod worklist;
mod zam41;

pub use guest::Translatable;
pub use options::{Optimisation, Options};
pub use tier::Jit;

/// Why translation is impossible. The guest then goes on in the interpreter.
#[derive(Debug, thiserror::Error)]
enum Error {
    #[error("Cranelift does not support this host: {0}")]
    Host(String),
    #[error("Cranelift refused a region: {0}")]
    Compile(String),
    #[error("no executable memory: {0}")]
    Memory(String),
}
