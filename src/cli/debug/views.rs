//! What the debugger shows of a stopped run.

use bezam::State;
use bezam_emu::inspect::{Activation, Inspector, spell_real};

use super::Debugger;

const CONTEXT: u32 = 4;
const MAX_CALLS_SHOWN: usize = 60;

impl Debugger<'_> {
    /// The source line, and the instruction too unless `is_by_line`.
    pub(super) fn location(&self, is_by_line: bool) -> String {
        let (state, call) = (self.state(), self.own_calls().first().copied());
        let own_line =
            self.program.image().and_then(|image| image.line_in(state, state.position()));
        let line = own_line.or(call.and_then(|call| call.line));
        let mut text = format!("[{}] ", state.instructions());
        text.extend(call.map(|call| format!("{}, ", call.routine.name)));
        text.extend(line.map(|line| {
            format!("line {line}: {}", self.program.source_line(line).unwrap_or_default().trim())
        }));
        if !is_by_line || own_line.is_none() {
            let separator = if line.is_some() { "\n  " } else { "" };
            text += &format!("{separator}{}", self.instruction(state.position()));
        }
        text
    }

    pub(super) fn backtrace(&self) -> Result<String, String> {
        let calls = self.own_calls();
        let show = |(depth, call): (usize, &Activation)| {
            format!(
                "#{depth} {}, line {}",
                call.routine.name,
                call.line.map_or("unknown".into(), |line| line.to_string())
            )
        };
        let mut lines: Vec<_> = calls.iter().enumerate().take(MAX_CALLS_SHOWN).map(show).collect();
        lines.extend(
            (calls.len() > MAX_CALLS_SHOWN)
                .then(|| format!("and {} more", calls.len() - MAX_CALLS_SHOWN)),
        );
        (!lines.is_empty()).then(|| lines.join("\n")).ok_or("no routine is known here".into())
    }

    pub(super) fn locals(&self) -> Result<String, String> {
        let (image, call) = self
            .program
            .image()
            .zip(self.own_calls().first().copied())
            .ok_or("no routine is known here")?;
        let inspector = Inspector::new(image, self.state());
        let everywhere = image.variables.iter().filter_map(|variable| {
            let value = inspector.show(inspector.variable(&[], |name| name == variable.name)?);
            (value != "()").then(|| (variable.name.clone(), value))
        });
        let variables = inspector.report(&call).variables.into_iter().chain(everywhere);
        let lines: Vec<_> = variables.map(|(name, value)| format!("{name} = {value}")).collect();
        Ok(if lines.is_empty() { "there are none".into() } else { lines.join("\n") })
    }

    pub(super) fn registers(&self) -> String {
        let state = self.state();
        let registers =
            state.registers().into_iter().map(|(name, bits)| format!("{name}={bits:o}"));
        let rows: Vec<_> =
            registers.collect::<Vec<_>>().chunks(10).map(|row| row.join(" ")).collect();
        format!(
            "pc={} {}\n{}",
            state.kind().show_position(state.position()),
            rows.join("\n"),
            state.describe_accumulator()
        )
    }

    pub(super) fn memory(&self, first: usize, count: usize) -> String {
        let (state, machine) = (self.state(), self.program.machine());
        let row = |address: usize| {
            let text: String = state
                .characters(address)
                .into_iter()
                .map(|glyph| glyph.filter(|glyph| !glyph.is_control()).unwrap_or('·'))
                .collect();
            let per_word = machine.instructions_per_word();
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
        (first..machine.addresses()).take(count).map(row).collect::<Vec<_>>().join("\n")
    }

    pub(super) fn list(&self, wanted: Option<u32>) -> String {
        let position = self.state().position();
        let own = self.program.image().and_then(|image| image.line_in(self.state(), position));
        let here = own.or_else(|| self.own_calls().first()?.line);
        let mark = |is_here| if is_here { '>' } else { ' ' };
        let around = wanted
            .or(here)
            .into_iter()
            .flat_map(|line| line.saturating_sub(CONTEXT)..=line.saturating_add(CONTEXT));
        let source = |line| {
            Some(format!(
                "{}{line:5} | {}",
                mark(Some(line) == here),
                self.program.source_line(line)?
            ))
        };
        let mut rows: Vec<_> = around.filter_map(source).collect();
        if rows.is_empty() {
            let near = position.saturating_sub(CONTEXT as usize)..=position + CONTEXT as usize;
            rows.extend(
                near.map(|other| {
                    format!("{} {}", mark(other == position), self.instruction(other))
                }),
            );
        }
        rows.join("\n")
    }

    pub(super) fn state(&self) -> State<'_> {
        self.timeline.session.state()
    }

    fn instruction(&self, position: usize) -> String {
        format!(
            "{:6} {}",
            self.program.machine().show_position(position),
            self.state().instruction(position).trim()
        )
    }

    fn own_calls(&self) -> Vec<Activation<'_>> {
        let Some(image) = self.program.image() else { return Vec::new() };
        let mut calls = Inspector::new(image, self.state()).activations(self.state().position());
        calls.retain(|call| !call.routine.is_library);
        calls
    }
}
