//! Source text, and places in it.

/// The longest source that is compiled.
pub const MAX_SOURCE_BYTES: usize = 8 << 20;

/// The deepest nesting of brackets, statements or declarations.
pub(crate) const MAX_NESTING: usize = 200;

/// A named text.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    text: String,
    line_starts: Vec<usize>,
}

impl Source {
    /// `name` is what messages call the text. Lines may end in LF, CR LF or CR.
    pub fn new(name: impl Into<String>, text: &str) -> Self {
        let text: String = match text.contains('\r') {
            true => text.replace("\r\n", "\n").replace('\r', "\n"),
            false => text.into(),
        };
        let line_starts =
            [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        Self { name: name.into(), text, line_starts }
    }

    /// What messages call the text.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The text, with every line ending in LF.
    pub fn text(&self) -> &str {
        &self.text
    }

    pub(crate) fn line_starts(&self) -> impl Iterator<Item = usize> {
        self.line_starts.iter().copied()
    }

    /// The line on which `span` starts, counted from 1.
    pub(crate) fn line_of(&self, span: Span) -> u32 {
        self.line_starts.partition_point(|&start| start <= span.start) as u32
    }

    /// The first and the last line of `span`.
    pub(crate) fn lines_of(&self, span: Span) -> (u32, u32) {
        (self.line_of(span), self.line_of(Span { start: span.end.saturating_sub(1), ..span }))
    }

    /// Copies the source with texts put in at rising offsets. Each counts as a part of its line.
    pub(crate) fn with_insertions(&self, insertions: &[(usize, &str)]) -> Self {
        let (mut text, mut copied) = (String::new(), 0);
        for &(offset, inserted) in insertions {
            text.extend([&self.text[copied..offset], inserted]);
            copied = offset;
        }
        let (mut rest, mut shift) = (insertions.iter().peekable(), 0);
        let moved = self.line_starts.iter().map(|&start| {
            while let Some((_, inserted)) = rest.next_if(|(offset, _)| *offset <= start) {
                shift += inserted.len();
            }
            start + shift
        });
        Self {
            name: self.name.clone(),
            line_starts: moved.collect(),
            text: text + &self.text[copied..],
        }
    }

    pub(crate) fn slice(&self, span: Span) -> &str {
        &self.text[span.start..span.end]
    }

    /// The text of `span` in backquotes, shortened for a message.
    pub(crate) fn quote(&self, span: Span) -> String {
        let text = self.slice(span);
        match text.char_indices().nth(40) {
            Some((end, _)) => format!("`{}…`", &text[..end]),
            None => format!("`{text}`"),
        }
    }
}

/// A range of bytes in a source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    /// The place of an error that concerns the program as a whole. It sorts after all others.
    pub const NOWHERE: Self = Self { start: usize::MAX, end: usize::MAX };

    pub fn to(self, last: Self) -> Self {
        Self { start: self.start, end: last.end.max(self.start) }
    }

    pub fn holds(self, offset: usize) -> bool {
        (self.start..self.end).contains(&offset)
    }

    /// An empty span overlaps one that it touches.
    pub fn overlaps(self, other: Self) -> bool {
        let (start, end) = (self.start.max(other.start), self.end.min(other.end));
        start < end || start == end && (self.start == self.end || other.start == other.end)
    }
}
