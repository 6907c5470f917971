//! `bezam run`

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use bezam::{Ending, JitOptions, MachineKind, Outcome, Program, Session, Statistics, Stop};
use clap::Args;

use super::ending::{Figures, announce};
use super::error::{Error, Status};
use super::interrupt;
use super::output::{say, usage, write_figures, write_file};
use super::running::{Running, standard_console};
use super::terminals::Terminals;
use super::trace::{Tracer, Tracing};

pub const EXAMPLES: &str = "\
Examples:
  bezam run primes.pas
  bezam run sums.algams --machine zam41 < data.txt
  bezam run job.dub --tapes ~/dubna/tapes --stats figures.json
  bezam run primes.pas --trace trace.jsonl --trace-range 1000..1077
  bezam run long.dub --limit 1000000 --save half.bzs; bezam run --restore half.bzs";

#[derive(Args)]
pub struct Arguments {
    /// A source (.pas, .algams, .algec, .eol, .madlen, .msas), an object image (.bzo), a snapshot
    /// (.bzs), a SIMH load file (.b6), a job for the Dubna monitor (.dub), an overlay executable or a
    /// Unix a.out
    #[arg(required_unless_present_any = ["restore", "trace"])]
    file: Option<PathBuf>,

    /// Write the run's figures as JSON, however it ends
    #[arg(long, value_name = "OUT.json")]
    stats: Option<PathBuf>,

    /// If the limit, Ctrl-C or the end of a script stops the run, write a snapshot of it
    #[arg(long, value_name = "OUT.bzs")]
    save: Option<PathBuf>,

    /// Go on from a snapshot. Give it the same input as before, or just what was not yet read
    #[arg(long, value_name = "SNAPSHOT")]
    restore: Option<PathBuf>,

    #[command(flatten)]
    pub running: Running,

    #[command(flatten)]
    tracing: Tracing,

    /// The port for the second terminal of a whole machine, which only `boot` offers.
    #[arg(skip)]
    pub telnet: Option<u16>,
}

/// A run that is about to start.
struct Prepared {
    program: Program,
    session: Session<'static>,
    tracer: Option<Tracer>,
    terminals: Terminals,
}

pub fn execute(mut arguments: Arguments) -> Result<Status, Error> {
    if arguments.file.is_none() && arguments.restore.is_none() {
        // In `run --trace FILE`, the file is the program.
        arguments.file = arguments.tracing.trace.as_mut().and_then(Option::take);
    }
    let Some(file) = arguments.file.as_ref().or(arguments.restore.as_ref()) else {
        usage("name the program to run")
    };
    let Arguments { running, .. } = &arguments;
    let outputs = [&arguments.stats, &arguments.tracing.trace.clone().flatten()].map(Option::clone);
    outputs.iter().flatten().try_for_each(|output| running.refuse_overwrite(file, output))?;
    // A snapshot may replace the one that the run has started from.
    let program = arguments.file.clone().unwrap_or_default();
    arguments.save.iter().try_for_each(|save| running.refuse_overwrite(&program, save))?;

    interrupt::listen();
    let Prepared { program, mut session, tracer, terminals } = match arguments.prepare(file) {
        Ok(prepared) => prepared,
        Err(error) => {
            let machine = running.reading.machine().unwrap_or(MachineKind::Besm6);
            arguments.write_stats(Figures::new(
                machine.name(),
                running.engine,
                Ending::Error,
                0,
                &Statistics::default(),
                Duration::ZERO,
            ))?;
            return Err(error);
        }
    };
    let start = Instant::now();
    let stop = match tracer {
        Some(tracer) => tracer.follow(&program, &mut session, running.limit()),
        None => session.advance(running.limit()),
    };
    let stop = terminals.take_back(stop);
    let stop = arguments.conclude(&mut session, stop);
    let time = start.elapsed();

    let outcome = Outcome::of(&program, &session, &stop);
    let status = announce(&outcome);
    let mut figures = Figures::new(
        program.machine().name(),
        running.engine,
        outcome.ending,
        outcome.instructions,
        &outcome.statistics,
        time,
    );
    if program.equipment().is_some() {
        figures = figures.with_panel(session.state());
    }
    arguments.write_stats(figures)?;
    // Everything has been written, and the end of the process frees memory faster than a drop would.
    std::mem::forget((session, program));
    Ok(status)
}

impl Arguments {
    fn prepare(&self, file: &Path) -> Result<Prepared, Error> {
        let mut program = self.running.load(file)?;
        if let Some(snapshot) = &self.restore {
            program = program.resume(snapshot)?;
        }
        let tracer = self.tracing.open(&program)?;
        let is_whole = program.equipment().is_some();
        let (mut terminals, console) = match is_whole {
            true => Terminals::open(&self.running, self.telnet)?,
            false => (Terminals::default(), standard_console()),
        };
        let session = self.running.start(&program, file, JitOptions::default(), console)?;
        if is_whole {
            terminals.hand_over()?;
        }
        Ok(Prepared { program, session, tracer, terminals })
    }

    /// Saves the run or finishes it. A saved run is not over, so its devices keep what they hold.
    fn conclude(&self, session: &mut Session, stop: Stop) -> Stop {
        let Some(path) = &self.save else { return session.finish(stop) };
        let Some(snapshot) = session.snapshot() else {
            say(format_args!("note: {} is not written, as the run cannot go on", path.display()));
            return session.finish(stop);
        };
        match write_file(path, &snapshot.to_bytes()) {
            Ok(()) => session.flush().map_or_else(Stop::from, |()| stop),
            Err(error) => session.finish(std::io::Error::other(error.to_string()).into()),
        }
    }

    fn write_stats(&self, figures: Figures) -> Result<(), Error> {
        let Some(path) = &self.stats else { return Ok(()) };
        let json = serde_json::to_string_pretty(&figures).expect("the figures are plain data");
        write_figures(path, (json + "\n").as_bytes())
    }
}
