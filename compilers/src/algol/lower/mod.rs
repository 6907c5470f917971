//! Resolves names, checks types and emits the IR.
//!
//! A call is a statement in the IR, so lowering an expression may emit statements, and gives what is
//! left to compute after them. After an error a value has the type [`Type::Error`], which fits
//! everywhere, so that one mistake gives one message.

mod algams;
mod algec;
mod blocks;
mod by_name;
mod calls;
mod components;
mod designators;
mod emit;
mod expansion;
mod expressions;
mod functions;
mod guest;
mod instances;
mod jumps;
mod linkage;
mod operators;
mod scope;
mod selections;
mod shapes;
mod statements;
mod strings;
mod structures;
mod values;
mod walks;

use self::algec::Repeats;
use self::expansion::Expansions;
pub use self::guest::Library;
use self::instances::{InstanceId, Procedures, Syntax};
use self::jumps::Jumps;
use super::ast::Statement;
use super::code::Code;
use super::library::Outline;
use super::model::{CallGraph, Entity, Notes, ScopeId, Scopes, Standard, Type, Value};
use super::symbols::Packing;
use super::{Dialect, library};
use crate::diagnostic::{Diagnostic, Errors};
use crate::ir::{self, Callee};
use crate::source::{Source, Span};
use crate::target::Target;

/// How many statements and operands the copying of procedure bodies may add.
const MAX_COPIED: usize = 500_000;

/// Walks the syntax tree. Each field keeps its own state, and none of them knows the walk.
pub struct Lowerer<'a> {
    dialect: Dialect,
    target: &'static Target,
    sources: Sources<'a>,
    errors: Errors,
    budget: Budget,

    scopes: Scopes<'a>,
    procedures: Procedures<'a>,
    expansions: Expansions,
    jumps: Jumps<'a>,
    repeats: Repeats<'a>,
    graph: CallGraph,

    context: Context,
    code: Code,
    notes: Notes,
}

pub struct Sources<'a> {
    pub program: &'a Source,
    pub library: &'a Outline,
    /// The labels that the user's assembly libraries define.
    pub assembled: &'a [&'a str],
}

/// Bounds the work, since substituted parameters can make a program grow without end.
struct Budget {
    /// How many more statements and operands may be lowered.
    remaining: usize,
    /// The depth of the expression that is being lowered.
    depth: usize,
}

/// What the walk knows of the routine that it is filling.
#[derive(Default)]
struct Context {
    /// The copy of a procedure that the routine belongs to.
    instance: Option<InstanceId>,
    /// The block that control is in, where that is known.
    block: Option<ScopeId>,
    /// Counts the calls of the program's own code, which may change any variable.
    effects: usize,
    /// Counts what statements have put on the stack for their own use.
    borrowings: usize,
}

impl Context {
    fn of(instance: Option<InstanceId>) -> Self {
        Self { instance, ..Self::default() }
    }
}

impl<'a> Lowerer<'a> {
    pub fn new(dialect: Dialect, target: &'static Target, sources: Sources<'a>) -> Self {
        Self {
            dialect,
            target,
            budget: Budget { remaining: sources.program.text().len() + MAX_COPIED, depth: 0 },
            sources,
            errors: Errors::default(),
            scopes: Scopes::default(),
            procedures: Procedures::default(),
            expansions: Expansions::default(),
            jumps: Jumps::default(),
            repeats: Repeats::default(),
            graph: CallGraph::default(),
            context: Context::default(),
            code: Code::new(target.real_words),
            notes: Notes::new(Packing::of(dialect, target)),
        }
    }

    pub fn program(mut self, program: &'a Statement) -> Result<ir::Program, Vec<Diagnostic>> {
        self.scopes.current = self.scopes.add_root(Standard::of(self.dialect), false);
        self.new_routine("program", program.span, None);
        let constants = library::constants(self.dialect, self.target, &mut self.code);
        self.declare_library(constants);

        self.mark_line(program.span);
        self.library_call("START", []);
        self.scoped(None, &[], std::slice::from_ref(program));
        let on_fault = self.call_finish();
        self.code.emit(ir::Statement::Halt);
        self.lower_procedures();
        self.finish_repeats();
        self.lower_procedures();
        self.check_calls();

        self.errors.or(ir::Program {
            externals: library::externals(self.target).into(),
            parts: self.graph.levels_of_parts(),
            shapes: self.notes.shapes,
            ..self.code.finish(self.sources.program.name(), on_fault)
        })
    }

    /// Calls the routine that flushes the output, and gives that routine.
    fn call_finish(&mut self) -> ir::RoutineId {
        self.library_call("FINISH", []);
        match self.code.statements().last() {
            Some(&ir::Statement::Call(ir::Call { callee: Callee::Routine(routine), .. })) => {
                routine
            }
            _ => unreachable!("the call has just been emitted"),
        }
    }

    /// The library is one block or several within each other, whose declarations stay in force.
    fn declare_library(&mut self, constants: Vec<(&str, ir::Expr)>) {
        let root = self.scopes.add_root(Standard::of_library(), true);
        self.within(root, |this| {
            for (name, value) in constants {
                this.scopes.define(&name.into(), Entity::Constant(value, Type::Integer));
            }
        });
        self.scopes.library = root;
        for block in &self.sources.library.blocks {
            self.scopes.library = self.scopes.add(self.scopes.library, None);
            self.within(self.scopes.library, |this| {
                for procedure in &block.procedures {
                    let entity = this.new_procedure(Syntax::Deferred(procedure));
                    let is_new = this.scopes.introduce(procedure.name[..].into(), entity, None);
                    assert!(is_new, "the library declares {} twice", procedure.name);
                }
                this.declare(&block.variables);
            });
        }
    }

    fn check_calls(&mut self) {
        for call in self.graph.recursive_calls(self.code.routine_count()) {
            self.report_recursion(call);
        }
        for actual in self.graph.assigned_expressions() {
            self.not_a_variable(actual);
        }
    }

    /// Gives the text that the current scope belongs to.
    fn source(&self) -> &'a Source {
        if self.is_in_library() { &self.sources.library.source } else { self.sources.program }
    }

    /// Gives the source text of `span` in backquotes, shortened for a message.
    pub fn quote(&self, span: Span) -> String {
        self.source().quote(span)
    }

    pub fn error(&mut self, span: Span, message: impl Into<String>) -> Value {
        let mut message = message.into();
        assert!(
            !self.is_in_library(),
            "{}",
            Diagnostic::new(span, message).render(self.source(), false)
        );
        if let Some(call) = self.copied_for() {
            message += &format!(", for the call on line {}", self.sources.program.line_of(call));
        }
        self.errors.push(Diagnostic::new(span, message));
        Value::ERROR
    }

    /// Tells whether one more statement or operand may be lowered.
    fn spend(&mut self, span: Span) -> bool {
        if self.budget.remaining == 1 && !self.is_in_library() {
            self.error(span, format!("copying the bodies of procedures adds more than the limit of {MAX_COPIED} statements and operands"));
        }
        self.budget.remaining =
            self.budget.remaining.saturating_sub(usize::from(!self.is_in_library()));
        self.budget.remaining > 0 || self.is_in_library()
    }
}
