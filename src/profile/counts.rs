//! Counts every instruction of a run by operation, by source line and by chain of calls.
//!
//! The chain is followed from the calls and returns themselves, so it needs no tables. A routine that
//! is entered again while it is under way counts as its first call.

use std::ops::AddAssign;

use bezam_emu::image::{Image, Layer, MachineKind, Routine};
use bezam_emu::{Action, State};
use rustc_hash::FxHashMap;

use crate::Program;

/// Code without tables may return past the arguments that follow its call.
const MAX_ARGUMENT_WORDS: usize = 16;
/// The chain of calls is bounded, because code without tables also uses calls as jumps.
const MAX_DEPTH: usize = 1 << 15;
const MAX_NODES: usize = 1 << 16;

/// What some instructions have cost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cost {
    /// How many were executed.
    pub instructions: u64,
    /// An estimate of their time on the real machine, from the mean time of each operation.
    pub nanoseconds: u64,
}

/// One routine under one chain of callers. Node 0 is the root, which stands for no routine.
pub struct Node {
    pub name: String,
    pub parent: usize,
    pub own: Cost,
    pub calls: u64,
}

pub struct Counts<'a> {
    pub nodes: Vec<Node>,
    /// What a library does counts for the line that called it.
    pub lines: FxHashMap<u32, Cost>,
    pub operations: FxHashMap<&'static str, Cost>,
    machine: MachineKind,
    image: Option<&'a Image>,
    /// What the tables say of each position, with the count of transfers at which they were asked.
    /// A later transfer may have brought in another overlay.
    origins: Vec<Option<(Origin<'a>, u64)>>,
    transfers: u64,
    children: FxHashMap<(usize, String), usize>,
    /// The node for a call from a parent to a position in a layer, kept so that no name has to be
    /// made at each call.
    entries: FxHashMap<(usize, usize, *const Layer), usize>,
    stack: Vec<Frame<'a>>,
    previous: Option<(usize, Action)>,
}

/// Where an instruction came from, as far as the image's tables say.
#[derive(Clone, Copy)]
struct Origin<'a> {
    layer: Option<&'a Layer>,
    routine: Option<&'a Routine>,
    line: Option<u32>,
}

struct Frame<'a> {
    node: usize,
    routine: Option<&'a Routine>,
    returns_to: Option<usize>,
    line: Option<u32>,
}

impl Cost {
    /// The estimated time on the real machine, in seconds.
    pub fn seconds(self) -> f64 {
        self.nanoseconds as f64 / 1e9
    }
}

impl AddAssign for Cost {
    fn add_assign(&mut self, other: Self) {
        self.instructions += other.instructions;
        self.nanoseconds += other.nanoseconds;
    }
}

impl<'a> Counts<'a> {
    pub fn new(program: &'a Program) -> Self {
        let (machine, image) = (program.machine(), program.image());
        Self {
            nodes: vec![Node { name: String::new(), parent: 0, own: Cost::default(), calls: 0 }],
            lines: FxHashMap::default(),
            operations: FxHashMap::default(),
            machine,
            image,
            origins: vec![None; program.addresses() * machine.instructions_per_word()],
            transfers: 0,
            children: FxHashMap::default(),
            entries: FxHashMap::default(),
            stack: Vec::new(),
            previous: None,
        }
    }

    /// Takes in the machine before each instruction, and once more after the last. An instruction
    /// that traps and is not completed counts for nothing.
    pub fn see(&mut self, state: State, is_completed: bool) {
        if let (Some((_, action)), Some(frame), true) =
            (self.previous, self.stack.last(), is_completed)
        {
            let cost = Cost { instructions: 1, nanoseconds: action.nanoseconds.into() };
            self.nodes[frame.node].own += cost;
            *self.operations.entry(action.mnemonic).or_default() += cost;
            if let Some(line) = frame.line {
                *self.lines.entry(line).or_default() += cost;
            }
            self.transfers += u64::from(action.is_transfer);
        }

        let position = state.position();
        let origin = self.origin(state, position);
        match self.previous.replace((position, state.action())) {
            None => self.enter(origin, position, None),
            Some((from, action)) if action.is_call => {
                self.enter(origin, position, Some(self.machine.address_of(from) + 1))
            }
            Some((from, _)) => self.follow(origin, position, position != from + 1),
        }
        if let (Some(frame), Some(_)) = (self.stack.last_mut(), origin.line) {
            frame.line = origin.line;
        }
    }

