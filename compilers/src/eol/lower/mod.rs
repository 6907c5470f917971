//! Lowers a program to the IR.
//!
//! Each section of EOL is a static routine in a part of its own. The main program has an entry for
//! each, which loads and calls it, and `GOSEC` jumps back to that entry.

mod instructions;
mod jumps;
mod operands;
mod steps;

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use self::jumps::Targets;
use self::steps::Steps;
use super::ast::{Index, Name, Program, Section, Statement};
use super::errors::Code;
use super::labels::Labels;
use super::library::Devices;
use crate::algol::Library;
use crate::diagnostic::{Diagnostic, Errors};
use crate::ir::{self, Callee, Expr, Label, Landmark, PartId, RoutineId};
use crate::source::{Source, Span};
use crate::target::Target;

/// The sections of a longer program must share the drums with its files, so none is expanded in place.
const MOST_EXPANDED_IN_ALL: usize = 2000;

/// The way to a section.
#[derive(Clone)]
enum Passage {
    Entry(Label),
    /// A section in MSAS is called like a routine in assembly, by this name.
    Assembly(String),
}

/// Gives the name by which assembly enters a section of either kind.
pub fn entry_name(section: &str) -> String {
    format!("_{section}..ENTRY")
}

pub fn lower(
    source: &Source,
    program: &Program,
    target: &'static Target,
    optimise: bool,
    errors: &mut Errors,
) -> ir::Program {
    let devices = Devices::of(target);
    let (mut lowered, exports) = Library::link(
        source,
        target,
        &devices.texts(),
        &|code| devices.constants(code),
        |library| {
            let mut lowerer = Lowerer {
                source,
                devices,
                passages: passages(program, library, errors),
                steps: Steps::default(),
                files: BTreeSet::new(),
                library,
                errors,
            };
            lowerer.program(program, optimise)
        },
    );
    lowered.externals += devices.assembly;
    ir::Program { exports, parts: vec![0; program.sections.len()], ..lowered }
}

struct Lowerer<'a, 'l> {
    source: &'a Source,
    devices: &'static Devices,
    library: &'a mut Library<'l>,
    errors: &'a mut Errors,
    passages: FxHashMap<Rc<str>, Passage>,
    steps: Steps,
    /// The files that the program names.
    files: BTreeSet<Index>,
}

impl Lowerer<'_, '_> {
    /// Gives the routines that sections in MSAS may enter.
    fn program(&mut self, program: &Program, optimise: bool) -> Vec<(String, RoutineId)> {
        let expands =
            optimise && program.sections.iter().map(length).sum::<usize>() <= MOST_EXPANDED_IN_ALL;
        let routines: Vec<_> = (0..)
            .zip(&program.sections)
            .map(|(part, section)| {
                self.steps.expands = expands && length(section) <= self.devices.most_expanded;
                self.section(section, PartId(part))
            })
            .collect();

        for index in std::mem::take(&mut self.files) {
            let number = self.file(index).plus_words(2);
            self.library.code().store(&number, Expr::Integer((index as i64 - 1) << 17));
        }
        self.library.call("OPENDRUMS");
        if let Some(first) = &program.first
            && let Err(error) = self.go_to_section(first)
        {
            self.errors.push(Code::WrongEndOfProgram.at(first.span, error.message()));
        }
        self.run_off_the_end();

        let mut exports = Vec::new();
        for ((part, section), routine) in program.sections.iter().enumerate().zip(routines) {
            let Some(&Passage::Entry(entry)) = self.passages.get(&section.name.text) else {
                continue;
            };
            self.enter(section, PartId(part), entry, routine);
            if !program.resident.is_empty() {
                let code = self.library.code();
                let export = code.add_routine("enter", Span::NOWHERE, None, None);
                let outer = code.open(export);
                code.emit(ir::Statement::Jump(entry));
                code.close(outer);
                exports.push((entry_name(&section.name.text), export));
            }
        }
        exports
    }

