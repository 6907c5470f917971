//! Walks a region's graph, carrying what is known about the guest's registers along each edge.
//!
//! Where only one edge enters a node, constants, lazy values and the instruction count flow on at
//! translation time. Where several meet, the registers become parameters of a block.

use bezam_emu::besm6::{Register, layout, whole};
use cranelift_codegen::ir::types::I16;

use super::float::Doubt;
use super::index::Index;
use super::key::{Key, Reason, exit_code};
use super::lazy::Accumulator;
use super::paging;
use super::region::{Node, Region, Space};
use super::span::Span;
use super::state::State;
use crate::emit::{Builder, Int, Onward, Path, Start, Worklist};
use crate::options::{Optimisation, Options};

/// Emits the instruction of one node.
#[derive(Clone, Copy)]
pub struct Cursor<'a, 'r> {
    pub builder: &'a Builder<'a>,
    pub node: &'r Node,
    pub state: State<'a>,
    /// Where the present span began, which is where its side exit goes.
    checkpoint: (Key, Span, State<'a>),
    /// The doubts of the present span that have not been tested.
    doubt: Doubt<'a>,
    /// More of them, which are confirmed if this is negative.
    signs: Int<'a>,
    flow: &'r Flow<'a, 'r>,
}

struct Flow<'a, 'r> {
    region: &'r Region,
    options: &'r Options,
    worklist: Worklist<'a, State<'a>>,
}

pub fn translate<'a>(
    region: &Region,
    builder: &'a Builder<'a>,
    carried: &[Int<'a>],
    options: &Options,
) {
    let flow = Flow { region, options, worklist: Worklist::new(builder, region.nodes.len()) };
    let entry = &region.nodes[0];
    let mut state = State::new([carried[0], carried[1], carried[2]], builder.budget());
    if region.space == Space::User {
        let code = exit_code(entry.key, Reason::Misplaced, 0.into());
        let turn_back = || builder.leave(code, builder.budget(), carried);
        _ = builder.fork(paging::is_misplaced(builder, region), Path::Rare, turn_back);
    }
    if entry.key.modified {
        state.modifier = builder.load(I16, layout::MODIFIER, 0).into();
        builder.store(I16, layout::MODIFIER, 0, 0);
    }
    let checkpoint = (entry.key, Span::of(&[]), state);
    let mut cursor = Cursor {
        builder,
        node: entry,
        state,
        checkpoint,
        doubt: Doubt::NONE,
        signs: 0.into(),
        flow: &flow,
    };

    let mut onward = cursor.follow_edge(0);
    loop {
        while let Some(index) = onward {
            cursor.node = &region.nodes[index];
            if let Some(span) = cursor.node.span {
                cursor.checkpoint = (cursor.node.key, span, cursor.state);
                (cursor.doubt, cursor.signs) = (Doubt::NONE, 0.into());
            }
            onward = cursor.instruction();
        }
        let Some((index, start)) = flow.worklist.resume() else { return };
        cursor.state = match start {
            Start::Branch(state) => state,
            Start::Join(parameters) => state_at_join(&parameters),
        };
        onward = Some(index);
    }
}

/// A join takes the carried values and the budget, and then the modifier if there may be one.
fn state_at_join<'a>(values: &[Int<'a>]) -> State<'a> {
    let mut state = State::new([values[0], values[1], values[2]], values[3]);
    state.modifier = values.get(4).map_or(state.modifier, |&modifier| modifier.into());
    state
}

