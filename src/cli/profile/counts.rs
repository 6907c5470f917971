//! Counts every instruction of a run by operation, by source line and by chain of calls.
//!
//! The chain is followed from the calls and returns themselves, so it needs no tables. A routine that
//! is entered again while it is under way counts as its first call.

use bezam::{Action, Image, MachineKind, State};
use bezam_emu::image::{Layer, Routine};
use rustc_hash::FxHashMap;

/// Code without tables may return past the arguments that follow its call.
const MAX_ARGUMENT_WORDS: usize = 16;
/// Such code also uses calls as jumps, so the chain must be bounded.
const MAX_DEPTH: usize = 1 << 15;
const MAX_NODES: usize = 1 << 16;

#[derive(Clone, Copy, Default)]
pub struct Cost {
    pub instructions: u64,
    pub nanoseconds: u64,
}

/// One routine under one chain of callers. The first is the root.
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
    /// What is known of each position, and after how many transfers it was found.
    sites: Vec<Option<(Site<'a>, u64)>>,
    transfers: u64,
    children: FxHashMap<(usize, String), usize>,
    /// Saves making a name at each call.
    entries: FxHashMap<(usize, usize, *const Layer), usize>,
    stack: Vec<Frame<'a>>,
    previous: Option<(usize, Action)>,
}

#[derive(Clone, Copy)]
struct Site<'a> {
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
    pub fn add(&mut self, other: Self) {
        self.instructions += other.instructions;
        self.nanoseconds += other.nanoseconds;
    }
}

impl<'a> Counts<'a> {
    pub fn new(machine: MachineKind, image: Option<&'a Image>) -> Self {
        Self {
            nodes: vec![Node { name: String::new(), parent: 0, own: Cost::default(), calls: 0 }],
            lines: FxHashMap::default(),
            operations: FxHashMap::default(),
            machine,
            image,
            sites: vec![None; machine.addresses() * machine.instructions_per_word()],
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
            self.nodes[frame.node].own.add(cost);
            self.operations.entry(action.mnemonic).or_default().add(cost);
            frame.line.into_iter().for_each(|line| self.lines.entry(line).or_default().add(cost));
            self.transfers += u64::from(action.is_transfer);
        }

        let position = state.position();
        let site = self.site(state, position);
        match self.previous.replace((position, state.action())) {
            None => self.enter(site, position, None),
            Some((from, action)) if action.is_call => {
                self.enter(site, position, Some(self.machine.address_of(from) + 1))
            }
            Some((from, _)) => self.follow(site, position, position != from + 1),
        }
        if let (Some(frame), Some(_)) = (self.stack.last_mut(), site.line) {
            frame.line = site.line;
        }
    }

    fn follow(&mut self, site: Site<'a>, position: usize, is_jump: bool) {
        let address = self.machine.address_of(position);
        let slack = if site.routine.is_some() {
            0
        } else {
            MAX_ARGUMENT_WORDS * usize::from(site.layer.is_none())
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
                .zip(site.routine)
                .is_some_and(|(a, b)| std::ptr::eq(a, b) || a.name == b.name)
        };
        if site.routine.is_none() || self.stack.last().is_some_and(is_its) {
            return;
        }
        // A jump has left calls behind, or has gone on to another routine.
        match self.stack.iter().rposition(is_its) {
            Some(depth) => self.stack.truncate(depth + 1),
            None => {
                let passage = self.stack.pop_if(|frame| frame.routine.is_none());
                self.enter(site, position, passage.and_then(|frame| frame.returns_to));
            }
        }
    }

    fn enter(&mut self, site: Site<'a>, position: usize, returns_to: Option<usize>) {
        // Without tables, a call that is made again from the same place has ended.
        if site.layer.is_none()
            && let Some(depth) = self.stack.iter().rposition(|frame| frame.returns_to == returns_to)
        {
            self.stack.truncate(depth);
        } else if self.stack.len() == MAX_DEPTH {
            self.stack.pop();
        }
        let (parent, line) = self.stack.last().map_or((0, None), |frame| (frame.node, frame.line));
        let key =
            (parent, position, site.layer.map_or(std::ptr::null(), |layer| layer as *const _));
        let node = self
            .entries
            .get(&key)
            .copied()
            .unwrap_or_else(|| self.node(parent, self.name(site, position)));
        self.entries.insert(key, node);
        self.nodes[node].calls += 1;
        self.stack.push(Frame { node, routine: site.routine, returns_to, line });
    }

    fn node(&mut self, parent: usize, name: String) -> usize {
        let mut chain = std::iter::successors(Some(parent), |&node| Some(self.nodes[node].parent))
            .take_while(|&node| node != 0);
        if let Some(earlier) = chain.find(|&node| self.nodes[node].name == name) {
            return earlier;
        }
        let parent = if self.nodes.len() < MAX_NODES { parent } else { 0 };
        *self.children.entry((parent, name.clone())).or_insert_with(|| {
            self.nodes.push(Node { name, parent, own: Cost::default(), calls: 0 });
            self.nodes.len() - 1
        })
    }

    /// A call on the ZAM-41 enters the word after the label.
    fn name(&self, site: Site, position: usize) -> String {
        let address = self.machine.address_of(position);
        let symbol = |address| site.layer?.symbols.iter().find(|symbol| symbol.address == address);
        match site.routine {
            Some(routine) if routine.is_library => format!("{} (library)", routine.name),
            Some(routine) => routine.name.clone(),
            None => symbol(address)
                .or_else(|| symbol(address.checked_sub(1)?))
                .map_or_else(|| self.machine.show_address(address), |symbol| symbol.name.clone()),
        }
    }

    fn site(&mut self, state: State, position: usize) -> Site<'a> {
        let Some(image) = self.image else {
            return Site { layer: None, routine: None, line: None };
        };
        let is_resident =
            |site: &Site| site.layer.is_some_and(|layer| std::ptr::eq(layer, &image.core));
        match self.sites[position] {
            Some((site, transfers)) if transfers == self.transfers || is_resident(&site) => site,
            _ => {
                let address = self.machine.address_of(position);
                let layer = image.layer_in(state, address);
                let routine = layer.routine_at(address).map(|(_, routine)| routine);
                self.sites[position]
                    .insert((
                        Site { layer: Some(layer), routine, line: layer.line_at(position) },
                        self.transfers,
                    ))
                    .0
            }
        }
    }
}
