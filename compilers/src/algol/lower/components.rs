//! Lowers multicomponent expressions (3.9) and assignments (4.2.5).
//!
//! Lowering such an expression evaluates its subscripts and its single values. Its components are
//! computed later, one at a time, in the loop of whatever uses them.

use std::rc::Rc;

use super::Lowerer;
use crate::algol::ast::Expression;
use crate::algol::model::{
    ANY, Branch, Dimension, Many, Operand, Origin, Selected, Selection, Shape, Type, Value,
};
use crate::algol::token::Symbol;
use crate::ir::{Binary, Expr, Number, Relation, Unary};
use crate::source::Span;

/// Components that have been copied to the stack.
pub struct Gathered {
    pub address: Expr,
    pub count: Expr,
    /// The number of words that they take.
    pub words: Expr,
    /// The type and format of each variable or array that they came from.
    pub kinds: Vec<(Type, Option<Expr>)>,
}

impl<'a> Lowerer<'a> {
    pub fn many(&mut self, selected: Selected) -> Many {
        Many {
            count: self.code.keep(selected.selection.count()),
            origin: Origin::Selected(Box::new(selected)),
        }
    }

    pub(super) fn componentwise(
        &mut self,
        operator: Symbol,
        operands: Vec<(Operand, Span)>,
    ) -> Operand {
        let operands: Vec<_> = operands
            .into_iter()
            .map(|(operand, span)| (self.indexable(operand, span), span))
            .collect();
        if !self.has_components() {
            return Operand::Single(Value::ERROR);
        }
        let count = operands.iter().fold(ANY, |count, (operand, span)| {
            self.agreed(count, operand.count(), "3.9.3", *span)
        });
        Operand::Many(Many { count, origin: Origin::Operation(operator, operands) })
    }

    /// With a single condition only the branch that is chosen is evaluated, and it gives the count.
    pub(super) fn componentwise_choice(
        &mut self,
        test: Operand,
        branches: [Branch<Operand>; 2],
        spans: [Span; 3],
    ) -> Operand {
        let [first, second] = branches;
        let Operand::Single(test) = test else {
            self.code.emit_all([first.1, second.1].concat());
            return self.componentwise(
                Symbol::If,
                [test, first.0, second.0].into_iter().zip(spans).collect(),
            );
        };
        let test = self.logical(test, spans[0]);
        let (test, count) = (self.code.keep(test), self.code.temporary());
        let [(first, before), (second, otherwise)] =
            [(first, spans[1]), (second, spans[2])].map(|((operand, statements), span)| {
                self.apart(|this| {
                    this.code.emit_all(statements);
                    let operand = this.indexable(operand, span);
                    this.code.store(&count, operand.count());
                    operand
                })
            });
        if !self.has_components() {
            return Operand::Single(Value::ERROR);
        }
        self.either(
            test.clone(),
            |this| this.code.emit_all(before),
            |this| this.code.emit_all(otherwise),
        );
        let operands = [Operand::Single(Value::new(test, Type::Boolean)), first, second]
            .into_iter()
            .zip(spans)
            .collect();
        Operand::Many(Many { count: count.load(), origin: Origin::Operation(Symbol::If, operands) })
    }

    /// Emits loops over the values of the components.
    pub fn each_value(
        &mut self,
        operand: &Operand,
        span: Span,
        visit: &mut dyn FnMut(&mut Self, Value),
    ) {
        match operand {
            Operand::Single(value) => visit(self, value.clone()),
            Operand::Many(Many { origin: Origin::Selected(selected), .. }) => {
                self.each(selected, &mut |this, variable| {
                    let value = this.read(&variable, span);
                    visit(this, value);
                })
            }
            Operand::Many(many) => {
                let count = self.definite(many);
                self.repeat(&count, |this, number| {
                    let value = this.component(operand, &number, span);
                    visit(this, value);
                });
            }
        }
    }

