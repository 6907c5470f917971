//! How variables, arrays and compounds lie in memory. Sizes and bounds are constants, or variables
//! that are set when the block is entered.

use std::rc::Rc;

use super::values::Type;
use crate::algol::ast::Kind;
use crate::algol::token::Name;
use crate::ir::Expr;

pub struct Shape {
    /// The size is in words. An array with a special bound is one word, which points into the heap.
    pub size: Expr,
    pub layout: Layout,
}

pub enum Layout {
    Scalar {
        ty: Type,
        format: Option<Expr>,
    },
    Array {
        dimensions: Vec<Dimension>,
        /// The address of the variable that is the first upper bound.
        special: Option<Expr>,
        element: Rc<Shape>,
        is_external: bool,
    },
    Compound(Vec<Field>),
}

/// The length of a special dimension is 1 except in an [`Extent`].
#[derive(Clone)]
pub struct Dimension {
    pub low: Expr,
    pub length: Expr,
}

pub struct Field {
    pub name: Name,
    pub offset: Expr,
    pub shape: Rc<Shape>,
}

/// An array as it is at the moment.
#[derive(Clone)]
pub struct Extent {
    pub dimensions: Vec<Dimension>,
    pub stride: Expr,
    /// If its bound is special, this is the number of words that the array needs.
    pub grows_to: Option<Expr>,
}

impl Shape {
    pub fn kind(&self) -> Kind {
        match &self.layout {
            Layout::Scalar { .. } => Kind::Variable,
            Layout::Compound(_) => Kind::Compound,
            Layout::Array { element, .. } if element.kind() == Kind::Variable => Kind::Array,
            Layout::Array { .. } => Kind::CompoundArray,
        }
    }

    /// Gives the fields of a compound, or of each component of a compound array.
    pub fn fields(&self) -> &[Field] {
        match &self.layout {
            Layout::Scalar { .. } => &[],
            Layout::Compound(fields) => fields,
            Layout::Array { element, .. } => element.fields(),
        }
    }

    /// Gives the type of a variable, or of the elements of an array.
    pub fn ty(&self) -> Option<Type> {
        match &self.layout {
            Layout::Scalar { ty, .. } => Some(*ty),
            Layout::Compound(_) => None,
            Layout::Array { element, .. } => element.ty(),
        }
    }

    /// Adds to `found` the places of the fields that lead to each field of this name.
    pub fn paths_to(&self, name: &str, found: &mut Vec<Vec<usize>>, path: &mut Vec<usize>) {
        for (place, field) in self.fields().iter().enumerate() {
            path.push(place);
            if *field.name == *name {
                found.push(path.clone());
            }
            field.shape.paths_to(name, found, path);
            path.pop();
        }
    }

    /// Counts the variables and arrays at the ends of the structure.
    pub fn primaries(&self) -> usize {
        self.fields().iter().map(|field| field.shape.primaries()).sum::<usize>().max(1)
    }
}
