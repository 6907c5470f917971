//! Compile errors.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use crate::source::{Source, Span};

/// Past this many, errors are more noise than help.
const MAX_ERRORS: usize = 25;

/// An error in a source text.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    span: Span,
    code: Option<String>,
    message: String,
}

impl Diagnostic {
    pub(crate) fn new(span: Span, message: impl Into<String>) -> Self {
        Self { span, code: None, message: message.into() }
    }

    pub(crate) fn with_code(self, code: String) -> Self {
        Self { code: Some(code), ..self }
    }

    /// The same as an error of the whole program, for one in another text than the program's.
    pub(crate) fn elsewhere(self, kind: &str, other: &Source) -> Self {
        let line = self.line(other).map(|line| format!(", line {line}")).unwrap_or_default();
        let message = format!("in the {kind} {}{line}: {}", other.name(), self.message);
        Self { span: Span::NOWHERE, message, ..self }
    }

    pub(crate) fn span_mut(&mut self) -> &mut Span {
        &mut self.span
    }

    /// What the language's own manual calls this error, if it lists it.
    pub fn code(&self) -> Option<&str> {
        self.code.as_deref()
    }

    /// The cause, in English.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The line of `source` that the error is on, unless it concerns the whole program.
    pub fn line(&self, source: &Source) -> Option<u32> {
        (self.span != Span::NOWHERE).then(|| source.line_of(self.span))
    }

    /// The bytes of [`Source::text`] that the error points at, unless it concerns the whole program.
    /// The range is empty where something is missing.
    pub fn span(&self) -> Option<Range<usize>> {
        (self.span != Span::NOWHERE).then_some(self.span.start..self.span.end)
    }

    /// The column of `source` at which the error starts, in characters and counted from 1.
    pub fn column(&self, source: &Source) -> Option<u32> {
        let before = source.text().get(..self.span()?.start)?;
        Some(1 + before.chars().rev().take_while(|&character| character != '\n').count() as u32)
    }

    /// The error as a user sees it: file, line and column, and the source line with carets.
    pub fn render(&self, source: &Source, colour: bool) -> String {
        let message = match self.span {
            Span::NOWHERE => format!("{}: {}", source.name(), self.message),
            _ => self.message.clone(),
        };
        let mut title = Level::ERROR.primary_title(message);
        if let Some(code) = &self.code {
            title = title.id(code);
        }
        let mut group = Group::with_title(title);
        if self.span != Span::NOWHERE {
            let carets = AnnotationKind::Primary.span(self.span.start..self.span.end);
            group = group
                .element(Snippet::source(source.text()).path(source.name()).annotation(carets));
        }
        if colour { Renderer::styled() } else { Renderer::plain() }.render(&[group])
    }
}

/// The errors of one compilation.
#[derive(Default)]
pub(crate) struct Errors(Vec<Diagnostic>);

impl Errors {
    /// A second error at the same place only echoes the first.
    pub fn push(&mut self, error: Diagnostic) {
        let echoes = |earlier: &Diagnostic| {
            earlier.span.start == error.span.start
                && (error.span != Span::NOWHERE || earlier.message == error.message)
        };
        if !self.is_full() && !self.0.iter().any(echoes) {
            self.0.push(error);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn is_full(&self) -> bool {
        self.0.len() >= MAX_ERRORS
    }

    pub fn or<T>(self, value: T) -> Result<T, Vec<Diagnostic>> {
        if self.0.is_empty() { Ok(value) } else { Err(self.into_sorted()) }
    }

    pub fn into_sorted(mut self) -> Vec<Diagnostic> {
        self.0.sort_by_key(|error| error.span);
        self.0
    }
}
