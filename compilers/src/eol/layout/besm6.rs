//! On the BESM-6 the back end places everything, and the workspace takes the core that is left.

use super::{Layout, Linked, check_workspace};
use crate::eol::errors::Code;
use crate::eol::library::BLOCK;
use crate::source::Span;
use crate::{Compiled, besm6, ir};

/// The library keeps its buffers and its fixed words from here on.
const END_OF_WORKSPACE: usize = 30 << 10;

pub fn link(mut layout: Layout, mut lowered: ir::Program) -> Linked {
    for section in &layout.program.resident {
        let message = "a section in MSAS is code for the ZAM-41, so this program cannot be compiled for the BESM-6";
        layout.errors.push(Code::WrongInstruction.at(section.name.span, message));
    }
    layout.stop_at_errors()?;

    let too_large = |cause: &str| vec![Code::TooLarge.at(Span::NOWHERE, cause)];
    let assembly = besm6::generate(&mut lowered, Vec::new(), layout.options.passes())
        .map_err(|error| too_large(error.message()))?;
    let compiled = Compiled::assemble(layout.annotated(assembly))
        .map_err(|errors| too_large(errors[0].message()))?;

    let free_core =
        compiled.image().core.symbols.iter().find(|symbol| symbol.name == "rt/frame/end");
    let free_core = free_core.expect("the back end marks the end of the main frame").address;
    let room = END_OF_WORKSPACE.checked_sub(free_core).ok_or_else(|| {
        too_large(&format!(
            "the program needs {free_core} words of memory, and only {END_OF_WORKSPACE} are free"
        ))
    })?;
    for section in &layout.program.sections {
        check_workspace(section, room / BLOCK, &mut layout.errors);
    }
    layout.errors.or(compiled.with_ir(lowered))
}
