//! Pascal-Autocode, the BESM-6 Pascal of the Computing Centre of the USSR Academy of Sciences.
//!
//! The manual «Паскаль БЭСМ-6. Руководство по программированию» (1979) governs. Where it is silent
//! or lost, the compiler of 1988 does. `docs/pascal.md` lists the choices.

mod ast;
mod autocode;
mod checker;
mod errors;
mod includes;
mod lexer;
mod library;
mod parser;
mod switches;
mod token;

use self::checker::{Checker, Unit};
use self::includes::Expanded;
use crate::diagnostic::{Diagnostic, Errors};
use crate::source::{Source, Span};
use crate::{Compiled, Options, besm6};

/// The two states of the language that are known.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum PascalDialect {
    /// As the manual of 1979 has it.
    #[default]
    Manual,
    /// As the compiler of 1988 has it, where the two conflict.
    Compiler,
}

pub fn compile(source: &Source, options: &Options) -> Result<Compiled, Vec<Diagnostic>> {
    let mut errors = Errors::default();
    let library = Expanded::new(&library::source(), &[]).map_err(|error| vec![error])?;
    let library = read(&library, PascalDialect::Manual, &mut errors);
    let expand = |source| Expanded::new(source, &options.libraries).map_err(|error| vec![error]);
    let text = expand(source)?;
    let segment_texts: Vec<_> =
        options.segments.iter().map(|(_, source)| expand(source)).collect::<Result<_, _>>()?;

    let program = read(&text, options.dialect, &mut errors);
    let mut segments = Vec::new();
    for ((zone, _), text) in options.segments.iter().zip(&segment_texts) {
        let mut own = Errors::default();
        segments.push((*zone, read(text, options.dialect, &mut own)));
        own.into_sorted()
            .into_iter()
            .for_each(|error| errors.push(error.elsewhere("segment", &text.source)));
    }

    let locate = |errors: Vec<Diagnostic>| {
        errors.into_iter().map(|error| text.locate(error)).collect::<Vec<_>>()
    };
    let lowered = Checker::lower(&library, &program, &segments, errors).map_err(locate)?;
    let assembly = besm6::generate(lowered, Vec::new(), options.optimise)
        .map_err(|error| locate(vec![error]))?;
    let lists = program.switches.at(Span::NOWHERE).has_listed;
    Ok(Compiled { lists, ..Compiled::assemble(assembly)? })
}

fn read<'a>(text: &'a Expanded, dialect: PascalDialect, errors: &mut Errors) -> Unit<'a> {
    let (tokens, switches) = lexer::tokenize(text, dialect, errors);
    Unit { source: &text.source, dialect, switches, program: parser::parse(tokens, errors) }
}
