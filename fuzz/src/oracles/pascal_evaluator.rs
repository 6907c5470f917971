//! Evaluates a generated program directly from its tree. It shares nothing with the compiler.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;

use crate::generators::pascal::{
    Argument, Call, Callee, Condition, Expr, Name, Place, Program, RATION, Set, Statement, Step,
    Type, Variable,
};

const FUEL: usize = 20_000;

pub enum End {
    Finished,
    /// No BRANCH took a BACK.
    Unmatched,
    /// With a part of the cause.
    Fault(&'static str),
    /// An integer overflowed, or the program ran too long.
    Undefined,
}

/// The numbers that the program writes, and how it ends.
pub fn evaluate(program: &Program) -> (Vec<i64>, End) {
    let mut evaluator = Evaluator { program, output: Vec::new(), ration: 0, fuel: FUEL };
    let end = match evaluator.activate(0, None, Vec::new()) {
        Err(Abrupt::End(end)) => end,
        Err(Abrupt::Back(_)) => End::Unmatched,
        _ => End::Finished,
    };
    (evaluator.output, end)
}

/// A variable. Structures are lists of variables, so that a part can be passed by reference.
#[derive(Clone)]
enum Cell {
    Integer(Rc<RefCell<i64>>),
    Set(Rc<RefCell<BTreeSet<i64>>>),
    Structure(Vec<Cell>),
    Routine(usize, Option<Rc<Activation>>),
}

struct Activation {
    routine: usize,
    outer: Option<Rc<Activation>>,
    cells: RefCell<Vec<Cell>>,
    result: RefCell<i64>,
}

enum Abrupt {
    End(End),
    Leave(Rc<Activation>),
    Exit(usize),
    Restart(usize),
    Back(i64),
}

type Outcome<T> = Result<T, Abrupt>;

struct Evaluator<'a> {
    program: &'a Program,
    output: Vec<i64>,
    ration: i64,
    fuel: usize,
}

impl Activation {
    fn of(self: &Rc<Self>, routine: usize) -> Rc<Self> {
        if self.routine == routine {
            self.clone()
        } else {
            self.outer.as_ref().expect("the routine is visible").of(routine)
        }
    }

    fn cell(self: &Rc<Self>, (routine, index): Name) -> Cell {
        self.of(routine).cells.borrow()[index].clone()
    }
}

impl Cell {
    fn integer(&self) -> &RefCell<i64> {
        let Self::Integer(cell) = self else { panic!("the program is well typed") };
        cell
    }

    fn set(&self) -> &RefCell<BTreeSet<i64>> {
        let Self::Set(cell) = self else { panic!("the program is well typed") };
        cell
    }

    fn assign(&self, from: &Self) {
        match (self, from) {
            (Self::Structure(parts), Self::Structure(others)) => {
                parts.iter().zip(others).for_each(|(a, b)| a.assign(b))
            }
            (Self::Set(set), _) => _ = set.replace(from.set().clone().into_inner()),
            _ => _ = self.integer().replace(from.integer().clone().into_inner()),
        }
    }
}

