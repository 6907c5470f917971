//! Resolves names, checks types and emits the IR, in one pass over the tree.
//!
//! After an error a value has the type [`TypeId::ERROR`], which fits everywhere, so that one
//! mistake gives one message. The IR of a program with errors is thrown away.

mod calls;
mod cases;
mod choices;
mod constants;
mod conversions;
mod declarations;
mod emit;
mod expressions;
mod files;
mod formal_calls;
mod functions;
mod inserts;
mod library;
mod names;
mod notes;
mod operators;
mod places;
mod procedures;
mod program;
mod routines;
mod scope;
mod segments;
mod signs;
mod standard;
mod statements;
mod strings;
mod system;
mod type_builder;
mod types;
mod wide_sets;
mod writing;

use rustc_hash::FxHashMap;

use self::scope::{Entity, Scopes, Signature};
use self::types::{TypeId, Types};
use super::dialect::Dialect;
use super::errors::Code;
use super::includes::Expanded;
use super::switches::{SwitchHistory, Switches};
use super::token::Name;
use super::{ast, lexer};
use crate::diagnostic::{Diagnostic, Errors};
use crate::ir::{self, Call, Callee, DataId, Expr, RoutineId};
use crate::source::{Source, Span};
use crate::syntax;

/// NIL is an address like any other, as in the historical compiler.
const NIL: i64 = 0o64000;

/// A parsed source.
pub struct Unit<'a> {
    pub source: &'a Source,
    pub dialect: Dialect,
    pub switches: SwitchHistory,
    /// Whether the labels of its CODE have been found to lie beyond the reach of a short address.
    pub has_far_labels: bool,
    pub program: ast::Program,
}

impl<'a> Unit<'a> {
    /// `None` if nothing could be made of the text.
    pub fn read(
        text: &'a Expanded,
        dialect: Dialect,
        switches: Switches,
        errors: &mut Errors,
    ) -> Option<Self> {
        let (tokens, switches) = lexer::tokenize(text, dialect, switches, errors)?;
        let program = syntax::parse(&dialect, text.source.text(), tokens, errors)?;
        Some(Self { source: &text.source, dialect, switches, program, has_far_labels: false })
    }
}

pub struct Checker<'a> {
    unit: &'a Unit<'a>,
    /// The names that the run-time library declares. Empty while it is being checked itself.
    library: FxHashMap<Name, Entity>,
    reserved: library::Reserved,
    errors: Errors,
    types: Types,
    scopes: Scopes,
    /// The routines being checked, the main program first.
    frames: Vec<routines::Frame>,
    routines: Vec<ir::Routine>,
    signatures: FxHashMap<RoutineId, Signature>,
    /// A routine that is passed as an argument has an adapter, which takes the calls through formals.
    adapters: FxHashMap<RoutineId, RoutineId>,
    data: Vec<ir::Data>,
    constants: FxHashMap<Vec<u64>, DataId>,
    faults: Vec<String>,
    labels: usize,
    /// The first place where the heap is used.
    heap_use: Option<Span>,
    /// Whether OUTPUT is kept until it is to be printed, and INPUT for reading it again.
    holds_output: bool,
    rereads_input: bool,
    post_mortem: bool,
    inserts: inserts::Inserts,
    system: system::System,
    signs: signs::Signs,
    linkage: segments::Linkage,
    segment: Option<segments::Segment>,
    exports: Vec<(String, RoutineId)>,
}

/// An expression that has been checked.
#[derive(Clone)]
struct Value {
    code: Expr,
    ty: TypeId,
}

impl Value {
    const ERROR: Self = Self { code: Expr::Integer(0), ty: TypeId::ERROR };

    fn new(code: Expr, ty: TypeId) -> Self {
        Self { code, ty }
    }
}

