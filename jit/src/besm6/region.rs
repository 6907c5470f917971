//! Finds the guest instructions that belong in one translation.
//!
//! A region is a graph with one node for each instruction and key. Its edges are predictions: the
//! emitted code tests any that is not certain, and otherwise leaves through the table.

use bezam_emu::besm6::{Address, Besm6, Instruction, Mode, Operation, Register};
use rustc_hash::FxHashMap;

use super::key::Key;
use crate::guest::{Arrival, Habits, Survey};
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
    /// The node that follows if no jump is taken.
    pub next: Option<usize>,
    /// The node that a jump is expected to reach.
    pub target: Option<usize>,
    /// How many edges come in, the entry counting as one.
    pub arrivals: usize,
    /// Every cycle passes through a node with this mark.
    pub heads_loop: bool,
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
        let survey = |key: Key, arrival| {
            survey(key.index(), key.position.index(), arrival)
                .filter(|_| key.position.address() != Address::ZERO)
        };
        let entry = Site { key: Key::of(&machine.registers), returns_to: None };
        let mut sites = vec![(entry, survey(entry.key, Arrival::Fall)?)];
        let mut indices = FxHashMap::from_iter([(entry, 0)]);
        let mut nodes = Vec::new();
        while let Some(&(site, habits)) = sites.get(nodes.len()) {
            let instruction = machine.fetch(site.key.position);
            let mut node_for = |successor: Option<Site>, arrival| {
                let successor = successor?;
                if !indices.contains_key(&successor) && sites.len() < options.region_size {
                    sites.push((successor, survey(successor.key, arrival)?));
                    indices.insert(successor, sites.len() - 1);
                }
                indices.get(&successor).copied()
            };
            let [next, target] = site.successors(instruction, habits, options);
            let (next, target) = (node_for(next, Arrival::Fall), node_for(target, Arrival::Jump));
            nodes.push(Node {
                key: site.key,
                instruction,
                habits,
                next,
                target,
                arrivals: 0,
                heads_loop: false,
                kept: 0,
            });
        }

        let mut region = Self { nodes };
        region.arrive(0, &mut Vec::new(), options.has(Optimisation::LoopRegisters));
        Some(region)
    }

    /// Walks depth first, counting edges and marking those that close a cycle.
    fn arrive(&mut self, index: usize, path: &mut Vec<usize>, keeps_registers: bool) {
        self.nodes[index].arrivals += 1;
        if self.nodes[index].arrivals == 1 {
            path.push(index);
            for successor in
                [self.nodes[index].next, self.nodes[index].target].into_iter().flatten()
            {
                self.arrive(successor, path, keeps_registers);
            }
            path.pop();
        } else if let Some(head) = path.iter().position(|&earlier| earlier == index) {
            self.nodes[index].heads_loop = true;
            if keeps_registers {
                self.keep_counters(&path[head..]);
            }
        }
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
