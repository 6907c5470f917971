//! Finds the routines and data that a program can use, so that a back end can leave out the rest.

use super::{Callee, Data, DataId, Expr, Landmark, Node, PartId, Program, RoutineId, walk};

pub struct Reach {
    pub routines: Vec<Option<Uses>>,
    /// Unused data has `None`. A constant lies in the part that all its users are in, if any.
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
        reach.pending.extend(program.exports.iter().map(|(_, id)| *id));
        while let Some(id) = reach.pending.pop() {
            if reach.routines[id.0].is_none() {
                let mut uses = Uses::default();
                reach.part = program.routines[id.0].part;
                walk(&program.routines[id.0].body, &mut |node| reach.note(node, &mut uses));
                reach.routines[id.0] = Some(uses);
            }
        }
        // A variable must keep its value while other parts are loaded, so only constants go into one.
        for (home, data) in reach.data.iter_mut().zip(&program.data) {
            if let (Some(home), Data::Zeros(_)) = (home, data) {
                *home = None;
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

    fn note(&mut self, node: Node, uses: &mut Uses) {
        match (node, node.call().map(|call| &call.callee)) {
            (_, Some(Callee::Routine(id))) => {
                uses.callees.push(*id);
                self.pending.push(*id);
            }
            (_, Some(Callee::Closure { .. })) => uses.calls_closure = true,
            (Node::Expr(Expr::Landmark(Landmark::Entry(id))), _) => self.pending.push(*id),
            (Node::Expr(Expr::Closure(id)), _) => {
                self.closures[id.0] = true;
                self.pending.push(*id);
            }
            (Node::Expr(Expr::Data(id)), _) => {
                let is_shared = self.data[id.0].is_some_and(|home| home != self.part);
                self.data[id.0] = Some(self.part.filter(|_| !is_shared));
            }
            _ => {}
        }
    }
}
