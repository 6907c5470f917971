//! Finds the guest instructions that belong in one translation.

use bezam_emu::besm6::{Address, Dubna, Function, Instruction, Mode, Operation, Register, Word};

use super::key::Key;
use super::span::{Span, must_end_span};
use crate::graph::{Edges, Graph};
use crate::guest::{Habits, Survey};
use crate::options::{Optimisation, Options};

/// How many calls within one another can have their returns predicted.
const CALL_DEPTH: usize = 3;

pub struct Region {
    /// The first is the entry.
    pub nodes: Vec<Node>,
    pub space: Space,
}

/// How a region's addresses come to memory.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Space {
    /// The machine has only user mode, and no paging.
    Flat,
    /// On the whole machine, operands may be mapped but instructions are not.
    Supervisor,
    /// On the whole machine, instructions are mapped too.
    User,
}

/// The memory that a region is found in.
pub trait Code {
    fn space(&self) -> Space;
    /// The word at an address, if a region may take it in.
    fn instructions(&self, address: Address) -> Option<Word>;
    fn likely_operand(&self, address: Address) -> Word;
    /// The key and the position by which the engine knows an instruction.
    fn locate(&self, key: Key) -> (usize, usize);
}

pub struct Node {
    pub key: Key,
    /// The engine's position, which on the whole machine is physical.
    pub position: usize,
    pub instruction: Instruction,
    pub habits: Habits,
    pub edges: Edges,
    /// The span that starts here, if one does.
    pub span: Option<Span>,
    pub ends_span: bool,
    /// What the operand was at discovery, if its address is fixed. It is only a guess.
    pub operand: Option<Word>,
    pub service: Option<Service>,
    /// It may be one of the whole machine's system instructions, and so is left to a plain step.
    pub is_system: bool,
}

/// An extracode that translated code serves by itself.
#[derive(Clone, Copy)]
pub enum Service {
    /// A function that is not given here is named by the address of `*50` at run time. If that
    /// names none, or the function has no value, the supervisor is called after all.
    Function(Option<Function>),
    Store,
}

/// A routine gets nodes of its own for each call, so that its return can be predicted.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Site {
    key: Key,
    /// The open calls, the newest first, as their link registers and return addresses.
    calls: [Option<(Register, Address)>; CALL_DEPTH],
}

impl Region {
    pub fn discover(
        code: &impl Code,
        key: Key,
        options: &Options,
        survey: &Survey,
    ) -> Option<Self> {
        let space = code.space();
        let fetch = |key: Key| {
            Instruction::at(
                key.position,
                code.instructions(key.position.address()).unwrap_or_default(),
            )
        };
        let graph = Graph::explore(
            Site { key, calls: [None; CALL_DEPTH] },
            options.region_size,
            |Site { key, .. }, arrival| {
                code.instructions(key.position.address())?;
                let (key, position) = code.locate(key);
                survey(key, position, arrival)
            },
            |site, habits| match space.leaves_out(site.key, fetch(site.key), habits) {
                true => [None, None],
                false => site.successors(fetch(site.key), habits, options),
            },
        )?;
        let node = |(Site { key, .. }, habits, edges): (Site, Habits, Edges)| {
            let instruction = fetch(key);
            let is_address_fixed = !key.modified && !habits.is_patched;
            let is_fixed = is_address_fixed && instruction.register == Register::ZERO;
            Node {
                key,
                position: code.locate(key).1,
                instruction,
                habits,
                edges,
                span: None,
                ends_span: must_end_span(instruction, is_address_fixed)
                    || space.names_high_register(instruction)
                    || options.stop_anywhere,
                operand: is_fixed.then(|| code.likely_operand(instruction.address)),
                service: Service::of(key, instruction, habits, options),
                is_system: space.leaves_out(key, instruction, habits),
            }
        };
        let mut region = Self { nodes: graph.nodes.into_iter().map(node).collect(), space };
        region.mark_spans();
        Some(region)
    }

    /// A span also ends before a join, and before a patched instruction, whose test of itself is an
    /// exit.
    fn mark_spans(&mut self) {
        let can_continue = |node: &Node| node.edges.arrivals == 1 && !node.habits.is_patched;
        let mut is_first = vec![true; self.nodes.len()];
        for index in 0..self.nodes.len() {
            match self.nodes[index].edges.next {
                Some(next) if !self.nodes[index].ends_span && can_continue(&self.nodes[next]) => {
                    is_first[next] = false;
                }
                _ => self.nodes[index].ends_span = true,
            }
        }
        let mut operations = Vec::new();
        for first in (0..self.nodes.len()).filter(|&index| is_first[index]) {
            let onward =
                |node: &&Node| Some(&self.nodes[node.edges.next.filter(|_| !node.ends_span)?]);
            let nodes = std::iter::successors(Some(&self.nodes[first]), onward);
            operations.clear();
            operations.extend(nodes.map(|node| node.instruction.opcode.operation()));
            let (span, node) = (Span::of(&operations), &mut self.nodes[first]);
            // On the whole machine any operand may fault, and the handler sees all the registers.
            let is_seen = node.habits.is_patched || self.space != Space::Flat;
            node.span = Some(if is_seen { span.needing_everything() } else { span });
        }
    }
}

