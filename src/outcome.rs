//! How a run has ended, and what the user should be told of it.

use std::io::ErrorKind;

use bezam_emu::{Fault, Statistics, Stop};
use serde::{Deserialize, Serialize};

use crate::{Program, Session};

/// The kinds of end that statistics and batch results tell apart. Each is stored as its name in
/// lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Ending {
    /// The guest told the supervisor that it had finished.
    Finished,
    /// The guest executed a stop instruction.
    Halted,
    /// The instruction limit was reached.
    Limit,
    /// The guest went wrong.
    Fault,
    /// An [`Interrupt`](crate::Interrupt) stopped the run.
    Interrupted,
    /// Whoever was reading the output has gone.
    Closed,
    /// A file could not be read, compiled or written.
    Error,
}

/// The account of a run that is over.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// How it ended.
    pub ending: Ending,
    /// How many instructions it completed.
    pub instructions: u64,
    /// What the translator did, and whether it failed.
    pub statistics: Statistics,
    /// What the user should be told. It is empty after a normal end, and the same on every engine.
    pub messages: Vec<String>,
}

impl Ending {
    /// The status with which the `bezam` command exits after such an end.
    pub fn exit_status(self) -> u8 {
        match self {
            Self::Finished | Self::Halted | Self::Closed => 0,
            Self::Error => 1,
            Self::Fault => 3,
            Self::Limit => 4,
            Self::Interrupted => 130,
        }
    }
}

impl Outcome {
    /// Accounts for a session of `program` whose [`finish`](Session::finish) has given `stop`.
    pub fn of(program: &Program, session: &Session, stop: &Stop) -> Self {
        let instructions = session.instructions();
        let (mut ending, message) = match stop {
            Stop::Finished => (Ending::Finished, None),
            Stop::Halted => {
                (Ending::Halted, Some(format!("note: {stop} after {instructions} instructions")))
            }
            Stop::Fault(fault) => {
                (Ending::Fault, Some(describe_fault(program, fault) + &post_mortem(fault)))
            }
            _ if session.is_interrupted() => (
                Ending::Interrupted,
                Some(format!("interrupted after {instructions} instructions")),
            ),
            Stop::Limit => (
                Ending::Limit,
                Some(format!("stopped at the limit of {instructions} instructions")),
            ),
            Stop::Io { kind: ErrorKind::BrokenPipe, .. } => (Ending::Closed, None),
            _ => (Ending::Error, Some(format!("error: {stop}"))),
        };
        let mut messages = Vec::from_iter(message);

        // However the run ended, a file that was not written must not pass in silence.
        let failure = session.write_failure().filter(|error| error.kind() != ErrorKind::BrokenPipe);
        if let Some(message) = failure.map(|error| format!("error: {error}"))
            && !messages.contains(&message)
        {
            messages.push(message);
            if ending.exit_status() == 0 {
                ending = Ending::Error;
            }
        }
        Self { ending, instructions, statistics: session.statistics(), messages }
    }
}

/// The message for a fault: its place and cause, and then the source line if that is at hand.
pub fn describe_fault(program: &Program, fault: &Fault) -> String {
    let (Some(line), Some(image)) = (fault.line, program.image()) else {
        let address = program.machine().show_address(fault.address);
        return format!("run-time error at address {address}: {}", fault.cause);
    };
    let excerpt = program
        .source_line(line)
        .map(|text| format!("\n{line:5} | {text:.200}"))
        .unwrap_or_default();
    format!("{}:{line}: run-time error: {}{excerpt}", image.source, fault.cause)
}

fn post_mortem(fault: &Fault) -> String {
    let mut text = String::new();
    for call in &fault.calls {
        text += &call.line.map_or(format!("\n  {}", call.routine), |line| {
            format!("\n  in {}, line {line}", call.routine)
        });
        text.extend(call.variables.iter().map(|(name, value)| format!("\n      {name} = {value}")));
    }
    text
}
