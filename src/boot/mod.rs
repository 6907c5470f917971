//! Starts a whole BESM-6, with its supervisor mode, paging, drums, discs and terminals.
//!
//! A [`Program`](crate::Program) that is loaded with [`BootOptions`] runs on the whole machine, and
//! so does any Unix a.out. Sessions, checks, the debugger and the other tools take it like any other.
//!
//! ```
//! # use bezam::*;
//! let mut options = LoadOptions::default();
//! options.boot.new_discs.push((0, "journal.disc".into()));
//! options.boot.script = Some("examples/kernel/dialogue.txt".into());
//! let program = Program::load("examples/kernel/kernel.madlen".as_ref(), &options)?;
//!
//! let output = Capture::default();
//! let console = Console::new(std::io::empty(), output.clone());
//! let mut session = Session::new(&program, EngineKind::default(), &Site::default(), console)?;
//! assert_eq!(session.run(u64::MAX), Stop::Halted);
//! assert!(output.take().starts_with("BOOT 001"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Outputs 1 and 2 of the console are the two terminals, and 3 and 4 the printers. Without a script,
//! the lines of input 1 are typed at the first terminal. [`Live`] connects people to the terminals.

mod live;
mod options;
mod telnet;

pub use bezam_emu::besm6::whole::devices::{Equipment, Medium, MediumError, Script};

pub use self::live::{Keyboard, Live, Pace};
pub use self::options::BootOptions;
pub use self::telnet::Telnet;
