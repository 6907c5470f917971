//! Pascal-Autocode, the BESM-6 Pascal of the Computing Centre of the USSR Academy of Sciences,
//! and plain Pascal, which is compiled by the same front end.
//!
//! The manual «Паскаль БЭСМ-6. Руководство по программированию» (1979) governs. Where it is silent
//! or lost, the compiler of 1988 does. `docs/pascal.md` lists the choices.

mod advice;
mod ast;
mod autocode;
mod checker;
mod dialect;
mod errors;
mod includes;
mod lexer;
mod library;
mod parser;
mod switches;
mod system;
mod token;

use self::checker::{Checker, Unit};
use self::dialect::Dialect;
pub use self::dialect::PascalDialect;
use self::includes::Expanded;
use self::switches::Switches;
use crate::diagnostic::{Diagnostic, Errors};
use crate::source::{Source, Span};
use crate::{Compiled, Options, besm6};

pub fn compile(source: &Source, options: &Options) -> Result<Compiled, Vec<Diagnostic>> {
    compile_as(source, options.dialect, options).map_err(|mut errors| {
        if Dialect::of(source.text(), options.dialect) == Dialect::Of1979
            && compile_as(source, PascalDialect::Compiler, options).is_ok()
        {
            errors[0].add_hint("the text compiles with --dialect 1988");
        }
        errors
    })
}

fn compile_as(
    source: &Source,
    asked: PascalDialect,
    options: &Options,
) -> Result<Compiled, Vec<Diagnostic>> {
    let expand = |source| Expanded::new(source, &options.libraries).map_err(|error| vec![error]);
    let text = expand(source)?;
    let segment_texts: Vec<_> =
        options.segments.iter().map(|(_, source)| expand(source)).collect::<Result<_, _>>()?;
    let locate = |errors: Vec<Diagnostic>| {
        errors.into_iter().map(|error| text.locate(error)).collect::<Vec<_>>()
    };

    let mut errors = Errors::default();
    let dialect = Dialect::of(text.source.text(), asked);
    let switches = Switches::initial(dialect);
    let library =
        Expanded::new(&library::declarations(dialect), &[]).map_err(|error| vec![error])?;
    let library = Unit::read(&library, Dialect::Of1979, switches, &mut errors);
    let program = Unit::read(&text, dialect, switches, &mut errors);
    let mut segments = Vec::new();
    for ((zone, _), text) in options.segments.iter().zip(&segment_texts) {
        let mut own = Errors::default();
        let segment = Unit::read(text, dialect, switches, &mut own);
        segments.extend(segment.filter(|_| own.is_empty()).map(|segment| (*zone, segment)));
        for error in own.into_sorted() {
            errors.push(error.elsewhere("segment", &text.source));
        }
    }
    let (Some(library), Some(mut program)) = (library, program) else {
        return Err(locate(errors.into_sorted()));
    };

    let translate = |program: &Unit, errors| -> Result<_, Vec<Diagnostic>> {
        let (mut lowered, hint) =
            Checker::lower(&library, program, &segments, errors).map_err(locate)?;
        let assembly = besm6::generate(&mut lowered, Vec::new(), options.passes())
            .map_err(|error| locate(vec![error]))?;
        let lists = program.switches.at(Span::NOWHERE).has_listed;
        Ok(Compiled::assemble(assembly).map(|compiled| Compiled {
            lists,
            hint,
            ..compiled.with_ir(lowered)
        }))
    };
    // Our library lies below the program, where the historical one did not, so a label of CODE may
    // be out of the reach that its writer counted on. Only the assembler can tell.
    translate(&program, errors).and_then(|assembled| {
        assembled.or_else(|_| {
            program.has_far_labels = true;
            translate(&program, Errors::default()).flatten()
        })
    })
}
