//! Passes arrays and compounds, by name or as copies (4.7.5).

use super::Lowerer;
use super::components::Gathered;
use super::instances::{Argument, Passing};
use crate::algol::Dialect;
use crate::algol::ast::{Expression, Kind};
use crate::algol::model::{Dimension, Entity, Layout, Located, Operand, Shape, Type, Value};
use crate::ir::Expr;

impl<'a> Lowerer<'a> {
    pub(super) fn array_by_name(
        &mut self,
        wanted: Option<Type>,
        actual: &'a Expression,
    ) -> Option<Argument<'a>> {
        let Some((address, shape)) =
            self.whole_quantity(actual).filter(|(_, shape)| shape.kind() == Kind::Array)
        else {
            return self.not_an_array(actual);
        };
        let (Layout::Array { special, element, .. }, ty) = (&shape.layout, shape.ty()?) else {
            unreachable!("it is an array")
        };
        if wanted.is_some_and(|wanted| wanted != ty && (wanted, ty) != (Type::Real, Type::Integer))
        {
            return self
                .refuse(actual.span, "is not an array of the type that is specified (4.7.5.5)");
        } else if special.is_some()
            || matches!(element.layout, Layout::Scalar { format: Some(_), .. })
            || actual.identifier().is_none()
        {
            return Some(self.substitution(actual));
        }
        Some(described(address, &shape, ty))
    }

    fn not_an_array(&mut self, actual: &'a Expression) -> Option<Argument<'a>> {
        if self.is_unknown(actual) {
            return None;
        }
        let clause = self.dialect.clause("4.7.5.3", "4.7.5.2");
        self.refuse(actual.span, &format!("is not the name of an array ({clause})"))
    }

    /// Copies an array, a compound, or an unspecified parameter that is called by value.
    pub(super) fn copy_of(
        &mut self,
        kind: Option<Kind>,
        wanted: Option<Type>,
        actual: &'a Expression,
    ) -> Option<Argument<'a>> {
        let whole = self.whole_quantity(actual).filter(|(_, shape)| shape.kind() != Kind::Variable);
        let operand = match whole.clone() {
            Some((address, shape)) => {
                let selected = self.selected(Located::Whole(address, shape), actual.span)?;
                selected.into_variable().map_or_else(
                    |selected| Operand::Many(self.many(*selected)),
                    |_| Operand::Single(Value::ERROR),
                )
            }
            None if self.dialect == Dialect::Algams => return self.not_an_array(actual),
            None => self.operand(actual),
        };
        let many = match (operand, kind) {
            (Operand::Single(Value { ty: Type::Error, .. }), _) => return None,
            (Operand::Single(value), None) => {
                return Some(Argument::Passed(Passing::Value(value.ty), vec![value], None));
            }
            (Operand::Single(_), _) => {
                return self.refuse(actual.span, "has only one component (4.7.5)");
            }
            (Operand::Many(many), _) => many,
        };
        let original = whole.map(|(_, shape)| self.frozen(&shape));
        let structure = original
            .clone()
            .or_else(|| many.selection().map(|selection| self.gathered_shape(selection)));
        if let Some(shape) =
            structure.filter(|shape| kind != Some(Kind::Array) && !shape.fields().is_empty())
        {
            let address = self.gather(many, None, actual.span).address;
            return Some(Argument::Own(Entity::Data(self.code.fix(address), shape)));
        } else if matches!(kind, Some(Kind::Compound | Kind::CompoundArray)) {
            return self.refuse(actual.span, "is not a compound (4.7.5)");
        }
        let Gathered { address, count, kinds, .. } = self.gather(many, wanted, actual.span);
        let ty = kinds[0].0;
        if kinds.iter().any(|(other, _)| *other != ty) {
            return self.refuse(
                actual.span,
                "has components of several types, and so makes no array (4.7.5.3)",
            );
        }
        let dimensions = match original.as_ref().map(|shape| (&shape.layout, shape.kind())) {
            Some((Layout::Array { dimensions, .. }, Kind::Array)) => dimensions.clone(),
            _ => vec![Dimension { low: Expr::Integer(1), length: count }],
        };
        let shape = self.array(dimensions, None, self.scalar(ty, None), false);
        Some(described(address, &shape, ty))
    }
}

/// An array is passed as its address, its size, and the lower bound and length of each dimension.
fn described<'a>(address: Expr, shape: &Shape, ty: Type) -> Argument<'a> {
    let Layout::Array { dimensions, is_external, .. } = &shape.layout else {
        unreachable!("it is an array")
    };
    let bounds =
        dimensions.iter().flat_map(|Dimension { low, length }| [low.clone(), length.clone()]);
    let words = [address, shape.size.clone()]
        .into_iter()
        .chain(bounds)
        .map(|word| Value::new(word, Type::Integer));
    Argument::Passed(
        Passing::Array { ty, rank: dimensions.len(), is_external: *is_external },
        words.collect(),
        None,
    )
}
