//! What the page shows of a machine that stands between two instructions.

use bezam::debug::Debugger;
use bezam::{MachineKind, State};
use serde::Serialize;

use crate::listing::Row;

/// How many instructions are shown on each side of the next one.
const CONTEXT: usize = 4;
/// A deep recursion has more calls than anybody would read.
const MAX_CALLS: usize = 20;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct View {
    instructions: u64,
    position: usize,
    /// The present line. Inside the run-time library it is the line that called it.
    line: Option<u32>,
    is_in_own_code: bool,
    registers: Vec<Register>,
    accumulator: String,
    nearby: Vec<Row>,
    calls: Vec<Call>,
}

/// A word has at most 48 bits, so a number of JavaScript holds it exactly.
#[derive(Serialize)]
struct Register {
    name: &'static str,
    bits: u64,
}

#[derive(Serialize)]
struct Call {
    routine: String,
    line: Option<u32>,
    variables: Vec<(String, String)>,
}

impl View {
    /// Shows the registers alone, which is all that the eye can follow while a guest runs.
    pub fn of_running(state: State) -> Self {
        let counter = ("pc", state.kind().address_of(state.position()) as u64);
        let registers = [counter].into_iter().chain(state.registers());
        Self {
            instructions: state.instructions(),
            position: state.position(),
            line: None,
            is_in_own_code: false,
            registers: registers.map(|(name, bits)| Register { name, bits }).collect(),
            accumulator: state.describe_accumulator(),
            nearby: Vec::new(),
            calls: Vec::new(),
        }
    }

    pub fn of_stopped(debugger: &Debugger) -> Self {
        let (state, calls) = (debugger.state(), calls(debugger));
        Self {
            line: debugger.line().or_else(|| calls.first()?.line),
            is_in_own_code: debugger.line().is_some(),
            nearby: nearby(debugger, state.kind()),
            calls,
            ..Self::of_running(state)
        }
    }
}

fn nearby(debugger: &Debugger, machine: MachineKind) -> Vec<Row> {
    let state = debugger.state();
    let core = Vec::from_iter(debugger.program().image().map(|image| &image.core));
    let end = machine.addresses() * machine.instructions_per_word();
    let positions =
        state.position().saturating_sub(CONTEXT)..end.min(state.position() + CONTEXT + 1);
    let row =
        |position| Row::new(machine, position, state.word(machine.address_of(position)), &core);
    positions.map(row).collect()
}

fn calls(debugger: &Debugger) -> Vec<Call> {
    let reports = debugger.session().calls().into_iter().take(MAX_CALLS);
    let mut calls: Vec<_> = reports
        .map(|call| Call { routine: call.routine, line: call.line, variables: call.variables })
        .collect();
    // The debugger adds the variables that belong to no routine, such as the expressions of EOL.
    if let (Some(newest), Ok(locals)) = (calls.first_mut(), debugger.locals()) {
        newest.variables =
            locals.into_iter().map(|(name, value)| (name, value.to_string())).collect();
    }
    calls
}