    /// Copies the components, converting them if a type is given.
    pub fn gather(&mut self, many: Many, ty: Option<Type>, span: Span) -> Gathered {
        let count = self.definite(&many);
        let widest = self.words_of(ty.unwrap_or(Type::Real));
        let room = self.product(count.clone(), Expr::Integer(widest as i64));
        let (address, next, mut kinds) = (self.borrow(room), self.code.temporary(), Vec::new());
        self.code.store(&next, address.clone());
        self.each_value(&Operand::Many(many), span, &mut |this, value| {
            let kind = (ty.unwrap_or(value.ty), value.format.clone());
            let code = this.convert(value, kind.0, None, span);
            this.put(&next.clone().load(), kind.0, code);
            this.code.increase(&next, Expr::Integer(this.words_of(kind.0) as i64));
            kinds.push(kind);
        });
        let words = next.load().binary(Binary::Subtract(Number::Integer), address.clone());
        Gathered { address, count, words, kinds }
    }

    /// Gives the shape that gathered components have. Its arrays are counted from 1.
    pub(super) fn gathered_shape(&mut self, selection: &Selection) -> Rc<Shape> {
        let (count, members) = selection.composition();
        let element = match members {
            [] => self.scalar(selection.types()[0], None),
            _ => {
                let members = members
                    .iter()
                    .map(|(name, member)| (name.clone(), self.gathered_shape(member)))
                    .collect();
                self.compound(members)
            }
        };
        if count.integer() == Some(1) {
            return element;
        }
        let length = self.code.fix(count);
        self.array(vec![Dimension { low: Expr::Integer(1), length }], None, element, false)
    }

    /// The right part is evaluated wholly before anything is stored.
    pub(super) fn assign_components(&mut self, left: Selected, right: &'a Expression) {
        let span = right.span;
        let mut many = match self.operand(right) {
            Operand::Many(many) => many,
            Operand::Single(value) => {
                let value = self.keep_value(value);
                return self
                    .each(&left, &mut |this, variable| this.write(&variable, value.clone(), span));
            }
        };
        let structure = match &many.origin {
            Origin::Selected(right) if right.selection.types().len() > 1 => {
                Some(Selected::clone(right))
            }
            _ => None,
        };
        let is_left_plain = left.selection.types().len() == 1;
        if let Some(right) = &structure
            && !is_left_plain
            && !self.compositions_agree(&left.selection, &right.selection, span)
        {
            self.error(span, "the two parts of the assignment differ in composition (4.2.6.2)");
            return;
        }
        let count = self.code.keep(left.selection.count());
        many.count = self.agreed(count, many.count, "4.2.6", span);
        let Gathered { address, kinds, .. } = self.gather(many, None, span);

        // The side that has members gives the loops, so that each component's type is known.
        let (number, mut kinds) = (self.code.temporary(), kinds.iter().cycle());
        let leader = structure.as_ref().filter(|_| is_left_plain);
        self.code.store(&number, Expr::Integer(0));
        // The words that have been passed need a count of their own if a component may take several.
        let passed = (self.target.real_words > 1).then(|| self.code.temporary());
        passed.iter().for_each(|passed| self.code.store(passed, Expr::Integer(0)));
        self.each(leader.unwrap_or(&left), &mut |this, variable| {
            let variable =
                if leader.is_some() { this.nth(&left, number.clone().load()) } else { variable };
            let (ty, format) = kinds.next().expect("a component has been gathered").clone();
            let place =
                address.clone().offset(passed.as_ref().unwrap_or(&number).clone().load(), 1);
            this.write(&variable, Value { format, ..Value::new(ty.load(place), ty) }, span);
            let words = Expr::Integer(this.words_of(ty) as i64);
            passed.iter().for_each(|passed| this.code.increase(passed, words.clone()));
            this.code.increase(&number, Expr::Integer(1));
        });
    }

