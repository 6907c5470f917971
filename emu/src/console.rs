//! The guest's connections to the user: numbered inputs and outputs of text.
//!
//! A supervisor counts its *units* from 0, and the user the same *channels* from 1.

use std::collections::VecDeque;
use std::io::{self, BufRead, Read, Write};

/// The text that a guest reads and prints, in UTF-8.
pub struct Console<'io> {
    inputs: [Option<Input<'io>>; Console::UNITS],
    outputs: [Option<Box<dyn Write + 'io>>; Console::UNITS],
    listener: Box<dyn FnMut(&str) + 'io>,
    pub(crate) input_is_terminal: bool,
    output_is_terminal: bool,
    warnings: usize,
}

struct Input<'io> {
    source: Box<dyn BufRead + 'io>,
    /// Lines that ended in a carriage return alone, and so came in together.
    waiting: VecDeque<String>,
    lines_read: usize,
    /// A terminal would go on after its end of file.
    has_ended: bool,
}

/// A guest in a loop could warn without end.
const MAX_WARNINGS: usize = 50;
const MAX_LINE_BYTES: usize = 8 << 20;

impl Console<'_> {
    /// How many inputs there can be, and how many outputs.
    pub const UNITS: usize = 16;
}

impl<'io> Console<'io> {
    /// A console with channel 1 alone, which drops warnings.
    pub fn new(input: impl BufRead + 'io, output: impl Write + 'io) -> Self {
        let unbound = Self {
            inputs: Default::default(),
            outputs: Default::default(),
            listener: Box::new(|_| {}),
            input_is_terminal: false,
            output_is_terminal: false,
            warnings: 0,
        };
        unbound.with_input(1, input).with_output(1, output)
    }

    /// Binds an input. A guest can reach channels 1 to 16, and any other is dropped.
    #[must_use]
    pub fn with_input(mut self, channel: usize, input: impl BufRead + 'io) -> Self {
        if let Some(slot) = self.inputs.get_mut(channel.wrapping_sub(1)) {
            let source = Box::new(input);
            *slot =
                Some(Input { source, waiting: VecDeque::new(), lines_read: 0, has_ended: false });
        }
        self
    }

    /// Binds an output in the same way.
    #[must_use]
    pub fn with_output(mut self, channel: usize, output: impl Write + 'io) -> Self {
        if let Some(slot) = self.outputs.get_mut(channel.wrapping_sub(1)) {
            *slot = Some(Box::new(output));
        }
        self
    }

    /// Has `listener` told of what the user should know but does not end the run.
    #[must_use]
    pub fn on_warning(self, listener: impl FnMut(&str) + 'io) -> Self {
        Self { listener: Box::new(listener), ..self }
    }

    /// Says which sides of channel 1 a person sits at. Cards are not read from a terminal, and a
    /// new page on one is a new line.
    #[must_use]
    pub fn with_terminals(self, input: bool, output: bool) -> Self {
        Self { input_is_terminal: input, output_is_terminal: output, ..self }
    }

    pub(crate) fn warn(&mut self, warning: &str) {
        self.warnings += 1;
        if self.warnings <= MAX_WARNINGS {
            (self.listener)(warning);
        } else if self.warnings == MAX_WARNINGS + 1 {
            (self.listener)("further warnings are not shown");
        }
    }

    /// The error is the cause of a guest's fault.
    pub(crate) fn require_input(&self, unit: usize) -> Result<(), String> {
        require(&self.inputs, unit, "input")
    }

    pub(crate) fn require_output(&self, unit: usize) -> Result<(), String> {
        require(&self.outputs, unit, "output")
    }

    pub(crate) fn write(&mut self, text: &str) -> io::Result<()> {
        self.write_to(0, text)
    }

    pub(crate) fn write_to(&mut self, unit: usize, text: &str) -> io::Result<()> {
        let Some(output) = &mut self.outputs[unit] else { return Ok(()) };
        if unit == 0 && self.output_is_terminal {
            return output.write_all(text.replace('\u{c}', "\n").as_bytes());
        }
        output.write_all(text.as_bytes())
    }

    /// Flushes every output, even after one has failed.
    pub(crate) fn flush(&mut self) -> io::Result<()> {
        let results: Vec<_> = self.outputs.iter_mut().flatten().map(Write::flush).collect();
        results.into_iter().collect()
    }

    /// The next line without its end; `None` at the end of the input.
    pub(crate) fn read_line(&mut self, unit: usize) -> io::Result<Option<String>> {
        if unit == 0 {
            self.flush()?;
        }
        let Some(input) = &mut self.inputs[unit] else { return Ok(None) };
        input
            .next_line()
            .map_err(|error| io::Error::new(error.kind(), format!("{}: {error}", self.place(unit))))
    }

    pub(crate) fn lines_read(&self, unit: usize) -> usize {
        self.inputs[unit].as_ref().map_or(0, |input| input.lines_read)
    }

    /// Names the line that was read last.
    pub(crate) fn place(&self, unit: usize) -> String {
        match unit {
            0 => format!("line {} of the input", self.lines_read(unit)),
            _ => format!("line {} of input {}", self.lines_read(unit), unit + 1),
        }
    }
}

fn require<T>(units: &[Option<T>], unit: usize, kind: &str) -> Result<(), String> {
    let channel = unit + 1;
    match units.get(unit) {
        Some(Some(_)) => Ok(()),
        Some(None) => Err(format!("{kind} {channel} is not bound; give --{kind} {channel}=FILE")),
        None => Err(format!("there is no {kind} {channel}")),
    }
}

impl Input<'_> {
    fn next_line(&mut self) -> io::Result<Option<String>> {
        self.lines_read += 1;
        if self.waiting.is_empty() && !self.has_ended {
            let invalid = |message| io::Error::new(io::ErrorKind::InvalidData, message);
            let mut bytes = Vec::new();
            self.source.by_ref().take(MAX_LINE_BYTES as u64).read_until(b'\n', &mut bytes)?;
            if bytes.len() == MAX_LINE_BYTES {
                return Err(invalid(format!(
                    "longer than the limit of {} MiB",
                    MAX_LINE_BYTES >> 20
                )));
            }
            let text = str::from_utf8(&bytes).ok().filter(|text| !text.contains('\0'));
            let text = text.ok_or_else(|| {
                invalid("not UTF-8 text; name its encoding with --encoding".into())
            })?;
            let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
            self.has_ended = !text.ends_with('\n');
            self.waiting = text
                .replace("\r\n", "\n")
                .split_terminator(['\n', '\r'])
                .map(String::from)
                .collect();
        }
        Ok(self.waiting.pop_front())
    }
}
