//! Finds the routines and data that a program can use, so that a back end can leave out the rest.

use super::{Call, Callee, Expr, Program, RoutineId, Statement};

pub struct Reach {
    pub routines: Vec<Option<Uses>>,
    pub data: Vec<bool>,
    /// Routines that are made into closures.
    pub closures: Vec<bool>,
    pending: Vec<RoutineId>,
}

/// What one routine calls.
#[derive(Default)]
pub struct Uses {
    pub callees: Vec<RoutineId>,
    pub calls_closure: bool,
}

impl Reach {
    pub fn of(program: &Program) -> Self {
        let mut reach = Self {
            routines: program.routines.iter().map(|_| None).collect(),
            data: vec![false; program.data.len()],
            closures: vec![false; program.routines.len()],
            pending: vec![RoutineId::MAIN, program.on_fault],
        };
        while let Some(id) = reach.pending.pop() {
            if reach.routines[id.0].is_none() {
                let mut uses = Uses::default();
                reach.statements(&program.routines[id.0].body, &mut uses);
                reach.routines[id.0] = Some(uses);
            }
        }
        reach
    }

    fn statements(&mut self, statements: &[Statement], uses: &mut Uses) {
        for statement in statements {
            match statement {
                Statement::Branch { condition: value, .. } | Statement::Switch { value, .. } => {
                    self.expression(value, uses);
                }
                Statement::Store { address: a, value: b }
                | Statement::Copy { to: a, from: b, .. } => {
                    self.expression(a, uses);
                    self.expression(b, uses);
                }
                Statement::Call(call) => self.call(call, uses),
                Statement::Line(_)
                | Statement::Label(_)
                | Statement::Jump(_)
                | Statement::Escape { .. }
                | Statement::Fault(_)
                | Statement::Halt => {}
            }
        }
    }

    fn expression(&mut self, expression: &Expr, uses: &mut Uses) {
        match expression {
            Expr::Integer(_) | Expr::Real(_) | Expr::Bits(_) | Expr::Slot(..) => {}
            Expr::Data(id) => self.data[id.0] = true,
            Expr::Load(a) | Expr::Unary(_, a) | Expr::Within(a, _) | Expr::Checked(a, ..) => {
                self.expression(a, uses)
            }
            Expr::Offset { base: a, index: b, .. }
            | Expr::Binary(_, a, b)
            | Expr::Compare(_, _, a, b)
            | Expr::AndThen(a, b)
            | Expr::OrElse(a, b) => {
                self.expression(a, uses);
                self.expression(b, uses);
            }
            Expr::Call(call) => self.call(call, uses),
            Expr::Closure(id) => {
                self.closures[id.0] = true;
                self.pending.push(*id);
            }
            Expr::After(statements, value) => {
                self.statements(statements, uses);
                self.expression(value, uses);
            }
        }
    }

    fn call(&mut self, call: &Call, uses: &mut Uses) {
        match &call.callee {
            Callee::Routine(id) => {
                uses.callees.push(*id);
                self.pending.push(*id);
            }
            Callee::Closure { value, .. } => {
                uses.calls_closure = true;
                self.expression(value, uses);
            }
            Callee::External(_) => {}
        }
        for argument in &call.arguments {
            self.expression(argument, uses);
        }
    }
}
