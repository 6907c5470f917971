//! The shape of a region: which instructions it takes in, and how control passes among them.
//!
//! Edges are predictions. The emitted code tests any that is not certain, and otherwise leaves
//! through the table.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::guest::{Arrival, Habits};
use crate::options::Options;

#[derive(Clone, Copy, Default)]
pub struct Edges {
    /// The node that follows if no jump is taken.
    pub next: Option<usize>,
    /// The node that a jump is expected to reach.
    pub target: Option<usize>,
    /// How many edges come in, the entry counting as one.
    pub arrivals: usize,
    /// The budget is tested at the entry, and at a node of every cycle.
    tests_budget: bool,
    /// The most instructions on a path from here to the next test or exit.
    reach: usize,
}

impl Edges {
    /// How much budget must be left at the node, if it is tested there.
    pub fn budget_needed(&self, options: &Options) -> Option<i64> {
        match options.stop_anywhere {
            true => Some(1),
            false => self.tests_budget.then_some(self.reach as i64),
        }
    }
}

/// A *site* is an instruction with whatever tells its copies apart. The first is the entry.
pub struct Graph<Site> {
    pub nodes: Vec<(Site, Habits, Edges)>,
}

impl<Site: Copy + Eq + Hash> Graph<Site> {
    /// Explores breadth first. `successors` gives the site after no jump, and the one after a jump.
    pub fn explore(
        entry: Site,
        most_nodes: usize,
        survey: impl Fn(Site, Arrival) -> Option<Habits>,
        successors: impl Fn(Site, Habits) -> [Option<Site>; 2],
    ) -> Option<Self> {
        let mut nodes = vec![(entry, survey(entry, Arrival::Fall)?, Edges::default())];
        let mut indices = FxHashMap::from_iter([(entry, 0)]);
        let mut index = 0;
        while let Some(&(site, habits, _)) = nodes.get(index) {
            let mut node_for = |successor: Option<Site>, arrival| {
                let successor = successor?;
                if !indices.contains_key(&successor) && nodes.len() < most_nodes {
                    nodes.push((successor, survey(successor, arrival)?, Edges::default()));
                    indices.insert(successor, nodes.len() - 1);
                }
                indices.get(&successor).copied()
            };
            let [next, target] = successors(site, habits);
            let (next, target) = (node_for(next, Arrival::Fall), node_for(target, Arrival::Jump));
            nodes[index].2 = Edges { next, target, ..Edges::default() };
            index += 1;
        }
        let mut graph = Self { nodes };
        graph.arrive(0, &mut Vec::new());
        graph.nodes[0].2.tests_budget = true;
        (0..graph.nodes.len()).for_each(|index| _ = graph.reach(index));
        Some(graph)
    }

    /// Walks depth first, counting edges and marking those that close a cycle.
    fn arrive(&mut self, index: usize, path: &mut Vec<usize>) {
        let edges = &mut self.nodes[index].2;
        edges.arrivals += 1;
        if edges.arrivals == 1 {
            path.push(index);
            for successor in [edges.next, edges.target].into_iter().flatten() {
                self.arrive(successor, path);
            }
            path.pop();
        } else if path.contains(&index) {
            edges.tests_budget = true;
        }
    }

    /// Finds the reach of a node, and of those that it depends on.
    fn reach(&mut self, index: usize) -> usize {
        let Edges { next, target, reach, .. } = self.nodes[index].2;
        if reach == 0 {
            let beyond = [next, target].into_iter().flatten().map(|successor| {
                if self.nodes[successor].2.tests_budget { 0 } else { self.reach(successor) }
            });
            self.nodes[index].2.reach = 1 + beyond.max().unwrap_or(0);
        }
        self.nodes[index].2.reach
    }
}
