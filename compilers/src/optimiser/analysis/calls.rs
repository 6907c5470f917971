//! The call graph: what can run, in which order to look at it, and what may recurse.
//!
//! A call through a closure or an entry may reach any routine whose address is taken. One more
//! node stands for all such calls, which keeps the number of edges linear.

use crate::ir::{Callee, Expr, Landmark, Node, Program, RoutineId, Statement, walk};

pub struct CallGraph {
    /// The callees of each routine, once for each call. The last node is that of indirect calls.
    callees: Vec<Vec<usize>>,
    /// The nodes that can run, with those that call each other in one group. Callees come first.
    groups: Vec<Vec<usize>>,
    routines: Vec<Summary>,
    /// Whether the program has assembly among its statements, or reads the accumulator.
    pub is_observed: bool,
    /// Whether routines in assembly may call those that the program exports.
    pub externals_call_back: bool,
}

#[derive(Clone, Copy, Default)]
pub struct Summary {
    pub is_reachable: bool,
    /// How many calls name it.
    pub calls: usize,
    /// Whether it can be entered in some other way than by those.
    pub has_other_callers: bool,
    pub is_recursive: bool,
    /// Whether it is part of a cycle with other routines.
    pub shares_cycle: bool,
}

impl CallGraph {
    /// `visit` is shown every node of the routines that can run, which saves another analysis a walk.
    pub fn of<'a>(program: &'a Program, mut visit: impl FnMut(RoutineId, Node<'a>)) -> Self {
        let indirect = program.routines.len();
        let mut statements = program.routines.iter().flat_map(|routine| &routine.body);
        let is_observed = statements.any(Statement::reads_accumulator);
        let mut graph = Self {
            callees: vec![Vec::new(); indirect + 1],
            groups: Vec::new(),
            routines: vec![Summary::default(); indirect + 1],
            is_observed,
            // Where there is assembly among the statements, the exports are meant for that.
            externals_call_back: !program.exports.is_empty() && !is_observed,
        };
        graph.callees[indirect].extend(program.exports.iter().map(|(_, id)| id.0));
        let mut roots = vec![RoutineId::MAIN.0, program.on_fault.0];
        let mut pending: Vec<_> = roots.iter().chain(&graph.callees[indirect]).copied().collect();
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut graph.routines[id].is_reachable, true) {
                walk(&program.routines[id].body, &mut |node| {
                    visit(RoutineId(id), node);
                    graph.note(id, node, &mut pending)
                });
            }
        }
        for &id in roots.iter().chain(&graph.callees[indirect]) {
            graph.routines[id].has_other_callers = true;
        }
        roots.push(indirect);
        let mut search = Search { numbers: vec![None; indirect + 1], stack: Vec::new(), count: 0 };
        roots.into_iter().for_each(|root| _ = search.visit(root, &mut graph));
        graph
    }

    pub fn routine(&self, id: RoutineId) -> Summary {
        self.routines[id.0]
    }

    /// The routines that can run, each after those that it calls unless they call it back.
    pub fn callees_first(&self) -> impl DoubleEndedIterator<Item = RoutineId> {
        let nodes = self.groups.iter().flatten().copied();
        nodes.filter(|&node| node != self.indirect()).map(RoutineId)
    }

    /// Joins, for each node, the values of `own` for all the routines that it can lead to.
    pub(super) fn accumulate<T: Clone + Default>(
        &self,
        mut own: impl FnMut(RoutineId) -> T,
        join: impl Fn(&mut T, &T),
    ) -> Vec<T> {
        let mut totals = vec![T::default(); self.callees.len()];
        for group in &self.groups {
            let mut total = T::default();
            for &node in group {
                if node != self.indirect() {
                    join(&mut total, &own(RoutineId(node)));
                }
                self.callees[node].iter().for_each(|&callee| join(&mut total, &totals[callee]));
            }
            group.iter().for_each(|&node| totals[node] = total.clone());
        }
        totals
    }

    fn indirect(&self) -> usize {
        self.callees.len() - 1
    }

    #[inline]
    fn note(&mut self, caller: usize, node: Node, pending: &mut Vec<usize>) {
        let indirect = self.indirect();
        match (node, node.call().map(|call| &call.callee)) {
            (_, Some(Callee::Routine(id))) => {
                self.routines[id.0].calls += 1;
                self.callees[caller].push(id.0);
                pending.push(id.0);
            }
            (_, Some(Callee::External(_))) if !self.externals_call_back => {}
            (_, Some(_)) | (Node::Statement(Statement::Assembly(_)), _) => {
                self.callees[caller].push(indirect)
            }
            (Node::Expr(Expr::Closure(id) | Expr::Landmark(Landmark::Entry(id))), _) => {
                self.callees[indirect].push(id.0);
                pending.push(id.0);
            }
            _ => {}
        }
    }
}

/// Tarjan's search for strongly connected components.
struct Search {
    /// The order in which the nodes were found. A node whose group is complete has the highest.
    numbers: Vec<Option<usize>>,
    stack: Vec<usize>,
    count: usize,
}

impl Search {
    /// Gives the lowest number that `node` can lead to.
    fn visit(&mut self, node: usize, graph: &mut CallGraph) -> usize {
        if let Some(number) = self.numbers[node] {
            return number;
        }
        let (number, depth) = (self.count, self.stack.len());
        self.numbers[node] = Some(number);
        self.count += 1;
        self.stack.push(node);
        let mut lowest = number;
        for edge in 0..graph.callees[node].len() {
            lowest = lowest.min(self.visit(graph.callees[node][edge], graph));
        }
        if lowest == number {
            let group = self.stack.split_off(depth);
            for &member in &group {
                self.numbers[member] = Some(usize::MAX);
                let summary = &mut graph.routines[member];
                summary.shares_cycle = group.len() > 1;
                summary.is_recursive = group.len() > 1 || graph.callees[member].contains(&member);
            }
            graph.groups.push(group);
        }
        lowest
    }
}
