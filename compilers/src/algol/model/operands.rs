//! What an expression comes to: one value or, in ALGEC, several components (3.9).

use super::selections::{Selected, Selection};
use super::values::Value;
use crate::algol::token::Symbol;
use crate::ir::{Expr, Statement};
use crate::source::Span;

pub enum Operand {
    Single(Value),
    Many(Many),
}

/// One branch of a choice: its value, and the statements that must come before that.
pub type Branch<T> = (T, Vec<Statement>);

/// The count of a single value, which is repeated as often as it is needed.
pub const ANY: Expr = Expr::Integer(-1);

/// Several components, which are computed one at a time where they are used.
pub struct Many {
    pub count: Expr,
    pub origin: Origin,
}

pub enum Origin {
    Selected(Box<Selected>),
    /// A prefix, an infix or `if`, with its operands.
    Operation(Symbol, Vec<(Operand, Span)>),
}

impl Many {
    pub fn selection(&self) -> Option<&Selection> {
        if let Origin::Selected(selected) = &self.origin { Some(&selected.selection) } else { None }
    }
}

impl Operand {
    pub fn count(&self) -> Expr {
        if let Self::Many(many) = self { many.count.clone() } else { ANY }
    }
}
