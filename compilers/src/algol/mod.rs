//! ALGAMS and ALGEC, the two descendants of ALGOL 60, and what they share.
//!
//! ALGAMS follows ГОСТ 21551-76 «Язык программирования АЛГАМС», and ALGEC the RAND Corporation's
//! translation of its report, RM-5136-PR. Numbers in brackets are their sections. Neither language
//! allows recursion, so every variable has a fixed address, and only arrays are on a stack.

mod ast;
mod code;
mod formats;
mod lexer;
mod library;
mod lower;
mod model;
mod parser;
mod symbols;
mod token;

use std::fmt;

pub use self::code::Code;
pub use self::lower::Library;
use self::lower::{Lowerer, Sources};
use crate::diagnostic::{Diagnostic, Errors};
use crate::source::Source;
use crate::target::Target;
use crate::{Compiled, Options, ir};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Algams,
    Algec,
}

pub fn compile(
    source: &Source,
    dialect: Dialect,
    target: &'static Target,
    options: &Options,
) -> Result<Compiled, Vec<Diagnostic>> {
    target.compile(&|routines| lower(source, dialect, target, routines), options)
}

/// Checks a program and lowers it, together with the run-time library. `routines` are the labels
/// that the user's assembly libraries define.
fn lower(
    source: &Source,
    dialect: Dialect,
    target: &'static Target,
    routines: &[&str],
) -> Result<ir::Program, Vec<Diagnostic>> {
    let mut errors = Errors::default();
    let Some(program) = parser::parse(source.text(), dialect, &mut errors) else {
        return Err(errors.into_sorted());
    };
    let library = library::outline(dialect, target);
    let sources = Sources { program: source, library: &library, assembled: routines };
    match Lowerer::new(dialect, target, sources).program(&program) {
        Ok(lowered) => errors.or(lowered),
        Err(further) => {
            further.into_iter().for_each(|error| errors.push(error));
            Err(errors.into_sorted())
        }
    }
}

impl Dialect {
    /// Picks the clause of this language's own document, for a message.
    fn clause(self, algams: &'static str, algec: &'static str) -> &'static str {
        self.select(algams, algec)
    }

    fn select<T>(self, algams: T, algec: T) -> T {
        if self == Self::Algams { algams } else { algec }
    }
}

impl fmt::Display for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.clause("ALGAMS", "ALGEC"))
    }
}
