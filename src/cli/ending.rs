//! How a run has ended, in words and in figures.

use std::io;

use bezam::{Fault, MachineKind, Program, Statistics, Stop};
use serde::Serialize;

use super::running::EngineName;
use super::{Status, interrupt};

pub struct Ending {
    /// As `--stats` has it.
    pub name: &'static str,
    pub status: Status,
    /// For an end that is not the usual one.
    pub message: Option<String>,
}

/// What `--stats` writes.
#[derive(Serialize)]
pub struct Figures {
    machine: &'static str,
    engine: EngineName,
    stop: &'static str,
    instructions: u64,
    translated_instructions: u64,
    regions: u64,
    invalidations: u64,
    revivals: u64,
    flushes: u64,
    translate_seconds: f64,
    run_seconds: f64,
}

impl Ending {
    pub fn of(program: &Program, stop: &Stop, instructions: u64) -> Self {
        let (name, status, message) = match stop {
            Stop::Finished => ("finished", Status::Success, None),
            Stop::Halted => (
                "halted",
                Status::Success,
                Some(format!("note: {stop} after {instructions} instructions")),
            ),
            Stop::Fault(fault) => {
                ("fault", Status::Fault, Some(describe(program, fault) + &post_mortem(fault)))
            }
            _ if interrupt::is_requested() => (
                "interrupted",
                Status::Interrupted,
                Some(format!("interrupted after {instructions} instructions")),
            ),
            Stop::Limit => (
                "limit",
                Status::Limit,
                Some(format!("stopped at the limit of {instructions} instructions")),
            ),
            Stop::Io { kind: io::ErrorKind::BrokenPipe, .. } => ("closed", Status::Success, None),
            _ => ("error", Status::BadFile, Some(format!("error: {stop}"))),
        };
        Self { name, status, message }
    }
}

impl Figures {
    pub fn new(
        machine: MachineKind,
        engine: EngineName,
        stop: &'static str,
        instructions: u64,
        statistics: &Statistics,
        run_seconds: f64,
    ) -> Self {
        Self {
            machine: machine.name(),
            engine,
            stop,
            instructions,
            translated_instructions: statistics.translated_instructions,
            regions: statistics.regions,
            invalidations: statistics.invalidations,
            revivals: statistics.revivals,
            flushes: statistics.flushes,
            translate_seconds: statistics.translate_time.as_secs_f64(),
            run_seconds,
        }
    }
}

pub fn describe(program: &Program, fault: &Fault) -> String {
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
