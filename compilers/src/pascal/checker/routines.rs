//! The bodies of routines and of the main program: their frames, temporaries and labels.

use std::collections::BTreeMap;
use std::mem;

use super::scope::{Entity, Parameter, Place};
use super::{Checker, NIL};
use crate::ir::{self, Data, Expr, Label, RoutineId, Statement};
use crate::pascal::ast::{self, Ident, NumberLabel};
use crate::pascal::errors::{BLOCK, Code, FORMALS, STATEMENT};
use crate::pascal::token::Name;
use crate::source::Span;

/// The slots of the main frame that precede its variables. The windows of INPUT and OUTPUT are
/// words 7 and 10, and the variables start at 12, all in octal.
const MAIN_SLOTS: [usize; 4] = [4, 1, 1, 1];
pub(super) const INPUT_WINDOW: Expr = Expr::Slot(RoutineId::MAIN, 1);
pub(super) const OUTPUT_WINDOW: Expr = Expr::Slot(RoutineId::MAIN, 2);

/// A routine whose block is being checked.
pub(super) struct Frame {
    pub id: RoutineId,
    pub body: Vec<Statement>,
    /// Where EXIT goes.
    pub exit: Label,
    /// The structured labels in force, with the start and end of their statements.
    pub named: Vec<(Name, Label, Label)>,
    /// The files declared here.
    pub files: Vec<Place>,
    /// How many of the temporaries hold something.
    pub busy_temporaries: usize,
    temporaries: Vec<Expr>,
    labels: BTreeMap<u64, NumberedLabel>,
}

struct NumberedLabel {
    label: Label,
    is_set: bool,
    first_use: Option<Span>,
}