impl<'a> Cursor<'a, '_> {
    pub fn has(&self, optimisation: Optimisation) -> bool {
        self.flow.options.has(optimisation)
    }

    pub fn space(&self) -> Space {
        self.flow.region.space
    }

    pub fn names_high_register(&self) -> bool {
        self.space().names_high_register(self.node.instruction)
    }

    /// A cursor for a path that branches off here.
    pub fn branch(&self) -> Self {
        *self
    }

    pub fn doubt(&mut self, doubt: Doubt<'a>) {
        self.doubt = self.doubt.or(doubt);
    }

    /// The same as [`Doubt::if_negative`], but many of these share one shift.
    pub fn doubt_if_negative(&mut self, value: Int<'a>) {
        if !matches!(value, Int::Known(0..)) {
            self.signs = self.signs | value;
        }
    }

    /// Tests the doubts of the span, after which the machine may be changed. `None` if control
    /// cannot go on.
    #[must_use]
    pub fn commit(&mut self) -> Option<()> {
        assert!(self.node.ends_span, "only the last instruction of a span may change the machine");
        let (key, span, state) = self.checkpoint;
        let side_exit = || {
            let start = Self { state: state.for_span(span), ..*self };
            start.leave(key, Reason::Interpret, Int::Known(span.length as i64));
        };
        let is_confirmed = match self.doubt.0 {
            Int::Known(0) => self.signs.lt(0),
            _ => self.doubt.or(Doubt::if_negative(self.signs)).is_confirmed(),
        };
        self.builder.fork(is_confirmed, Path::Rare, side_exit).then_some(())?;
        (self.doubt, self.signs) = (Doubt::NONE, 0.into());
        self.state.save(self.builder);
        Some(())
    }

    pub fn m(&mut self, register: Register) -> Index<'a> {
        self.state.m(self.builder, register)
    }

    pub fn set_m(&mut self, register: Register, value: Index<'a>) {
        self.state.set_m(register, value);
    }

    /// Reads the register that the low bits of `number` name.
    pub fn named_m(&mut self, number: Index<'a>) -> Index<'a> {
        match number.known() {
            Some(number) if self.names_high_register() => {
                self.save_registers();
                self.builder.load(I16, whole::layout::HIGH_REGISTERS, number % 16).into()
            }
            Some(number) => self.m(Register::new(number as usize)),
            None => {
                self.save_registers();
                self.builder.load(I16, layout::M, number.value() & 0o17).into()
            }
        }
    }

    pub fn set_named_m(&mut self, number: Index<'a>, value: Index<'a>) {
        match number.known() {
            Some(number) if self.names_high_register() => {
                self.save_registers();
                self.builder.store(I16, whole::layout::HIGH_REGISTERS, number % 16, value.value());
            }
            Some(number) => self.set_m(Register::new(number as usize), value),
            None => {
                self.save_registers();
                self.builder.store(I16, layout::M, number.value() & 0o17, value.value());
                self.builder.store(I16, layout::M, 0, 0);
                self.state.forget_m();
            }
        }
    }

    /// Completes the instruction and goes on at `key`, which `expected` may be the node for.
    pub fn go_to(&mut self, key: Int<'a>, expected: Option<usize>) -> Onward {
        if self.node.ends_span {
            self.commit()?;
        }
        self.state.complete_instruction();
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
            .fork(missed, Path::Rare, || self.chain(key))
            .then(|| self.follow_edge(index))?
    }

    /// Leaves the rest of a path that has branched off for later.
    pub fn postpone(&self, onward: Onward) {
        self.flow.worklist.postpone(onward, self.state);
    }

    /// Completes the instruction and returns to the dispatcher.
    pub fn complete_and_leave(&mut self, next: Key) {
        self.state.complete_instruction();
        self.leave(next, Reason::Untranslated, 0.into());
    }

    /// Returns to the dispatcher, without counting the instruction.
    pub fn leave(&self, key: Key, reason: Reason, detail: Int<'a>) {
        let carried = self.prepare_exit();
        self.builder.leave(exit_code(key, reason, detail), self.state.budget(), &carried);
    }

    fn chain(&self, key: Int<'a>) {
        self.builder.claim(|| self.state.invariant());
        let carried = self.prepare_exit();
        let slot = match self.space() {
            Space::Flat => key,
            space => paging::go_to_slot(self.builder, space, key),
        };
        self.builder.chain(slot, self.state.budget(), &carried);
    }

    fn prepare_exit(&self) -> [Int<'a>; 3] {
        let mut state = self.state;
        state.save(self.builder);
        if state.modifier.known() != Some(0) {
            self.builder.store(I16, layout::MODIFIER, 0, state.modifier.value());
        }
        state.carried()
    }

    fn save_registers(&mut self) {
        let has_no_doubt = [self.doubt.0, self.signs].iter().all(|doubt| doubt.known() == Some(0));
        assert!(has_no_doubt && self.node.ends_span, "the span is committed");
        self.state.save(self.builder);
    }

    /// The budget is tested on the edge, because a join forgets what its span does not need.
    fn follow_edge(&mut self, index: usize) -> Onward {
        let Flow { region, options, worklist } = self.flow;
        let node = &region.nodes[index];
        let budget = self.state.budget();
        if let Some(needed) = node.edges.budget_needed(options) {
            let run_short = || self.leave(node.key, Reason::Budget, 0.into());
            self.builder
                .fork(self.builder.is_exhausted(budget, needed), Path::Rare, run_short)
                .then_some(())?;
        }
        if node.edges.arrivals == 1 {
            return Some(index);
        }
        let span = node.span.expect("a join starts a span");
        let mut arguments = self.state.for_span(span).carried().to_vec();
        arguments.push(budget);
        arguments.extend(node.key.modified.then(|| self.state.modifier.value()));
        worklist.join(index, &arguments);
        None
    }
}
