//! Describes the program's variables, for the debugger.

use bezam_emu::image;

use super::{Entity, Layout, Lowerer, Shape, Type};
use crate::ir::{Expr, Variable};
use crate::source::Span;

impl Lowerer<'_> {
    /// Notes the variables that the current scope declares, which are known throughout `span`.
    pub(super) fn note_variables(&mut self, span: Span) {
        if self.is_in_library() {
            return;
        }
        let lines = self.source().lines_of(span);
        for (name, entity) in self.own_names() {
            if let Entity::Data(address, shape) = entity {
                let variable = Variable {
                    name: name.to_string(),
                    address,
                    shape: self.note_shape(&shape),
                    lines,
                };
                self.routines[self.body.routine.0].variables.push(variable);
            }
        }
    }

    fn note_shape(&mut self, shape: &Shape) -> usize {
        let noted = match &shape.layout {
            Layout::Scalar { ty, .. } => {
                return SCALARS.iter().position(|known| known.contains(ty)).unwrap_or(0);
            }
            Layout::Array { is_external: true, .. } => {
                image::Shape::Opaque("an array on the drum".into())
            }
            Layout::Array { special: Some(_), .. } => {
                image::Shape::Opaque("an array with a special bound".into())
            }
            Layout::Array { dimensions, element, .. } => {
                let element = self.note_shape(element);
                return dimensions.iter().rev().fold(element, |element, dimension| {
                    let (low, length) = (dimension.low.clone(), dimension.length.clone());
                    self.noted.push(image::Shape::Array { low, length, element });
                    self.noted.len() - 1
                });
            }
            Layout::Compound(fields) => {
                let fields = fields.iter().map(|field| {
                    (field.name.to_string(), field.offset.clone(), self.note_shape(&field.shape))
                });
                image::Shape::Record { size: shape.size.clone(), fields: fields.collect() }
            }
        };
        self.noted.push(noted);
        self.noted.len() - 1
    }
}

/// The types that each of the first shapes serves.
const SCALARS: [&[Type]; 4] =
    [&[Type::Integer], &[Type::Real, Type::Either], &[Type::Boolean], &[Type::String]];

pub fn scalar_shapes() -> Vec<image::Shape<Expr>> {
    use image::Shape::*;
    vec![Integer, Real, Names(vec!["false".into(), "true".into()]), String]
}
