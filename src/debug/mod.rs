//! Stops a run at lines and at changes of variables, and moves through it forwards and backwards.
//!
//! This finds the line that last changed a variable, by running to the end and then going back:
//!
//! ```
//! use bezam::debug::{Debugger, Event};
//! # use bezam::*;
//!
//! let program = Program::load("examples/debugging/sort.pas".as_ref(), &LoadOptions::default())?;
//! let console = Console::new(std::io::empty(), std::io::sink()).rewindable();
//! let session = Session::new(&program, EngineKind::default(), &Site::default(), console)?;
//! let mut debugger = Debugger::new(&program, session);
//!
//! let end = debugger.break_at("18")?;
//! assert_eq!(debugger.resume(), Event::Breakpoint(end));
//! assert_eq!(debugger.value("ROW[6]")?.as_integer(), Some(5));
//!
//! debugger.watch("ROW[6]")?;
//! let Event::Watchpoint { old, .. } = debugger.resume_backwards() else { panic!("no change") };
//! assert_eq!((old.as_integer(), debugger.line()), (Some(2), Some(9)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod debugger;
mod lines;
mod moves;
mod names;
mod points;
mod timeline;
mod value;

pub use self::debugger::{Debugger, Frame};
pub use self::lines::Stride;
pub use self::moves::Event;
pub use self::names::DebugError;
pub use self::points::Point;
pub use self::value::Value;