    /// A node and then its callers, without the root.
    pub fn chain(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(node), |&node| Some(self.nodes[node].parent))
            .take_while(|&node| node != 0)
    }

    /// Notices the returns and the jumps between routines that have led to `position`.
    fn follow(&mut self, origin: Origin<'a>, position: usize, is_jump: bool) {
        let address = self.machine.address_of(position);
        let slack = if origin.routine.is_some() {
            0
        } else {
            MAX_ARGUMENT_WORDS * usize::from(origin.layer.is_none())
        };
        let is_left = |frame: &Frame| {
            frame.returns_to.is_some_and(|back| (back..=back + slack).contains(&address))
        };
        if is_jump && let Some(depth) = self.stack.iter().rev().take(8).position(is_left) {
            self.stack.truncate(1.max(self.stack.len() - 1 - depth));
        }
        let is_its = |frame: &Frame| {
            frame
                .routine
                .zip(origin.routine)
                .is_some_and(|(a, b)| std::ptr::eq(a, b) || a.name == b.name)
        };
        if origin.routine.is_none() || self.stack.last().is_some_and(is_its) {
            return;
        }
        // A jump has left calls behind, or has gone on to another routine.
        match self.stack.iter().rposition(is_its) {
            Some(depth) => self.stack.truncate(depth + 1),
            None => {
                let passage = self.stack.pop_if(|frame| frame.routine.is_none());
                self.enter(origin, position, passage.and_then(|frame| frame.returns_to));
            }
        }
    }

    fn enter(&mut self, origin: Origin<'a>, position: usize, returns_to: Option<usize>) {
        // Without tables, a call that is made again from the same place has ended.
        if origin.layer.is_none()
            && let Some(depth) = self.stack.iter().rposition(|frame| frame.returns_to == returns_to)
        {
            self.stack.truncate(depth);
        } else if self.stack.len() == MAX_DEPTH {
            self.stack.pop();
        }
        let (parent, line) = self.stack.last().map_or((0, None), |frame| (frame.node, frame.line));
        let key =
            (parent, position, origin.layer.map_or(std::ptr::null(), |layer| layer as *const _));
        let node = self
            .entries
            .get(&key)
            .copied()
            .unwrap_or_else(|| self.node(parent, self.name(origin, position)));
        self.entries.insert(key, node);
        self.nodes[node].calls += 1;
        self.stack.push(Frame { node, routine: origin.routine, returns_to, line });
    }

    fn node(&mut self, parent: usize, name: String) -> usize {
        if let Some(earlier) = self.chain(parent).find(|&node| self.nodes[node].name == name) {
            return earlier;
        }
        let parent = if self.nodes.len() < MAX_NODES { parent } else { 0 };
        *self.children.entry((parent, name.clone())).or_insert_with(|| {
            self.nodes.push(Node { name, parent, own: Cost::default(), calls: 0 });
            self.nodes.len() - 1
        })
    }

    /// Names a routine. The word before is tried too, because a call on the ZAM-41 enters the word
    /// after the label.
    fn name(&self, origin: Origin, position: usize) -> String {
        let address = self.machine.address_of(position);
        let symbol =
            |address| origin.layer?.symbols.iter().find(|symbol| symbol.address == address);
        match origin.routine {
            Some(routine) if routine.is_library => format!("{} (library)", routine.name),
            Some(routine) => routine.name.clone(),
            None => symbol(address)
                .or_else(|| symbol(address.checked_sub(1)?))
                .map_or_else(|| self.machine.show_address(address), |symbol| symbol.name.clone()),
        }
    }

    fn origin(&mut self, state: State, position: usize) -> Origin<'a> {
        let Some(image) = self.image else {
            return Origin { layer: None, routine: None, line: None };
        };
        let is_resident =
            |origin: &Origin| origin.layer.is_some_and(|layer| std::ptr::eq(layer, &image.core));
        match self.origins[position] {
            Some((origin, transfers)) if transfers == self.transfers || is_resident(&origin) => {
                origin
            }
            _ => {
                let address = self.machine.address_of(position);
                let layer = image.layer_in(state, address);
                let routine = layer.routine_at(address).map(|(_, routine)| routine);
                self.origins[position]
                    .insert((
                        Origin { layer: Some(layer), routine, line: layer.line_at(position) },
                        self.transfers,
                    ))
                    .0
            }
        }
    }
}
