//! Describes which components of an array or a compound a designator picks (3.7, 3.8).

use std::rc::Rc;

use super::scopes::ScopeId;
use super::shapes::Shape;
use super::values::Type;
use crate::algol::ast::{Designator, Range};
use crate::algol::token::Name;
use crate::ir::{Binary, Expr, Number};
use crate::source::Span;

#[derive(Clone)]
pub struct Variable {
    pub address: Expr,
    pub ty: Type,
    pub format: Option<Expr>,
    /// The address of its position list.
    pub positions: Option<Expr>,
}

pub enum Located {
    /// One variable, array or compound, at this address.
    Whole(Expr, Rc<Shape>),
    Part(Selected),
}

/// Its addresses are counted from one that is given later. Every subscript has been evaluated.
#[derive(Clone)]
pub enum Selection {
    Scalar {
        ty: Type,
        format: Option<Expr>,
        positions: Option<Expr>,
    },
    /// A whole quantity, which has not yet been taken apart into its components.
    Whole(Rc<Shape>),
    /// The inner selection starts further on, by an index times a stride.
    At(Expr, Expr, Box<Selection>),
    /// The selection lies in the heap, in an array with a special bound that must have so many words.
    Grown(Expr, Box<Selection>),
    /// Successive rows, or those that a catalog lists.
    Rows {
        count: Expr,
        catalog: Option<Expr>,
        stride: Expr,
        row: Box<Selection>,
    },
    Members {
        members: Vec<(Name, Selection)>,
        /// An outer composition list names them one by one, as in `A.(B, D.E, D.F)`.
        are_listed_apart: bool,
    },
}

#[derive(Clone)]
pub struct Selected {
    pub address: Expr,
    pub selection: Selection,
}

#[derive(Clone, Copy)]
pub enum Step<'a> {
    Subscripts(&'a [Vec<Range>]),
    Positions(&'a [Range]),
    Members(&'a [Designator]),
}

/// Each step with the scope of its expressions, and the name that it follows.
pub type Path<'a> = Vec<(Step<'a>, ScopeId, Span)>;

impl<'a> Step<'a> {
    pub fn of(designator: &'a Designator, scope: ScopeId) -> Path<'a> {
        let Designator { name, subscripts, positions, members } = designator;
        let steps = [
            (subscripts.len(), Self::Subscripts(subscripts)),
            (positions.len(), Self::Positions(positions)),
            (members.len(), Self::Members(members)),
        ];
        steps
            .into_iter()
            .filter(|&(length, _)| length > 0)
            .map(|(_, step)| (step, scope, name.span))
            .collect()
    }
}

impl Selected {
    pub fn into_variable(self) -> Result<Variable, Box<Self>> {
        match self.selection {
            Selection::Scalar { ty, format, positions } => {
                Ok(Variable { address: self.address, ty, format, positions })
            }
            _ => Err(Box::new(self)),
        }
    }
}

impl Selection {
    /// Gives the types of the variables and arrays at its ends, as they are read.
    pub fn types(&self) -> Vec<Type> {
        match self {
            Self::Scalar { ty, positions, .. } => {
                vec![if positions.is_some() { Type::String } else { *ty }]
            }
            Self::At(.., inner) | Self::Grown(_, inner) | Self::Rows { row: inner, .. } => {
                inner.types()
            }
            Self::Members { members, .. } => {
                members.iter().flat_map(|(_, member)| member.types()).collect()
            }
            Self::Whole(_) => unreachable!("it has been taken apart"),
        }
    }

    /// Gives how many times it repeats the members that it has, if any.
    pub fn composition(&self) -> (Expr, &[(Name, Self)]) {
        match self {
            Self::At(.., inner) | Self::Grown(_, inner) => inner.composition(),
            Self::Rows { count, row, .. } => {
                let (each, members) = row.composition();
                (times(count.clone(), each), members)
            }
            Self::Members { members, .. } => (Expr::Integer(1), members),
            Self::Scalar { .. } | Self::Whole(_) => (Expr::Integer(1), &[]),
        }
    }

    /// Gives the elements of a composition list that it stands for.
    pub fn as_listed(&self) -> Vec<&Self> {
        match self {
            Self::At(.., inner) => inner.as_listed(),
            Self::Members { members, are_listed_apart: true } => {
                members.iter().flat_map(|(_, member)| member.as_listed()).collect()
            }
            _ => vec![self],
        }
    }

    /// Counts its primary components.
    pub fn count(&self) -> Expr {
        let (repeats, members) = self.composition();
        let each = members
            .iter()
            .map(|(_, member)| member.count())
            .reduce(|sum, count| sum.binary(Binary::Add(Number::Integer), count));
        times(repeats, each.unwrap_or(Expr::Integer(1)))
    }
}

/// Multiplies two sizes within an array that exists, so the product cannot overflow.
pub fn times(left: Expr, right: Expr) -> Expr {
    if left.integer() == Some(1) {
        right
    } else {
        left.binary(Binary::Multiply(Number::Integer), right)
    }
}
