//! The guest's connections to the user: numbered inputs and outputs of text.
//!
//! A supervisor counts its *units* from 0, and the user the same *channels* from 1.

mod input;
mod lines;
mod live;
mod queue;

use std::io::{self, BufRead, Write};

use serde::{Deserialize, Serialize};

use self::input::{Input, Source};
pub use self::lines::Lines;
pub use self::live::LiveHost;
pub(crate) use self::queue::EmptyQueue;
pub use self::queue::InputQueue;
use crate::spelling::Spelling;
use crate::text::{self, Encoding};

/// The text that a guest reads and prints. Output is in UTF-8.
pub struct Console<'io> {
    inputs: [Option<Input<'io>>; Console::UNITS],
    outputs: [Option<Box<dyn Write + 'io>>; Console::UNITS],
    listener: Box<dyn FnMut(&str) + 'io>,
    pub(crate) live: Option<Box<dyn LiveHost + 'io>>,
    encoding: Option<Encoding>,
    pub(crate) spelling: Option<Spelling>,
    pub(crate) input_is_terminal: bool,
    pub(crate) output_is_terminal: bool,
    keeps_lines: bool,
    warnings: usize,
    /// How many writes and warnings the guest has made.
    events: u64,
    /// How many of them the user has seen, which is more after the run has been taken back.
    events_seen: u64,
    /// The last read found its queue empty. The trap will be served again, and the prompt that it
    /// writes must not be shown twice.
    is_waiting: bool,
}

/// How far a guest has come with its text.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Progress {
    inputs: [input::Progress; Console::UNITS],
    events: u64,
}

