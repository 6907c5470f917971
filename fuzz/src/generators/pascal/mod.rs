//! Well-typed Pascal programs that end: their tree, their text, and how they are made.
//!
//! Loops count with variables that nothing else assigns, and a routine calls only routines that
//! are complete, or itself while a counter lasts.

mod generate;
mod print;

pub use self::generate::program;

pub struct Program {
    pub arrays: [Bounds; 3],
    /// The main program comes first.
    pub routines: Vec<Routine>,
}

#[derive(Clone, Copy)]
pub struct Bounds {
    pub low: i64,
    pub count: i64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Type {
    Integer,
    Set,
    /// Of integers.
    Row,
    /// An integer, a row and a set.
    Record,
    /// Of records.
    Table,
    /// Of rows.
    Grid,
}

impl Type {
    pub const ALL: [Self; 6] =
        [Self::Integer, Self::Set, Self::Row, Self::Record, Self::Table, Self::Grid];
    pub const FIELDS: [Self; 3] = [Self::Integer, Self::Row, Self::Set];

    /// For an array, which of the program's bounds it has, and its element.
    pub fn element(self) -> Option<(usize, Self)> {
        match self {
            Self::Row => Some((0, Self::Integer)),
            Self::Table => Some((1, Self::Record)),
            Self::Grid => Some((2, Self::Row)),
            _ => None,
        }
    }
}

#[derive(Default)]
pub struct Routine {
    pub is_function: bool,
    /// The parameters come first.
    pub variables: Vec<Variable>,
    pub children: Vec<usize>,
    pub body: Vec<Statement>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Variable {
    Value,
    Reference(Type),
    /// A function of one integer.
    Formal,
    Local(Type),
    /// Reached through a pointer.
    Dynamic(Type),
    /// Only its loop assigns it.
    Counter,
    /// The record that a WITH statement has opened.
    Opened,
}

impl Variable {
    pub fn is_parameter(self) -> bool {
        matches!(self, Self::Value | Self::Reference(_) | Self::Formal)
    }

    pub fn ty(self) -> Option<Type> {
        match self {
            Self::Value | Self::Counter => Some(Type::Integer),
            Self::Reference(ty) | Self::Local(ty) | Self::Dynamic(ty) => Some(ty),
            Self::Opened => Some(Type::Record),
            Self::Formal => None,
        }
    }
}

/// A routine, and a place in its list of variables.
pub type Name = (usize, usize);

pub struct Place {
    pub root: Name,
    pub steps: Vec<Step>,
}

pub enum Step {
    Field(usize),
    Element(Expr),
}

pub enum Statement {
    Assign(Place, Expr),
    AssignSet(Place, Set),
    Copy(Place, Place),
    Result(usize, Expr),
    Write(Expr),
    Call(Call),
    If(Condition, Vec<Statement>, Vec<Statement>),
    Case(Expr, Vec<(i64, Vec<Statement>)>),
    For {
        counter: Name,
        first: i64,
        last: i64,
        body: Vec<Statement>,
    },
    /// Runs while the condition holds, at most three times.
    While(Name, Condition, Vec<Statement>),
    With(Name, Place, Vec<Statement>),
    /// Runs only so many times in the whole program, which bounds recursion.
    Rationed(Vec<Statement>),
    /// Goes to the end of a routine.
    Leave(usize),
    Select(Vec<(Condition, Vec<Statement>)>),
    /// With a structured label, which the next two name.
    Named(usize, Vec<Statement>),
    Exit(usize),
    Restart(usize),
    Branch(Expr, Vec<Vec<Statement>>),
    Back(Expr),
    /// `A := e; B := ;`
    AssignTwice(Place, Expr, Place),
    /// A list for a row, in which some places are empty.
    Fill(Place, Vec<Option<Expr>>),
}

pub struct Call {
    pub callee: Callee,
    pub arguments: Vec<Argument>,
}

#[derive(Clone, Copy)]
pub enum Callee {
    Routine(usize),
    Formal(Name),
}

pub enum Argument {
    Value(Expr),
    Reference(Place),
    Routine(Callee),
}

pub enum Expr {
    Constant(i64),
    Variable(Place),
    Binary(&'static str, Box<Expr>, Box<Expr>),
    /// `-`, `ABS` or `SQR`.
    Unary(&'static str, Box<Expr>),
    Call(Call),
    Ord(Box<Condition>),
    /// `CARD` or `MINEL`.
    OfSet(&'static str, Box<Set>),
    /// `TRUNC` or `ROUND` of `a / 4 * b - c`, which is exact in reals.
    Rounded(&'static str, Box<[Expr; 3]>),
}

pub enum Condition {
    Compare(&'static str, Expr, Expr),
    Odd(Expr),
    In(Expr, Set),
    CompareSets(&'static str, Set, Set),
    Not(Box<Condition>),
    /// `_AND` or `_OR`.
    Junction(&'static str, Box<Condition>, Box<Condition>),
}

pub enum Set {
    Variable(Place),
    /// A constant range and a computed member.
    Of(i64, i64, Expr),
    Binary(&'static str, Box<Set>, Box<Set>),
}

/// How often a [`Statement::Rationed`] runs.
pub const RATION: i64 = 12;
