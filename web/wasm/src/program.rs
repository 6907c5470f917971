//! The text in the editor, and what the compiler makes of it.

use std::ops::Range;

use bezam::{
    Diagnostic, LoadError, LoadOptions, MachineKind, PascalDialect, Pass, Program, Source,
};
use serde::{Deserialize, Serialize};

use crate::listing::{self, Block};

/// A program as the user has written it.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Draft {
    /// The name of its file, whose extension tells the language.
    name: String,
    source: String,
    machine: MachineKind,
    is_of_1988: bool,
}

#[derive(Default, Serialize)]
pub struct Compilation {
    problems: Vec<Problem>,
    /// The errors as the command prints them, or else its advice on a program that compiles.
    report: Option<String>,
    listing: Vec<Block>,
}

#[derive(Serialize)]
struct Problem {
    message: String,
    /// An error that concerns the whole program has no place.
    place: Option<Range<Place>>,
}

/// The line counts from 1. The column counts UTF-16 units from 0, as the editor does.
#[derive(Serialize)]
struct Place {
    line: usize,
    column: usize,
}

impl Draft {
    /// Compiles as `bezam run` does, or as `bezam debug` does, which keeps every call.
    pub fn compile(&self, is_debugged: bool) -> Result<Program, LoadError> {
        let mut options = LoadOptions::default();
        options.machine = Some(self.machine);
        options.without_passes.extend(is_debugged.then_some(Pass::Inline));
        if self.is_of_1988 {
            options.dialect = PascalDialect::Compiler;
        }
        Program::from_bytes(self.name.as_ref(), self.source.as_bytes(), &options)
    }
}

impl Compilation {
    pub fn of(compiled: &Result<Program, LoadError>) -> Self {
        let problems = match compiled {
            Ok(program) => {
                let listing = program.image().map(listing::of).unwrap_or_default();
                let report = program.hint().map(|hint| format!("warning: {hint}"));
                return Self { problems: Vec::new(), report, listing };
            }
            Err(LoadError::Compile(errors)) => {
                let problem = |error| Problem::in_source(error, errors.source_text());
                errors.diagnostics().iter().map(problem).collect()
            }
            Err(LoadError::Invalid { cause, .. }) => vec![Problem::in_deck(cause)],
            Err(other) => vec![Problem { message: other.to_string(), place: None }],
        };
        Self {
            problems,
            report: compiled.as_ref().err().map(ToString::to_string),
            ..Self::default()
        }
    }
}

impl Problem {
    fn in_source(error: &Diagnostic, source: &Source) -> Self {
        let place_of = |offset| {
            let before = source.text().get(..offset).unwrap_or(source.text());
            let column = before.rsplit('\n').next().unwrap_or_default().encode_utf16().count();
            Place { line: 1 + before.matches('\n').count(), column }
        };
        let place = error.span().map(|span| place_of(span.start)..place_of(span.end));
        Self { message: error.message().into(), place }
    }

    /// The reader of decks names the line in its message, and the whole card is marked.
    fn in_deck(cause: &str) -> Self {
        let digits = cause.strip_prefix("line ").and_then(|rest| rest.split([':', ' ']).next());
        let card = |line| Place { line, column: 0 }..Place { line, column: usize::MAX };
        Self { message: cause.into(), place: digits.and_then(|line| line.parse().ok()).map(card) }
    }
}
