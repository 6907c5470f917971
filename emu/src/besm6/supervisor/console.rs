//! The guest's connections to the user.

use std::io::{self, BufRead, Write};

/// The text that a guest reads and prints, in UTF-8.
pub struct Console<'io> {
    input: Box<dyn BufRead + 'io>,
    output: Box<dyn Write + 'io>,
    listener: Box<dyn FnMut(&str) + 'io>,
    pub(super) input_is_terminal: bool,
    output_is_terminal: bool,
    pub(super) lines_read: usize,
    warnings: usize,
}

/// A guest in a loop could warn without end.
const MAX_WARNINGS: usize = 50;

impl<'io> Console<'io> {
    /// A console that drops warnings.
    pub fn new(input: impl BufRead + 'io, output: impl Write + 'io) -> Self {
        Self {
            input: Box::new(input),
            output: Box::new(output),
            listener: Box::new(|_| {}),
            input_is_terminal: false,
            output_is_terminal: false,
            lines_read: 0,
            warnings: 0,
        }
    }

    /// Has `listener` told of what the user should know but does not end the run.
    #[must_use]
    pub fn on_warning(self, listener: impl FnMut(&str) + 'io) -> Self {
        Self { listener: Box::new(listener), ..self }
    }

    /// Says which sides a person sits at. Cards are not read from a terminal, and a new page on one
    /// is a new line.
    #[must_use]
    pub fn with_terminals(self, input: bool, output: bool) -> Self {
        Self { input_is_terminal: input, output_is_terminal: output, ..self }
    }

    pub(super) fn warn(&mut self, warning: &str) {
        self.warnings += 1;
        if self.warnings <= MAX_WARNINGS {
            (self.listener)(warning);
        } else if self.warnings == MAX_WARNINGS + 1 {
            (self.listener)("further warnings are not shown");
        }
    }

    pub(super) fn write(&mut self, text: &str) -> io::Result<()> {
        if self.output_is_terminal {
            return self.output.write_all(text.replace('\u{c}', "\n").as_bytes());
        }
        self.output.write_all(text.as_bytes())
    }

    pub(super) fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }

    /// The next line without its end; `None` at the end of the input.
    pub(super) fn read_line(&mut self) -> io::Result<Option<String>> {
        self.flush()?;
        let mut bytes = Vec::new();
        self.input.read_until(b'\n', &mut bytes)?;
        self.lines_read += 1;
        let line =
            str::from_utf8(&bytes).ok().filter(|line| !line.contains('\0')).ok_or_else(|| {
                let message = format!(
                    "line {} of the input is not UTF-8 text; name its encoding with --encoding",
                    self.lines_read
                );
                io::Error::new(io::ErrorKind::InvalidData, message)
            })?;
        let line = line.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
        Ok((!line.is_empty()).then(|| line.trim_end_matches(['\n', '\r']).into()))
    }

    pub(super) fn warn_of_character(&mut self, foreign: Option<char>, fate: &str) {
        if let Some(character) = foreign {
            self.warn(&format!(
                "line {} of the input: the BESM-6 has no character {character:?}, so it is {fate}",
                self.lines_read
            ));
        }
    }
}
