//! EOL-2, the ZAM-41's language for writing translators.
//!
//! The manual «Język programowania EOL-2 dla ZAM-41. Opis» (1971) governs, and `docs/eol.md` lists
//! the readings where it is unclear. EOL has no variables or expressions for an optimiser to work
//! on, so it goes straight to assembly and not through the IR.

mod arguments;
mod ast;
mod errors;
mod generate;
mod keywords;
mod labels;
mod layout;
mod lexer;
mod macros;
mod parser;

use crate::diagnostic::{Diagnostic, Errors};
use crate::source::Source;
use crate::zam41::Assembly;

/// Translates a program, together with the run-time library.
pub fn translate(source: &Source) -> Result<Assembly, Vec<Diagnostic>> {
    let mut errors = Errors::default();
    let program = parser::parse(source, &mut errors);
    let assembly = layout::link(source, program, &mut errors);
    errors.one_per_line(source.text()).or(assembly)
}
