//! What the translator did during a run, and where in the program.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use bezam_emu::{Journal, Statistics};

use crate::{Program, Session};

/// The translator's journal, tied to the program's lines. Unlike a profile, it varies between runs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Translation {
    /// The totals.
    pub statistics: Statistics,
    /// The details, among them the reasons for which instructions were interpreted.
    pub journal: Journal,
    /// The places at which regions start, each with the number of regions, the highest first.
    pub translated_at: Vec<(CodePlace, u64)>,
    /// The words whose changes dropped regions, each with the number dropped, the highest first.
    pub invalidated_by: Vec<(CodePlace, u64)>,
}

/// An instruction's place in memory and in the source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CodePlace {
    /// Where it lies in memory.
    pub position: usize,
    /// The source line that it came from, if the program has lines.
    pub line: Option<u32>,
}

impl Translation {
    /// Reads the journal of a session of `program`. There is one only if the session runs on the
    /// translator with [`keeps_journal`](crate::JitOptions::keeps_journal) set.
    pub fn of(program: &Program, session: &Session) -> Option<Self> {
        let mut statistics = session.statistics();
        let journal = statistics.journal.take()?;
        let place = |position| CodePlace {
            position,
            line: program.image().and_then(|image| image.line_in(session.state(), position)),
        };
        let ranked = |counts: &BTreeMap<usize, u64>, scale: usize| {
            let mut rows: Vec<_> =
                counts.iter().map(|(&key, &count)| (place(key * scale), count)).collect();
            rows.sort_by_key(|&(_, count)| Reverse(count));
            rows
        };
        let per_word = program.machine().instructions_per_word();
        Some(Self {
            translated_at: ranked(&journal.translations, 1),
            invalidated_by: ranked(&journal.invalidations, per_word),
            statistics,
            journal,
        })
    }
}