    /// Elements count as they are declared, or else as the composition lists name them.
    fn compositions_agree(&mut self, left: &Selection, right: &Selection, span: Span) -> bool {
        let ((left_count, left), (right_count, right)) = (left.composition(), right.composition());
        let agree_as_declared = left.len() == right.len();
        let [left, right]: [Vec<_>; 2] = [left, right].map(|members| {
            let members = members.iter().map(|(_, member)| member);
            if agree_as_declared {
                members.collect()
            } else {
                members.flat_map(Selection::as_listed).collect()
            }
        });
        left.len() == right.len() && {
            self.agreed(left_count, right_count, "4.2.6.1", span);
            left.iter().zip(right).all(|(left, right)| self.compositions_agree(left, right, span))
        }
    }

    /// Gives the count that two sides have in common.
    fn agreed(&mut self, first: Expr, second: Expr, clause: &str, span: Span) -> Expr {
        let problem = |first: &str, second: &str| {
            format!("{first} components cannot be paired with {second} ({clause})")
        };
        match (first.integer(), second.integer()) {
            (Some(-1), _) => second,
            (_, Some(-1)) => first,
            (Some(count), Some(other)) => {
                if count != other {
                    self.error(span, problem(&count.to_string(), &other.to_string()));
                }
                first
            }
            _ => {
                let count = self.library_call("COMMONCOUNT", [first.clone(), second.clone()]);
                let differs = count.clone().compare(Relation::Less, Number::Integer, ANY);
                self.when(differs, |this| {
                    this.code.fail_with(problem("{1}", "{2}"), vec![first, second])
                });
                count
            }
        }
    }

    /// Gives the number of components. A choice that has fallen on a single value has one.
    fn definite(&mut self, many: &Many) -> Expr {
        match &many.origin {
            Origin::Operation(..) if many.count.integer().is_none() => {
                self.code.keep(many.count.clone().unary(Unary::Abs(Number::Integer)))
            }
            _ => many.count.clone(),
        }
    }

    /// Puts an operand in a form in which any component can be reached by its number.
    fn indexable(&mut self, operand: Operand, span: Span) -> Operand {
        let many = match operand {
            Operand::Single(value) => return Operand::Single(self.keep_value(value)),
            Operand::Many(_) if !self.has_components() => {
                return Operand::Single(self.needs_subscripts(span));
            }
            Operand::Many(many) => many,
        };
        let types = many.selection().map_or(Vec::new(), Selection::types);
        if types.len() <= 1 {
            return Operand::Many(many);
        } else if types.iter().any(|ty| *ty != types[0]) && !types.iter().all(|ty| ty.is_number()) {
            return Operand::Single(
                self.error(span, "the components of an operand must have one type (3.9.3)"),
            );
        }
        let ty = if types.iter().all(|ty| *ty == types[0]) { types[0] } else { Type::Either };
        let Gathered { address, count, .. } = self.gather(many, Some(ty), span);
        let row = Box::new(Selection::Scalar { ty, format: None, positions: None });
        let stride = Expr::Integer(self.words_of(ty) as i64);
        let selection = Selection::Rows { count, catalog: None, stride, row };
        Operand::Many(self.many(Selected { address, selection }))
    }

    fn component(&mut self, operand: &Operand, number: &Expr, span: Span) -> Value {
        let (operator, operands) = match operand {
            Operand::Single(value) => return value.clone(),
            Operand::Many(Many { origin: Origin::Operation(operator, operands), .. }) => {
                (*operator, operands)
            }
            Operand::Many(Many { origin: Origin::Selected(selected), .. }) => {
                let variable = self.nth(selected, number.clone());
                return self.read(&variable, span);
            }
        };
        let component = |this: &mut Self, place: usize| {
            this.component(&operands[place].0, number, operands[place].1)
        };
        let (first, first_span) = (component(self, 0), operands[0].1);
        match operands.len() {
            1 => self.prefix(operator, first, first_span),
            2 => {
                let second = component(self, 1);
                self.infix(operator, (first, first_span), (second, operands[1].1))
            }
            _ => {
                let test = self.logical(first, first_span);
                let branches = [1, 2].map(|place| self.apart(|this| component(this, place)));
                self.choose(test, branches, operands[2].1)
            }
        }
    }
}
