//! Pascal-Autocode, the BESM-6 Pascal of the Computing Centre of the USSR Academy of Sciences.
//!
//! The manual «Паскаль БЭСМ-6. Руководство по программированию» (1979) governs. Where it is silent
//! or lost, the compiler of 1988 does. `docs/pascal.md` lists the choices.

mod ast;
mod checker;
mod errors;
mod lexer;
mod parser;
mod switches;
mod token;

use self::checker::{Checker, Unit};
use crate::diagnostic::{Diagnostic, Errors};
use crate::ir;
use crate::source::Source;

const LIBRARY: &str = include_str!("runtime.pas");
const EXTERNALS: &str = include_str!("runtime.madlen");

/// Checks a program and lowers it, together with the run-time library.
pub fn lower(source: &Source) -> Result<ir::Program, Vec<Diagnostic>> {
    let library_source = Source::new("runtime.pas", LIBRARY);
    let mut errors = Errors::default();
    let library = read(&library_source, &mut errors);
    let program = read(source, &mut errors);
    Checker::lower(&library, &program, errors)
}

fn read<'a>(source: &'a Source, errors: &mut Errors) -> Unit<'a> {
    let (tokens, switches) = lexer::tokenize(source.text(), errors);
    Unit { source, switches, program: parser::parse(tokens, errors) }
}
