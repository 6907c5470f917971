//! Counts every instruction of a run by routine, by source line and by operation.
//!
//! ```
//! use bezam::profile::Profile;
//! # use bezam::*;
//!
//! let text = "_PROGRAM P; _VAR I, SUM: INTEGER;
//!     _PROCEDURE ADD; _BEGIN SUM := SUM + I _END;
//!     _BEGIN SUM := 0; _FOR I := 1 _TO 100 _DO ADD; WRITELN(SUM) _END.";
//! let program = Program::compile(Language::Pascal, "sum.pas", text)?;
//! let console = Console::new(std::io::empty(), std::io::sink());
//! let mut session = Session::new(&program, EngineKind::default(), &Site::default(), console)?;
//!
//! let (profile, stop) = Profile::record(&program, &mut session, u64::MAX);
//! assert_eq!((stop, profile.total.instructions), (Stop::Finished, session.instructions()));
//! let busiest = &profile.routines[0];
//! println!("{} took {} instructions", busiest.name, busiest.own.instructions);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod counts;
mod translation;

use std::cmp::Reverse;
use std::collections::BTreeMap;

use bezam_emu::{State, Stop};

pub use self::counts::Cost;
use self::counts::Counts;
pub use self::translation::{CodePlace, Translation};
use crate::{Program, Session};

/// Where a run's instructions went. The counts are exact, and each table starts with its costliest row.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Profile {
    /// The cost of all that was recorded.
    pub total: Cost,
    /// The cost of each routine.
    pub routines: Vec<RoutineCost>,
    /// The cost of each source line, with that of the library routines that it calls.
    pub lines: Vec<(u32, Cost)>,
    /// The cost of each operation, by its mnemonic.
    pub operations: Vec<(&'static str, Cost)>,
    /// The cost of each chain of calls, which names the outermost routine first. Recursive calls
    /// are folded into the first.
    pub stacks: Vec<(Vec<String>, Cost)>,
}

/// What one routine has cost.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RoutineCost {
    /// Its name, or its address if the program has no tables.
    pub name: String,
    /// The cost of its own instructions.
    pub own: Cost,
    /// The cost of those and of all the routines that it has called.
    pub with_callees: Cost,
    /// How often it was called.
    pub calls: u64,
}

impl Profile {
    /// Runs `session` from where it stands until it stops or has completed `limit` instructions,
    /// and counts what it executes. This takes the time of the reference interpreter.
    pub fn record(program: &Program, session: &mut Session, limit: u64) -> (Self, Stop) {
        let mut counts = Counts::new(program);
        let mut completed = session.instructions();
        let mut see = |state: State| {
            counts.see(state, std::mem::replace(&mut completed, state.instructions()) != completed);
            true
        };
        let stop = session.observe(limit, &mut see);
        see(session.state());
        (Self::of(&counts), stop)
    }

    /// Draws the chains of calls as an SVG document.
    #[cfg(not(target_family = "wasm"))]
    pub fn flame_graph(&self, title: &str) -> std::io::Result<Vec<u8>> {
        use inferno::flamegraph;

        let is_reserved = |character: char| character == ';' || character.is_control();
        let folded = self.stacks.iter().map(|(names, cost)| {
            let names: Vec<_> = names.iter().map(|name| name.replace(is_reserved, "·")).collect();
            format!("{} {}", names.join(";"), cost.instructions)
        });
        let folded: Vec<_> = folded.collect();
        let mut options = flamegraph::Options::default();
        options.title = title.replace(char::is_control, "·");
        options.count_name = "instructions".into();
        options.name_type = "Routine:".into();
        options.hash = true;
        let mut svg = Vec::new();
        flamegraph::from_lines(&mut options, folded.iter().map(String::as_str), &mut svg)?;
        Ok(svg)
    }

    fn of(counts: &Counts) -> Self {
        let (mut total, mut stacks) = (Cost::default(), Vec::new());
        let mut routines: BTreeMap<&str, RoutineCost> = BTreeMap::new();
        for (index, node) in counts.nodes.iter().enumerate().skip(1) {
            let mut names = Vec::new();
            for caller in counts.chain(index).map(|caller| &counts.nodes[caller]) {
                routines.entry(&caller.name).or_default().with_callees += node.own;
                names.push(caller.name.clone());
            }
            let routine = routines.entry(&node.name).or_default();
            routine.name.clone_from(&node.name);
            routine.own += node.own;
            routine.calls += node.calls;
            total += node.own;
            if node.own.instructions > 0 {
                names.reverse();
                stacks.push((names, node.own));
            }
        }
        let mut routines: Vec<_> = routines.into_values().collect();
        routines.sort_by_key(|routine| Reverse(routine.own.instructions));
        Self {
            total,
            routines,
            lines: ranked(counts.lines.clone()),
            operations: ranked(counts.operations.clone()),
            stacks: ranked(stacks),
        }
    }
}

/// Puts the costliest rows first, and rows of equal cost in the order of their keys.
fn ranked<K: Ord>(rows: impl IntoIterator<Item = (K, Cost)>) -> Vec<(K, Cost)> {
    let mut rows = Vec::from_iter(rows);
    rows.sort_by(|a, b| b.1.instructions.cmp(&a.1.instructions).then_with(|| a.0.cmp(&b.0)));
    rows
}
