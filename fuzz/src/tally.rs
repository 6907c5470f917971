//! What the cases have exercised, so that a clean campaign can be told from an idle one.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::path::Path;
use std::time::{Duration, Instant};
use std::{env, fmt, process};

use bezam_emu::besm6::{Mode, Opcode, Operation};
use serde::{Deserialize, Serialize};

/// The counts of one process, or the sum of several.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Tally {
    /// Cases made.
    pub executions: u64,
    /// Cases that the oracle could not judge.
    pub discarded: u64,
    /// Guest instructions whose results were compared.
    pub instructions: u64,
    /// Those of them that ran as host code.
    pub translated: u64,
    /// Regions that were dropped because the guest changed their code.
    pub invalidations: u64,
    /// Flushes of the code cache.
    pub flushes: u64,
    /// Regions that were run after being stored and loaded.
    pub loaded: u64,
    /// Each opcode executed, with the mode bits for normalising, rounding and overflow.
    pub(crate) covered: BTreeSet<(u8, u8)>,
}

pub(crate) const COVERED_MODE_BITS: u8 =
    Mode::NO_NORMALISING | Mode::NO_ROUNDING | Mode::NO_OVERFLOW_TRAP;

thread_local! {
    static TALLY: RefCell<Tally> = RefCell::default();
    static LAST_SAVED: Cell<Instant> = Cell::new(Instant::now());
}

impl Tally {
    /// Names a folder in which every process keeps its tally up to date.
    pub const FOLDER_VARIABLE: &str = "BEZAM_FUZZ_TALLY";

    /// This thread's counts.
    pub fn so_far() -> Self {
        TALLY.with_borrow(Self::clone)
    }

    /// Adds another tally to this one.
    pub fn merge(&mut self, other: Self) {
        self.executions += other.executions;
        self.discarded += other.discarded;
        self.instructions += other.instructions;
        self.translated += other.translated;
        self.invalidations += other.invalidations;
        self.flushes += other.flushes;
        self.loaded += other.loaded;
        self.covered.extend(other.covered);
    }

    /// The opcodes of a user program that have not run in all eight modes.
    pub fn uncovered(&self) -> Vec<Opcode> {
        let modes = |opcode: Opcode| {
            self.covered.range((opcode.code(), 0)..=(opcode.code(), u8::MAX)).count()
        };
        ordinary_opcodes().filter(|&opcode| modes(opcode) < 8).collect()
    }

    pub(crate) fn update(change: impl FnOnce(&mut Self)) {
        TALLY.with_borrow_mut(change);
    }

    /// libFuzzer ends its process without warning, so the tally is saved as it grows.
    pub(crate) fn count_execution() {
        Self::update(|tally| tally.executions += 1);
        if LAST_SAVED.get().elapsed() > Duration::from_secs(1)
            && let Some(folder) = env::var_os(Self::FOLDER_VARIABLE)
        {
            LAST_SAVED.set(Instant::now());
            let json = serde_json::to_vec(&Self::so_far()).expect("a tally is plain data");
            let path = Path::new(&folder).join(format!("{}.json", process::id()));
            bezam_emu::replace_file(&path, &json).expect("the tally folder can be written");
        }
    }
}

fn ordinary_opcodes() -> impl Iterator<Item = Opcode> {
    Opcode::all().filter(|opcode| {
        !matches!(opcode.operation(), Operation::Extracode | Operation::Privileged)
    })
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            executions,
            discarded,
            instructions,
            translated,
            invalidations,
            flushes,
            loaded,
            covered,
        } = self;
        writeln!(
            f,
            "  {executions} executions, {discarded} discarded; {instructions} guest instructions compared"
        )?;
        if *translated > 0 {
            writeln!(
                f,
                "  {translated} instructions in host code, {invalidations} invalidations, {flushes} flushes, {loaded} regions loaded"
            )?;
        }
        if !covered.is_empty() {
            let (all, uncovered) = (ordinary_opcodes().count(), self.uncovered());
            writeln!(
                f,
                "  {} of {all} opcodes ran in all 8 modes; not: {uncovered:?}",
                all - uncovered.len()
            )?;
        }
        Ok(())
    }
}
