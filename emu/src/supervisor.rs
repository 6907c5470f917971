//! The host in the role of the operating system, and how a run ends.

use std::{fmt, io};

use serde::{Deserialize, Serialize};

use crate::Engine;
use crate::console::EmptyQueue;
use crate::inspect::Call;
use crate::roles::Processor;

/// Runs the guest until it stops, or until it has completed `limit` instructions in all.
///
/// After [`Stop::Limit`] the run may be continued with a higher limit.
pub fn run<M: Processor>(
    engine: &mut dyn Engine<M>,
    supervisor: &mut dyn Supervisor<M>,
    limit: u64,
) -> Stop {
    while let Some(trap) = engine.run(limit) {
        if let Err(stop) = supervisor.serve(engine.machine_mut(), trap) {
            return stop;
        }
    }
    Stop::Limit
}

/// Serves a guest's traps and owns its devices.
pub trait Supervisor<M: Processor> {
    /// Deals with `trap`. The guest goes on unless the answer is an error.
    fn serve(&mut self, machine: &mut M, trap: M::Trap) -> Result<(), Stop>;

    /// Writes out whatever the devices still hold, once the run is over.
    fn finish(&mut self) -> io::Result<()>;

    /// What the guest has put on its drums, files and other devices, so that two runs can be
    /// compared. Each device has a name for reports, and bytes that are equal if its contents are.
    fn contents(&self) -> Vec<(&'static str, Vec<u8>)> {
        Vec::new()
    }
}

/// A supervisor whose devices can go into a snapshot.
pub trait Resumable<M: Processor>: Supervisor<M> {
    /// The state of the devices.
    fn save(&self) -> Vec<u8>;

    /// Takes up what was saved.
    fn restore(&mut self, bytes: &[u8]) -> io::Result<()>;

    /// Passes on the text that has been printed, and leaves the devices as they are.
    fn flush(&mut self) -> io::Result<()>;
}

/// Why a run ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// The guest told the supervisor that it had finished.
    Finished,
    /// The guest executed a stop instruction.
    Halted,
    /// The instruction limit was reached.
    Limit,
    /// The guest went wrong.
    Fault(Fault),
    /// The host could not read or write on the guest's behalf.
    Io {
        /// The class of the error.
        kind: io::ErrorKind,
        /// The host's account of it.
        message: String,
    },
    /// The guest wants a line that its [`InputQueue`](crate::InputQueue) does not have yet. The run
    /// is not over: it goes on when the same trap is served again.
    AwaitingInput {
        /// The input, counted from 1.
        channel: usize,
    },
}

impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Self {
        match error.downcast() {
            Ok(EmptyQueue { channel }) => Self::AwaitingInput { channel },
            Err(error) => Self::Io { kind: error.kind(), message: error.to_string() },
        }
    }
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Finished => write!(f, "the program finished"),
            Self::Halted => write!(f, "the program executed a stop instruction"),
            Self::Limit => write!(f, "the limit was reached"),
            Self::Fault(fault) => write!(f, "the program faulted: {}", fault.cause),
            Self::Io { message, .. } => f.write_str(message),
            &Self::AwaitingInput { channel } => EmptyQueue { channel }.fmt(f),
        }
    }
}

/// An error of the guest program.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Fault {
    /// What went wrong, in English.
    pub cause: String,
    /// The address of the instruction to blame.
    pub address: usize,
    /// The source line that the instruction came from, if the image says.
    pub line: Option<u32>,
    /// The calls that led to it, the newest first, if the program asks for a post-mortem dump.
    pub calls: Vec<Call>,
}
