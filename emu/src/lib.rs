//! The emulated machines: words, arithmetic, interpreters, devices and object images.
//!
//! A [`Machine`] is a processor with its memory. An [`Engine`] executes it until it traps, a
//! [`Supervisor`] serves the trap, and [`run`] repeats the two until the guest stops.
//! Nothing here knows a source language.

pub mod ascii;
pub mod besm6;
pub mod check;
mod console;
mod engine;
mod host_file;
pub mod image;
pub mod inspect;
pub mod kw;
mod line_error;
mod machine;
pub mod roles;
mod spelling;
mod state;
pub mod stored;
mod supervisor;
pub mod text;
pub mod zam41;

pub use console::{Console, InputQueue, Lines, LiveHost};
pub use engine::{Engine, Interpreter, Journal, Reason, Reference, Statistics};
pub use host_file::replace_file;
pub use line_error::LineError;
pub use machine::Machine;
pub use roles::{Difference, Guards, Pause, Predecoder};
pub use spelling::Spelling;
pub use state::{Action, State};
pub use supervisor::{Fault, Resumable, Stop, Supervisor, run};
