//! Finds what a designator names, and reads and writes variables.

use std::rc::Rc;

use super::Lowerer;
use crate::algol::Dialect;
use crate::algol::ast::{Designator, Expression, Form, Ident, Range};
use crate::algol::model::{
    Entity, Layout, Located, Operand, Path, ScopeId, Selected, Selection, Shape, Standard, Step,
    Type, Value, Variable,
};
use crate::ir::{Binary, Expr, Number};
use crate::source::Span;

/// An element of an array, for the procedures that go on to the elements after it.
pub struct Element {
    pub address: Expr,
    pub end_of_array: Expr,
    pub ty: Type,
    pub is_external: bool,
}

/// A designator in which the parameters have been substituted.
struct Rooted<'a> {
    entity: Entity<'a>,
    name: &'a Ident,
    path: Path<'a>,
}

impl<'a> Lowerer<'a> {
    /// Gives what a name means, looking through parameters that stand for other names.
    pub fn resolve(&mut self, name: &Ident) -> Entity<'a> {
        let mut entity = self.lookup(name);
        while let Entity::Substituted(actual, scope) = entity
            && let Some(name) = actual.identifier()
        {
            entity = self.within(scope, |this| this.lookup(name));
        }
        entity
    }

    pub(super) fn designator(&mut self, designator: &'a Designator, span: Span) -> Operand {
        let rooted = self.root(designator, Self::lookup);
        Operand::Single(match (&rooted.entity, rooted.path.is_empty()) {
            (&Entity::Substituted(actual, scope), true) => {
                return self.within(scope, |this| this.operand(actual));
            }
            (Entity::Procedure(_) | Entity::Standard(_), true) => {
                self.function_value(&designator.name, &[], span)
            }
            (Entity::Constant(code, ty), true) => Value::new(code.clone(), *ty),
            _ => match self
                .follow(rooted)
                .and_then(|located| self.selected(located, span))
                .map(Selected::into_variable)
            {
                Some(Ok(variable)) => self.read(&variable, span),
                Some(Err(selected)) => return Operand::Many(self.many(*selected)),
                None => Value::ERROR,
            },
        })
    }

    pub fn locate(&mut self, designator: &'a Designator) -> Option<Located> {
        let rooted = self.root(designator, Self::lookup);
        self.follow(rooted)
    }

    pub(super) fn locate_name(&mut self, name: &'a Ident) -> Option<Located> {
        match self.lookup(name) {
            Entity::Substituted(Expression { form: Form::Designator(actual), .. }, scope) => {
                self.within(scope, |this| this.locate(actual))
            }
            entity => self.follow(Rooted { entity, name, path: Path::new() }),
        }
    }

    /// Gives what an actual parameter names, if it is a designator of data.
    pub fn named_data(&mut self, actual: &'a Expression) -> Option<(&'a Designator, ScopeId)> {
        let (actual, scope) = self.scopes.unsubstituted(actual);
        let Form::Designator(designator) = &actual.form else { return None };
        let is_data = self.within(scope, |this| {
            matches!(
                this.root(designator, Self::lookup).entity,
                Entity::Data(..) | Entity::Formal(..) | Entity::Unknown
            )
        });
        is_data.then_some((designator, scope))
    }

    /// Tells whether an actual parameter has been reported, or belongs to a procedure that is never
    /// called.
    pub fn is_unknown(&mut self, actual: &'a Expression) -> bool {
        let (actual, scope) = self.scopes.unsubstituted(actual);
        matches!(&actual.form, Form::Designator(designator) if matches!(self.within(scope, |this| this.root(designator, Self::lookup)).entity, Entity::Unknown))
    }

    /// Finds what the left part of an assignment names.
    pub fn target(&mut self, designator: &'a Designator) -> Option<Selected> {
        let mut rooted = self.root(designator, Self::lookup);
        let span = designator.name.span;
        match rooted.entity {
            Entity::Procedure(function) => rooted.entity = self.result_variable(function, span),
            Entity::Formal(formal, _) => self.require_variable(formal),
            Entity::Substituted(actual, _) => {
                self.not_a_variable(actual.span);
                return None;
            }
            _ => {}
        }
        let located = self.follow(rooted)?;
        self.selected(located, span)
    }

    /// Finds what an actual parameter names, for a standard procedure to assign to.
    pub fn actual_target(&mut self, actual: &'a Expression) -> Option<Selected> {
        let Some((designator, scope)) = self.named_data(actual) else {
            self.error(actual.span, "expected a variable");
            return None;
        };
        self.within(scope, |this| this.target(designator))
    }

    pub(super) fn not_a_variable(&mut self, actual: Span) {
        let clause = self.dialect.clause("4.7.5.2", "4.7.5.1");
        self.error(
            actual,
            format!("the procedure assigns to this parameter, so it must be a variable ({clause})"),
        );
    }

    /// Tells whether an actual parameter is a subscripted variable, and of what type and kind of array.
    pub fn element_kind(&mut self, actual: &'a Expression) -> Option<(Type, bool)> {
        let (designator, scope) = self.named_data(actual)?;
        let Rooted { entity: Entity::Data(_, shape), path, .. } =
            self.within(scope, |this| this.root(designator, Self::lookup))
        else {
            return None;
        };
        match (&shape.layout, &path[..]) {
            (Layout::Array { is_external, .. }, [(Step::Subscripts(_), ..)]) => {
                Some((shape.ty()?, *is_external))
            }
            _ => None,
        }
    }

    /// Locates an element for a standard procedure of ALGAMS. Its address is a plain number, since it
    /// may be one on the drum.
    pub fn element(&mut self, actual: &'a Expression) -> Option<Element> {
        let (ty, is_external) = self.element_kind(actual)?;
        let (designator, scope) = self.named_data(actual)?;
        let Rooted { entity: Entity::Data(start, shape), path, .. } =
            self.within(scope, |this| this.root(designator, Self::lookup))
        else {
            return None;
        };
        let (Layout::Array { dimensions, element, .. }, [(Step::Subscripts(scales), scope, span)]) =
            (&shape.layout, &path[..])
        else {
            return None;
        };
        let indices = self.within(*scope, |this| this.indices(dimensions, scales, *span))?;
        let (add, multiply) = (Binary::Add(Number::Integer), Binary::Multiply(Number::Integer));
        let rows = dimensions.iter().zip(indices);
        let number = rows.fold(Expr::Integer(0), |before, (dimension, index)| {
            index.binary(add, before.binary(multiply, dimension.length.clone()))
        });
        let address = self
            .code
            .keep(start.clone().binary(add, number.binary(multiply, element.size.clone())));
        Some(Element {
            address,
            end_of_array: start.binary(add, shape.size.clone()),
            ty,
            is_external,
        })
    }

    /// Gives the shape of a prototype. It may belong to the block that is being entered.
    pub(super) fn shape_of(&mut self, designator: &'a Designator) -> Option<Rc<Shape>> {
        let rooted = self.root(designator, Self::lookup_prototype);
        let mut shape = match rooted.entity {
            Entity::Data(_, shape) => shape,
            Entity::Formal(_, ty) => self.scalar(ty, None),
            Entity::Unknown => return None,
            _ => return self.refuse(rooted.name.span, "is not a variable, an array or a compound"),
        };
        let mut path = rooted.path;
        while !path.is_empty() {
            let (step, scope, span) = path.remove(0);
            shape = match (step, &shape.layout) {
                (Step::Subscripts(_), Layout::Array { element, .. }) => element.clone(),
                (Step::Members([member]), _) => {
                    path.splice(..0, Step::of(member, scope));
                    self.path_to(&shape, &member.name)?
                        .into_iter()
                        .fold(shape, |outer, place| outer.fields()[place].shape.clone())
                }
                _ => return self.refuse(span, "is not the designator of one identifier (5.3.7.2)"),
            };
        }
        Some(shape)
    }

    pub fn read(&mut self, variable: &Variable, span: Span) -> Value {
        self.fill_if_unset(variable);
        let value = Value {
            format: variable.format.clone(),
            ..Value::new(variable.ty.load(variable.address.clone()), variable.ty)
        };
        let Some(positions) = &variable.positions else { return value };
        let string = self.string_value(value, span);
        Value::new(self.new_string("ELEMENTS", [string, positions.clone()]), Type::String)
    }

    pub fn write(&mut self, variable: &Variable, value: Value, span: Span) {
        let Variable { address, ty, format, positions } = variable;
        let Some(positions) = positions else {
            let code = self.convert(value, *ty, format.as_ref(), span);
            return self.put(address, *ty, code);
        };
        let old = self.read(&Variable { positions: None, ..variable.clone() }, span);
        let [old, new] = [old, value].map(|value| self.string_value(value, span));
        let merged =
            Value::new(self.new_string("REPLACE", [old, positions.clone(), new]), Type::String);
        // A string has been edited by its format already.
        let code = self.convert(merged, *ty, format.as_ref().filter(|_| *ty != Type::String), span);
        self.put(address, *ty, code);
    }

    /// Tells whether expressions may have several components.
    pub fn has_components(&self) -> bool {
        self.dialect == Dialect::Algec && !self.is_in_library()
    }

    pub fn needs_subscripts(&mut self, span: Span) -> Value {
        let problem = if self.has_components() {
            "has several components, and one value is needed here"
        } else {
            "is an array, and needs subscripts here"
        };
        self.error(span, format!("{} {problem}", self.quote(span)))
    }

    /// Reports what is wrong with a piece of the source.
    pub fn refuse<T>(&mut self, span: Span, problem: &str) -> Option<T> {
        self.error(span, format!("{} {problem}", self.quote(span)));
        None
    }

    pub fn selected(&mut self, located: Located, span: Span) -> Option<Selected> {
        match located {
            Located::Part(selected) => Some(selected),
            Located::Whole(address, shape) => {
                let selection = self.select_all(&shape, span)?;
                Some(self.settle(address, selection))
            }
        }
    }

    fn root(
        &mut self,
        mut designator: &'a Designator,
        lookup: fn(&mut Self, &Ident) -> Entity<'a>,
    ) -> Rooted<'a> {
        let (mut scope, mut path) = (self.scopes.current, Path::new());
        loop {
            path.splice(..0, Step::of(designator, scope));
            match self.within(scope, |this| lookup(this, &designator.name)) {
                Entity::Substituted(Expression { form: Form::Designator(actual), .. }, outer) => {
                    (designator, scope) = (actual, outer)
                }
                entity => return Rooted { entity, name: &designator.name, path },
            }
        }
    }

    fn follow(&mut self, Rooted { entity, name, path }: Rooted<'a>) -> Option<Located> {
        let (address, shape) = match (entity, &path[..]) {
            (Entity::Data(address, shape), _) => (address, shape),
            (Entity::Formal(formal, ty), _) => {
                (self.address_of_formal(formal), self.scalar(ty, None))
            }
            (Entity::Substituted(actual, scope), _) => {
                let value = self.within(scope, |this| this.value(actual));
                let copy = self.code.slot(self.words_of(value.ty));
                self.put(&copy, value.ty, value.code);
                (copy, self.scalar(value.ty, value.format))
            }
            (Entity::Standard(Standard::Memory(ty)), [(Step::Subscripts([scale]), scope, _)]) => {
                let address = self.within(*scope, |this| this.memory_address(scale));
                return Some(Located::Whole(address, self.scalar(ty, None)));
            }
            (Entity::Unknown, _) => return None,
            _ => return self.refuse(name.span, "is not a variable"),
        };
        let selection = self.select(&shape, &path, true)?;
        Some(match self.settle(address, selection) {
            Selected { address, selection: Selection::Whole(shape) } => {
                Located::Whole(address, shape)
            }
            part => Located::Part(part),
        })
    }

    fn memory_address(&mut self, scale: &'a [Range]) -> Expr {
        match self.integer(&scale[0].first) {
            Expr::Binary(Binary::Add(_), base, words) => base.offset(*words, 1),
            address => address,
        }
    }
}
