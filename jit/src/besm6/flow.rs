//! Walks a region's graph, carrying what is known about the guest's registers along each edge.
//!
//! Where only one edge enters a node, constants and the instruction count flow on at translation
//! time. Where several meet, the registers become SSA variables.

use std::cell::{OnceCell, RefCell};

use bezam_emu::besm6::{Register, layout};
use cranelift_codegen::ir::Block;
use cranelift_codegen::ir::types::I16;
use cranelift_frontend::Variable;

use super::key::{Key, Reason, exit_code};
use super::region::{Node, Region};
use crate::Options;
use crate::builder::{Builder, Path};
use crate::value::Int;

/// The guest's state at one point of the code being emitted.
#[derive(Clone, Copy)]
pub struct State<'a> {
    pub acc: Int<'a>,
    pub rmr: Int<'a>,
    /// The group bits of the mode.
    pub group: Int<'a>,
    /// The machine's own copy is zero while a region runs.
    pub modifier: Int<'a>,
    /// Index registers that have been read or written since the last join.
    m: [Option<Int<'a>>; 16],
    budget: Int<'a>,
    /// Instructions completed but not yet taken from the budget.
    completed: i64,
}

/// Emits the instruction of one node.
pub struct Cursor<'a, 'r> {
    pub builder: &'a Builder<'a>,
    pub node: &'r Node,
    pub state: State<'a>,
    flow: &'r Flow<'a, 'r>,
}

struct Flow<'a, 'r> {
    region: &'r Region,
    options: &'r Options,
    m: [Variable; 16],
    /// The accumulator, low-order register, group, modifier and budget.
    others: [Variable; 5],
    joins: Vec<OnceCell<Block>>,
    /// Blocks to be filled. A join has no state: it starts from the variables.
    pending: RefCell<Vec<(usize, Block, Option<State<'a>>)>>,
}

/// Where the current block goes on: a node that nothing else enters, or nowhere.
pub type Onward = Option<usize>;

pub fn translate<'a>(
    region: &Region,
    builder: &'a Builder<'a>,
    carried: &[Int<'a>],
    options: &Options,
) {
    let flow = Flow {
        region,
        options,
        m: std::array::from_fn(|_| builder.variable()),
        others: std::array::from_fn(|_| builder.variable()),
        joins: vec![OnceCell::new(); region.nodes.len()],
        pending: RefCell::default(),
    };
    let mut entry = State::new([carried[0], carried[1], carried[2], 0.into(), builder.budget()]);
    if region.nodes[0].key.modified {
        entry.modifier = builder.load(I16, layout::MODIFIER, 0);
        builder.store(I16, layout::MODIFIER, 0, 0);
    }
    let mut cursor = Cursor { builder, node: &region.nodes[0], state: entry, flow: &flow };
    cursor.reload_index_registers();

    let mut onward = cursor.follow_edge(0);
    loop {
        while let Some(index) = onward {
            cursor.node = &region.nodes[index];
            onward = if cursor.has_budget(index) { cursor.instruction() } else { None };
        }
        let Some((index, block, state)) = flow.pending.borrow_mut().pop() else { return };
        builder.enter(block);
        cursor.state = state.unwrap_or_else(|| cursor.state_at_join(index));
        onward = Some(index);
    }
}

impl<'a> State<'a> {
    fn new([acc, rmr, group, modifier, budget]: [Int<'a>; 5]) -> Self {
        Self { acc, rmr, group, modifier, m: [None; 16], budget, completed: 0 }
    }
}

impl<'a> Cursor<'a, '_> {
    /// A cursor for a path that branches off here.
    pub fn branch(&self) -> Self {
        Self { ..*self }
    }

    pub fn m(&mut self, register: Register) -> Int<'a> {
        if register == Register::ZERO {
            return 0.into();
        }
        *self.state.m[register.index()]
            .get_or_insert_with(|| self.builder.get(self.flow.m[register.index()]))
    }

    pub fn set_m(&mut self, register: Register, value: Int<'a>) {
        if register != Register::ZERO {
            self.builder.store(I16, layout::M, register.index() as i64, value);
            self.builder.set(self.flow.m[register.index()], value);
            self.state.m[register.index()] = Some(value);
        }
    }

