//! Lowers expressions, and keeps their operands in the order of evaluation.

use super::Lowerer;
use crate::algol::Dialect;
use crate::algol::ast::{Expression, Form};
use crate::algol::model::{Branch, Operand, Type, Value};
use crate::algol::token::Symbol;
use crate::ir::Expr;
use crate::source::Span;

/// Substituted parameters can make a tree deeper than any that is written.
const MAX_DEPTH: usize = 2500;

impl<'a> Lowerer<'a> {
    pub fn operand(&mut self, expression: &'a Expression) -> Operand {
        if !self.spend(expression.span) {
            return Operand::Single(Value::ERROR);
        } else if self.budget.depth == MAX_DEPTH {
            let message = format!(
                "with its parameters substituted, the expression is deeper than the limit of {MAX_DEPTH} levels"
            );
            return Operand::Single(self.error(expression.span, message));
        }
        self.budget.depth += 1;
        let operand = self.compute(expression);
        self.budget.depth -= 1;
        operand
    }

    pub fn value(&mut self, expression: &'a Expression) -> Value {
        match self.operand(expression) {
            Operand::Single(value) => value,
            Operand::Many(_) => self.needs_subscripts(expression.span),
        }
    }

    /// Evaluates a number, and rounds it as a subscript is rounded.
    pub fn integer(&mut self, expression: &'a Expression) -> Expr {
        let value = self.arithmetic(expression);
        self.convert(value, Type::Integer, None, expression.span)
    }

    pub fn arithmetic(&mut self, expression: &'a Expression) -> Value {
        let value = self.value(expression);
        self.number(value, expression.span)
    }

    pub fn condition(&mut self, expression: &'a Expression) -> Expr {
        let value = self.value(expression);
        self.logical(value, expression.span)
    }

    pub fn logical(&mut self, value: Value, span: Span) -> Expr {
        if value.ty == Type::Boolean {
            value.code
        } else {
            self.mistyped(span, "a logical value", value.ty).code
        }
    }

    /// Gives the value in a form whose code may be used more than once.
    pub fn reusable(&mut self, value: Value) -> Value {
        match &value.code {
            Expr::Load(address) | Expr::LoadReal(address)
                if matches!(**address, Expr::Slot(..)) =>
            {
                value
            }
            _ => Value { code: self.code.keep(value.code), ..value },
        }
    }

    /// Evaluates the expressions from left to right.
    pub fn values(
        &mut self,
        expressions: &'a [Expression],
        lower: impl Fn(&mut Self, &'a Expression) -> Value,
    ) -> Vec<Value> {
        let mut values = Vec::new();
        for expression in expressions {
            let value = self.later(&mut values, |this| lower(this, expression));
            values.push(value);
        }
        values
    }

    /// Emits a conditional expression. `span` is that of the second branch, which is blamed for a wrong
    /// type.
    pub fn choose(&mut self, condition: Expr, branches: [Branch<Value>; 2], span: Span) -> Value {
        let ty = match (branches[0].0.ty, branches[1].0.ty) {
            (first, second) if first == second => first,
            (Type::Error, _) | (_, Type::Error) => return Value::ERROR,
            (Type::Sensed, other) | (other, Type::Sensed) => {
                if other == Type::String {
                    other
                } else {
                    Type::Either
                }
            }
            (first, second) if first.is_number() && second.is_number() => {
                self.dialect.select(Type::Real, Type::Either)
            }
            (first, second) => return self.mistyped(span, first.described(), second),
        };
        let result = self.code.temporary();
        let [first, second] = branches.map(|(value, statements)| {
            |this: &mut Self| {
                this.code.emit_all(statements);
                let code = this.convert(value, ty, None, span);
                this.code.store(&result, code);
            }
        });
        self.either(condition, first, second);
        Value::new(ty.load(result), ty)
    }

    fn compute(&mut self, expression: &'a Expression) -> Operand {
        let span = expression.span;
        Operand::Single(match &expression.form {
            &Form::Integer(value) if value <= self.target.largest_integer => {
                Value::new(Expr::Integer(value), Type::Integer)
            }
            &Form::Integer(value) => self.real_constant(value as f64, Type::Either, span),
            &Form::Real(value) => self.real_constant(value, Type::Real, span),
            &Form::Boolean(value) => Value::new(Expr::Integer(value.into()), Type::Boolean),
            Form::Quotation(inner, repeats) => self.quotation(*inner, repeats),
            Form::Designator(designator) => return self.designator(designator, span),
            Form::Call(name, actuals) => self.function_value(name, actuals, span),
            Form::Bracketed(inner) => return self.operand(inner),
            Form::Prefix(operator, inner) => match self.operand(inner) {
                Operand::Single(value) => self.prefix(*operator, value, inner.span),
                many => return self.componentwise(*operator, vec![(many, inner.span)]),
            },
            Form::Infix(operator, left, right) => return self.operation(*operator, left, right),
            Form::If(parts) => return self.choice(parts),
        })
    }

    fn operation(
        &mut self,
        operator: Symbol,
        left: &'a Expression,
        right: &'a Expression,
    ) -> Operand {
        let mut first = self.operand(left);
        let earlier = match &mut first {
            Operand::Single(value) => std::slice::from_mut(value),
            Operand::Many(_) => &mut [],
        };
        let second = self.later(earlier, |this| match operator {
            Symbol::Text | Symbol::Sense => this.format_operand(right),
            _ => this.operand(right),
        });
        match (first, second) {
            (Operand::Single(mut first), Operand::Single(second)) => {
                // Only an exponent that is written as an unsigned integer keeps an integer one (3.3.4.3).
                if operator == Symbol::Power
                    && self.dialect == Dialect::Algams
                    && first.ty == Type::Integer
                    && !matches!(right.form, Form::Integer(_))
                {
                    first = Value::new(first.real(), Type::Real);
                }
                Operand::Single(self.infix(operator, (first, left.span), (second, right.span)))
            }
            (first, second) => {
                self.componentwise(operator, vec![(first, left.span), (second, right.span)])
            }
        }
    }

    fn choice(&mut self, [condition, first, second]: &'a [Expression; 3]) -> Operand {
        let test = self.operand(condition);
        if let Operand::Single(Value { code: Expr::Integer(holds), .. }) = test
            && self.is_in_library()
        {
            return self.operand(if holds == 0 { second } else { first });
        }
        let branches = [first, second].map(|branch| self.apart(|this| this.operand(branch)));
        match (test, branches) {
            (
                Operand::Single(test),
                [(Operand::Single(chosen), before), (Operand::Single(other), otherwise)],
            ) => {
                let test = self.logical(test, condition.span);
                Operand::Single(self.choose(
                    test,
                    [(chosen, before), (other, otherwise)],
                    second.span,
                ))
            }
            (test, branches) => {
                self.componentwise_choice(test, branches, [condition.span, first.span, second.span])
            }
        }
    }
}
