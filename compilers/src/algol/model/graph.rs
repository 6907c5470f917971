//! Records which routine calls which. This finds recursion, and the parts that must be in core
//! together.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{Expr, PartId, RoutineId};
use crate::source::Span;

/// A parameter that is called by name, in one copy of its procedure.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct FormalId(usize);

/// What an actual parameter that is called by name is made of.
#[derive(Clone, Copy)]
pub enum NameSource {
    Variable(Option<RoutineId>),
    /// An expression has a routine that computes it, unless it is a constant.
    Expression(Option<RoutineId>, Span),
    Formal(FormalId),
}

#[derive(Default)]
pub struct CallGraph {
    nodes: FxHashMap<RoutineId, Node>,
    formals: Vec<Formal>,
    parts: Vec<RoutineId>,
}

#[derive(Default)]
struct Node {
    /// The routines that it calls, which include those for the parameters that it passes.
    calls: Vec<(RoutineId, Span)>,
    /// The formal parameters that it uses or passes on.
    uses: Vec<FormalId>,
}

struct Formal {
    owner: RoutineId,
    cells: [Expr; 3],
    is_assigned: bool,
    /// What is passed for it, each with the place of the call.
    actuals: Vec<(NameSource, Span)>,
}

impl CallGraph {
    pub fn next_part(&self) -> PartId {
        PartId(self.parts.len())
    }

    pub fn add_part(&mut self, routine: RoutineId) {
        self.parts.push(routine);
    }

    pub fn add_call(&mut self, caller: RoutineId, callee: RoutineId, span: Span) {
        self.nodes.entry(caller).or_default().calls.push((callee, span));
    }

    pub fn add_formal(&mut self, owner: RoutineId, cells: [Expr; 3]) -> FormalId {
        self.formals.push(Formal { owner, cells, is_assigned: false, actuals: Vec::new() });
        FormalId(self.formals.len() - 1)
    }

    pub fn cells_of(&self, formal: FormalId) -> [Expr; 3] {
        self.formals[formal.0].cells.clone()
    }

    pub fn note_assignment(&mut self, formal: FormalId) {
        self.formals[formal.0].is_assigned = true;
    }

    pub fn add_use(&mut self, user: RoutineId, formal: FormalId) {
        self.nodes.entry(user).or_default().uses.push(formal);
    }

    pub fn add_actual(
        &mut self,
        caller: RoutineId,
        formal: FormalId,
        actual: NameSource,
        call: Span,
    ) {
        self.formals[formal.0].actuals.push((actual, call));
        match actual {
            NameSource::Formal(passed_on) => self.add_use(caller, passed_on),
            NameSource::Variable(thunk) | NameSource::Expression(thunk, _) => {
                thunk.into_iter().for_each(|thunk| self.add_call(caller, thunk, call))
            }
        }
    }

    /// Two parts are on different levels if one can be entered while the other is running.
    pub fn levels_of_parts(&self) -> Vec<usize> {
        let numbers: FxHashMap<_, _> = self.parts.iter().zip(0..).collect();
        let mut earlier_rivals = vec![Vec::new(); self.parts.len()];
        for (number, &part) in self.parts.iter().enumerate() {
            let reach = self.reach(vec![part], Vec::new());
            for &other in reach
                .iter()
                .filter_map(|routine| numbers.get(routine))
                .filter(|&&other| other != number)
            {
                earlier_rivals[number.max(other)].push(number.min(other));
            }
        }
        let mut levels: Vec<usize> = Vec::new();
        for rivals in earlier_rivals {
            let taken: FxHashSet<_> = rivals.into_iter().map(|rival| levels[rival]).collect();
            levels.extend((0..).find(|level| !taken.contains(level)));
        }
        levels
    }

    /// Lists the calls that lead to a procedure that is already running.
    pub fn recursive_calls(&self, routines: usize) -> Vec<Span> {
        self.cycles(routines).into_iter().chain(self.reentries()).collect()
    }

    /// Lists the actual parameters that are assigned to although they are not variables.
    pub fn assigned_expressions(&self) -> Vec<Span> {
        let assigned = self.formals.iter().filter(|formal| formal.is_assigned);
        let expression = |(actual, _): &(NameSource, Span)| match actual {
            NameSource::Expression(_, span) => Some(*span),
            _ => None,
        };
        assigned.flat_map(|formal| &formal.actuals).filter_map(expression).collect()
    }

    /// Gives the calls that close a cycle.
    fn cycles(&self, routines: usize) -> Vec<Span> {
        let (mut is_visited, mut is_running, mut closers) =
            (vec![false; routines], vec![false; routines], Vec::new());
        for root in (0..routines).map(RoutineId) {
            let mut chain = if is_visited[root.0] { Vec::new() } else { vec![(root, 0)] };
            while let Some((routine, next)) = chain.pop() {
                let call = self.nodes.get(&routine).and_then(|node| node.calls.get(next));
                (is_visited[routine.0], is_running[routine.0]) = (true, call.is_some());
                let Some(&(callee, span)) = call else { continue };
                chain.push((routine, next + 1));
                if is_running[callee.0] {
                    closers.push(span);
                } else if !is_visited[callee.0] {
                    chain.push((callee, 0));
                }
            }
        }
        closers
    }

    /// The routines that may run from these on, and in evaluating these parameters. A parameter of
    /// a procedure that is entered on the way can only be what is passed on the way.
    fn reach(
        &self,
        mut routines: Vec<RoutineId>,
        mut formals: Vec<FormalId>,
    ) -> FxHashSet<RoutineId> {
        let (mut reached, mut evaluated) = (FxHashSet::default(), FxHashSet::default());
        loop {
            while let Some(routine) = routines.pop() {
                if let (true, Some(node)) = (reached.insert(routine), self.nodes.get(&routine)) {
                    routines.extend(node.calls.iter().map(|&(callee, _)| callee));
                    formals.extend(&node.uses);
                }
            }
            let Some(id) = formals.pop() else { return reached };
            let formal = &self.formals[id.0];
            if !reached.contains(&formal.owner) && evaluated.insert(id) {
                formal
                    .actuals
                    .iter()
                    .for_each(|&(actual, _)| start_of(actual, &mut routines, &mut formals));
            }
        }
    }

    /// Gives the calls whose parameters, when they are evaluated, call the same procedure.
    fn reentries(&self) -> impl Iterator<Item = Span> {
        self.formals.iter().flat_map(move |formal| {
            let reenters = move |&&(actual, _): &&(NameSource, Span)| {
                let (mut routines, mut formals) = (Vec::new(), Vec::new());
                start_of(actual, &mut routines, &mut formals);
                self.reach(routines, formals).contains(&formal.owner)
            };
            formal.actuals.iter().filter(reenters).map(|&(_, call)| call)
        })
    }
}

fn start_of(actual: NameSource, routines: &mut Vec<RoutineId>, formals: &mut Vec<FormalId>) {
    match actual {
        NameSource::Formal(formal) => formals.push(formal),
        NameSource::Variable(thunk) | NameSource::Expression(thunk, _) => routines.extend(thunk),
    }
}