    /// Reads the register that the low bits of `number` name.
    pub fn named_m(&mut self, number: Int<'a>) -> Int<'a> {
        match number.known() {
            Some(number) => self.m(Register::new(number as usize)),
            None => self.builder.load(I16, layout::M, number & 0o17),
        }
    }

    pub fn set_named_m(&mut self, number: Int<'a>, value: Int<'a>) {
        match number.known() {
            Some(number) => self.set_m(Register::new(number as usize), value),
            None => {
                self.builder.store(I16, layout::M, number & 0o17, value);
                self.builder.store(I16, layout::M, 0, 0);
                self.reload_index_registers();
            }
        }
    }

    /// Completes the instruction and goes on at `key`, which `expected` may be the node for.
    pub fn go_to(&mut self, key: Int<'a>, expected: Option<usize>) -> Onward {
        self.state.completed += 1;
        let Some(index) = expected else {
            self.chain(key);
            return None;
        };
        let missed = key.ne(self.flow.region.nodes[index].key.to_int());
        self.builder
            .fork(missed, Path::Common, || self.chain(key))
            .then(|| self.follow_edge(index))?
    }

    /// Leaves the rest of a path that has branched off for later.
    pub fn postpone(&self, onward: Onward) {
        if let Some(index) = onward {
            let block = self.builder.block(Path::Common, 0);
            self.builder.jump(block, &[]);
            self.flow.pending.borrow_mut().push((index, block, Some(self.state)));
        }
    }

    /// Completes the instruction and returns to the dispatcher.
    pub fn complete_and_leave(&mut self, reason: Reason, detail: Int<'a>) {
        self.state.completed += 1;
        self.leave(self.node.key.next(), reason.to_int(), detail);
    }

    /// Returns to the dispatcher, without counting the instruction.
    pub fn leave(&self, key: Key, reason: Int<'a>, detail: Int<'a>) {
        let (budget, carried) = self.prepare_exit();
        self.builder.leave(exit_code(key, reason, detail), budget, &carried);
    }

    fn chain(&self, key: Int<'a>) {
        let (budget, carried) = self.prepare_exit();
        self.builder.chain(key, budget, &carried);
    }

    fn prepare_exit(&self) -> (Int<'a>, [Int<'a>; 3]) {
        let State { acc, rmr, group, modifier, .. } = self.state;
        if modifier.known() != Some(0) {
            self.builder.store(I16, layout::MODIFIER, 0, modifier);
        }
        (self.budget(), [acc, rmr, group])
    }

    fn budget(&self) -> Int<'a> {
        self.state.budget - self.state.completed
    }

    /// No path from one test of the budget to the next is longer than the region.
    fn has_budget(&self, index: usize) -> bool {
        let needed = match self.flow.options.stop_anywhere {
            true => 1,
            false if index == 0 || self.node.heads_loop => self.flow.region.nodes.len() as i64,
            false => return true,
        };
        let leave = || self.leave(self.node.key, Reason::Budget.to_int(), 0.into());
        self.builder.fork(self.budget().lt(needed), Path::Rare, leave)
    }

    fn follow_edge(&self, index: usize) -> Onward {
        if self.flow.region.nodes[index].arrivals == 1 {
            return Some(index);
        }
        let State { acc, rmr, group, modifier, .. } = self.state;
        for (variable, value) in
            self.flow.others.into_iter().zip([acc, rmr, group, modifier, self.budget()])
        {
            self.builder.set(variable, value);
        }
        let block = *self.flow.joins[index].get_or_init(|| {
            let block = self.builder.block(Path::Common, 0);
            self.flow.pending.borrow_mut().push((index, block, None));
            block
        });
        self.builder.jump(block, &[]);
        None
    }

    fn state_at_join(&self, index: usize) -> State<'a> {
        let [acc, rmr, group, modifier, budget] = self.flow.others;
        let get = |variable| self.builder.get(variable);
        let modifier =
            if self.flow.region.nodes[index].key.modified { get(modifier) } else { 0.into() };
        State::new([get(acc), get(rmr), get(group), modifier, get(budget)])
    }

    /// Loads that nothing uses cost nothing at run time.
    fn reload_index_registers(&mut self) {
        for (number, &variable) in (0..).zip(&self.flow.m).skip(1) {
            self.builder.set(variable, self.builder.load(I16, layout::M, number));
        }
        self.state.m = [None; 16];
    }
}
