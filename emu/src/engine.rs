//! The ways of executing a machine. A guest cannot tell them apart.

use std::collections::BTreeMap;
use std::time::Duration;

use crate::roles::{Guards, Predecoder, Processor};

/// Executes the machine that it owns.
pub trait Engine<M: Processor> {
    /// Runs until the guest traps, or until exactly `limit` instructions have been completed in
    /// all, which gives `None`. With guards it may give that sooner.
    fn run(&mut self, limit: u64) -> Option<M::Trap>;

    /// The machine as the last run left it.
    fn machine(&self) -> &M;

    /// The machine, for changing its registers and memory between runs.
    ///
    /// An engine notices stores into code, but not a machine that is replaced whole.
    fn machine_mut(&mut self) -> &mut M;

    /// Sets where runs stop early. It must come before the first run.
    fn guard(&mut self, guards: Guards);

    /// What the engine has translated.
    fn statistics(&self) -> Statistics {
        Statistics::default()
    }
}

/// The work of a translating engine. All zero for an interpreter.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Statistics {
    /// Guest instructions completed in host code.
    pub translated_instructions: u64,
    /// Regions translated.
    pub regions: u64,
    /// Regions loaded from the stored cache.
    pub cached_regions: u64,
    /// Regions dropped because the guest changed their code.
    pub invalidations: u64,
    /// Regions put back in force because their code came back.
    pub revivals: u64,
    /// Times that the code cache was full and was emptied.
    pub flushes: u64,
    /// Time spent translating, on whichever thread.
    pub translate_time: Duration,
    /// Why translation was given up, if it was. The guest then went on in the interpreter.
    pub failure: Option<String>,
    /// The details, if the engine was asked to keep them.
    pub journal: Option<Journal>,
}

/// What a translating engine has done, and where.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Journal {
    /// For each position that regions have started at, how many did.
    pub translations: BTreeMap<usize, u64>,
    /// For each word whose changes have dropped regions, how many they dropped.
    pub invalidations: BTreeMap<usize, u64>,
    /// After the warm-up, the changes to words that have been executed: one by one, and many at once.
    pub patched_words: u64,
    /// See [`Journal::patched_words`].
    pub overlaid_words: u64,
    /// The instructions that were left to the interpreter.
    pub interpreted: BTreeMap<Reason, u64>,
}

/// Why the interpreter was at work.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Reason {
    /// The job had not yet shown that it is long.
    WarmUp,
    /// The code had not run often enough.
    Cold,
    /// The translator was busy.
    Waiting,
    /// The code is rewritten too often.
    Rewritten,
    /// An instruction met a case that its translation leaves out.
    RareCase,
    /// The run was about to reach a limit.
    NearLimit,
    /// The step concerns the supervisor of a whole machine, as an interrupt does.
    System,
}

/// The reference interpreter: one [`Processor::step`] after another.
pub struct Reference<M>(Box<M>, Guards);

impl<M> Reference<M> {
    /// Takes over `machine`.
    pub fn new(machine: Box<M>) -> Self {
        Self(machine, Guards::default())
    }
}

impl<M: Processor> Engine<M> for Reference<M> {
    fn run(&mut self, limit: u64) -> Option<M::Trap> {
        let Self(machine, Guards { positions, addresses }) = self;
        while machine.instructions() < limit && !positions.contains(&machine.position()) {
            let changes = std::iter::from_fn(|| machine.take_changed_code());
            if changes.filter(|address| addresses.contains(address)).count() > 0 {
                break;
            } else if let Err(trap) = machine.step() {
                return Some(trap);
            }
        }
        None
    }

    fn guard(&mut self, guards: Guards) {
        self.1 = guards;
    }

    fn machine(&self) -> &M {
        &self.0
    }

    fn machine_mut(&mut self) -> &mut M {
        &mut self.0
    }
}

/// The fast interpreter on its own.
pub struct Interpreter<M: Processor> {
    machine: Box<M>,
    predecoder: M::Predecoder,
    guards: Guards,
}

impl<M: Processor> Interpreter<M> {
    /// Takes over `machine`.
    pub fn new(machine: Box<M>) -> Self {
        Self { machine, predecoder: M::Predecoder::default(), guards: Guards::default() }
    }
}

impl<M: Processor> Engine<M> for Interpreter<M> {
    fn run(&mut self, limit: u64) -> Option<M::Trap> {
        self.predecoder.run_to(&mut self.machine, limit, &self.guards)
    }

    fn guard(&mut self, guards: Guards) {
        self.predecoder.bar(&guards.positions);
        self.guards = guards;
    }

    fn machine(&self) -> &M {
        &self.machine
    }

    fn machine_mut(&mut self) -> &mut M {
        &mut self.machine
    }
}
