//! Lowers statements: assignments, conditions and loops.

use super::Lowerer;
use crate::algol::ast::{self, Action, Designator, Expression, ForElement};
use crate::algol::model::{Entity, Operand, Type, Value};
use crate::algol::token::Symbol;
use crate::ir::{Expr, Label, Statement};

impl<'a> Lowerer<'a> {
    pub(super) fn statement(&mut self, statement: &'a ast::Statement) {
        if !self.spend(statement.span) {
            return;
        }
        statement.labels.iter().for_each(|label| self.place_label(label));
        self.mark_line(statement.span);
        self.with_own_temporaries(|this| match &statement.action {
            Action::Empty => {}
            Action::Assign(targets, value) => {
                this.with_storage(|this| this.assignment(targets, value))
            }
            Action::GoTo(target) => this.go_to(target),
            Action::Call(name, actuals) => _ = this.invoke(name, actuals, statement.span),
            Action::If(branches, otherwise) => this.conditional(branches, otherwise.as_deref()),
            Action::For(variable, elements, body) => this.for_statement(variable, elements, body),
            Action::Block(declarations, statements) => {
                this.block(statement.labels.last(), declarations, statements)
            }
        });
    }

    /// The subscripts on the left are evaluated first, and then the right side (4.2.3).
    fn assignment(&mut self, targets: &'a [Designator], right: &'a Expression) {
        let (mut variables, mut addresses) = (Vec::new(), Vec::new());
        for target in targets {
            let Some(selected) = self.later(&mut addresses, |this| this.target(target)) else {
                return self.ignore(right);
            };
            match selected.into_variable() {
                Ok(variable) => {
                    let address = if targets.len() > 1 {
                        self.code.keep(variable.address.clone())
                    } else {
                        variable.address.clone()
                    };
                    addresses.push(Value::new(address, Type::Integer));
                    variables.push(variable);
                }
                Err(many) if targets.len() == 1 && self.has_components() => {
                    return self.assign_components(*many, right);
                }
                Err(_) => {
                    self.needs_subscripts(target.name.span);
                    return;
                }
            }
        }
        let mut value = match self.later(&mut addresses, |this| this.operand(right)) {
            Operand::Single(value) => value,
            Operand::Many(_) => self.needs_subscripts(right.span),
        };
        if targets.len() > 1 {
            value = self.keep_value(value);
        }
        let ty = variables[0].ty;
        for ((mut variable, address), target) in variables.into_iter().zip(addresses).zip(targets) {
            if variable.ty != ty {
                let clause = self.dialect.clause("4.2.4", "4.2.7");
                self.error(
                    target.name.span,
                    format!("all the variables on the left must have one type ({clause})"),
                );
            }
            variable.address = address.code;
            self.write(&variable, value.clone(), right.span);
        }
    }

    fn conditional(
        &mut self,
        branches: &'a [(Expression, ast::Statement)],
        mut otherwise: Option<&'a ast::Statement>,
    ) {
        let end = self.code.fresh_label();
        for (place, (condition, chosen)) in branches.iter().enumerate() {
            let next = self.code.fresh_label();
            self.mark_line(condition.span);
            let taken = self.code.temporaries_taken();
            let condition = self.condition(condition);
            self.code.release_temporaries(taken);
            match condition.integer().filter(|_| self.is_in_library()) {
                Some(0) => continue,
                Some(_) => {
                    otherwise = Some(chosen);
                    break;
                }
                None => self.code.emit(Statement::Branch { condition, when: false, target: next }),
            }
            self.statement(chosen);
            if otherwise.is_some() || place + 1 < branches.len() {
                self.code.emit(Statement::Jump(end));
            }
            self.code.emit(Statement::Label(next));
        }
        otherwise.into_iter().for_each(|statement| self.statement(statement));
        self.code.emit(Statement::Label(end));
    }

    fn leave_unless(&mut self, condition: &'a Expression, target: Label) {
        let condition = self.condition(condition);
        self.code.emit(Statement::Branch { condition, when: false, target });
    }

    /// With several elements the body is emitted once, and a variable tells it where to go back to.
    fn for_statement(
        &mut self,
        variable: &'a Designator,
        elements: &'a [ForElement],
        body: &'a ast::Statement,
    ) {
        if let [element] = elements {
            return self.for_element(variable, element, |this| this.statement(body));
        }
        let (current, start, end) =
            (self.code.temporary(), self.code.fresh_label(), self.code.fresh_label());
        let mut cases = Vec::new();
        for (number, element) in (0..).zip(elements) {
            self.with_own_temporaries(|this| {
                this.code.store(&current, Expr::Integer(number));
                this.for_element(variable, element, |this| {
                    let back = this.code.fresh_label();
                    cases.push((Expr::Integer(number), back));
                    this.code.emit_all(vec![Statement::Jump(start), Statement::Label(back)]);
                });
            });
        }
        self.code.emit_all(vec![Statement::Jump(end), Statement::Label(start)]);
        self.statement(body);
        self.code.emit_all(vec![
            Statement::Switch { value: current.load(), cases, default: end },
            Statement::Label(end),
        ]);
    }

