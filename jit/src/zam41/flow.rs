//! Walks a region's graph, carrying what is known about the guest's registers along each edge.
//!
//! Where several edges meet, the registers and the budget become parameters of a block.

use bezam_emu::zam41::layout;
use cranelift_codegen::ir::types::I64;

use super::BUDGET;
use super::lazy::Register;
use super::region::{Node, Region};
use crate::emit::{Builder, Int, Onward, Path, Start, Worklist};
use crate::options::{Optimisation, Options};

/// The guest's state at one point of the code being emitted.
#[derive(Clone, Copy)]
pub struct State<'a> {
    pub a: Register<'a>,
    pub m: Register<'a>,
    pub b: Register<'a>,
    budget: Int<'a>,
    /// Instructions completed but not yet taken from the budget.
    completed: i64,
}

/// Emits the instruction of one node.
#[derive(Clone, Copy)]
pub struct Cursor<'a, 'r> {
    pub builder: &'a Builder<'a>,
    pub node: &'r Node,
    pub state: State<'a>,
    /// The host addresses of the guest's words and of their watch flags.
    pub words: Int<'a>,
    pub watched: Int<'a>,
    region: &'r Region,
    options: &'r Options,
    worklist: &'r Worklist<'a, State<'a>>,
}

pub fn translate<'a>(
    region: &Region,
    builder: &'a Builder<'a>,
    carried: &[Int<'a>],
    options: &Options,
) {
    let worklist = Worklist::new(builder, region.nodes.len());
    let mut cursor = Cursor {
        builder,
        node: &region.nodes[0],
        state: State::new(&[carried, &[builder.budget()]].concat()),
        words: builder.load(I64, layout::WORDS, 0),
        watched: builder.load(I64, layout::WATCHED, 0),
        region,
        options,
        worklist: &worklist,
    };
    let mut onward = cursor.follow_edge(0);
    loop {
        while let Some(index) = onward {
            cursor.node = &region.nodes[index];
            onward = if cursor.has_budget() { cursor.instruction() } else { None };
        }
        let Some((index, start)) = worklist.resume() else { return };
        cursor.state = match start {
            Start::Branch(state) => state,
            Start::Join(parameters) => State::new(&parameters),
        };
        onward = Some(index);
    }
}

impl<'a> State<'a> {
    fn new(values: &[Int<'a>]) -> Self {
        let [a, m, b] = [0, 1, 2].map(|index| Register::Word(values[index]));
        Self { a, m, b, budget: values[3], completed: 0 }
    }

    fn carried(&self) -> [Int<'a>; 3] {
        [self.a, self.m, self.b].map(Register::word)
    }

    fn budget(&self) -> Int<'a> {
        self.budget - self.completed
    }
}

impl<'a> Cursor<'a, '_> {
    /// Completes the instruction and goes on at `address`, which `expected` may be the node for.
    pub fn go_to(&mut self, address: Int<'a>, expected: Option<usize>) -> Onward {
        self.state.completed += 1;
        if !self.options.has(Optimisation::Unpacked) {
            [self.state.a, self.state.m, self.state.b] = self.state.carried().map(Register::Word);
        }
        let chain = || {
            let State { a, m, b, .. } = self.state;
            self.builder.claim(|| [a, m, b].into_iter().flat_map(Register::invariant).collect());
            self.builder.chain(address, self.state.budget(), &self.state.carried());
        };
        let Some(index) = expected else {
            chain();
            return None;
        };
        let missed = address.ne(self.region.nodes[index].address.index() as i64);
        self.builder.fork(missed, Path::Rare, chain).then(|| self.follow_edge(index))?
    }

    /// Leaves the rest of a path that has branched off for later.
    pub fn postpone(&self, onward: Onward) {
        self.worklist.postpone(onward, self.state);
    }

    /// Returns to the dispatcher, without counting the instruction.
    pub fn leave(&self, reason: impl Into<Int<'a>>) {
        let code = reason.into() | self.node.address.index() as i64;
        self.builder.leave(code, self.state.budget(), &self.state.carried());
    }

    fn has_budget(&self) -> bool {
        let Some(needed) = self.node.edges.budget_needed(self.options) else {
            return true;
        };
        let is_short = self.builder.is_exhausted(self.state.budget(), needed);
        self.builder.fork(is_short, Path::Rare, || self.leave(BUDGET))
    }

    fn follow_edge(&self, index: usize) -> Onward {
        if self.region.nodes[index].edges.arrivals == 1 {
            return Some(index);
        }
        self.worklist.join(index, &[&self.state.carried()[..], &[self.state.budget()]].concat());
        None
    }
}
