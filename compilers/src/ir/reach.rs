//! Finds the routines and data that a program can use, so that a back end can leave out the rest.

use super::{Call, Callee, DataId, Expr, Landmark, PartId, Program, RoutineId, Statement};

pub struct Reach {
    pub routines: Vec<Option<Uses>>,
    /// For data that is used, the part that has all its users, if one does.
    data: Vec<Option<Option<PartId>>>,
    /// Routines that are made into closures.
    pub closures: Vec<bool>,
    pending: Vec<RoutineId>,
    part: Option<PartId>,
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
            data: vec![None; program.data.len()],
            closures: vec![false; program.routines.len()],
            pending: vec![RoutineId::MAIN, program.on_fault],
            part: None,
        };
        while let Some(id) = reach.pending.pop() {
            if reach.routines[id.0].is_none() {
                let mut uses = Uses::default();
                reach.part = program.routines[id.0].part;
                reach.statements(&program.routines[id.0].body, &mut uses);
                reach.routines[id.0] = Some(uses);
            }
        }
        reach
    }

    /// The reachable routines of a part, or the resident ones.
    pub fn routines_in(
        &self,
        program: &Program,
        part: Option<PartId>,
    ) -> impl Iterator<Item = RoutineId> {
        let belongs =
            move |id: &usize| self.routines[*id].is_some() && program.routines[*id].part == part;
        (0..self.routines.len()).filter(belongs).map(RoutineId)
    }

    pub fn data_in(&self, part: Option<PartId>) -> impl Iterator<Item = DataId> {
        (0..self.data.len()).filter(move |&id| self.data[id] == Some(part)).map(DataId)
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
            Expr::Landmark(Landmark::Entry(id)) => self.pending.push(*id),
            Expr::Integer(_)
            | Expr::Real(_)
            | Expr::Bits(_)
            | Expr::Slot(..)
            | Expr::Landmark(_) => {}
            Expr::Data(id) => {
                let is_shared = self.data[id.0].is_some_and(|home| home != self.part);
                self.data[id.0] = Some(self.part.filter(|_| !is_shared));
            }
            Expr::Load(a)
            | Expr::LoadReal(a)
            | Expr::Unary(_, a)
            | Expr::Within(a, _)
            | Expr::Checked(a, ..) => self.expression(a, uses),
            Expr::Offset { base: a, index: b, .. }
            | Expr::Binary(_, a, b)
            | Expr::Compare(_, _, a, b)
            | Expr::AndThen(a, b)
            | Expr::OrElse(a, b) => {
                self.expression(a, uses);
                self.expression(b, uses);
            }
            Expr::Index { value, low, length, .. } => {
                [value, low, length].into_iter().for_each(|part| self.expression(part, uses));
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
            Callee::Entry(value) => self.expression(value, uses),
            Callee::External(_) => {}
        }
        for argument in &call.arguments {
            self.expression(argument, uses);
        }
    }
}
