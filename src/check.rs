//! One program on all three engines, side by side.

use std::io;

use bezam_emu::besm6::vector::Vector;
use bezam_emu::besm6::whole::WholeBesm6;
use bezam_emu::besm6::{Besm6, Site};
use bezam_emu::check::{self, Capture, Contestant, Divergence, Pace};
use bezam_emu::image::MachineKind;
use bezam_emu::zam41::Zam41;
use bezam_emu::{Console, Machine, Stop};
use bezam_jit::Options;

use crate::run::{Bootable, Run};
use crate::{EngineKind, Program};

/// The result of [`check`].
#[derive(Debug)]
pub enum Verdict {
    /// No engine differed.
    #[non_exhaustive]
    Agreed {
        /// How all the runs ended.
        stop: Stop,
        /// How many instructions each completed.
        instructions: u64,
    },
    /// An engine differed from the reference.
    #[non_exhaustive]
    Diverged {
        /// The engine, the instruction and the field, with the code and the registers there.
        report: String,
        /// On the BESM-6, a vector that shows the difference, as a line of a `.jsonl` file.
        reproducer: Option<String>,
    },
}

/// Runs `program` on all three engines side by side, and compares their registers, memory, output,
/// drums and files.
///
/// `console` is called for each run with the place for its output, and must give the same input
/// every time. No host file is written.
pub fn check<'io>(
    program: &Program,
    site: &Site,
    options: Options,
    console: impl FnMut(Capture) -> Console<'io>,
    limit: u64,
) -> io::Result<Verdict> {
    let engines = EngineKind::all(options).map(|kind| (kind.name(), kind));
    check_engines(program, site, &engines[1..], console, limit)
}

/// Like [`check`], but compares any engines with the reference interpreter, such as the translator
/// under several settings. Each comes with the name that a report is to call it by.
pub fn check_engines<'io>(
    program: &Program,
    site: &Site,
    engines: &[(&'static str, EngineKind)],
    console: impl FnMut(Capture) -> Console<'io>,
    limit: u64,
) -> io::Result<Verdict> {
    match program.machine() {
        MachineKind::Zam41 => compare::<Zam41>(program, site, engines, console, limit, |_| None),
        _ if program.equipment.is_some() => {
            compare::<WholeBesm6>(program, site, engines, console, limit, |_| None)
        }
        _ => compare(program, site, engines, console, limit, |divergence| {
            Some(reproduce(divergence, engines).to_line())
        }),
    }
}

fn compare<'io, M: Bootable>(
    program: &Program,
    site: &Site,
    engines: &[(&'static str, EngineKind)],
    mut console: impl FnMut(Capture) -> Console<'io>,
    limit: u64,
    reproduce: impl FnOnce(&Divergence<M>) -> Option<String>,
) -> io::Result<Verdict> {
    let reference = (EngineKind::Reference.name(), EngineKind::Reference);
    let start = |pace| {
        let contestant = |&(name, mut kind): &(&'static str, EngineKind)| {
            if let EngineKind::Jit(options) = &mut kind {
                options.stop_anywhere |= pace == Pace::Steps;
            }
            let output = Capture::default();
            let Run { engine, supervisor, .. } =
                Run::<M>::new(program, kind, site, console(output.clone()))?;
            Ok(Contestant { name, engine, supervisor, output })
        };
        [&reference].into_iter().chain(engines).map(contestant).collect::<io::Result<_>>()
    };
    Ok(match check::compare(start, limit)? {
        check::Verdict::Agreed { stop, instructions } => Verdict::Agreed { stop, instructions },
        check::Verdict::Diverged(divergence) => {
            Verdict::Diverged { report: describe(&divergence), reproducer: reproduce(&divergence) }
        }
    })
}

fn describe<M: Machine>(divergence: &Divergence<M>) -> String {
    let Divergence { engine, difference, before, within, expected, actual, .. } = divergence;
    let first = before.instructions() + 1;
    let place = match within {
        1 => format!("at instruction {first}"),
        _ => format!("within {within} instructions from number {first}"),
    };
    let states = [("before", before), ("reference", expected), (engine, actual)];
    let states = states.map(|(title, state)| format!("{title}:\n{}", state.describe_registers()));
    format!(
        "{engine} differs from the reference {place}: {difference}\n{}{}",
        before.listing(),
        states.concat()
    )
}

/// Records the one instruction if that shows the difference by itself, and otherwise the run up to it.
fn reproduce(divergence: &Divergence<Besm6>, engines: &[(&str, EngineKind)]) -> Vector {
    let end = divergence.before.instructions() + divergence.within;
    let from =
        |start: &Besm6| Vector::record("reproducer", start, (end - start.instructions()) as u32);
    let short = from(&divergence.before);
    let fails = |&(_, mut kind): &(&str, EngineKind)| {
        if let EngineKind::Jit(options) = &mut kind {
            *options = options.for_steps(short.steps());
        }
        short.check(kind.start(short.machine()).as_mut()).is_some()
    };
    if engines.iter().any(fails) { short } else { from(&divergence.run_up) }
}
