//! A complaint about one line of a text.

/// What is wrong with a line of a load file or a deck.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {cause}")]
#[non_exhaustive]
pub struct LineError {
    /// The line, counted from 1.
    pub line: usize,
    /// The cause, in English.
    pub cause: String,
}

impl LineError {
    pub(crate) fn new(line: usize, cause: impl Into<String>) -> Self {
        Self { line, cause: cause.into() }
    }
}
