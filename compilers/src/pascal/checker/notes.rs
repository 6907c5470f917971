//! Describes variables for the post-mortem dump and the debugger.

use bezam_emu::image::Shape;
use bezam_emu::{Spelling, ascii};

use super::scope::Place;
use super::types::{Kind, TypeId};
use super::{Checker, NIL};
use crate::ir::{Expr, Variable};
use crate::pascal::ast::Ident;
use crate::pascal::token::Name;

impl Checker<'_> {
    pub(super) fn note_variable(&mut self, name: Ident, place: &Place) {
        if self.is_in_library() || self.segment.is_some() || !self.switches(name.span).post_mortem {
            return;
        }
        self.post_mortem = true;
        let variable = Variable {
            name: self.unit.source.slice(name.span).into(),
            address: place.address.clone(),
            shape: place.ty.index(),
            lines: self.frame().lines,
        };
        let id = self.frame().id;
        self.routines[id.0].variables.push(variable);
    }

    /// A shape for each type, in their order.
    pub(super) fn shapes(&self) -> Vec<Shape<Expr>> {
        self.types.all().map(|ty| self.shape(ty)).collect()
    }

    fn shape(&self, ty: TypeId) -> Shape<Expr> {
        let spell = |name: &Name| Spelling::Words.apply(&name.to_string()).into_owned();
        match self.types.kind(self.types.base(ty)) {
            Kind::Error | Kind::Integer | Kind::Subrange(..) => Shape::Integer,
            Kind::Real => Shape::Real,
            Kind::Char if self.is_plain() => {
                let show = |code| match ascii::decode(code).filter(|glyph| !glyph.is_control()) {
                    Some(glyph) => format!("'{glyph}'"),
                    None => format!("chr({code})"),
                };
                Shape::Names((0..=u8::MAX).map(show).collect())
            }
            Kind::Set if self.is_plain() => Shape::Opaque("a set".into()),
            Kind::Char => Shape::Character,
            Kind::Alfa => Shape::Characters,
            Kind::Enumeration(names) => Shape::Names(names.iter().map(spell).collect()),
            Kind::Set => Shape::Set,
            Kind::Pointer(target) => Shape::Pointer { target: target.index(), nil: NIL },
            Kind::Array { bounds, element, .. } => Shape::Array {
                low: Expr::Integer(bounds.low),
                length: Expr::Integer(bounds.count()),
                element: element.index(),
            },
            Kind::Record(record) => {
                let mut fields: Vec<_> = record
                    .fields
                    .iter()
                    .map(|(name, field)| (field.offset, spell(name), field.ty))
                    .collect();
                fields.sort_by(|a, b| (a.0, &a.1).cmp(&(b.0, &b.1)));
                let fields = fields
                    .into_iter()
                    .map(|(offset, name, ty)| (name, Expr::Integer(offset as i64), ty.index()));
                Shape::Record {
                    size: Expr::Integer(record.shape.size as i64),
                    fields: fields.collect(),
                }
            }
            Kind::File { .. } => Shape::Opaque("a file".into()),
        }
    }
}