impl Space {
    /// Whether the address of an instruction is the number of one of the registers M20 to M37.
    pub fn names_high_register(self, instruction: Instruction) -> bool {
        use Operation::*;
        self == Self::Supervisor
            && matches!(instruction.opcode.operation(), Ati | Sti | Ita | Its | Mtj | JaddM)
            && instruction.address.index() & 0o20 != 0
    }

    /// Whether an instruction may turn out to be a system instruction.
    fn leaves_out(self, key: Key, instruction: Instruction, habits: Habits) -> bool {
        use Operation::*;
        let Instruction { register, opcode, address } = instruction;
        let is_address_known = !key.modified && !habits.is_patched;
        let is_known = is_address_known && register == Register::ZERO;
        // Writing the status, or an address to match, changes what the fast engines may do.
        let is_plain = !matches!(address.index() % 32, 0o21 | 0o34 | 0o35);
        match opcode.operation() {
            Privileged | Extracode | Stop => self != Self::Flat,
            _ if self != Self::Supervisor => false,
            Vtm | Utm => register == Register::ZERO,
            Ita | Its => !is_known,
            Ati | Sti => !is_known || !is_plain,
            Mtj => !is_address_known || !is_plain,
            JaddM => !is_address_known || address.index() & 0o20 != 0,
            _ => false,
        }
    }
}

impl Service {
    fn of(key: Key, instruction: Instruction, habits: Habits, options: &Options) -> Option<Self> {
        let Instruction { register, opcode, address } = instruction;
        let is_fixed = !key.modified && !habits.is_patched && register == Register::ZERO;
        if !options.standard_extracodes || opcode.operation() != Operation::Extracode {
            None
        } else if opcode.code() == Dubna::STORE_INSTRUCTION {
            Some(Self::Store)
        } else if is_fixed {
            Function::called_by(opcode, address).map(|function| Self::Function(Some(function)))
        } else {
            (opcode.code() == Function::EXTRACODE).then_some(Self::Function(None))
        }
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
        let Self { key, calls } = self;
        let at = |key| Some(Self { key, calls });
        let fixed_jump = (!key.modified).then(|| key.jumped_to(address));
        let is_fixed = !key.modified && register == Register::ZERO;
        match opcode.operation() {
            Extracode if Service::of(key, instruction, habits, options).is_some() => {
                [at(key.next_word()), None]
            }
            Stop | Extracode | Privileged => [None, None],
            Utc | Wtc => [at(key_after_modifier(key, instruction, habits)), None],
            Ntr if is_fixed => [at(key.next().with_mode(Mode::new(address.index()))), None],
            Uj if is_fixed => [None, fixed_jump.and_then(at)],
            Uj => [None, self.returning(instruction)],
            Uza | U1a if !is_fixed => [at(key.next()), self.returning(instruction)],
            Uza | U1a | Vzm | V1m | Vlm => [at(key.next()), fixed_jump.and_then(at)],
            Vjm if options.has(Optimisation::InlineCalls) => {
                let mut calls = calls;
                calls.rotate_right(1);
                calls[0] = Some((register, key.position.next_word()));
                [None, fixed_jump.map(|callee| Self { key: callee, calls })]
            }
            Vjm => [None, None],
            _ => [at(key.next()), None],
        }
    }

    /// Where a computed jump goes if it is a return: from the newest call that was made through its
    /// register, or else, as a link may have been saved and fetched, from the newest of all. A
    /// jump with a large address of its own goes through a table instead.
    fn returning(self, Instruction { register, address, .. }: Instruction) -> Option<Self> {
        const MOST_SKIPPED_WORDS: usize = 4;
        let through_register = |call: &Option<_>| call.is_some_and(|(link, _)| link == register);
        let depth = self.calls.iter().position(through_register).unwrap_or(0);
        let (_, link) = self.calls[depth].filter(|_| address.index() <= MOST_SKIPPED_WORDS)?;
        let calls =
            std::array::from_fn(|index| self.calls.get(index + depth + 1).copied().flatten());
        Some(Self { key: self.key.jumped_to(link + address), calls })
    }
}

/// The key that follows UTC or WTC. The padding instruction leaves no modifier.
pub fn key_after_modifier(key: Key, instruction: Instruction, habits: Habits) -> Key {
    Key {
        modified: key.modified || habits.is_patched || instruction != Instruction::PADDING,
        ..key.next()
    }
}
