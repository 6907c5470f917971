//! How a command ends: its exit status, and the report of an error.

use std::io;
use std::path::Path;

pub use bezam::RunError as Error;
use bezam::{Ending, LoadError};

use super::output::say;

/// An exit status. The higher of two is the more serious.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Status(pub u8);

impl Status {
    pub const SUCCESS: Self = Self(0);
    pub const BAD_FILE: Self = Self(1);
    pub const USAGE: Self = Self(2);
    pub const DIFFERENCE: Self = Self(5);
}

impl From<Ending> for Status {
    fn from(ending: Ending) -> Self {
        Self(ending.exit_status())
    }
}

/// The error for a job of the monitor, where an object image is needed.
pub fn no_image(path: &Path) -> Error {
    Error::Refused(format!(
        "{} is a job for the Dubna monitor, and has no object image",
        path.display()
    ))
}

pub fn report(error: Error) -> Status {
    match error {
        // Whoever was reading the output has seen enough.
        Error::Write(_, cause) if cause.kind() == io::ErrorKind::BrokenPipe => {
            return Status::SUCCESS;
        }
        Error::Load(LoadError::Compile(errors)) => say(errors.render(true)),
        other => say(format_args!("error: {other}")),
    }
    Status::BAD_FILE
}
