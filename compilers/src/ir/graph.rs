//! The flow graph of a routine: its basic blocks, the edges between them, and its loops.
//!
//! The graph describes a body and holds none of it, so it is built again after a pass has moved
//! statements. Blocks are in the order of the text, which is a good order for visiting them: only
//! the edges that close loops lead backwards.

use std::ops::Range;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{Label, Node, Program, Statement, walk};

/// Looking for loops may visit each block this many times, which keeps the time linear however
/// deep they nest.
const VISITS: usize = 24;

/// The labels that other routines jump to.
pub struct Entries(FxHashSet<Label>);

pub struct FlowGraph {
    pub blocks: Vec<Block>,
    /// An outer loop comes before those within it.
    pub loops: Vec<Loop>,
    edges: Vec<usize>,
    places: FxHashMap<Label, usize>,
}

/// Statements that control enters only at the first and leaves only after the last, unless a call
/// does not return.
#[derive(Default)]
pub struct Block {
    pub statements: Range<usize>,
    /// The edges that leave it lie in this part of the graph's list.
    edges: Range<usize>,
    /// The first and the last of the blocks that lead to it.
    predecessors: Option<(usize, usize)>,
    /// Whether control can come in along no edge: from another routine, or through assembly.
    pub is_entry: bool,
}

/// A run of blocks that control enters only at the first, its *header*, and that leads back there.
#[derive(Clone)]
pub struct Loop {
    pub header: Label,
    pub blocks: Range<usize>,
    /// The first is the header's label.
    pub statements: Range<usize>,
    /// Whether it is entered only from the statement before it, so that code can be put there.
    pub has_preheader: bool,
    pub is_innermost: bool,
}

impl Entries {
    pub fn of(program: &Program) -> Self {
        let mut homes = vec![usize::MAX; program.labels + 1];
        let bodies = || program.routines.iter().map(|routine| &routine.body).enumerate();
        for (id, body) in bodies() {
            for statement in body {
                if let Statement::Label(label) = statement {
                    homes[label.0] = id;
                }
            }
        }
        let mut entries = FxHashSet::default();
        for (id, body) in bodies() {
            for statement in body {
                let is_escape = matches!(statement, Statement::Escape { .. });
                Node::Statement(statement).targets(|label| {
                    if is_escape || homes[label.0] != id {
                        entries.insert(label);
                    }
                });
            }
        }
        Self(entries)
    }

    /// Whether control can come to this statement from outside its routine's own jumps.
    pub fn include(&self, statement: &Statement) -> bool {
        match statement {
            Statement::Label(label) => self.0.contains(label),
            // Assembly may have labels of its own.
            Statement::Landing(_) | Statement::Assembly(_) => true,
            _ => false,
        }
    }
}

impl FlowGraph {
    pub fn of(body: &[Statement], entries: &Entries) -> Self {
        let labels =
            body.iter().filter(|statement| matches!(statement, Statement::Label(_))).count();
        let mut blocks = Vec::with_capacity(3 * labels + 2);
        blocks.push(Block::default());
        let mut places = FxHashMap::with_capacity_and_hasher(labels, FxBuildHasher);
        let mut has_ended = false;
        for (index, statement) in body.iter().enumerate() {
            let is_entry = entries.include(statement);
            if has_ended || is_entry || matches!(statement, Statement::Label(_)) {
                blocks.push(Block { statements: index..index, is_entry, ..Block::default() });
            }
            let last = blocks.len() - 1;
            blocks[last].statements.end = index + 1;
            if let Statement::Label(label) = statement {
                places.insert(*label, last);
            }
            has_ended = !statement.falls_through() || matches!(statement, Statement::Branch { .. });
        }

        let mut edges = Vec::with_capacity(2 * blocks.len());
        for from in 0..blocks.len() {
            let last = body[blocks[from].statements.clone()].last();
            let start = edges.len();
            if last.is_none_or(Statement::falls_through) && from + 1 < blocks.len() {
                edges.push(from + 1);
            }
            if let Some(last) = last {
                Node::Statement(last).targets(|label| edges.extend(places.get(&label)));
            }
            for &to in &edges[start..] {
                blocks[to].predecessors.get_or_insert((from, from)).1 = from;
            }
            blocks[from].edges = start..edges.len();
        }
        let loops = find_loops(body, &blocks);
        Self { blocks, loops, edges, places }
    }

    pub fn successors(&self, block: usize) -> &[usize] {
        &self.edges[self.blocks[block].edges.clone()]
    }

    /// Whether this block itself or a later one leads to it.
    pub fn is_led_back_to(&self, block: usize) -> bool {
        self.blocks[block].predecessors.is_some_and(|(_, last)| last >= block)
    }

    /// `None` for a label in another routine.
    pub fn block_of(&self, label: Label) -> Option<usize> {
        self.places.get(&label).copied()
    }
}

impl Loop {
    /// Whether any statement within it passes `test`, even one within an expression.
    pub fn has(&self, body: &[Statement], mut test: impl FnMut(Node) -> bool) -> bool {
        let mut is_found = false;
        walk(&body[self.statements.clone()], &mut |node| is_found |= test(node));
        is_found
    }
}

fn find_loops(body: &[Statement], blocks: &[Block]) -> Vec<Loop> {
    let mut loops: Vec<Loop> = Vec::new();
    let mut visits = VISITS * blocks.len();
    'headers: for (first, header) in blocks.iter().enumerate() {
        let Some((earliest, mut last)) = header.predecessors.filter(|&(_, last)| last >= first)
        else {
            continue;
        };
        let Statement::Label(label) = body[header.statements.start] else { continue };
        let mut next = first + 1;
        while next <= last {
            let Block { predecessors, is_entry, .. } = &blocks[next];
            let (from, up_to) = predecessors.unwrap_or((first, first));
            if *is_entry || from < first || visits == 0 {
                continue 'headers;
            }
            last = last.max(up_to);
            (next, visits) = (next + 1, visits - 1);
        }
        if header.is_entry {
            continue;
        }
        if let Some(outer) = loops.last_mut().filter(|outer| outer.blocks.contains(&first)) {
            outer.is_innermost = false;
        }
        let before = body[blocks[first - 1].statements.clone()].last();
        let mut jumps_in = before.is_some_and(|statement| !statement.falls_through());
        if let Some(statement) = before {
            Node::Statement(statement).targets(|target| jumps_in |= target == label);
        }
        loops.push(Loop {
            header: label,
            blocks: first..last + 1,
            statements: header.statements.start..blocks[last].statements.end,
            has_preheader: earliest == first - 1 && !jumps_in,
            is_innermost: true,
        });
    }
    loops
}
