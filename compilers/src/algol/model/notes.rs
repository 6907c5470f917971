//! Describes the shapes of the program's variables, for the debugger.

use bezam_emu::image;

use super::shapes::{Layout, Shape};
use super::values::Type;
use crate::algol::symbols::Packing;
use crate::ir::Expr;

/// The list of shapes starts with one for each of these groups of types.
const SCALARS: [&[Type]; 4] =
    [&[Type::Integer], &[Type::Real, Type::Either], &[Type::Boolean], &[Type::String]];

pub struct Notes {
    pub shapes: Vec<image::Shape<Expr>>,
}

impl Notes {
    pub fn new(strings: Packing) -> Self {
        use image::Shape::{Integer, Names, Real, Text};
        Self {
            shapes: vec![
                Integer,
                Real,
                Names(vec!["false".into(), "true".into()]),
                Text(strings.described()),
            ],
        }
    }

    /// Gives the place of a shape in the list.
    pub fn add(&mut self, shape: &Shape) -> usize {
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
                let element = self.add(element);
                return dimensions.iter().rev().fold(element, |element, dimension| {
                    let (low, length) = (dimension.low.clone(), dimension.length.clone());
                    self.shapes.push(image::Shape::Array { low, length, element });
                    self.shapes.len() - 1
                });
            }
            Layout::Compound(fields) => {
                let fields = fields.iter().map(|field| {
                    (field.name.to_string(), field.offset.clone(), self.add(&field.shape))
                });
                image::Shape::Record { size: shape.size.clone(), fields: fields.collect() }
            }
        };
        self.shapes.push(noted);
        self.shapes.len() - 1
    }
}
