//! A program after its macros have been expanded.

use std::rc::Rc;

use crate::source::Span;
use crate::zam41;

#[derive(Default)]
pub struct Program {
    pub sections: Vec<Section>,
    pub resident: Vec<Resident>,
    /// The section that `KONP` names.
    pub first: Option<Name>,
}

#[derive(Clone)]
pub struct Name {
    pub text: Rc<str>,
    pub span: Span,
}

pub struct Section {
    pub name: Name,
    pub statements: Vec<(Statement, Span)>,
    /// The declared number of blocks.
    pub workspace: Option<(usize, Span)>,
    pub end: Span,
}

/// A section in MSAS.
pub struct Resident {
    pub name: Name,
    pub statements: Vec<(zam41::Statement, Span)>,
}

pub enum Statement {
    Label(Name),
    Start,
    /// Opens a procedure, whose names are the labels before it.
    Procedure,
    End,
    Switch {
        names: Vec<Name>,
        kind: SwitchKind,
        entries: Vec<Entry>,
    },
    Instruction(Instruction),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SwitchKind {
    Name,
    Index,
}

pub struct Entry {
    pub label: Name,
    /// The word that selects it: the text that is given to it, or else its own spelling.
    pub word: Rc<[u8]>,
}

/// The index of a variable, from 1.
pub type Index = usize;

/// An expression or a file that is read: `A` and `C` remove what they read, `B` and `D` do not.
#[derive(Clone, Copy)]
pub struct Taken {
    pub index: Index,
    pub removes: bool,
}

/// An expression that is added to: `A`, `B`, `Y` or `Z`.
#[derive(Clone, Copy)]
pub struct Onto {
    pub index: Index,
    pub at_front: bool,
    pub reverses: bool,
}

/// A file that is added to: `D` moves the pointer past each record, and `C` does not.
#[derive(Clone, Copy)]
pub struct Filed {
    pub index: Index,
    pub advances: bool,
}

#[derive(Clone, Copy)]
pub enum Number {
    Constant(i32),
    Space,
    /// The number at the front of an expression.
    Of(Index),
}

/// An argument that is read as a list of components.
#[derive(Clone)]
pub enum List {
    Expression(Index),
    Text(Rc<[u8]>),
    Number(Number),
}

#[derive(Clone)]
pub enum Test {
    None,
    Count(Number),
    /// A set of classes, with one bit each for L, D, B and R.
    Class(u8),
    First(List),
    Any(Index),
    Whole(Index),
}

#[derive(Clone, Copy)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    /// This and `Less` change no number, and only set H.
    Greater,
    Less,
}

pub enum Instruction {
    Move(Taken, Onto, Test),
    Read(Index, Onto, Test),
    Write(Taken, Index, Test),
    Copy(Taken, Filed, Test),
    Put(Taken, Filed),
    Get(Taken, Onto),
    Save(Index, Onto),
    Restore(Taken, Index),
    ExchangeExpressions(Index, Index),
    ExchangeFiles(Index, Index),
    Set(List, Onto),
    SetRecord(List, Filed),
    SetOutput(List, Index),
    Clear(Index, Test),
    ClearInput(Index, Test),
    Delete(Index, Test),
    Equal(Taken, Test),
    EqualAny(Index, Test),
    EqualInput(Index, Test),
    EqualRecord(Index, Test),
    Precedes(List, List),
    Arithmetic(Arithmetic, Index, Number),
    /// `if_plus` is the value of H that the jump needs.
    Jump {
        label: Name,
        calls: bool,
        if_plus: Option<bool>,
    },
    Select {
        kind: SwitchKind,
        calls: bool,
        key: Taken,
        switch: Name,
    },
    Return,
    Word(Taken),
    Number(Taken),
    Compress(Taken, Test),
    Split(Taken, Test),
    /// `SEC` also has the expression that receives the position of the word.
    Search(Taken, Option<Index>, Name),
    Shift(Index, Option<Index>, Test),
    Find(Taken, Index, Test),
    Reset(Index),
    Pack,
    Stop,
    Gosec(Name),
}