impl<'a> Checker<'a> {
    /// Gives the program, and a hint if it seems to be meant for another dialect.
    pub fn lower(
        library: &'a Unit<'a>,
        unit: &'a Unit<'a>,
        segments: &'a [(Option<u32>, Unit<'a>)],
        errors: Errors,
    ) -> Result<(ir::Program, Option<String>), Vec<Diagnostic>> {
        let mut checker = Self {
            unit: library,
            library: FxHashMap::default(),
            reserved: library::Reserved::new(super::library::routines(unit.dialect)),
            errors,
            types: Types::new(unit.dialect),
            scopes: Scopes::default(),
            frames: Vec::new(),
            routines: Vec::new(),
            signatures: FxHashMap::default(),
            adapters: FxHashMap::default(),
            data: Vec::new(),
            constants: FxHashMap::default(),
            faults: Vec::new(),
            labels: 0,
            heap_use: None,
            holds_output: false,
            rereads_input: false,
            post_mortem: false,
            inserts: Default::default(),
            system: Default::default(),
            signs: Default::default(),
            linkage: Default::default(),
            segment: None,
            exports: Vec::new(),
        };
        let program = &unit.program;
        checker.begin_main_program(program.name);
        checker.declare_library();

        checker.unit = unit;
        checker.declare_standard_names();
        checker.declare_standard_files();
        checker.signs = Default::default();
        segments.iter().for_each(|(zone, segment)| checker.check_segment(*zone, segment));
        checker.unit = unit;
        let services = checker.main_program(program);
        let shapes = if checker.post_mortem { checker.shapes() } else { Vec::new() };
        let hint = checker.signs.hint().filter(|_| unit.dialect == Dialect::Of1979);
        checker.with_library(unit.dialect, |checker| {
            let Checker {
                routines,
                data,
                faults,
                errors,
                exports,
                labels,
                post_mortem,
                linkage,
                ..
            } = checker;
            let program = ir::Program {
                source: unit.source.name().into(),
                routines,
                data,
                faults,
                on_fault: program::ENDING,
                externals: [super::library::SUPERVISOR, &services].concat(),
                exports,
                parts: vec![0; linkage.zones.len()],
                parts_move: !linkage.zones.is_empty(),
                labels,
                shapes,
                post_mortem,
            };
            errors.or((program, hint))
        })
    }

    fn is_in_library(&self) -> bool {
        self.library.is_empty()
    }

    /// Whether the compiler of 1988 is followed, which checks less.
    fn is_1988(&self) -> bool {
        self.unit.dialect == Dialect::Of1988
    }

    fn is_plain(&self) -> bool {
        self.unit.dialect == Dialect::Plain
    }

    fn switches(&self, span: Span) -> Switches {
        self.unit.switches.at(span)
    }

    /// The source text of `span` in backquotes, shortened for a message.
    fn quote(&self, span: Span) -> String {
        self.unit.source.quote(span)
    }

    fn error(&mut self, code: Code, span: Span, message: impl Into<String>) -> Value {
        self.errors.push(code.at(span, message));
        Value::ERROR
    }

    /// Reports that something has the wrong type, unless its type is the result of an error.
    fn mistyped(&mut self, code: Code, span: Span, wanted: &str, found: TypeId) -> Value {
        if found == TypeId::ERROR {
            return Value::ERROR;
        }
        self.error(code, span, format!("expected {wanted}, found {}", self.types.describe(found)))
    }
}

/// Gives the address of a value that is longer than a word. After an error the result is arbitrary.
fn address_of(value: Expr) -> Expr {
    match value {
        Expr::Load(address) => *address,
        other => other,
    }
}

fn direct(routine: RoutineId, arguments: impl Into<Vec<Expr>>) -> Call {
    Call { callee: Callee::Routine(routine), arguments: arguments.into() }
}

/// A call of a routine in `supervisor.madlen`.
fn external(name: &str, arguments: impl Into<Vec<Expr>>) -> Call {
    Call { callee: Callee::External(format!("pas/{name}")), arguments: arguments.into() }
}
