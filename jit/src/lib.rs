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
//!
//! All of those need the default feature `cranelift`. Without it, [`Jit`] only interprets.

#![cfg_attr(not(feature = "cranelift"), allow(dead_code, reason = "no translation is stored"))]

mod folder;
mod options;

pub use folder::{CacheContents, CacheFolder};
pub use options::{Optimisation, Options};

#[cfg(feature = "cranelift")]
mod besm6;
#[cfg(feature = "cranelift")]
mod cache;
#[cfg(feature = "cranelift")]
mod emit;
#[cfg(feature = "cranelift")]
mod error;
#[cfg(feature = "cranelift")]
mod graph;
#[cfg(feature = "cranelift")]
mod guest;
#[cfg(feature = "cranelift")]
#[doc(hidden)]
pub mod inspect;
#[cfg(feature = "cranelift")]
mod pool;
#[cfg(feature = "cranelift")]
mod source;
#[cfg(feature = "cranelift")]
mod stored;
#[cfg(feature = "cranelift")]
mod tier;
#[cfg(feature = "cranelift")]
mod zam41;

#[cfg(feature = "cranelift")]
pub use {guest::Translatable, tier::Jit};

#[cfg(not(feature = "cranelift"))]
mod interpreter_only;

#[cfg(not(feature = "cranelift"))]
pub use interpreter_only::{Jit, Translatable};
