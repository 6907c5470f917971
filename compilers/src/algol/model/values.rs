//! The types of values.

use crate::algol::ast::Primitive;
use crate::ir::{Expr, Unary};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Integer,
    Real,
    /// A number whose type only the run decides. It is kept as a real.
    Either,
    Boolean,
    /// The address of a string.
    String,
    /// What `sense` gives with a computed format: a string, which may spell a number.
    Sensed,
    /// The entry of a routine that jumps.
    Label,
    Error,
}

#[derive(Clone)]
pub struct Value {
    pub code: Expr,
    pub ty: Type,
    /// The format of the variable that it is the value of.
    pub format: Option<Expr>,
    /// Whether it has been saved where no call can change it.
    pub is_kept: bool,
}

impl Type {
    pub fn is_real(self) -> bool {
        matches!(self, Self::Real | Self::Either)
    }

    pub fn is_number(self) -> bool {
        self == Self::Integer || self.is_real()
    }

    pub fn load(self, address: Expr) -> Expr {
        if self.is_real() { Expr::LoadReal(Box::new(address)) } else { address.load() }
    }

    pub fn described(self) -> &'static str {
        match self {
            Self::Integer => "an integer",
            Self::Real => "a real",
            Self::Either => "a number",
            Self::Boolean => "a logical value",
            Self::String | Self::Sensed => "a string",
            Self::Error => "something wrong",
            Self::Label => "a label",
        }
    }
}

impl From<Primitive> for Type {
    fn from(primitive: Primitive) -> Self {
        match primitive {
            Primitive::Integer => Self::Integer,
            Primitive::Real => Self::Real,
            Primitive::Boolean => Self::Boolean,
            Primitive::String => Self::String,
        }
    }
}

impl Value {
    pub const ERROR: Self = Self::new(Expr::Integer(0), Type::Error);

    pub const fn new(code: Expr, ty: Type) -> Self {
        Self { code, ty, format: None, is_kept: false }
    }

    /// Gives the code of a number as a real.
    pub fn real(self) -> Expr {
        if self.ty.is_real() { self.code } else { self.code.unary(Unary::ToReal) }
    }
}
