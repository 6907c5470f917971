//! The text in which the debugger answers.

use bezam::debug::{DebugError, Debugger, Event, Frame, Point};
use bezam::{State, Stop, describe_fault, spell_real};

/// How many lines or instructions a listing shows on each side.
const CONTEXT: u32 = 4;
const MAX_CALLS_SHOWN: usize = 60;

/// Says what has ended a move, unless it simply arrived.
pub fn event(debugger: &Debugger, event: &Event, is_backwards: bool) -> Option<String> {
    Some(match event {
        Event::Breakpoint(hit) => format!("breakpoint {}", point(hit)),
        Event::Watchpoint { point: hit, old, new, .. } => {
            let change = if is_backwards { "is about to change" } else { "has changed" };
            format!("watchpoint {} {change} from {old} to {new}", point(hit))
        }
        Event::Start => "this is the start of the run".into(),
        Event::Interrupted => "interrupted".into(),
        Event::Stopped(Stop::Fault(fault)) => {
            describe_fault(debugger.program(), fault).lines().next()?.into()
        }
        Event::Stopped(stop) => stop.to_string(),
        _ => return None,
    })
}

/// Shows the present source line, and the instruction too unless `is_by_line`.
pub fn location(debugger: &Debugger, is_by_line: bool) -> String {
    let mut text = format!("[{}] ", debugger.now());
    if debugger.session().has_ended() {
        return text + "at the end";
    }
    let line = present_line(debugger);
    text.extend(debugger.backtrace().first().map(|frame| format!("{}, ", frame.routine)));
    text.extend(line.map(|line| {
        format!("line {line}: {}", debugger.program().source_line(line).unwrap_or_default().trim())
    }));
    if !is_by_line || debugger.line().is_none() {
        text.extend(line.map(|_| "\n  "));
        text += &instruction(debugger.state(), debugger.state().position());
    }
    text
}

pub fn point(point: &Point) -> String {
    format!("{}: {}", point.number, point.name)
}

pub fn points(debugger: &Debugger) -> String {
    rows(debugger.points().map(point)).unwrap_or_else(|| "there are no points".into())
}

pub fn backtrace(debugger: &Debugger) -> Result<String, DebugError> {
    let frames = debugger.backtrace();
    let show = |(depth, frame): (usize, &Frame)| {
        let line = frame.line.map_or("unknown".into(), |line| line.to_string());
        format!("#{depth} {}, line {line}", frame.routine)
    };
    let hidden = frames.len().saturating_sub(MAX_CALLS_SHOWN);
    let rest = (hidden > 0).then(|| format!("and {hidden} more"));
    rows(frames.iter().enumerate().take(MAX_CALLS_SHOWN).map(show).chain(rest))
        .ok_or(DebugError::NoRoutine)
}

pub fn locals(debugger: &Debugger) -> Result<String, DebugError> {
    let variables = debugger.locals()?.into_iter().map(|(name, value)| format!("{name} = {value}"));
    Ok(rows(variables).unwrap_or_else(|| "there are none".into()))
}

pub fn registers(state: State) -> String {
    let registers = state.registers().into_iter().map(|(name, bits)| format!("{name}={bits:o}"));
    let rows: Vec<_> = registers.collect::<Vec<_>>().chunks(10).map(|row| row.join(" ")).collect();
    format!(
        "pc={} {}\n{}",
        state.kind().show_position(state.position()),
        rows.join("\n"),
        state.describe_accumulator()
    )
}

pub fn memory(debugger: &Debugger, first: usize, count: usize) -> String {
    let state = debugger.state();
    let (machine, per_word) = (state.kind(), state.kind().instructions_per_word());
    let row = |address: usize| {
        let text: String = state
            .characters(address)
            .into_iter()
            .map(|glyph| glyph.filter(|glyph| !glyph.is_control()).unwrap_or('·'))
            .collect();
        let code: Vec<_> = (0..per_word)
            .map(|half| state.instruction(address * per_word + half).trim().to_owned())
            .collect();
        format!(
            "{}  {:0digits$o}  {:>14}  {:>17}  '{text}'  {}",
            machine.show_address(address),
            state.word(address),
            state.integer(address),
            spell_real(state.real(address)),
            code.join(" | "),
            digits = machine.word_bits() as usize / 3,
        )
    };
    rows((first..debugger.program().addresses()).take(count).map(row)).unwrap_or_default()
}

/// Shows the source around a line, or the instructions around the next one if there is no source.
pub fn list(debugger: &Debugger, wanted: Option<u32>) -> String {
    let (state, here) = (debugger.state(), present_line(debugger));
    let mark = |is_here| if is_here { '>' } else { ' ' };
    let around = |line: u32| line.saturating_sub(CONTEXT)..=line.saturating_add(CONTEXT);
    let source = wanted.or(here).into_iter().flat_map(around).filter_map(|line| {
        let text = debugger.program().source_line(line)?;
        Some(format!("{}{line:5} | {text}", mark(Some(line) == here)))
    });
    let code = around(state.position() as u32).map(|position| position as usize).map(|position| {
        format!("{} {}", mark(position == state.position()), instruction(state, position))
    });
    rows(source).or_else(|| rows(code)).unwrap_or_default()
}

/// Inside the run-time library, the present line is the one that called it.
fn present_line(debugger: &Debugger) -> Option<u32> {
    debugger.line().or_else(|| debugger.backtrace().first()?.line)
}

fn instruction(state: State, position: usize) -> String {
    format!("{:6} {}", state.kind().show_position(position), state.instruction(position).trim())
}

/// Joins rows into one text, if there are any.
fn rows(rows: impl Iterator<Item = String>) -> Option<String> {
    Some(rows.collect::<Vec<_>>()).filter(|rows| !rows.is_empty()).map(|rows| rows.join("\n"))
}
