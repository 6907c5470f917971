//! Reports the end of a run, in words and as the figures of `--stats`.

use std::time::Duration;

use bezam::{Ending, Outcome, State, Statistics};
use serde::Serialize;

use super::error::Status;
use super::output::say;
use super::running::EngineName;

/// What `--stats` writes.
#[derive(Serialize)]
pub struct Figures<'a> {
    machine: &'a str,
    engine: EngineName,
    stop: Ending,
    instructions: u64,
    translated_instructions: u64,
    regions: u64,
    cached_regions: u64,
    invalidations: u64,
    revivals: u64,
    flushes: u64,
    translate_seconds: f64,
    run_seconds: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    translator_failure: Option<&'a str>,
    #[serde(flatten)]
    panel: Option<Panel>,
}

/// What the console of a whole machine shows, in octal.
#[derive(Serialize)]
struct Panel {
    address: String,
    accumulator: String,
}

impl<'a> Figures<'a> {
    pub fn new(
        machine: &'a str,
        engine: EngineName,
        stop: Ending,
        instructions: u64,
        statistics: &'a Statistics,
        time: Duration,
    ) -> Self {
        Self {
            machine,
            engine,
            stop,
            instructions,
            translated_instructions: statistics.translated_instructions,
            regions: statistics.regions,
            cached_regions: statistics.cached_regions,
            invalidations: statistics.invalidations,
            revivals: statistics.revivals,
            flushes: statistics.flushes,
            translate_seconds: statistics.translate_time.as_secs_f64(),
            run_seconds: time.as_secs_f64(),
            translator_failure: statistics.failure.as_deref(),
            panel: None,
        }
    }

    /// Adds the address of the next instruction and the accumulator.
    pub fn with_panel(self, state: State) -> Self {
        let address = format!("{:05o}", state.kind().address_of(state.position()));
        let accumulator = format!("{:016o}", state.registers()[0].1);
        Self { panel: Some(Panel { address, accumulator }), ..self }
    }
}

/// Tells the user all that there is to say of a run's end, and gives the exit status.
pub fn announce(outcome: &Outcome) -> Status {
    translator_warning(&outcome.statistics).iter().chain(&outcome.messages).for_each(say);
    outcome.ending.into()
}

pub fn translator_warning(statistics: &Statistics) -> Option<String> {
    let failure = statistics.failure.as_ref()?;
    Some(format!("warning: the program was left to the interpreter: {failure}"))
}
