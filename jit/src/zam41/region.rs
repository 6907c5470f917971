//! Finds the guest instructions that belong in one translation.

use bezam_emu::zam41::{Address, Instruction, Opcode, Operation, Zam41};

use crate::graph::{Edges, Graph};
use crate::guest::{Habits, Survey};
use crate::options::{Optimisation, Options};

/// How many calls within one another can have their returns predicted.
const CALL_DEPTH: usize = 4;

pub struct Region {
    /// The first is the entry.
    pub nodes: Vec<Node>,
}

pub struct Node {
    pub address: Address,
    pub instruction: Instruction,
    pub habits: Habits,
    pub edges: Edges,
}

/// A routine gets nodes of its own for each call, so that its return can be predicted.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Site {
    address: Address,
    /// The open calls, the newest first.
    calls: [Option<Call>; CALL_DEPTH],
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Call {
    /// The word that holds the return address.
    link: Address,
    returns_to: Address,
}

impl Region {
    pub fn discover(
        machine: &Zam41,
        entry: Address,
        options: &Options,
        survey: &Survey,
    ) -> Option<Self> {
        let graph = Graph::explore(
            Site { address: entry, calls: [None; CALL_DEPTH] },
            options.region_size,
            |site, arrival| survey(site.address.index(), site.address.index(), arrival),
            |site, _| site.successors(machine.fetch(site.address), options),
        )?;
        let node = |(Site { address, .. }, habits, edges)| Node {
            address,
            instruction: machine.fetch(address),
            habits,
            edges,
        };
        Some(Self { nodes: graph.nodes.into_iter().map(node).collect() })
    }
}

impl Site {
    /// Where control is expected to go without a jump, and with one.
    fn successors(self, instruction: Instruction, options: &Options) -> [Option<Self>; 2] {
        use Operation::*;
        let Instruction { opcode, is_modified, is_indirect, address } = instruction;
        let onward = |words| Some(self.at(self.address.offset(words)));
        let target = match (is_modified, is_indirect) {
            (false, false) => Some(self.at(address)),
            (false, true) => self.returning(address),
            (true, _) => None,
        };
        let inlines = options.has(Optimisation::InlineCalls);
        match opcode {
            Opcode::Programmed(number) if inlines => [
                None,
                Some(self.calling(Instruction::LINK, Instruction::ENTRIES.offset(number.into()))),
            ],
            Opcode::Wired(Ssl) if inlines && !is_modified && !is_indirect => {
                [None, Some(self.calling(address, address.offset(1)))]
            }
            Opcode::Programmed(_) | Opcode::Unassigned(_) | Opcode::Wired(Ssl) => [None, None],
            Opcode::Wired(operation) if operation.calls_supervisor() => [None, None],
            Opcode::Wired(Sko) => [None, target],
            Opcode::Wired(Sze | Snz | Spl | Smi | Sna) => [onward(1), target],
            Opcode::Wired(Sra | Srb) => [onward(1), onward(2)],
            Opcode::Wired(_) => [onward(1), None],
        }
    }

    fn at(self, address: Address) -> Self {
        Self { address, calls: self.calls }
    }

    /// A new call through the same word ends the old one.
    fn calling(self, link: Address, entry: Address) -> Self {
        let mut calls = self.returning(link).unwrap_or(self).calls;
        calls.rotate_right(1);
        calls[0] = Some(Call { link, returns_to: self.address.offset(1) });
        Self { address: entry, calls }
    }

    fn returning(self, link: Address) -> Option<Self> {
        let depth =
            self.calls.iter().position(|call| call.is_some_and(|call| call.link == link))?;
        let calls =
            std::array::from_fn(|index| self.calls.get(index + depth + 1).copied().flatten());
        Some(Self { address: self.calls[depth]?.returns_to, calls })
    }
}
