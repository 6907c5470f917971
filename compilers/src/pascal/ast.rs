//! The syntax tree.

use bezam_emu::besm6::Word;

use super::token::{Name, Symbol};
use crate::source::Span;

#[derive(Clone, Copy)]
pub struct Ident {
    pub name: Name,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub struct NumberLabel {
    pub number: u64,
    pub span: Span,
}

pub struct Program {
    pub name: Ident,
    pub files: Vec<ExternalFile>,
    pub block: Block,
}

#[derive(Clone, Copy)]
pub struct ExternalFile {
    pub name: Ident,
    pub has_address: bool,
}

#[derive(Default)]
pub struct Block {
    pub labels: Vec<NumberLabel>,
    pub parts: Vec<Part>,
    pub routines: Vec<Routine>,
    pub body: Vec<Statement>,
    /// Whether the body has a CODE statement.
    pub has_code: bool,
    /// The place of its last `_END`.
    pub end: Option<Span>,
}

/// The declarations that follow one keyword. Plain Pascal may have the parts in any order.
pub enum Part {
    Constants(Vec<(Ident, Expr)>),
    Types(Vec<(Ident, Type)>),
    Variables(Vec<Group>),
}

/// Names that share a type.
pub struct Group {
    pub names: Vec<Ident>,
    pub ty: Type,
}

pub struct Routine {
    pub name: Ident,
    pub is_function: bool,
    pub formals: Vec<Formal>,
    pub result: Option<Ident>,
    pub body: Body,
}

pub enum Body {
    Forward,
    External,
    Block(Block),
}

pub enum Formal {
    Value(Group),
    Variable(Group),
    /// Procedures, or functions with their result type.
    Routine(Vec<Ident>, Option<Ident>),
}

pub struct Type {
    pub kind: TypeKind,
    pub span: Span,
}

pub enum TypeKind {
    Named(Ident),
    Enumeration(Vec<Ident>),
    Subrange(Box<Expr>, Box<Expr>),
    Pointer(Ident),
    /// A pointer to a type that has no name.
    PointerTo(Box<Type>),
    Array {
        indices: Vec<Type>,
        element: Box<Type>,
    },
    Record(Fields),
    Set(Box<Type>),
    File {
        is_packed: bool,
        element: Box<Type>,
    },
    /// A type of some other Pascal, which the parser has reported.
    Refused,
}

#[derive(Default)]
pub struct Fields {
    pub fixed: Vec<Group>,
    pub variants: Option<Variants>,
}

pub struct Variants {
    pub tag: Option<Ident>,
    pub tag_type: Ident,
    pub arms: Vec<(Vec<Expr>, Fields)>,
}

pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

pub enum StatementKind {
    Empty,
    Labelled(NumberLabel, Box<Statement>),
    /// A statement with a structured label.
    Named(Ident, Box<Statement>),
    Assign(Expr, Expr),
    Call(Ident, Vec<Argument>),
    Compound(Vec<Statement>),
    /// IF with its chain of ELSE IF, and SELECT.
    Choice {
        arms: Vec<(Expr, Statement)>,
        otherwise: Option<Box<Statement>>,
    },
    Case {
        selector: Expr,
        arms: Vec<(Vec<Member>, Statement)>,
        otherwise: Vec<Statement>,
    },
    While(Expr, Box<Statement>),
    Repeat(Vec<Statement>, Expr),
    For {
        variable: Ident,
        first: Option<Expr>,
        last: Expr,
        is_down: bool,
        body: Box<Statement>,
    },
    With(Vec<Expr>, Box<Statement>),
    Goto(NumberLabel),
    Restart(Ident),
    Exit(Ident),
    Branch(Expr, Vec<Statement>),
    Back(Expr),
    /// CODE, with the place of its autocode.
    Code(Span),
}

/// `value`, `value:width` or `value:width:digits`.
pub struct Argument {
    pub value: Expr,
    pub format: Vec<Expr>,
}

/// A value or a range of values, in a set or among the labels of CASE.
pub type Member = (Expr, Option<Expr>);

pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

pub enum ExprKind {
    Integer(Word),
    Real(f64),
    String(Vec<u8>),
    Nil,
    /// Nothing, as in `V := ;` and `R := [1, , 3]`.
    Gap,
    Name(Ident),
    Call(Ident, Vec<Argument>),
    Index(Box<Expr>, Box<Expr>),
    Field(Box<Expr>, Ident),
    Dereference(Box<Expr>),
    /// The brackets are kept because `(V)` is a value where `V` is a variable.
    Parenthesised(Box<Expr>),
    Set(Vec<Member>),
    Unary(Symbol, Box<Expr>),
    /// An operator with its place, and its operands.
    Binary(Symbol, Span, Box<Expr>, Box<Expr>),
    /// A value of some other Pascal, which the parser has reported.
    Refused,
}
