//! Evaluates a random ALGAMS program straight from its tree, with a name's text in place of the name.

use std::cell::Cell;
use std::collections::HashMap;
use std::rc::Rc;

use crate::generators::algams::{Expr, LENGTH, LOW, Program, Statement, Variable};

const MAX_STEPS: usize = 20_000;
/// Below this, quarters are exact and integers fit on both machines.
const MAX_MAGNITUDE: f64 = 8e6;

/// What the program writes, unless it runs too long or its numbers grow too large.
pub fn evaluate(program: &Program) -> Option<Vec<f64>> {
    let sizes =
        [("G", 1), ("H", 1), ("J", 1), ("X", 1), ("Z", 1), ("A", LENGTH), ("M", LENGTH * LENGTH)];
    let globals: Scope =
        sizes.into_iter().map(|(name, size)| (name, stored(vec![0.0; size as usize]))).collect();
    let mut evaluator =
        Evaluator { program, globals: globals.clone(), written: Vec::new(), steps: 0 };
    evaluator.block(&program.body, &globals).ok()?;
    for name in ["G", "H", "X", "Z", "A", "M"] {
        evaluator.written.extend(cells(&globals, name).iter().map(Cell::get));
    }
    Some(evaluator.written)
}

type Cells = Rc<[Cell<f64>]>;
type Scope<'a> = HashMap<&'static str, Meaning<'a>>;

#[derive(Clone)]
enum Meaning<'a> {
    Stored(Cells),
    Variable(&'a Variable, Rc<Scope<'a>>),
    Expression(&'a Expr, Rc<Scope<'a>>),
}

enum Exit {
    Leave,
    Undefined,
}

struct Evaluator<'a> {
    program: &'a Program,
    globals: Scope<'a>,
    written: Vec<f64>,
    steps: usize,
}

fn stored<'a>(values: Vec<f64>) -> Meaning<'a> {
    Meaning::Stored(values.into_iter().map(Cell::new).collect())
}

fn cells(scope: &Scope, name: &str) -> Cells {
    let Meaning::Stored(cells) = &scope[name] else {
        unreachable!("{name} is no parameter called by name")
    };
    cells.clone()
}

fn round(value: f64) -> f64 {
    (value + 0.5).floor()
}

impl<'a> Evaluator<'a> {
    /// Statements with the label OUT after them.
    fn block(&mut self, statements: &'a [Statement], scope: &Scope<'a>) -> Result<(), Exit> {
        match self.statements(statements, scope) {
            Err(Exit::Leave) => Ok(()),
            other => other,
        }
    }

    fn statements(&mut self, statements: &'a [Statement], scope: &Scope<'a>) -> Result<(), Exit> {
        statements.iter().try_for_each(|statement| self.statement(statement, scope))
    }

    fn statement(&mut self, statement: &'a Statement, scope: &Scope<'a>) -> Result<(), Exit> {
        match statement {
            Statement::Assign(targets, value) => {
                let places = targets
                    .iter()
                    .map(|target| self.place(target, scope))
                    .collect::<Result<Vec<_>, _>>()?;
                let is_real =
                    matches!(targets[0], Variable::Simple("X" | "Z") | Variable::Element("M", _));
                let value = self.value(value, scope)?;
                places.iter().for_each(|(cells, index)| {
                    cells[*index].set(if is_real { value } else { round(value) })
                });
            }
            Statement::Print(value) => {
                let value = self.value(value, scope)?;
                self.written.push(value);
            }
            Statement::If(condition, chosen, other) => {
                let holds = self.value(condition, scope)? != 0.0;
                self.statements(if holds { chosen } else { other }, scope)?;
            }
            Statement::For(elements, body) => {
                let mut scope = scope.clone();
                scope.insert("J", stored(vec![0.0]));
                let counter = &cells(&scope, "J")[0];
                for (first, steps) in elements {
                    counter.set(self.value(first, &scope)?);
                    let Some((step, limit)) = steps else {
                        self.statements(body, &scope)?;
                        continue;
                    };
                    while (counter.get() - self.value(limit, &scope)?) * *step as f64 <= 0.0 {
                        self.statements(body, &scope)?;
                        counter.set(counter.get() + *step as f64);
                    }
                }
            }
            Statement::Block(_, body) => self.block(body, scope)?,
            Statement::Leave(condition) if self.value(condition, scope)? != 0.0 => {
                return Err(Exit::Leave);
            }
            Statement::Leave(_) => {}
        }
        Ok(())
    }

