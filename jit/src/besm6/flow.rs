//! Walks a region's graph, carrying what is known about the guest's registers along each edge.
//!
//! Where only one edge enters a node, constants, lazy values and the instruction count flow on at
//! translation time. Where several meet, the registers become parameters of a block.

use bezam_emu::besm6::{Register, layout};
use cranelift_codegen::ir::types::I16;

use super::key::{Key, Reason, exit_code};
use super::lazy::{Accumulator, LowOrder};
use super::region::{Node, Region};
use crate::builder::{Builder, Path};
use crate::value::Int;
use crate::worklist::{Onward, Start, Worklist};
use crate::{Optimisation, Options};

/// The guest's state at one point of the code being emitted.
#[derive(Clone, Copy)]
pub struct State<'a> {
    pub acc: Accumulator<'a>,
    pub rmr: LowOrder<'a>,
    /// The group bits of the mode.
    pub group: Int<'a>,
    /// The machine's own copy is zero while a region runs.
    pub modifier: Int<'a>,
    /// The index registers that are at hand. The machine's own copies are always right.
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
    /// The modifier that the instruction started with.
    modifier: Int<'a>,
    flow: &'r Flow<'a, 'r>,
}

struct Flow<'a, 'r> {
    region: &'r Region,
    options: &'r Options,
    worklist: Worklist<'a, State<'a>>,
}

/// A join takes the accumulator, low-order register, group and budget. Then come the modifier, if
/// there may be one, and the index registers that the node keeps.
const JOIN_PARAMETERS: usize = 4;

pub fn translate<'a>(
    region: &Region,
    builder: &'a Builder<'a>,
    carried: &[Int<'a>],
    options: &Options,
) {
    let flow = Flow { region, options, worklist: Worklist::new(builder, region.nodes.len()) };
    let mut entry = State::new(&[carried[0], carried[1], carried[2], builder.budget()]);
    if region.nodes[0].key.modified {
        entry.modifier = builder.load(I16, layout::MODIFIER, 0);
        builder.store(I16, layout::MODIFIER, 0, 0);
    }
    let mut cursor = Cursor {
        builder,
        node: &region.nodes[0],
        state: entry,
        modifier: entry.modifier,
        flow: &flow,
    };

    let mut onward = cursor.follow_edge(0);
    loop {
        while let Some(index) = onward {
            (cursor.node, cursor.modifier) = (&region.nodes[index], cursor.state.modifier);
            onward = if cursor.has_budget(index) { cursor.instruction() } else { None };
        }
        let Some((index, start)) = flow.worklist.resume() else { return };
        cursor.state = match start {
            Start::Branch(state) => state,
            Start::Join(parameters) => State::at_join(&region.nodes[index], &parameters),
        };
        onward = Some(index);
    }
}

impl<'a> State<'a> {
    fn new(values: &[Int<'a>]) -> Self {
        let (acc, rmr) = (Accumulator::Word(values[0]), LowOrder::Word(values[1]));
        Self {
            acc,
            rmr,
            group: values[2],
            modifier: 0.into(),
            m: [None; 16],
            budget: values[3],
            completed: 0,
        }
    }

    fn at_join(node: &Node, parameters: &[Int<'a>]) -> Self {
        let mut state = Self::new(parameters);
        let mut rest = parameters[JOIN_PARAMETERS..].iter().copied();
        if node.key.modified {
            state.modifier = rest.next().expect("the join takes a modifier");
        }
        for (register, value) in node.kept_registers().zip(rest) {
            state.m[register.index()] = Some(value);
        }
        state
    }

    fn carried(&mut self) -> [Int<'a>; 3] {
        [self.acc.word(), self.rmr.word(), self.group]
    }

    fn budget(&self) -> Int<'a> {
        self.budget - self.completed
    }
}

impl<'a> Cursor<'a, '_> {
    pub fn has(&self, optimisation: Optimisation) -> bool {
        self.flow.options.has(optimisation)
    }

    /// Whether the instruction has been seen to leave its quickest path.
    pub fn expects_unusual(&self) -> bool {
        self.node.habits.is_unusual && self.has(Optimisation::SideExits)
    }

    /// A cursor for a path that branches off here.
    pub fn branch(&self) -> Self {
        Self { ..*self }
    }

    /// The same, for undoing an instruction that has so far only taken its modifier.
    pub fn at_start(&self) -> Self {
        Self { state: State { modifier: self.modifier, ..self.state }, ..*self }
    }

    pub fn m(&mut self, register: Register) -> Int<'a> {
        if register == Register::ZERO {
            return 0.into();
        }
        let load = || self.builder.load(I16, layout::M, register.index() as i64);
        *self.state.m[register.index()].get_or_insert_with(load)
    }

    pub fn set_m(&mut self, register: Register, value: Int<'a>) {
        if register != Register::ZERO {
            self.builder.store(I16, layout::M, register.index() as i64, value);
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
                self.state.m = [None; 16];
            }
        }
    }

    /// Completes the instruction and goes on at `key`, which `expected` may be the node for.
    pub fn go_to(&mut self, key: Int<'a>, expected: Option<usize>) -> Onward {
        self.state.completed += 1;
        if !self.has(Optimisation::Unpacked) {
            self.state.acc = Accumulator::Word(self.state.acc.word());
        }
        if !self.has(Optimisation::LazyLowOrder) {
            self.state.rmr.word();
        }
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
        self.flow.worklist.postpone(onward, self.state);
    }

    /// Completes the instruction and returns to the dispatcher.
    pub fn complete_and_leave(&mut self) {
        self.state.completed += 1;
        self.leave(self.node.key.next(), Reason::Untranslated.to_int(), 0.into());
    }

    /// Returns to the dispatcher with the instruction still to do.
    pub fn leave_unexecuted(&self, reason: Reason) {
        self.leave(self.node.key, reason.to_int(), 0.into());
    }

    /// Returns to the dispatcher, without counting the instruction.
    pub fn leave(&self, key: Key, reason: Int<'a>, detail: Int<'a>) {
        let carried = self.prepare_exit();
        self.builder.leave(exit_code(key, reason, detail), self.state.budget(), &carried);
    }

    fn chain(&self, key: Int<'a>) {
        let carried = self.prepare_exit();
        self.builder.chain(key, self.state.budget(), &carried);
    }

    fn prepare_exit(&self) -> [Int<'a>; 3] {
        if self.state.modifier.known() != Some(0) {
            self.builder.store(I16, layout::MODIFIER, 0, self.state.modifier);
        }
        { self.state }.carried()
    }

    fn has_budget(&self, index: usize) -> bool {
        let Flow { region, options, .. } = self.flow;
        let Some(needed) = self.node.edges.budget_needed(index, region.nodes.len(), options) else {
            return true;
        };
        let is_short = self.state.budget.lt(needed + self.state.completed);
        self.builder.fork(is_short, Path::Rare, || self.leave_unexecuted(Reason::Budget))
    }

    fn follow_edge(&mut self, index: usize) -> Onward {
        let node = &self.flow.region.nodes[index];
        if node.edges.arrivals == 1 {
            return Some(index);
        }
        let mut arguments = self.state.carried().to_vec();
        arguments.push(self.state.budget());
        arguments.extend(node.key.modified.then_some(self.state.modifier));
        arguments.extend(node.kept_registers().map(|register| self.m(register)));
        self.flow.worklist.join(index, &arguments);
        None
    }
}