/// Warnings are capped, because a guest in a loop could cause them without end.
const MAX_WARNINGS: usize = 50;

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
            live: None,
            encoding: None,
            spelling: None,
            input_is_terminal: false,
            output_is_terminal: false,
            keeps_lines: false,
            warnings: 0,
            events: 0,
            events_seen: 0,
            is_waiting: false,
        };
        unbound.with_input(1, input).with_output(1, output)
    }

    /// Binds an input. A guest can reach channels 1 to 16, and any other is dropped.
    #[must_use]
    pub fn with_input(self, channel: usize, input: impl BufRead + 'io) -> Self {
        self.with_source(channel, Source::Stream(Lines::new(input, None)))
    }

    /// Binds an input that never blocks. While `queue` has no whole line, the run pauses with
    /// [`Stop::AwaitingInput`](crate::Stop::AwaitingInput).
    #[must_use]
    pub fn with_queue(self, channel: usize, queue: InputQueue) -> Self {
        self.with_source(channel, Source::Queue(queue))
    }

    fn with_source(mut self, channel: usize, source: Source<'io>) -> Self {
        if let Some(slot) = self.inputs.get_mut(channel.wrapping_sub(1)) {
            *slot = Some(Input::new(source));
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

    /// Names the encoding of the inputs. With `None` that of each is detected.
    #[must_use]
    pub fn with_encoding(self, encoding: Option<Encoding>) -> Self {
        Self { encoding, ..self }
    }

    /// Chooses the alphabet of the capitals that Latin and Cyrillic share.
    /// With `None`, a program prints [`Spelling::Words`] and a job of the monitor [`Spelling::Latin`].
    #[must_use]
    pub fn with_spelling(self, spelling: Option<Spelling>) -> Self {
        Self { spelling, ..self }
    }

    /// Keeps the lines that are read, so that the run can be taken back to an earlier snapshot.
    #[must_use]
    pub fn rewindable(self) -> Self {
        Self { keeps_lines: true, ..self }
    }

    /// Calls `listener` with each warning: something that the user should know, but that does not
    /// end the run.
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

    /// Connects a whole machine to keyboards and a clock. Other guests do not use them.
    #[must_use]
    pub fn with_live_host(self, host: impl LiveHost + 'io) -> Self {
        Self { live: Some(Box::new(host)), ..self }
    }

    pub(crate) fn has_keyboards(&self) -> bool {
        self.live.as_ref().is_some_and(|host| host.has_keyboards())
    }

    /// Whether an input is a queue that has no line yet.
    pub(crate) fn must_wait(&self, unit: usize) -> bool {
        self.inputs[unit].as_ref().is_some_and(Input::must_wait)
    }

    pub(crate) fn warn(&mut self, warning: &str) {
        if !self.is_unseen() {
            return;
        }
        self.warnings += 1;
        if self.warnings <= MAX_WARNINGS {
            (self.listener)(warning);
        } else if self.warnings == MAX_WARNINGS + 1 {
            (self.listener)("further warnings are not shown");
        }
    }

    /// Checks that an input is bound. The error is worded as the cause of a guest's fault.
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
        if text.is_empty() || self.is_waiting || !self.is_unseen() {
            return Ok(());
        }
        let Some(output) = &mut self.outputs[unit] else { return Ok(()) };
        let mut text = self.spelling.unwrap_or(Spelling::Latin).apply(text);
        if unit == 0 && self.output_is_terminal {
            text = text.replace('\u{c}', "\n").into();
        }
        output.write_all(text.as_bytes()).map_err(|error| in_output(unit, &error))
    }

    /// Writes bytes as they are, for a guest that has its own idea of text.
    pub(crate) fn write_bytes(&mut self, unit: usize, bytes: &[u8]) -> io::Result<()> {
        match (self.is_unseen(), &mut self.outputs[unit]) {
            (true, Some(output)) => {
                output.write_all(bytes).map_err(|error| in_output(unit, &error))
            }
            _ => Ok(()),
        }
    }

    /// Flushes every output, even after one has failed.
    pub(crate) fn flush(&mut self) -> io::Result<()> {
        let outputs = self.outputs.iter_mut().enumerate();
        let flush = |(unit, output): (usize, &mut Option<Box<dyn Write + 'io>>)| {
            Some(output.as_mut()?.flush().map_err(|error| in_output(unit, &error)))
        };
        outputs.filter_map(flush).collect::<Vec<_>>().into_iter().collect()
    }

    /// Reads the next line without its end, or gives `None` at the end of the input.
    pub(crate) fn read_line(&mut self, unit: usize) -> io::Result<Option<String>> {
        if unit == 0 {
            self.flush()?;
        }
        let Some(input) = &mut self.inputs[unit] else { return Ok(None) };
        if let Source::Stream(lines) = &mut input.source {
            lines.encoding = self.encoding;
            lines.is_terminal = unit == 0 && self.input_is_terminal;
        }
        self.is_waiting = input.must_wait();
        if self.is_waiting {
            return Err(io::Error::new(
                io::ErrorKind::WouldBlock,
                EmptyQueue { channel: unit + 1 },
            ));
        }
        input
            .next_line(self.keeps_lines)
            .map_err(|error| io::Error::new(error.kind(), format!("{}: {error}", self.place(unit))))
    }

    /// Decodes a whole file by the same rules as an input.
    pub(crate) fn decode(&self, bytes: &[u8]) -> Result<String, String> {
        text::decode(bytes, self.encoding)
    }

    pub(crate) fn lines_read(&self, unit: usize) -> usize {
        self.inputs[unit].as_ref().map_or(0, Input::lines_read)
    }

    /// Names the line that was read last.
    pub(crate) fn place(&self, unit: usize) -> String {
        match unit {
            0 => format!("line {} of the input", self.lines_read(unit)),
            _ => format!("line {} of input {}", self.lines_read(unit), unit + 1),
        }
    }

    pub(crate) fn progress(&self) -> Progress {
        let inputs = self
            .inputs
            .each_ref()
            .map(|input| input.as_ref().map(Input::progress).unwrap_or_default());
        Progress { inputs, events: self.events }
    }

    /// Goes on from where this console or another one stood. Nothing is shown twice.
    pub(crate) fn resume(&mut self, progress: Progress) {
        self.events = progress.events;
        self.is_waiting = false;
        for (input, progress) in self.inputs.iter_mut().zip(progress.inputs) {
            input.iter_mut().for_each(|input| input.resume(progress.clone()));
        }
    }

    /// Counts a write or a warning, and tells whether it is happening for the first time.
    fn is_unseen(&mut self) -> bool {
        self.events = self.events.saturating_add(1);
        let is_unseen = self.events > self.events_seen;
        self.events_seen = self.events_seen.max(self.events);
        is_unseen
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

fn in_output(unit: usize, error: &io::Error) -> io::Error {
    let name = if unit == 0 { "the output".into() } else { format!("output {}", unit + 1) };
    io::Error::new(error.kind(), format!("cannot write {name}: {error}"))
}
