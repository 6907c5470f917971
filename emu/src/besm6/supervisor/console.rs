//! The guest's connections to the user.

use std::io::{BufRead, Write};

/// The text that a guest reads and prints, in UTF-8.
pub struct Console<'io> {
    pub(super) input: Box<dyn BufRead + 'io>,
    pub(super) output: Box<dyn Write + 'io>,
    pub(super) warn: Box<dyn FnMut(&str) + 'io>,
}

impl<'io> Console<'io> {
    /// A console that drops warnings.
    pub fn new(input: impl BufRead + 'io, output: impl Write + 'io) -> Self {
        Self { input: Box::new(input), output: Box::new(output), warn: Box::new(|_| {}) }
    }

    /// Has `warn` told of what the user should know but does not end the run.
    #[must_use]
    pub fn on_warning(self, warn: impl FnMut(&str) + 'io) -> Self {
        Self { warn: Box::new(warn), ..self }
    }
}
