//! Places a program in the core of each machine, and checks that there is room for it.

mod besm6;
mod zam41;

use super::ast::{Program, Section};
use super::errors::Code;
use super::library::Devices;
use super::notes::annotate;
use crate::assembler::Assembly;
use crate::diagnostic::{Diagnostic, Errors};
use crate::source::Source;
use crate::target::{PerMachine, Target};
use crate::{Compiled, Options, ir};

type Linked = Result<Compiled, Vec<Diagnostic>>;

const LINKERS: PerMachine<fn(Layout, ir::Program) -> Linked> =
    PerMachine { besm6: besm6::link, zam41: zam41::link };

pub struct Layout<'a> {
    pub source: &'a Source,
    pub program: Program,
    pub target: &'static Target,
    pub options: &'a Options,
    /// What has been found so far. No code is generated if there is any.
    pub errors: Errors,
}

impl Layout<'_> {
    pub fn link(self, lowered: ir::Program) -> Linked {
        self.target.select(&LINKERS)(self, lowered)
    }

    fn stop_at_errors(&mut self) -> Result<(), Vec<Diagnostic>> {
        std::mem::take(&mut self.errors).one_per_line(self.source.text()).or(())
    }

    fn annotated<I>(&self, assembly: Assembly<I>) -> Assembly<I> {
        annotate(assembly, self.source, &self.program.sections, Devices::of(self.target))
    }
}

/// Refuses a declared workspace that is larger than `room` blocks.
fn check_workspace(section: &Section, room: usize, errors: &mut Errors) {
    if let Some((_, span)) = section.workspace.filter(|&(blocks, _)| blocks > room) {
        let message = format!("beside this section, core has room for {room} blocks of workspace");
        errors.push(Code::TooLarge.at(span, message));
    }
}
