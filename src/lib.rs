//! Compile a program, and run it on an emulated BESM-6 or ZAM-41.
//!
//! ```
//! use bezam::{Capture, Console, EngineKind, Language, Program, Session, Site, Stop};
//!
//! let text = "_PROGRAM P; _BEGIN WRITELN(6 * 7:1) _END.";
//! let program = Program::compile(Language::Pascal, "answer.pas", text)?;
//! let output = Capture::default();
//! let console = Console::new(std::io::empty(), output.clone());
//! let mut session = Session::new(&program, EngineKind::default(), &Site::default(), console)?;
//! assert_eq!(session.run(1_000_000), Stop::Finished);
//! assert_eq!(output.take(), "42\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A [`Program`] is compiled or [loaded](Program::load), and a [`Session`] runs it on one engine. The
//! session can show its [registers and memory](Session::state) and its [variables](Session::calls),
//! [each instruction](Session::observe) as it comes, and [a snapshot](Session::snapshot).
//!
//! ```
//! # use bezam::*;
//! let program = Program::load("examples/hello.msas".as_ref(), &LoadOptions::default())?;
//! let console = Console::new(std::io::empty(), std::io::sink());
//! let mut session = Session::new(&program, EngineKind::Interpreter, &Site::default(), console)?;
//! session.advance(3);
//! let state = session.state();
//! assert_eq!((state.kind(), state.instructions()), (MachineKind::Zam41, 3));
//! println!("next: {}; {:?}", state.instruction(state.position()), state.registers());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The tools of the `bezam` command are modules here, and each opens with an example.
//!
//! | To | Use |
//! |---|---|
//! | Stop at a line, read variables, and step forwards and backwards | [`debug`] |
//! | Count instructions by routine, line and operation | [`profile`] |
//! | See each instruction with the registers that it changes | [`trace`] |
//! | Run many programs on all cores, and resume after a crash | [`batch`] |
//! | Start a whole BESM-6 with its devices, and run an operating system | [`boot`] |
//! | Compare the engines | [`check()`] |
//!
//! A caller that must not block gives the guest an [`InputQueue`]. The run then pauses whenever the
//! guest wants a line that is not there yet.
//!
//! ```
//! # use bezam::*;
//! let text = "_PROGRAM P; _VAR N: INTEGER; _BEGIN READ(N); WRITELN(2 * N:1) _END.";
//! let program = Program::compile(Language::Pascal, "double.pas", text)?;
//! let (input, output) = (InputQueue::default(), Capture::default());
//! let console = Console::new(std::io::empty(), output.clone()).with_queue(1, input.clone());
//! let mut session = Session::new(&program, EngineKind::default(), &Site::default(), console)?;
//! assert_eq!(session.run(u64::MAX), Stop::AwaitingInput { channel: 1 });
//! input.push("21\n");
//! assert_eq!((session.run(u64::MAX), output.take()), (Stop::Finished, "42\n".into()));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod batch;
pub mod boot;
mod channels;
mod check;
pub mod debug;
mod engine;
mod error;
mod interrupt;
mod outcome;
pub mod profile;
mod program;
mod reading;
mod run;
mod session;
mod snapshot;
pub mod trace;

pub use bezam_compilers::{Diagnostic, Language, PascalDialect, Pass, Source};
pub use bezam_emu::besm6::{Date, Division, FileSystem, Manner, MemoryFiles, OpenFile, Site};
pub use bezam_emu::check::Capture;
pub use bezam_emu::image::{Image, MachineKind};
pub use bezam_emu::inspect::{Call, spell_real};
pub use bezam_emu::text::Encoding;
pub use bezam_emu::{
    Action, Console, Fault, InputQueue, Journal, Lines, LiveHost, Reason, Spelling, State,
    Statistics, Stop, replace_file,
};
pub use bezam_jit::{CacheContents, CacheFolder, Optimisation, Options as JitOptions};

pub use self::channels::{Channels, refuse_overwrite};
pub use self::check::{Verdict, check, check_engines};
pub use self::engine::EngineKind;
pub use self::error::RunError;
pub use self::interrupt::Interrupt;
pub use self::outcome::{Ending, Outcome, describe_fault};
pub use self::program::{LoadOptions, Program};
pub use self::reading::{CompileErrors, LoadError, read_text};
pub use self::session::Session;
pub use self::snapshot::Snapshot;

/// This makes the examples of the manual's page on the library into tests.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;