impl Checker<'_> {
    pub(super) fn frame(&self) -> &Frame {
        self.frames.last().expect("the main program is always open")
    }

    pub(super) fn frame_mut(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("the main program is always open")
    }

    pub(super) fn begin_main_program(&mut self, name: Ident) {
        self.add_routine(name, RoutineId::MAIN, false, 0);
        self.routines[0].parent = None;
        self.routines[0].slots = MAIN_SLOTS.into();
        self.open_frame(RoutineId::MAIN);
    }

    pub(super) fn main_program(&mut self, program: &ast::Program) {
        self.routines[0].line = Some(self.unit.source.line_of(program.name.span));
        self.declare_standard_files();
        self.scopes.open();
        self.call_library("START", [INPUT_WINDOW, OUTPUT_WINDOW]);
        self.block(&program.block);
        self.call_library("FINISH", []);
        self.emit(Statement::Halt);

        if let Some(span) = self.heap_use {
            let words = 1024 * self.switches(Span::NOWHERE).heap_pages;
            if words == 0 {
                self.error(Code(BLOCK, 40), span, "the switch K0 leaves no heap");
            }
            let arguments = [
                Expr::Data(self.add_data(Data::Zeros(words))),
                Expr::Integer(words as i64),
                Expr::Integer(NIL),
            ];
            let prepare = Statement::Call(self.library_call("HEAPAT", arguments));
            self.frame_mut().body.insert(0, prepare);
        }
        self.close_frame();
    }

    pub(super) fn add_routine(
        &mut self,
        name: Ident,
        parent: RoutineId,
        returns: bool,
        parameters: usize,
    ) -> RoutineId {
        self.routines.push(ir::Routine {
            name: name.name.to_string(),
            span: name.span,
            parent: Some(parent),
            slots: vec![1; usize::from(returns) + parameters],
            returns,
            parameters,
            line: (!self.is_in_library()).then(|| self.unit.source.line_of(name.span)),
            is_static: false,
            part: None,
            body: Vec::new(),
        });
        RoutineId(self.routines.len() - 1)
    }

    pub(super) fn routine_body(&mut self, id: RoutineId, name: Ident, block: &ast::Block) {
        if !self.is_in_library() {
            self.routines[id.0].line = Some(self.unit.source.line_of(name.span));
        }
        self.open_frame(id);
        self.scopes.open();
        let signature = self.signatures[&id].clone();
        for (slot, &(name, parameter)) in
            (usize::from(signature.result.is_some())..).zip(signature.parameters.iter())
        {
            let slot = Expr::Slot(id, slot);
            let entity = match parameter {
                Parameter::Value(ty) => Entity::Variable(Place { address: slot, ty }),
                Parameter::Variable(ty) => Entity::Variable(Place { address: slot.load(), ty }),
                Parameter::Routine(result) => Entity::Formal(slot.load(), result),
            };
            self.declare(name, entity, Code(FORMALS, 2));
        }
        self.block(block);
        if let Some(first) = self.frame().files.first() {
            self.call_library("CLOSE", [first.address.clone()]);
        }
        self.scopes.close();
        self.close_frame();
    }

    fn block(&mut self, block: &ast::Block) {
        self.declarations(block);
        self.statements(&block.body);
        self.emit(Statement::Label(self.frame().exit));
        for label in mem::take(&mut self.frame_mut().labels).into_values() {
            if let (false, Some(span)) = (label.is_set, label.first_use) {
                self.error(Code(BLOCK, 26), span, "no statement has this label");
            }
        }
    }

    pub(super) fn open_frame(&mut self, id: RoutineId) {
        let exit = self.fresh_label();
        self.frames.push(Frame {
            id,
            body: Vec::new(),
            exit,
            named: Vec::new(),
            files: Vec::new(),
            busy_temporaries: 0,
            temporaries: Vec::new(),
            labels: BTreeMap::new(),
        });
    }

    pub(super) fn close_frame(&mut self) {
        let frame = self.frames.pop().expect("a frame is open");
        self.routines[frame.id.0].body = frame.body;
    }

    /// The address of a new slot in the current frame.
    pub(super) fn allocate(&mut self, words: usize) -> Expr {
        let id = self.frame().id;
        let slots = &mut self.routines[id.0].slots;
        slots.push(words);
        Expr::Slot(id, slots.len() - 1)
    }

    /// The address of a word that is free again after the current statement.
    pub(super) fn temporary(&mut self) -> Expr {
        let index = self.frame().busy_temporaries;
        if index == self.frame().temporaries.len() {
            let slot = self.allocate(1);
            self.frame_mut().temporaries.push(slot);
        }
        self.frame_mut().busy_temporaries += 1;
        self.frame().temporaries[index].clone()
    }

    /// An expression for `value` that can be evaluated many times, once `setup` has run.
    pub(super) fn once(&mut self, value: Expr, setup: &mut Vec<Statement>) -> Expr {
        if matches!(
            value,
            Expr::Integer(_) | Expr::Real(_) | Expr::Bits(_) | Expr::Slot(..) | Expr::Data(_)
        ) {
            return value;
        }
        let temporary = self.temporary();
        setup.push(temporary.clone().store(value));
        temporary.load()
    }

    /// Evaluates `value` now, and gives an expression for it.
    pub(super) fn fix(&mut self, value: Expr) -> Expr {
        let mut setup = Vec::new();
        let value = self.once(value, &mut setup);
        self.frame_mut().body.extend(setup);
        value
    }

    /// The variable that holds the result of a function whose block is open.
    pub(super) fn result_of(&self, function: RoutineId) -> Option<Place> {
        let ty = self.signatures[&function].result?;
        self.frames
            .iter()
            .any(|frame| frame.id == function)
            .then_some(Place { address: Expr::Slot(function, 0), ty })
    }

    pub(super) fn declare_label(&mut self, label: NumberLabel) {
        let entry = NumberedLabel { label: self.fresh_label(), is_set: false, first_use: None };
        if self.frame_mut().labels.insert(label.number, entry).is_some() {
            self.error(Code(BLOCK, 25), label.span, "this label is already declared");
        }
    }

    pub(super) fn set_label(&mut self, label: NumberLabel) {
        match self.frame_mut().labels.get_mut(&label.number) {
            None => {
                _ = self.error(
                    Code(STATEMENT, 2),
                    label.span,
                    "this label is not declared in this block",
                )
            }
            Some(NumberedLabel { is_set: true, .. }) => {
                self.error(Code(STATEMENT, 3), label.span, "another statement has this label");
            }
            Some(entry) => {
                entry.is_set = true;
                let statement = Statement::Label(entry.label);
                self.emit(statement);
            }
        }
    }

    pub(super) fn go_to(&mut self, label: NumberLabel) {
        let found = self.frames.iter_mut().enumerate().rev().find_map(|(depth, frame)| {
            let entry = frame.labels.get_mut(&label.number)?;
            entry.first_use.get_or_insert(label.span);
            Some((depth, frame.id, entry.label))
        });
        match found {
            None => _ = self.error(Code(STATEMENT, 4), label.span, "this label is not declared"),
            Some((_, routine, target)) if routine == self.frame().id => {
                self.emit(Statement::Jump(target))
            }
            Some((depth, routine, target)) => {
                // Files lie on the stack in order, so those of abandoned frames follow this one's last.
                let kept = self.frames[depth]
                    .files
                    .last()
                    .map_or(Expr::Slot(routine, 0), |file| file.address.clone());
                self.call_library("CLOSE", [kept.plus_words(1)]);
                self.emit(Statement::Escape { routine, target });
            }
        }
    }
}
