//! Finds the guest instructions that belong in one translation.

use bezam_emu::besm6::{Address, Besm6, Instruction, Mode, Operation, Register};

use super::key::Key;
use crate::graph::{Edges, Graph};
use crate::guest::{Habits, Survey};
use crate::{Optimisation, Options};

/// More would crowd the arithmetic out of the host's registers.
const MAX_KEPT_REGISTERS: u32 = 3;

pub struct Region {
    /// The first is the entry.
    pub nodes: Vec<Node>,
}

pub struct Node {
    pub key: Key,
    pub instruction: Instruction,
    pub habits: Habits,
    pub edges: Edges,
    /// One bit for each index register that a loop through here counts with.
    kept: u16,
}

/// A routine gets nodes of its own for each call, so that its return can be predicted.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Site {
    key: Key,
    returns_to: Option<Address>,
}

impl Region {
    pub fn discover(machine: &Besm6, options: &Options, survey: &Survey) -> Option<Self> {
        let graph = Graph::explore(
            Site { key: Key::of(&machine.registers), returns_to: None },
            options.region_size,
            |Site { key, .. }, arrival| {
                survey(key.index(), key.position.index(), arrival)
                    .filter(|_| key.position.address() != Address::ZERO)
            },
            |site, habits| site.successors(machine.fetch(site.key.position), habits, options),
        )?;
        let node = |(Site { key, .. }, habits, edges)| Node {
            key,
            instruction: machine.fetch(key.position),
            habits,
            edges,
            kept: 0,
        };
        let mut region = Self { nodes: graph.nodes.into_iter().map(node).collect() };
        if options.has(Optimisation::LoopRegisters) {
            graph.cycles.iter().for_each(|cycle| region.keep_counters(cycle));
        }
        Some(region)
    }

    /// Keeps the registers that a cycle steps in host registers all the way round it.
    fn keep_counters(&mut self, cycle: &[usize]) {
        let steps = |node: &&Node| {
            matches!(node.instruction.opcode.operation(), Operation::Vlm | Operation::Utm)
        };
        let steppers = cycle.iter().map(|&index| &self.nodes[index]).filter(steps);
        let counters =
            steppers.fold(0, |set, node| set | 1 << node.instruction.register.index()) & !1;
        for &index in cycle {
            let kept = &mut self.nodes[index].kept;
            if (*kept | counters).count_ones() <= MAX_KEPT_REGISTERS {
                *kept |= counters;
            }
        }
    }
}

impl Node {
    pub fn kept_registers(&self) -> impl Iterator<Item = Register> + use<> {
        let kept = self.kept;
        (0..16).filter(move |number| kept >> number & 1 != 0).map(Register::new)
    }
}

impl Site {
    /// Where control is expected to go without a jump, and with one.
    fn successors(
        self,
        instruction: Instruction,
        habits: Habits,
        options: &Options,
    ) -> [Option<Self>; 2] {
        use Operation::*;
        let Instruction { register, opcode, address } = instruction;
        let Self { key, returns_to } = self;
        let at = |key| Some(Self { key, returns_to });
        let fixed_jump = (!key.modified).then(|| key.jumped_to(address));
        let is_fixed = !key.modified && register == Register::ZERO;
        match opcode.operation() {
            Stop | Extracode | Privileged => [None, None],
            Utc | Wtc => [at(key_after_modifier(key, instruction, habits)), None],
            Ntr if is_fixed => [at(key.next().with_mode(Mode::new(address.index()))), None],
            Uj if is_fixed => [None, fixed_jump.and_then(at)],
            Uj => {
                [None, returns_to.map(|site| Self { key: key.jumped_to(site), returns_to: None })]
            }
            Uza | U1a if !is_fixed => [at(key.next()), None],
            Uza | U1a | Vzm | V1m | Vlm => [at(key.next()), fixed_jump.and_then(at)],
            Vjm if options.has(Optimisation::InlineCalls) => [
                None,
                fixed_jump
                    .map(|callee| Self { key: callee, returns_to: Some(key.position.next_word()) }),
            ],
            Vjm => [None, None],
            _ => [at(key.next()), None],
        }
    }
}

/// The key that follows UTC or WTC. The padding instruction leaves no modifier.
pub fn key_after_modifier(key: Key, instruction: Instruction, habits: Habits) -> Key {
    Key {
        modified: key.modified || habits.is_patched || instruction != Instruction::PADDING,
        ..key.next()
    }
}