    /// The step and the limit are evaluated wherever 4.6.4 writes them.
    fn for_element(
        &mut self,
        variable: &'a Designator,
        element: &'a ForElement,
        body: impl FnOnce(&mut Self),
    ) {
        let (again, exhausted, span) =
            (self.code.fresh_label(), self.code.fresh_label(), variable.name.span);
        let assign = |this: &mut Self, value: &dyn Fn(&mut Self) -> Value| {
            let value = value(this);
            let mut value = [this.number(value, span)];
            match this
                .later(&mut value, |this| this.target(variable))
                .map(|selected| selected.into_variable())
            {
                Some(Ok(variable)) if variable.ty.is_number() => {
                    this.write(&variable, value[0].clone(), span)
                }
                Some(_) => {
                    _ = this.error(span, "the controlled variable must be an integer or a real")
                }
                None => {}
            }
        };
        match element {
            ForElement::Once(value) => {
                assign(self, &|this| this.value(value));
                return body(self);
            }
            ForElement::While(value, condition) => {
                self.code.emit(Statement::Label(again));
                assign(self, &|this| this.value(value));
                self.leave_unless(condition, exhausted);
                body(self);
            }
            ForElement::Steps { first, step, limit } => {
                let step_value = |this: &mut Self| {
                    step.as_ref().map_or(Value::new(Expr::Integer(1), Type::Integer), |step| {
                        this.value(step)
                    })
                };
                let current = |this: &mut Self| match this.designator(variable, span) {
                    Operand::Single(value) => value,
                    Operand::Many(_) => Value::ERROR,
                };
                assign(self, &|this| this.value(first));
                self.code.emit(Statement::Label(again));
                let mut values = vec![current(self)];
                if step.is_none() && values[0].ty == Type::Real {
                    self.error(
                        span,
                        "with `A : B` the controlled variable must be an integer (4.6.4.3)",
                    );
                }
                for operand in [
                    &(|this: &mut Self| this.value(limit)) as &dyn Fn(&mut Self) -> Value,
                    &step_value,
                ] {
                    let value = self.later(&mut values, operand);
                    values.push(value);
                }
                let condition = self.is_past(values, limit);
                self.code.emit(Statement::Branch { condition, when: true, target: exhausted });
                body(self);
                self.mark_line(span);
                assign(self, &|this| {
                    let mut left = [current(this)];
                    let right = this.later(&mut left, step_value);
                    this.infix(Symbol::Plus, (left[0].clone(), span), (right, span))
                });
            }
        }
        self.code.emit_all(vec![Statement::Jump(again), Statement::Label(exhausted)]);
    }

    /// Tests `(V - C) × SIGN(B) > 0` for these three values by comparing, because the difference might
    /// overflow.
    fn is_past(&mut self, values: Vec<Value>, limit: &Expression) -> Expr {
        let [mut variable, mut end, mut step] = [0, 1, 2].map(|place| values[place].clone());
        let sign = match step.code {
            Expr::Integer(step) => Some(step.signum()),
            Expr::Real(step) if step != 0.0 => Some(step.signum() as i64),
            _ => None,
        };
        if sign.is_none() {
            [variable, end, step] = [variable, end, step].map(|value| self.reusable(value));
        }
        let zero = Value::new(Expr::Integer(0), Type::Integer);
        let mut holds = |left: &Value, relation, right: &Value| {
            self.infix(relation, (left.clone(), limit.span), (right.clone(), limit.span)).code
        };
        match sign {
            Some(1) => holds(&variable, Symbol::Greater, &end),
            Some(-1) => holds(&variable, Symbol::Less, &end),
            _ => {
                let [up, down] = [Symbol::Greater, Symbol::Less].map(|relation| {
                    holds(&step, relation, &zero).and_then(holds(&variable, relation, &end))
                });
                up.or_else(down)
            }
        }
    }

    /// Looks for mistakes in an expression whose use is not known.
    pub fn ignore(&mut self, expression: &'a Expression) {
        match &expression.form {
            ast::Form::Designator(designator)
                if !matches!(self.resolve(&designator.name), Entity::Data(..)) => {}
            ast::Form::Designator(designator) => _ = self.locate(designator),
            _ => _ = self.operand(expression),
        }
    }
}
