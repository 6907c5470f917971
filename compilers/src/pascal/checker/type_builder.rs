//! Turns the syntax of a type into a type.

use std::rc::Rc;

use bezam_emu::besm6::Address;
use rustc_hash::{FxHashMap, FxHashSet};

use super::scope::Entity;
use super::types::{Field, Kind, Record, SET_MEMBERS, Shape, TypeId, WIDE_SET_MEMBERS};
use super::{Checker, Value};
use crate::diagnostic::Diagnostic;
use crate::ir::{Expr, Range};
use crate::pascal::ast::{self, Ident, TypeKind};
use crate::pascal::errors::{BLOCK, Code, FIELDS, TYPE};
use crate::pascal::token::Name;

/// What a TYPE part has used before defining it. Outside such a part nothing may be.
#[derive(Default)]
pub(super) struct Forward {
    /// Unknown names, which the dialect takes for pointer types.
    names: FxHashMap<Name, (Ident, TypeId)>,
    /// Pointer types and the names of their targets.
    targets: Vec<(TypeId, Ident)>,
}

type Pending<'p> = Option<&'p mut Forward>;

impl Checker<'_> {
    pub(super) fn type_definitions(&mut self, definitions: &[(Ident, ast::Type)]) {
        let mut forward = Forward::default();
        for (name, syntax) in definitions {
            let mut ty = self.build(syntax, &mut Some(&mut forward));
            if let Some((_, promised)) = forward.names.remove(&name.name) {
                if let TypeKind::Pointer(target) = syntax.kind {
                    forward.targets.push((promised, target));
                    ty = promised;
                } else if ty != TypeId::ERROR {
                    let message = format!(
                        "{} is used before it is defined, so it must be a pointer type",
                        self.quote(name.span)
                    );
                    self.error(Code(BLOCK, 30), name.span, message);
                }
            }
            self.types.name(ty, self.unit.source.slice(name.span));
            self.declare(*name, Entity::Type(ty), Code(TYPE, 2));
        }
        for (pointer, target) in forward.targets {
            self.point(pointer, target);
        }
        let mut undefined: Vec<_> =
            forward.names.into_values().map(|(name, _)| name.span).collect();
        undefined.sort();
        for span in undefined {
            self.error(
                Code(BLOCK, 33),
                span,
                format!("the type {} is never defined", self.quote(span)),
            );
        }
    }

    pub(super) fn ty(&mut self, syntax: &ast::Type) -> TypeId {
        self.build(syntax, &mut None)
    }

    pub(super) fn named_type(&mut self, name: Ident, if_not_a_type: Code) -> TypeId {
        match self.look_up(name, Code(TYPE, 19)) {
            Entity::Type(ty) => ty,
            Entity::Error => TypeId::ERROR,
            _ => {
                self.error(
                    if_not_a_type,
                    name.span,
                    format!("{} is not a type", self.quote(name.span)),
                )
                .ty
            }
        }
    }

    fn build(&mut self, syntax: &ast::Type, pending: &mut Pending) -> TypeId {
        let ty = match &syntax.kind {
            TypeKind::Refused => TypeId::ERROR,
            TypeKind::Named(name) => match pending {
                Some(forward) if !self.is_plain() && self.scopes.find(name.name).is_none() => {
                    let promise = || (*name, self.types.add(Kind::Pointer(TypeId::ERROR)));
                    forward.names.entry(name.name).or_insert_with(promise).1
                }
                _ => self.named_type(*name, Code(TYPE, 33)),
            },
            TypeKind::Pointer(target) => {
                let pointer = self.types.add(Kind::Pointer(TypeId::ERROR));
                match pending {
                    Some(forward) => forward.targets.push((pointer, *target)),
                    None => self.point(pointer, *target),
                }
                pointer
            }
            TypeKind::PointerTo(target) => match self.build(target, pending) {
                file if self.types.is_file(file) => {
                    self.error(Code(TYPE, 20), target.span, "a pointer cannot point at a file").ty
                }
                target => self.types.add(Kind::Pointer(target)),
            },
            TypeKind::Enumeration(names) => {
                let ty = self
                    .types
                    .add(Kind::Enumeration(names.iter().map(|ident| ident.name).collect()));
                for (value, name) in (0..).zip(names) {
                    self.declare(
                        *name,
                        Entity::Constant(Value::new(Expr::Integer(value), ty)),
                        Code(TYPE, 2),
                    );
                }
                ty
            }
            TypeKind::Subrange(low, high) => self.subrange(low, high),
            TypeKind::Array { indices, element } => self.array(indices, element, pending),
            TypeKind::Record(fields) => {
                let mut all = FxHashMap::default();
                let shape = self.fields(fields, 0, &mut all, pending);
                self.types.add(Kind::Record(Rc::new(Record { fields: all, shape })))
            }
            TypeKind::Set(base) => {
                let ty = self.build(base, &mut None);
                let members = if self.is_plain() { WIDE_SET_MEMBERS } else { SET_MEMBERS };
                let fits =
                    |range: Range| members.contains(range.low) && members.contains(range.high);
                if !self.types.range(ty).is_some_and(fits) {
                    let wanted = format!(
                        "a type whose values lie in 0..{} (for more, write an array of Booleans)",
                        members.high
                    );
                    self.mistyped(Code(TYPE, 0), base.span, &wanted, ty);
                }
                self.types.add(Kind::Set)
            }
            TypeKind::File { is_packed, element } => {
                let element = self.component(element, pending);
                let packable =
                    self.types.range(element).filter(|range| *is_packed && range.low >= 0);
                let bits = packable.map_or(48, |range| range.high.max(1).ilog2() + 1);
                self.types.add(Kind::File { element, bits })
            }
        };
        if self.types.size(ty) > Address::COUNT {
            let message = format!(
                "this type takes more than the {} words that the BESM-6 has",
                Address::COUNT
            );
            self.errors.push(Diagnostic::new(syntax.span, message));
            return TypeId::ERROR;
        }
        ty
    }

    fn point(&mut self, pointer: TypeId, target: Ident) {
        let ty = self.named_type(target, Code(BLOCK, 31));
        if self.types.is_file(ty) {
            self.error(Code(BLOCK, 32), target.span, "a pointer cannot point at a file");
        } else {
            self.types.point(pointer, ty);
        }
    }

    fn component(&mut self, syntax: &ast::Type, pending: &mut Pending) -> TypeId {
        match self.build(syntax, pending) {
            ty if self.types.is_file(ty) => {
                self.error(
                    Code(TYPE, 20),
                    syntax.span,
                    "a file cannot be part of a structure; declare it as a variable of its own",
                )
                .ty
            }
            ty => ty,
        }
    }

    fn subrange(&mut self, first: &ast::Expr, last: &ast::Expr) -> TypeId {
        let (low, high) =
            (self.constant(first, Code(TYPE, 13)), self.constant(last, Code(TYPE, 15)));
        let bound =
            |value: &Value| value.code.integer().filter(|_| self.types.is_discrete(value.ty));
        match (bound(&low), bound(&high)) {
            (None, _) => {
                self.mistyped(Code(TYPE, 16), first.span, "a bound of a discrete type", low.ty).ty
            }
            (Some(_), end) if end.is_none() || low.ty != high.ty => {
                self.mistyped(
                    Code(TYPE, 15),
                    last.span,
                    &format!("a bound of {}", self.types.describe(low.ty)),
                    high.ty,
                )
                .ty
            }
            (Some(start), Some(end)) if start <= end => {
                self.types.add(Kind::Subrange(low.ty, Range { low: start, high: end }))
            }
            _ => {
                self.error(
                    Code(TYPE, 15),
                    first.span.to(last.span),
                    "the lower bound is above the upper",
                )
                .ty
            }
        }
    }

    fn array(
        &mut self,
        indices: &[ast::Type],
        element: &ast::Type,
        pending: &mut Pending,
    ) -> TypeId {
        let indices: Vec<_> =
            indices.iter().map(|index| (self.build(index, &mut None), index.span)).collect();
        let mut ty = self.component(element, pending);
        for (index, span) in indices.into_iter().rev() {
            ty = match self.types.range(index) {
                Some(bounds)
                    if self.is_plain() || matches!(self.types.kind(index), Kind::Subrange(..)) =>
                {
                    self.types.add(Kind::Array { index, bounds, element: ty })
                }
                _ => {
                    self.mistyped(
                        Code(TYPE, 28),
                        span,
                        "a subrange such as `1..10` as the index type",
                        index,
                    )
                    .ty
                }
            };
        }
        ty
    }

    /// Lays out a field list from `offset` on.
    fn fields(
        &mut self,
        list: &ast::Fields,
        mut offset: usize,
        all: &mut FxHashMap<Name, Field>,
        pending: &mut Pending,
    ) -> Shape {
        let mut add = |this: &mut Self, name: Ident, ty, if_taken| {
            if all.insert(name.name, Field { offset, ty }).is_some() {
                this.declared_twice(name, Code(FIELDS, if_taken));
            }
            offset += this.types.size(ty);
        };
        for group in &list.fixed {
            let ty = self.component(&group.ty, pending);
            group.names.iter().for_each(|name| add(self, *name, ty, 1));
        }
        let Some(variants) = &list.variants else {
            return Shape { size: offset, variants: Vec::new() };
        };

        let mut tag_type = self.named_type(variants.tag_type, Code(FIELDS, 4));
        if !self.types.is_discrete(tag_type) {
            tag_type = self
                .mistyped(Code(FIELDS, 13), variants.tag_type.span, "a discrete type", tag_type)
                .ty;
        }
        if let Some(tag) = variants.tag {
            add(self, tag, tag_type, 11);
        }
        let mut shape = Shape { size: offset, variants: Vec::new() };
        let mut seen = FxHashSet::default();
        for (labels, fields) in &variants.arms {
            let labels = labels
                .iter()
                .filter_map(|label| self.variant_label(label, tag_type, &mut seen))
                .collect();
            let variant = self.fields(fields, offset, all, pending);
            shape.size = shape.size.max(variant.size);
            shape.variants.push((labels, variant));
        }
        shape
    }

    fn variant_label(
        &mut self,
        label: &ast::Expr,
        tag_type: TypeId,
        seen: &mut FxHashSet<i64>,
    ) -> Option<i64> {
        let value = self.constant(label, Code(FIELDS, -1));
        let number = value
            .code
            .integer()
            .filter(|_| value.ty != TypeId::ERROR && self.types.compatible(value.ty, tag_type));
        match number {
            None => {
                _ = self.mistyped(
                    Code(FIELDS, -1),
                    label.span,
                    &self.types.describe(tag_type),
                    value.ty,
                )
            }
            Some(number) if !seen.insert(number) => {
                _ = self.error(Code(FIELDS, 8), label.span, "this label has been used")
            }
            Some(_) => {}
        }
        number
    }
}
