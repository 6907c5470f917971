//! Resolves names, checks types and emits the IR.
//!
//! A call is a statement in the IR, so lowering an expression may emit statements, and gives what is
//! left to compute after them. After an error a value has the type [`Type::Error`], which fits
//! everywhere, so that one mistake gives one message.

mod blocks;
mod calls;
mod components;
mod designators;
mod emit;
mod expressions;
mod functions;
mod graph;
mod instances;
mod jumps;
mod linkage;
mod notes;
mod operators;
mod scope;
mod selections;
mod shapes;
mod statements;
mod values;

use std::collections::HashMap;

use bezam_emu::image::{self, MachineKind};

pub use self::components::{Gathered, Many};
pub use self::designators::{Element, Located, Variable};
use self::emit::Body;
pub use self::expressions::Operand;
pub use self::functions::Standard;
use self::graph::CallGraph;
use self::instances::Procedures;
use self::jumps::Jumps;
use self::scope::Scope;
pub use self::scope::{Entity, ScopeId};
pub use self::selections::{Selected, Selection};
pub use self::shapes::{Dimension, Layout, Shape};
pub use self::values::{Type, Value};
use super::Dialect;
use super::ast::{Action, Statement};
use crate::diagnostic::{Diagnostic, Errors};
use crate::ir::{self, Callee, DataId, FaultId, RoutineId};
use crate::source::{Source, Span};

/// How many statements and operands the copying of procedure bodies may add.
const MAX_COPIED: usize = 500_000;

pub struct Lowerer<'a> {
    pub dialect: Dialect,
    pub machine: MachineKind,
    /// The program's and the library's.
    sources: [&'a Source; 2],
    /// The labels of the user's assembly libraries.
    pub assembled: &'a [&'a str],
    errors: Errors,
    /// How many more statements and operands may be lowered.
    budget: usize,

    scopes: Vec<Scope<'a>>,
    /// Where names are looked up. Within a substituted parameter it is the caller's.
    pub scope: ScopeId,
    library: ScopeId,
    procedures: Procedures<'a>,
    jumps: Jumps<'a>,
    graph: CallGraph,

    body: Body,
    routines: Vec<ir::Routine>,
    /// The sizes of all variables.
    slots: Vec<usize>,
    data: Vec<ir::Data>,
    constants: HashMap<Vec<u64>, DataId>,
    faults: HashMap<String, FaultId>,
    labels: usize,
    /// The shapes that the debugger is told of.
    noted: Vec<image::Shape<ir::Expr>>,
    /// Counts the calls of the program's own code, which may change any variable.
    effects: usize,
    /// Counts what statements have put on the stack for their own use.
    borrowings: usize,
    /// Of the expression that is being lowered.
    depth: usize,
    pub repeats: super::algec::Repeats<'a>,
}

impl<'a> Lowerer<'a> {
    pub fn new(
        dialect: Dialect,
        machine: MachineKind,
        sources: [&'a Source; 2],
        assembled: &'a [&'a str],
    ) -> Self {
        Self {
            dialect,
            machine,
            sources,
            assembled,
            errors: Errors::default(),
            budget: sources[0].text().len() + MAX_COPIED,
            scopes: Vec::new(),
            scope: ScopeId::default(),
            library: ScopeId::default(),
            procedures: Procedures::default(),
            jumps: Jumps::default(),
            graph: CallGraph::default(),
            body: Body::new(RoutineId::MAIN, None),
            routines: Vec::new(),
            slots: Vec::new(),
            data: Vec::new(),
            constants: HashMap::new(),
            faults: HashMap::new(),
            labels: 0,
            noted: notes::scalar_shapes(),
            effects: 0,
            borrowings: 0,
            depth: 0,
            repeats: Default::default(),
        }
    }

    pub fn program(
        mut self,
        library: &'a Statement,
        program: &'a Statement,
    ) -> Result<ir::Program, Vec<Diagnostic>> {
        let Action::Block(declarations, _) = &library.action else {
            unreachable!("a program is a block")
        };
        let own = self.root_scope(Standard::of(self.dialect), false);
        self.scope = own;
        let main = self.new_routine("program", program.span, None);
        self.scope = self.root_scope(Standard::of(Dialect::Algams), true);
        self.declare_primitives();
        self.library = self.new_scope(self.scope, None);
        self.scope = self.library;
        self.declare(declarations);

        self.scope = own;
        self.body = Body::new(main, None);
        self.mark_line(program.span);
        self.library_call("START", []);
        self.scoped(None, &[], std::slice::from_ref(program));
        self.library_call("FINISH", []);
        let Some(ir::Statement::Call(ir::Call { callee: Callee::Routine(on_fault), .. })) =
            self.body.statements.last().cloned()
        else {
            unreachable!("the call has just been emitted")
        };
        self.emit(ir::Statement::Halt);
        self.routines[main.0].body = std::mem::take(&mut self.body.statements);
        self.lower_procedures();
        self.finish_repeats();
        self.lower_procedures();
        self.check_calls();

        let parts = self.graph.levels_of_parts();
        self.routines[main.0].slots = self.slots;
        let mut faults: Vec<_> = self.faults.into_iter().collect();
        faults.sort_by_key(|(_, id)| id.0);
        self.errors.or(ir::Program {
            source: self.sources[0].name().into(),
            routines: self.routines,
            data: self.data,
            faults: faults.into_iter().map(|(cause, _)| cause).collect(),
            on_fault,
            externals: super::library::externals(self.machine).into(),
            exports: Vec::new(),
            parts,
            parts_move: false,
            labels: self.labels,
            shapes: self.noted,
            post_mortem: false,
        })
    }

    pub fn source(&self) -> &'a Source {
        self.sources[usize::from(self.is_in_library())]
    }

    /// The source text of `span` in backquotes, shortened for a message.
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
            message += &format!(", for the call on line {}", self.sources[0].line_of(call));
        }
        self.errors.push(Diagnostic::new(span, message));
        Value::ERROR
    }

    /// Whether one more statement or operand may be lowered.
    fn spend(&mut self, span: Span) -> bool {
        if self.budget == 1 && !self.is_in_library() {
            self.error(span, format!("copying the bodies of procedures adds more than the limit of {MAX_COPIED} statements and operands"));
        }
        self.budget = self.budget.saturating_sub(usize::from(!self.is_in_library()));
        self.budget > 0 || self.is_in_library()
    }
}
