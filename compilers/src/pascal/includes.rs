//! `$INC name`, which stands first on its line and brings in the library of that name.

use std::path::Path;

use bezam_emu::besm6::gost;

use super::token::Name;
use crate::diagnostic::Diagnostic;
use crate::source::{MAX_SOURCE_BYTES, Source, Span};

/// A source with the text of each library after the directive that names it.
pub struct Expanded<'a> {
    pub source: Source,
    /// Each library, with the offset at which its text starts in `source`.
    insertions: Vec<(usize, &'a Source)>,
}

impl<'a> Expanded<'a> {
    pub fn new(source: &Source, libraries: &'a [Source]) -> Result<Self, Diagnostic> {
        let (mut texts, mut insertions) = (Vec::new(), Vec::new());
        let (mut end, mut added) = (0, 0);
        for line in source.text().split_inclusive('\n').filter(|_| !libraries.is_empty()) {
            end += line.len();
            let folded: String = line.trim().chars().map(gost::fold).collect();
            let wanted = folded.strip_prefix("◇INC").map(|name| Name::new(name.trim()));
            let is_wanted = |library: &&Source| {
                let stem = Path::new(library.name()).file_stem().unwrap_or_default();
                wanted == Some(Name::new(&stem.to_string_lossy()))
            };
            if let Some(library) = libraries.iter().find(is_wanted).filter(|_| line.ends_with('\n'))
            {
                texts.extend([(end, library.text()), (end, "\n")]);
                insertions.push((end + added, library));
                added += library.text().len() + 1;
            }
            if added > MAX_SOURCE_BYTES {
                let message =
                    format!("`$INC` adds more than the limit of {} MiB", MAX_SOURCE_BYTES >> 20);
                return Err(Diagnostic::new(Span::NOWHERE, message));
            }
        }
        Ok(Self { source: source.with_insertions(&texts), insertions })
    }

    pub fn has_library_at(&self, offset: usize) -> bool {
        self.insertions.iter().any(|&(start, _)| start == offset)
    }

    /// Makes an error refer to the text that the user wrote.
    pub fn locate(&self, mut error: Diagnostic) -> Diagnostic {
        let span = error.span_mut();
        if *span == Span::NOWHERE {
            return error;
        }
        for &(start, library) in self.insertions.iter().rev() {
            let length = library.text().len();
            if (start..=start + length).contains(&span.start) {
                *span = Span { start: span.start - start, end: (span.end - start).min(length) };
                return error.elsewhere("library", library);
            }
            for offset in [&mut span.start, &mut span.end] {
                *offset = if *offset > start {
                    offset.saturating_sub(length + 1).max(start)
                } else {
                    *offset
                };
            }
        }
        error
    }
}
