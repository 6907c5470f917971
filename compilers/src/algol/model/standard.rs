//! The standard functions and procedures, and the primitives that the library is written with.

use super::values::Type;
use crate::algol::Dialect;
use crate::algol::token::Symbol;
use crate::ir::{Binary, Function};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standard {
    Abs,
    Sign,
    Elementary(Function),
    /// A real function that the library computes, with the number of its arguments.
    Derived(&'static str, usize),
    Division(Binary),
    /// The argument that stands in this relation to all the others.
    Extreme(Symbol),
    /// A count that the library makes of a string.
    Measure(&'static str),
    Output,
    Input,
    Text,
    Copy,
    Marg,
    Lmarg,
    Library,

    /// An array that covers all of core, so that its subscript is an address.
    Memory(Type),
    Address,
    /// An operation of the IR on two whole words.
    Bits(Binary),
    /// DIV or RES for operands that may be negative. The divisor is not zero.
    Truncated(Binary),
    /// `FAULT('cause', details)` stops the program.
    Fault,
    /// `FITTING('cause', operation)` stops it if the operation overflows.
    Fitting,
    /// `EXTERNAL('label', arguments)` calls a routine in assembly.
    External,
    /// `ONCE(MACRO, constants)` calls a routine that holds this expansion of a macro.
    Once,
}

use Standard::*;

#[rustfmt::skip]
const COMMON: &[(&str, Standard)] = &[
    ("ABS", Abs), ("SIGN", Sign), ("ENTIER", Elementary(Function::Floor)),
    ("SQRT", Elementary(Function::Sqrt)), ("LN", Elementary(Function::Ln)), ("EXP", Elementary(Function::Exp)),
    ("SIN", Elementary(Function::Sin)), ("COS", Elementary(Function::Cos)),
    ("ARCTAN", Elementary(Function::Arctan)), ("LIBRARY", Library),
];
#[rustfmt::skip]
const ALGAMS: &[(&str, Standard)] = &[
    ("TAN", Derived("TANGENT", 1)), ("ARCSIN", Elementary(Function::Arcsin)),
    ("ARCCOS", Derived("ARCCOSINE", 1)), ("ARC", Derived("POLARANGLE", 2)),
    ("DIV", Division(Binary::TruncatedQuotient)), ("RES", Division(Binary::TruncatedRemainder)),
    ("MAX", Extreme(Symbol::Greater)), ("MIN", Extreme(Symbol::Less)),
    ("OUTPUT", Output), ("INPUT", Input), ("TEXT", Text), ("COPY", Copy), ("MARG", Marg), ("LMARG", Lmarg),
];
const ALGEC: &[(&str, Standard)] = &[
    ("ARCT", Elementary(Function::Arctan)),
    ("LENGTH", Measure("SYMBOLCOUNT")),
    ("SIZE", Measure("ELEMENTCOUNT")),
];
#[rustfmt::skip]
const PRIMITIVES: &[(&str, Standard)] = &[
    ("CORE", Memory(Type::Integer)), ("REALCORE", Memory(Type::Real)), ("ADDRESS", Address),
    ("SHIFT", Bits(Binary::ShiftRight)), ("BITAND", Bits(Binary::And)), ("BITOR", Bits(Binary::Or)),
    ("BITXOR", Bits(Binary::Xor)), ("FITTING", Fitting), ("ONCE", Once),
    ("TRUNCATEDDIV", Truncated(Binary::TruncatedQuotient)), ("TRUNCATEDREST", Truncated(Binary::TruncatedRemainder)),
    ("FAULT", Fault), ("EXTERNAL", External),
];

impl Standard {
    pub fn of(dialect: Dialect) -> impl Iterator<Item = (&'static str, Self)> {
        COMMON.iter().chain(dialect.select(ALGAMS, ALGEC)).copied()
    }

    /// The library sees the standard names of ALGAMS, and the primitives.
    pub fn of_library() -> impl Iterator<Item = (&'static str, Self)> {
        Self::of(Dialect::Algams).chain(PRIMITIVES.iter().copied())
    }

    pub fn is_function(self) -> bool {
        !matches!(self, Output | Input | Text | Copy | Marg | Lmarg | Library | Fault | Once)
    }

    /// Gives the least and the most parameters.
    pub fn arity(self) -> (usize, usize) {
        match self {
            Abs | Sign | Elementary(_) | Measure(_) | Memory(_) | Address => (1, 1),
            Derived(_, count) => (count, count),
            Division(_) | Text | Copy | Bits(_) | Truncated(_) | Fitting => (2, 2),
            Extreme(_) | Library | Fault | External | Once => (1, usize::MAX),
            Output | Input => (2, usize::MAX),
            Marg => (7, 8),
            Lmarg => (7, 7),
        }
    }
}