    fn place(&mut self, variable: &'a Variable, scope: &Scope<'a>) -> Result<(Cells, usize), Exit> {
        match variable {
            Variable::Simple(name) => match &scope[name] {
                Meaning::Variable(actual, caller) => self.place(actual, caller),
                _ => Ok((cells(scope, name), 0)),
            },
            Variable::Element(name, subscripts) => {
                let mut index = 0;
                for subscript in subscripts {
                    index = index * LENGTH + self.value(subscript, scope)? as i64 - LOW;
                }
                Ok((cells(scope, name), index as usize))
            }
        }
    }

    fn value(&mut self, expression: &'a Expr, scope: &Scope<'a>) -> Result<f64, Exit> {
        self.steps += 1;
        let value = match expression {
            Expr::Integer(value) => *value as f64,
            Expr::Quarters(count) => *count as f64 / 4.0,
            Expr::Variable(Variable::Simple("Y")) => {
                let Meaning::Expression(actual, caller) = &scope["Y"] else {
                    unreachable!("Y is an expression")
                };
                self.value(actual, caller)?
            }
            Expr::Variable(variable) => {
                self.place(variable, scope).map(|(cells, index)| cells[index].get())?
            }
            Expr::Infix(operator, operands) => {
                apply(operator, self.value(&operands[0], scope)?, self.value(&operands[1], scope)?)
            }
            Expr::Function(name, arguments) => {
                let first = self.value(&arguments[0], scope)?;
                apply(
                    name,
                    first,
                    arguments.get(1).map_or(Ok(0.0), |second| self.value(second, scope))?,
                )
            }
            Expr::If(parts) => {
                let holds = self.value(&parts[0], scope)? != 0.0;
                self.value(&parts[if holds { 1 } else { 2 }], scope)?
            }
            Expr::Call(callee, actuals, array) => {
                let (procedure, caller) =
                    (&self.program.procedures[*callee], Rc::new(scope.clone()));
                let mut inner = self.globals.clone();
                inner.insert("N", stored(vec![round(self.value(&actuals.0, scope)?)]));
                inner.insert("K", Meaning::Variable(&actuals.1, caller.clone()));
                inner.insert("Y", Meaning::Expression(&actuals.2, caller));
                let copy = || stored(cells(scope, array).iter().map(Cell::get).collect());
                inner.insert(
                    "V",
                    if procedure.copies_array { copy() } else { scope[array].clone() },
                );
                self.block(&procedure.body, &inner)?;
                self.value(&procedure.result, &inner)? % 50.0
            }
        };
        if value.abs() < MAX_MAGNITUDE && self.steps < MAX_STEPS {
            Ok(value)
        } else {
            Err(Exit::Undefined)
        }
    }
}

fn apply(operation: &str, a: f64, b: f64) -> f64 {
    match operation {
        "+" => a + b,
        "-" => a - b,
        "×" => a * b,
        "DIV" => (a / b).trunc(),
        "RES" => a % b,
        "SIGN" => f64::from(a > 0.0) - f64::from(a < 0.0),
        "ENTIER" => a.floor(),
        "MAX" | "∨" => a.max(b),
        "MIN" | "∧" => a.min(b),
        "<" => (a < b).into(),
        "≤" | "⊃" => (a <= b).into(),
        "=" | "≡" => (a == b).into(),
        "≥" => (a >= b).into(),
        ">" => (a > b).into(),
        _ => (a != b).into(),
    }
}