    fn enter(&mut self, section: &Section, part: PartId, entry: Label, routine: RoutineId) {
        let [on_drum, start, end] = [Landmark::PartOnDrum, Landmark::PartStart, Landmark::PartEnd]
            .map(|landmark| Expr::Landmark(landmark(part)));
        // A workspace that is too large is refused once the sizes of the sections are known.
        let declared = section.workspace.map_or(-1, |(blocks, _)| blocks.min(1 << 16) as i64);
        let [number, declared] = [part.0 as i64, declared].map(Expr::Integer);
        self.emit(ir::Statement::Label(entry));
        self.library.expand("ENTER", vec![number, on_drum, start, end, declared]);
        self.library.code().call(Callee::Routine(routine));
        self.emit(ir::Statement::Halt);
    }

    fn section(&mut self, section: &Section, part: PartId) -> RoutineId {
        let Name { text, span } = &section.name;
        let line = self.source.line_of(*span);
        let routine = self.library.code().add_routine(text, *span, Some(line), Some(part));
        let outer = self.library.code().open(routine);
        let mut targets = Targets::new(Labels::of(section, self.errors));
        let statements = || section.statements.iter().enumerate();
        if let Some((start, _)) =
            statements().find(|(_, (statement, _))| matches!(statement, Statement::Start))
        {
            let start = targets.label(start, self.library.code());
            self.emit(ir::Statement::Jump(start));
        }
        for (place, (statement, span)) in statements() {
            match statement {
                Statement::Label(_) | Statement::Start => {
                    let label = targets.label(place, self.library.code());
                    self.emit(ir::Statement::Label(label));
                }
                Statement::Instruction(instruction) => {
                    self.emit(ir::Statement::Line(self.source.line_of(*span)));
                    if let Err(error) = self.instruction(instruction, place, &mut targets) {
                        self.errors.push(error);
                    }
                }
                Statement::Procedure | Statement::End | Statement::Switch { .. } => {}
            }
        }
        self.emit(ir::Statement::Line(self.source.line_of(section.end)));
        self.run_off_the_end();
        self.emit(ir::Statement::Line(0));
        self.dispatch(targets);
        self.library.code().close(outer);
        routine
    }

    fn go_to_section(&mut self, name: &Name) -> Result<(), Diagnostic> {
        match self.passages.get(&name.text).cloned() {
            Some(Passage::Entry(entry)) => self.emit(ir::Statement::Jump(entry)),
            Some(Passage::Assembly(routine)) => self.library.code().call(Callee::External(routine)),
            None => return Err(no_such_section(name)),
        }
        Ok(())
    }

    fn run_off_the_end(&mut self) {
        self.library.code().fail("control has run off the end of the section");
    }

    fn emit(&mut self, statement: ir::Statement) {
        self.library.code().emit(statement);
    }
}

pub fn no_such_section(name: &Name) -> Diagnostic {
    Code::UndeclaredLabel.at(name.span, format!("there is no section `{}`", name.text))
}

fn passages(
    program: &Program,
    library: &mut Library,
    errors: &mut Errors,
) -> FxHashMap<Rc<str>, Passage> {
    let own = program
        .sections
        .iter()
        .map(|section| (&section.name, Passage::Entry(library.code().fresh_label())));
    let assembled = program
        .resident
        .iter()
        .map(|section| (&section.name, Passage::Assembly(entry_name(&section.name.text))));
    let mut passages = FxHashMap::default();
    for (Name { text, span }, passage) in own.chain(assembled) {
        if passages.insert(text.clone(), passage).is_some() {
            errors.push(Code::DoubleLabel.at(*span, format!("there is another section `{text}`")));
        }
    }
    passages
}

fn length(section: &Section) -> usize {
    let is_instruction =
        |(statement, _): &&(Statement, Span)| matches!(statement, Statement::Instruction(_));
    section.statements.iter().filter(is_instruction).count()
}
