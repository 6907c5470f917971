//! The syntax of both languages. The parser admits only what the dialect has.

use rustc_hash::FxHashSet;

use super::token::{Name, Symbol};
use crate::source::Span;

#[derive(Clone)]
pub struct Ident {
    pub name: Name,
    pub span: Span,
}

pub struct Expression {
    pub form: Form,
    pub span: Span,
}

pub enum Form {
    Integer(i64),
    Real(f64),
    Boolean(bool),
    /// The text within the quotes, and what would be its repeats if it were a format.
    Quotation(Span, Vec<Expression>),
    Designator(Designator),
    Call(Ident, Vec<Expression>),
    Prefix(Symbol, Box<Expression>),
    Infix(Symbol, Box<Expression>, Box<Expression>),
    If(Box<[Expression; 3]>),
    Bracketed(Box<Expression>),
}

/// A variable, or any part of an array or a compound.
pub struct Designator {
    pub name: Ident,
    /// There is one scale, which is a list of ranges, for each dimension.
    pub subscripts: Vec<Vec<Range>>,
    pub positions: Vec<Range>,
    pub members: Vec<Designator>,
}

pub struct Range {
    pub first: Expression,
    pub last: Option<Expression>,
}

pub struct Statement {
    pub labels: Vec<Ident>,
    pub action: Action,
    pub span: Span,
}

pub enum Action {
    Empty,
    Assign(Vec<Designator>, Expression),
    GoTo(Expression),
    Call(Ident, Vec<Expression>),
    /// Each condition with its statement, and the statement after the last `else`.
    If(Vec<(Expression, Statement)>, Option<Box<Statement>>),
    For(Designator, Vec<ForElement>, Box<Statement>),
    /// A compound statement has no declarations.
    Block(Vec<Declaration>, Vec<Statement>),
}

pub enum ForElement {
    Once(Expression),
    /// Without a step it is ALGEC's `A : B`.
    Steps {
        first: Expression,
        step: Option<Expression>,
        limit: Expression,
    },
    While(Expression, Expression),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Primitive {
    Integer,
    Real,
    Boolean,
    String,
}

pub enum Declaration {
    Data(Segment),
    Switch(Ident, Vec<Expression>),
    Procedure(Procedure),
}

/// Variables, arrays or compounds that are declared alike.
pub struct Segment {
    /// Each name may have a format of its own.
    pub names: Vec<(Ident, Option<Expression>)>,
    pub bounds: Vec<(Expression, UpperBound)>,
    pub content: Content,
}

pub enum UpperBound {
    Fixed(Expression),
    /// A special bound declares a variable, with which the array grows.
    Special(Ident),
}

pub enum Content {
    Primitive(Primitive),
    Compound(Vec<Segment>),
    /// `as`, with the kind that the declaration says the prototype has.
    Like(Designator, Kind),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Variable,
    Array,
    Compound,
    CompoundArray,
    Label,
    Switch,
    Procedure,
}

pub struct Procedure {
    pub name: Ident,
    pub result: Option<Primitive>,
    pub formals: Vec<Formal>,
    pub body: Statement,
    /// The names that the body uses as whole actual parameters.
    pub passed_on: FxHashSet<Name>,
}

pub struct Formal {
    pub name: Ident,
    pub is_value: bool,
    pub specification: Option<(Kind, Option<Primitive>)>,
}

impl Expression {
    /// Gives the identifier, if that is all there is.
    pub fn identifier(&self) -> Option<&Ident> {
        let Form::Designator(Designator { name, subscripts, positions, members }) = &self.form
        else {
            return None;
        };
        (subscripts.is_empty() && positions.is_empty() && members.is_empty()).then_some(name)
    }
}

impl Procedure {
    /// Tells whether its body is a routine in assembly.
    pub fn is_code(&self) -> bool {
        matches!(&self.body.action, Action::Call(name, _) if &*name.name == "LIBRARY")
    }
}

impl Designator {
    pub fn plain(name: Ident) -> Self {
        Self { name, subscripts: Vec::new(), positions: Vec::new(), members: Vec::new() }
    }
}
