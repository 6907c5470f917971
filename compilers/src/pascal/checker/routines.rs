//! The bodies of routines and of the main program: their frames, temporaries and labels.

use std::collections::BTreeMap;
use std::mem;

use super::Checker;
use super::scope::{Entity, Parameter, Place};
use crate::ir::{self, Expr, Label, RoutineId, Statement};
use crate::pascal::ast::{self, Ident, NumberLabel};
use crate::pascal::errors::{BLOCK, Code, FORMALS, STATEMENT};
use crate::pascal::token::Name;
use crate::source::Span;

/// The slots of the main frame that precede its variables. The windows of INPUT and OUTPUT are
/// words 7 and 10, and the variables start at 12, all in octal.
pub(super) const MAIN_SLOTS: [usize; 4] = [4, 1, 1, 1];
pub(super) const INPUT_WINDOW: Expr = Expr::Slot(RoutineId::MAIN, 1);
pub(super) const OUTPUT_WINDOW: Expr = Expr::Slot(RoutineId::MAIN, 2);

/// A routine whose block is being checked.
pub(super) struct Frame {
    pub id: RoutineId,
    pub body: Vec<Statement>,
    /// The end of the body, to which EXIT jumps.
    pub exit: Label,
    /// The structured labels in force, with the start and end of their statements, and how many
    /// BRANCH statements are around those.
    pub named: Vec<(Name, Label, Label, usize)>,
    /// The records of the BRANCH statements that are open.
    pub choices: Vec<Expr>,
    /// The first and the last line on which its names are known.
    pub lines: (u32, u32),
    /// The files declared here.
    pub files: Vec<Place>,
    /// The number of temporaries that are in use.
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

    /// Adds a routine of the library whose body depends on the program. `body` emits its statements.
    pub(super) fn generated(
        &mut self,
        name: &str,
        returns: bool,
        parameters: usize,
        body: impl FnOnce(&mut Self, RoutineId),
    ) -> RoutineId {
        let id = self.add_routine(
            Ident { name: Name::new(name), span: Span::NOWHERE },
            RoutineId::MAIN,
            returns,
            parameters,
        );
        self.routines[id.0].line = None;
        self.open_frame(id);
        body(self, id);
        self.close_frame();
        id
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
            line: self.heading_line(name),
            is_static: false,
            part: self.segment.as_ref().map(|segment| segment.part),
            variables: Vec::new(),
            body: Vec::new(),
        });
        RoutineId(self.routines.len() - 1)
    }

    pub(super) fn routine_body(&mut self, id: RoutineId, name: Ident, block: &ast::Block) {
        self.routines[id.0].line = self.heading_line(name);
        self.routines[id.0].name = self.unit.source.slice(name.span).into();
        let switches = self.switches(name.span);
        if switches.exports {
            self.export(name, id);
        }
        let has_own_labels = !switches.type_checks && self.segment.is_none();
        let outer_labels =
            if has_own_labels { self.inserts.open_scope() } else { self.inserts.scope };
        self.open_frame(id);
        self.frame_mut().lines =
            self.unit.source.lines_of(name.span.to(block.end.unwrap_or(name.span)));
        self.scopes.open();
        let signature = self.signatures[&id].clone();
        for (slot, &(name, parameter)) in
            (usize::from(signature.result.is_some())..).zip(signature.parameters.iter())
        {
            let slot = Expr::Slot(id, slot);
            let entity = match parameter {
                Parameter::Value(ty) if !self.types.is_one_word(ty) => {
                    let copy = Place { address: self.allocate(self.types.size(ty)), ty };
                    self.assign(copy.clone(), slot.load().load());
                    Entity::Variable(copy)
                }
                Parameter::Value(ty) => Entity::Variable(Place { address: slot, ty }),
                Parameter::Variable(ty) => Entity::Variable(Place { address: slot.load(), ty }),
                Parameter::Routine(result) => Entity::Formal(slot.load(), result),
            };
            if let Entity::Variable(place) = &entity {
                self.note_variable(name, place);
            }
            self.declare(name, entity, Code(FORMALS, 2));
        }
        self.declarations(block);
        self.body(block);
        if let Some(first) = self.frame().files.first() {
            self.call_library("CLOSE", [first.address.clone()]);
        }
        self.scopes.close();
        self.close_frame();
        self.inserts.scope = outer_labels;
    }

    fn heading_line(&self, name: Ident) -> Option<u32> {
        let line = if self.segment.is_some() { 0 } else { self.unit.source.line_of(name.span) };
        (!self.is_in_library()).then_some(line)
    }

    pub(super) fn body(&mut self, block: &ast::Block) {
        self.statements(&block.body);
        self.mark_return();
        self.emit(Statement::Label(self.frame().exit));
        block.end.inspect(|&end| self.mark_line(end));
        self.report_unset_labels();
    }

    pub(super) fn report_unset_labels(&mut self) {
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
            choices: Vec::new(),
            lines: (0, u32::MAX),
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
        if let Some(segment) = self.segment.as_mut().filter(|_| id == RoutineId::MAIN) {
            segment.global_words += words;
            return Expr::Slot(id, MAIN_SLOTS.len()).plus_words(segment.global_words - words);
        }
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
        // The compiler of 1988 goes by the depth alone, so any function there will do.
        let is_alike = |id: RoutineId| {
            let (open, named) = (&self.routines[id.0], &self.routines[function.0]);
            id == function || self.is_1988() && open.returns && open.parent == named.parent
        };
        let frame = self.frames.iter().find(|frame| is_alike(frame.id))?;
        Some(Place { address: Expr::Slot(frame.id, 0), ty })
    }

    pub(super) fn declare_label(&mut self, label: NumberLabel) {
        let entry = NumberedLabel { label: self.fresh_label(), is_set: false, first_use: None };
        if self.frame_mut().labels.insert(label.number, entry).is_some() {
            self.error(Code(BLOCK, 25), label.span, "this label is already declared");
        }
    }

    pub(super) fn set_label(&mut self, label: NumberLabel) {
        self.refuse_in_branch(label);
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

    fn refuse_in_branch(&mut self, label: NumberLabel) {
        if !self.frame().choices.is_empty() {
            self.error(
                Code(STATEMENT, 10),
                label.span,
                "within BRANCH there are only structured labels",
            );
        }
    }

    pub(super) fn go_to(&mut self, label: NumberLabel) {
        self.refuse_in_branch(label);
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
                    .map_or(Expr::Slot(routine, 0), |file| file.address.clone().plus_words(1));
                self.call_library("CLOSE", [kept]);
                self.emit(Statement::Escape { routine, target });
            }
        }
    }
}
