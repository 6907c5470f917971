//! EOL-2, the ZAM-41's language for writing translators.
//!
//! The manual «Język programowania EOL-2 dla ZAM-41. Opis» (1971) governs, and `docs/eol.md` lists
//! the readings where it is unclear. An instruction becomes a macro or two of the run-time library,
//! which are lowered to the IR for either machine. Only the layout of core differs between them.

mod arguments;
mod ast;
mod errors;
mod keywords;
mod labels;
mod layout;
mod lexer;
mod library;
mod lower;
mod macros;
mod notes;
mod parser;

use self::errors::Code;
use self::layout::Layout;
use crate::diagnostic::{Diagnostic, Errors};
use crate::source::Source;
use crate::target::Target;
use crate::{Compiled, Options, Pass};

pub fn compile(
    source: &Source,
    target: &'static Target,
    options: &Options,
) -> Result<Compiled, Vec<Diagnostic>> {
    let attempt = |options: &Options| {
        let mut errors = Errors::default();
        let program = parser::parse(source, &mut errors);
        let lowered = lower::lower(source, &program, target, options.optimise, &mut errors);
        Layout { source, program, target, options, errors }.link(lowered)
    };
    // The optimiser trades room for speed, which must not make a section too large for core.
    match attempt(options) {
        Err(errors)
            if options.optimise && errors.iter().all(|error| Code::TooLarge.is_of(error)) =>
        {
            let without_passes = [&options.without_passes, Pass::GROWING].concat();
            attempt(&Options { without_passes, ..options.clone() })
        }
        outcome => outcome,
    }
}
