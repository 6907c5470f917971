//! Finds the guest instructions that belong in one translation.
//!
//! A region is a graph with one node for each instruction and key. Its edges are predictions: the
//! emitted code tests any that is not certain, and otherwise leaves through the table.

use std::collections::HashMap;

use bezam_emu::besm6::{Address, Besm6, Instruction, Mode, Operation, Register};

use super::key::Key;
use crate::{Optimisation, Options};

pub struct Region {
    /// The first is the entry.
    pub nodes: Vec<Node>,
}

pub struct Node {
    pub key: Key,
    pub instruction: Instruction,
    /// The node that follows if no jump is taken.
    pub next: Option<usize>,
    /// The node that a jump is expected to reach.
    pub target: Option<usize>,
    /// How many edges come in, the entry counting as one.
    pub arrivals: usize,
    /// Every cycle passes through a node with this mark.
    pub heads_loop: bool,
}

/// A routine gets nodes of its own for each call, so that its return can be predicted.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Site {
    key: Key,
    returns_to: Option<Address>,
}

impl Region {
    pub fn discover(
        machine: &Besm6,
        options: &Options,
        admits: &dyn Fn(usize) -> bool,
    ) -> Option<Self> {
        let admits =
            |key: Key| key.position.address() != Address::ZERO && admits(key.position.index());
        let entry = Site { key: Key::of(&machine.registers), returns_to: None };
        if !admits(entry.key) {
            return None;
        }

        let mut sites = vec![entry];
        let mut indices = HashMap::from([(entry, 0)]);
        let mut nodes = Vec::new();
        while let Some(&site) = sites.get(nodes.len()) {
            let instruction = machine.fetch(site.key.position);
            let [next, target] = site.successors(instruction, options).map(|successor| {
                let successor = successor.filter(|successor| admits(successor.key))?;
                if !indices.contains_key(&successor) && sites.len() < options.region_size {
                    indices.insert(successor, sites.len());
                    sites.push(successor);
                }
                indices.get(&successor).copied()
            });
            nodes.push(Node {
                key: site.key,
                instruction,
                next,
                target,
                arrivals: 0,
                heads_loop: false,
            });
        }

        let mut region = Self { nodes };
        region.arrive(0, &mut Vec::new());
        Some(region)
    }

    /// Walks depth first, counting edges and marking those that close a cycle.
    fn arrive(&mut self, index: usize, path: &mut Vec<usize>) {
        let node = &mut self.nodes[index];
        node.arrivals += 1;
        if node.arrivals > 1 {
            node.heads_loop |= path.contains(&index);
            return;
        }
        path.push(index);
        for successor in [node.next, node.target].into_iter().flatten() {
            self.arrive(successor, path);
        }
        path.pop();
    }
}

impl Site {
    /// Where control is expected to go without a jump, and with one.
    fn successors(self, instruction: Instruction, options: &Options) -> [Option<Self>; 2] {
        use Operation::*;
        let Instruction { register, opcode, address } = instruction;
        let Self { key, returns_to } = self;
        let at = |key| Some(Self { key, returns_to });
        let fixed_jump = (!key.modified).then(|| key.jumped_to(address));
        let is_fixed = !key.modified && register == Register::ZERO;
        match opcode.operation() {
            Stop | Extracode | Privileged => [None, None],
            Utc | Wtc => [at(key_after_modifier(key, instruction)), None],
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
pub fn key_after_modifier(key: Key, instruction: Instruction) -> Key {
    Key { modified: key.modified || instruction != Instruction::PADDING, ..key.next() }
}
