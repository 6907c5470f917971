//! What the cases have exercised, so that a clean campaign can be told from an idle one.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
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
    /// The same for each machine, by the name of its type.
    pub translated_by_machine: BTreeMap<String, u64>,
    /// Those of them that ran in code which had been stored and loaded.
    pub in_stored_code: u64,
    /// Cases in which regions were translated under a seeded schedule of the translator's threads.
    pub scheduled: u64,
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
        for (machine, count) in other.translated_by_machine {
            *self.translated_by_machine.entry(machine).or_default() += count;
        }
        self.in_stored_code += other.in_stored_code;
        self.scheduled += other.scheduled;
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
        let Self { executions, discarded, instructions, translated, covered, .. } = self;
        write!(f, "  {executions} executions, {discarded} discarded; ")?;
        writeln!(f, "{instructions} guest instructions compared")?;
        if *translated > 0 {
            let Self { in_stored_code, scheduled, invalidations, flushes, loaded, .. } = self;
            write!(f, "  {translated} instructions in host code: ")?;
            for (machine, count) in &self.translated_by_machine {
                write!(f, "{count} on {machine}, ")?;
            }
            writeln!(f, "{in_stored_code} in stored code")?;
            write!(f, "  {invalidations} invalidations, {flushes} flushes, ")?;
            writeln!(f, "{loaded} regions loaded, {scheduled} seeded schedules")?;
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
