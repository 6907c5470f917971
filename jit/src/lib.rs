//! The translating engine: hot guest code becomes host code through Cranelift.
//!
//! [`Jit`] interprets until a jump target is hot, then has the *region* around it translated.
//! Regions pass control to one another through a table indexed by *key*: a position together with
//! the machine state that the code is specialised on. With a [`CacheFolder`], translations outlive
//! the process.
//!
//! | Module | Job |
//! |---|---|
//! | `tier` | decides what runs where; start reading here |
//! | `pool` | translates on other threads |
//! | `cache` | holds this run's host code, and enters it |
//! | `stored` | keeps host code on disk |
//! | `emit` | helps a translator to write Cranelift's IR |
//! | `besm6`, `zam41` | the translators, which alone know a machine |

mod besm6;
mod cache;
mod emit;
mod error;
mod folder;
mod graph;
mod guest;
mod options;
mod pool;
mod source;
mod stored;
mod tier;
mod zam41;

pub use folder::{CacheContents, CacheFolder};
pub use guest::Translatable;
pub use options::{Optimisation, Options};
pub use tier::Jit;
