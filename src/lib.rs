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

mod check;
mod program;
mod run;
mod session;
mod snapshot;

pub use bezam_compilers::{Language, PascalDialect};
pub use bezam_emu::besm6::{Date, Division, Site};
pub use bezam_emu::check::Capture;
pub use bezam_emu::image::{Image, MachineKind};
pub use bezam_emu::inspect::Call;
pub use bezam_emu::text::Encoding;
pub use bezam_emu::{Action, Console, Fault, Journal, Reason, Spelling, State, Statistics, Stop};
pub use bezam_jit::{Optimisation, Options as JitOptions};

pub use self::check::{Verdict, check};
pub use self::program::{CompileErrors, LoadError, LoadOptions, Program, read_text};
pub use self::session::{EngineKind, Session};
pub use self::snapshot::Snapshot;
