//! Compile a program, and run it on an emulated BESM-6.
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

mod program;
mod session;
mod text;

pub use bezam_compilers::Language;
pub use bezam_emu::besm6::{Console, Date, Site};
pub use bezam_emu::check::{Capture, Divergence, Verdict};
pub use bezam_emu::{Fault, Statistics, Stop};
pub use bezam_jit::{Optimisation, Options as JitOptions};

pub use self::program::{CompileErrors, LoadError, Program, read_text};
pub use self::session::{EngineKind, Session, check};
pub use self::text::Encoding;
