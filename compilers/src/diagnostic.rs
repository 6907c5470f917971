//! Compile errors.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use bezam_emu::besm6::gost;

use crate::source::{Source, Span};

/// Past this many, errors are more noise than help.
const MAX_ERRORS: usize = 25;

/// An error in a source text.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    span: Span,
    code: Option<String>,
    message: String,
    /// The name, if the error is that it has no declaration, and the scope in which it has none.
    unknown: Option<Box<(String, usize)>>,
}

impl Diagnostic {
    pub(crate) fn new(span: Span, message: impl Into<String>) -> Self {
        Self { span, code: None, message: message.into(), unknown: None }
    }

    pub(crate) fn with_code(self, code: String) -> Self {
        Self { code: Some(code), ..self }
    }

    /// Marks the error as that of a name without a declaration, which is reported once in a scope.
    pub(crate) fn of_unknown(self, name: &str, scope: usize) -> Self {
        Self { unknown: Some(Box::new((folded(name), scope))), ..self }
    }

    /// Turns an error in a library or a segment into one of the whole program, which names that text.
    pub(crate) fn elsewhere(self, kind: &str, other: &Source) -> Self {
        let line = self.line(other).map(|line| format!(", line {line}")).unwrap_or_default();
        let message = format!("in the {kind} {}{line}: {}", other.name(), self.message);
        Self { span: Span::NOWHERE, message, ..self }
    }

    /// Gives the same error another place and another message.
    pub(crate) fn moved(self, span: Span, message: String) -> Self {
        Self { span, message, ..self }
    }

    pub(crate) fn add_hint(&mut self, hint: &str) {
        self.message = format!("{}; {hint}", self.message);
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

/// The errors of one compilation, without those that only echo an earlier one.
#[derive(Default)]
pub(crate) struct Errors {
    found: Vec<Diagnostic>,
    /// The places where any further error would follow from one that has been reported.
    muted: Vec<Span>,
    /// Texts in error, which may have been meant to declare any name that is a part of them.
    garbled: Vec<String>,
    /// From here on any name may be the one that a declaration has left out.
    lacks_name_from: Option<usize>,
}

impl Errors {
    pub fn push(&mut self, error: Diagnostic) {
        if !self.is_full() && !self.is_echo(&error) {
            self.found.push(error);
        }
    }

    fn is_echo(&self, error: &Diagnostic) -> bool {
        let repeats = |earlier: &Diagnostic| {
            earlier.span.start == error.span.start
                && (error.span != Span::NOWHERE || earlier.message == error.message)
                || error.unknown.is_some() && earlier.unknown == error.unknown
        };
        let is_explained = |(name, _): &(String, usize)| {
            self.lacks_name_from.is_some_and(|offset| offset <= error.span.start)
                || self.garbled.iter().any(|text| text.contains(name))
        };
        self.found.iter().any(repeats)
            || self.muted.iter().any(|muted| muted.overlaps(error.span))
            || error.unknown.as_deref().is_some_and(is_explained)
    }

    /// Drops the errors that are yet to be found in `span`, provided that one has been reported.
    pub fn mute(&mut self, span: Span) {
        self.muted.extend((!self.is_empty()).then_some(span));
    }

    /// Drops further reports of the unknown names that occur in a declaration which is in error.
    pub fn mute_names_in(&mut self, text: &str) {
        self.garbled.extend((!self.is_empty()).then(|| folded(text)));
    }

    /// Drops further reports of any unknown name after a declaration that lacks its name.
    pub fn mute_names_from(&mut self, offset: usize) {
        if !self.is_empty() {
            self.lacks_name_from =
                Some(self.lacks_name_from.map_or(offset, |from| from.min(offset)));
        }
    }

    /// Keeps one error for each line, in a language whose statements end with their lines. Any
    /// line may have a label, so one in error may be why a name is unknown.
    pub fn one_per_line(self, text: &str) -> Self {
        let (unknown, others): (Vec<_>, Vec<_>) =
            self.found.into_iter().partition(|error| error.unknown.is_some());
        let mut kept = Self::default();
        for error in others.into_iter().chain(unknown) {
            let (span, is_unknown) = (error.span, error.unknown.is_some());
            kept.push(error);
            let Some((before, after)) = text.split_at_checked(span.start) else { continue };
            let start = before.rfind('\n').map_or(0, |at| at + 1);
            let end = after.find('\n').map_or(text.len(), |length| span.start + length);
            kept.mute(Span { start, end });
            if text[start..end].trim_start().starts_with(':') {
                kept.mute_names_from(0);
            } else if !is_unknown {
                kept.mute_names_in(&text[start..end]);
            }
        }
        kept
    }

    pub fn spans(&self) -> impl Iterator<Item = Span> {
        self.found.iter().map(|error| error.span).filter(|&span| span != Span::NOWHERE)
    }

    pub fn is_empty(&self) -> bool {
        self.found.is_empty()
    }

    pub fn is_full(&self) -> bool {
        self.found.len() >= MAX_ERRORS
    }

    pub fn or<T>(self, value: T) -> Result<T, Vec<Diagnostic>> {
        if self.is_empty() { Ok(value) } else { Err(self.into_sorted()) }
    }

    pub fn into_sorted(mut self) -> Vec<Diagnostic> {
        self.found.sort_by_key(|error| error.span);
        self.found
    }
}

fn folded(text: &str) -> String {
    text.chars().map(gost::fold).collect()
}