impl Evaluator<'_> {
    fn fresh(&self, ty: Type) -> Cell {
        match (ty, ty.element()) {
            (Type::Integer, _) => Cell::Integer(Rc::default()),
            (Type::Set, _) => Cell::Set(Rc::default()),
            (_, Some((bounds, element))) => Cell::Structure(
                (0..self.program.arrays[bounds].count).map(|_| self.fresh(element)).collect(),
            ),
            _ => Cell::Structure(Type::FIELDS.map(|field| self.fresh(field)).into()),
        }
    }

    fn activate(
        &mut self,
        routine: usize,
        outer: Option<Rc<Activation>>,
        mut cells: Vec<Cell>,
    ) -> Outcome<i64> {
        let code = &self.program.routines[routine];
        cells.extend(
            code.variables[cells.len()..]
                .iter()
                .filter_map(|variable| variable.ty())
                .map(|ty| self.fresh(ty)),
        );
        let here = Rc::new(Activation { routine, outer, cells: cells.into(), result: 0.into() });
        match self.statements(&code.body, &here) {
            Err(Abrupt::Leave(target)) if Rc::ptr_eq(&target, &here) => {}
            other => other?,
        }
        Ok(here.result.take())
    }

    fn statements(&mut self, statements: &[Statement], here: &Rc<Activation>) -> Outcome<()> {
        statements.iter().try_for_each(|statement| self.statement(statement, here))
    }

    fn statement(&mut self, statement: &Statement, here: &Rc<Activation>) -> Outcome<()> {
        self.fuel = self.fuel.checked_sub(1).ok_or(Abrupt::End(End::Undefined))?;
        match statement {
            Statement::Assign(place, value) => {
                _ = self.place(place, here)?.integer().replace(self.expression(value, here)?)
            }
            Statement::AssignSet(place, value) => {
                _ = self.place(place, here)?.set().replace(self.set(value, here)?)
            }
            Statement::Copy(to, from) => self.place(to, here)?.assign(&self.place(from, here)?),
            Statement::Result(routine, value) => {
                _ = here.of(*routine).result.replace(self.expression(value, here)?)
            }
            Statement::Write(value) => {
                let value = self.expression(value, here)?;
                self.output.push(value);
            }
            Statement::Call(call) => _ = self.call(call, here)?,
            Statement::If(condition, yes, no) => {
                let body = if self.condition(condition, here)? { yes } else { no };
                self.statements(body, here)?;
            }
            Statement::Case(selector, arms) => {
                let selector = self.expression(selector, here)?;
                arms.iter()
                    .filter(|(label, _)| *label == selector)
                    .try_for_each(|(_, body)| self.statements(body, here))?;
            }
            Statement::For { counter, first, last, body } => {
                for step in 0..=(last - first).abs() {
                    here.cell(*counter).integer().replace(first + step * (last - first).signum());
                    self.statements(body, here)?;
                }
            }
            Statement::While(counter, condition, body) => {
                for turn in 0..3 {
                    here.cell(*counter).integer().replace(turn);
                    if !self.condition(condition, here)? {
                        break;
                    }
                    self.statements(body, here)?;
                }
            }
            Statement::With((_, index), record, body) => {
                let record = self.place(record, here)?;
                here.cells.borrow_mut()[*index] = record;
                self.statements(body, here)?;
            }
            Statement::Rationed(body) if self.ration < RATION => {
                self.ration += 1;
                self.statements(body, here)?;
            }
            Statement::Rationed(_) => {}
            Statement::Leave(routine) => return Err(Abrupt::Leave(here.of(*routine))),
            Statement::Select(arms) => {
                for (condition, body) in arms {
                    if self.condition(condition, here)? {
                        return self.statements(body, here);
                    }
                }
            }
            Statement::Named(label, body) => loop {
                match self.statements(body, here) {
                    Err(Abrupt::Restart(target)) if target == *label => {}
                    Err(Abrupt::Exit(target)) if target == *label => break,
                    other => return other,
                }
            },
            Statement::Exit(label) => return Err(Abrupt::Exit(*label)),
            Statement::Restart(label) => return Err(Abrupt::Restart(*label)),
            Statement::Branch(tag, arms) => {
                let tag = self.expression(tag, here)?;
                for arm in arms {
                    match self.statements(arm, here) {
                        Err(Abrupt::Back(wanted)) if wanted == tag || wanted * tag == 0 => {}
                        other => return other,
                    }
                }
            }
            Statement::Back(tag) => return Err(Abrupt::Back(self.expression(tag, here)?)),
            Statement::AssignTwice(first, value, second) => {
                let (first, value) = (self.place(first, here)?, self.expression(value, here)?);
                first.integer().replace(value);
                self.place(second, here)?.integer().replace(value);
            }
            Statement::Fill(row, values) => {
                let Cell::Structure(cells) = self.place(row, here)? else {
                    panic!("the program is well typed")
                };
                for (cell, value) in cells.iter().zip(values) {
                    if let Some(value) = value {
                        cell.integer().replace(self.expression(value, here)?);
                    }
                }
            }
        }
        Ok(())
    }

    fn place(&mut self, Place { root, steps }: &Place, here: &Rc<Activation>) -> Outcome<Cell> {
        let variable: Variable = self.program.routines[root.0].variables[root.1];
        let (mut cell, mut ty) = (here.cell(*root), variable.ty().expect("a place has a type"));
        for step in steps {
            let index;
            (index, ty) = match (step, ty.element()) {
                (Step::Element(subscript), Some((bounds, element))) => (
                    (self.expression(subscript, here)? - self.program.arrays[bounds].low) as usize,
                    element,
                ),
                (Step::Field(field), _) => (*field, Type::FIELDS[*field]),
                _ => panic!("the program is well typed"),
            };
            let Cell::Structure(parts) = cell else { panic!("the program is well typed") };
            cell = parts.get(index).ok_or(Abrupt::End(End::Fault("subscript")))?.clone();
        }
        Ok(cell)
    }

    fn routine(&self, callee: Callee, here: &Rc<Activation>) -> Cell {
        match callee {
            Callee::Formal(name) => here.cell(name),
            Callee::Routine(id) => {
                let parent =
                    self.program.routines.iter().position(|routine| routine.children.contains(&id));
                Cell::Routine(id, parent.map(|parent| here.of(parent)))
            }
        }
    }

    fn call(&mut self, Call { callee, arguments }: &Call, here: &Rc<Activation>) -> Outcome<i64> {
        let mut cells = Vec::new();
        for argument in arguments {
            cells.push(match argument {
                Argument::Value(value) => {
                    Cell::Integer(Rc::new(self.expression(value, here)?.into()))
                }
                Argument::Reference(place) => self.place(place, here)?,
                Argument::Routine(routine) => self.routine(*routine, here),
            });
        }
        match self.routine(*callee, here) {
            Cell::Routine(id, outer @ Some(_)) => self.activate(id, outer, cells),
            _ => Ok(cells[0].integer().take() + 1),
        }
    }

    fn expression(&mut self, expression: &Expr, here: &Rc<Activation>) -> Outcome<i64> {
        let value = match expression {
            Expr::Constant(value) => *value,
            Expr::Variable(place) => *self.place(place, here)?.integer().borrow(),
            Expr::Binary(operator, a, b) => {
                arithmetic(operator, self.expression(a, here)?, self.expression(b, here)?)?
            }
            Expr::Unary(operator, a) => match (*operator, self.expression(a, here)?) {
                ("-", a) => -a,
                ("ABS", a) => a.abs(),
                (_, a) => a.saturating_mul(a),
            },
            Expr::Call(call) => self.call(call, here)?,
            Expr::Ord(condition) => self.condition(condition, here)?.into(),
            Expr::OfSet("CARD", set) => self.set(set, here)?.len() as i64,
            Expr::OfSet(_, set) => self.set(set, here)?.first().copied().unwrap_or(-1),
            Expr::Rounded(function, operands) => {
                let [a, b, c] = &**operands;
                let quarters = self.expression(a, here)? * self.expression(b, here)?
                    - 4 * self.expression(c, here)?;
                if *function == "TRUNC" { quarters / 4 } else { (quarters + 2).div_euclid(4) }
            }
        };
        if value.unsigned_abs() < 1 << 40 { Ok(value) } else { Err(Abrupt::End(End::Undefined)) }
    }

    fn condition(&mut self, condition: &Condition, here: &Rc<Activation>) -> Outcome<bool> {
        Ok(match condition {
            Condition::Compare(relation, a, b) => {
                let (a, b) = (self.expression(a, here)?, self.expression(b, here)?);
                holds(relation, a <= b, a >= b)
            }
            Condition::CompareSets(relation, a, b) => {
                let (a, b) = (self.set(a, here)?, self.set(b, here)?);
                holds(relation, a.is_subset(&b), a.is_superset(&b))
            }
            Condition::Odd(a) => self.expression(a, here)? % 2 != 0,
            Condition::In(member, set) => {
                let member = self.expression(member, here)?;
                self.set(set, here)?.contains(&member)
            }
            Condition::Not(a) => !self.condition(a, here)?,
            Condition::Junction("_AND", a, b) => {
                self.condition(a, here)? && self.condition(b, here)?
            }
            Condition::Junction(_, a, b) => self.condition(a, here)? || self.condition(b, here)?,
        })
    }

    fn set(&mut self, set: &Set, here: &Rc<Activation>) -> Outcome<BTreeSet<i64>> {
        Ok(match set {
            Set::Variable(place) => self.place(place, here)?.set().borrow().clone(),
            Set::Of(low, high, member) => {
                (*low..=*high).chain([self.expression(member, here)?]).collect()
            }
            Set::Binary(operator, a, b) => {
                match (*operator, &self.set(a, here)?, &self.set(b, here)?) {
                    ("+", a, b) => a | b,
                    ("*", a, b) => a & b,
                    ("-", a, b) => a - b,
                    (_, a, b) => a ^ b,
                }
            }
        })
    }
}

fn arithmetic(operator: &str, a: i64, b: i64) -> Outcome<i64> {
    let floor = || a / b - i64::from(a % b != 0 && (a < 0) != (b < 0));
    Ok(match operator {
        "+" => a + b,
        "-" => a - b,
        "*" => a.saturating_mul(b),
        _ if b == 0 => return Err(Abrupt::End(End::Fault("division by zero"))),
        "_DIV" => floor(),
        _ => a - b * floor(),
    })
}

fn holds(relation: &str, at_most: bool, at_least: bool) -> bool {
    match relation {
        "=" => at_most && at_least,
        "<>" => !(at_most && at_least),
        "<=" => at_most,
        ">=" => at_least,
        "<" => !at_least,
        _ => !at_most,
    }
}
