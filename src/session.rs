//! A program on an engine, with its devices.

use std::io;

use bezam_emu::besm6::{Besm6, Console, Dubna, Site};
use bezam_emu::check::{self, Capture, Contestant, Pace, Verdict};
use bezam_emu::{Engine, Interpreter, Machine, Reference, Statistics, Stop, Supervisor};
use bezam_jit::{Jit, Options};

use crate::Program;

/// The ways of executing a program. They differ in speed alone.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum EngineKind {
    /// Translates hot code to host code.
    Jit(Options),
    /// The fast interpreter.
    Interpreter,
    /// The plain interpreter that the others are checked against.
    Reference,
}

impl Default for EngineKind {
    fn default() -> Self {
        Self::Jit(Options::default())
    }
}

impl EngineKind {
    /// All three, the reference first, with these settings for the translator.
    pub fn all(options: Options) -> [Self; 3] {
        [Self::Reference, Self::Interpreter, Self::Jit(options)]
    }

    /// The engine's name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Jit(_) => "jit",
            Self::Interpreter => "interp",
            Self::Reference => "reference",
        }
    }

    /// An engine of this kind for a bare machine.
    pub fn start(self, machine: Box<Besm6>) -> Box<dyn Engine<Besm6>> {
        match self {
            Self::Jit(options) => Box::new(Jit::new(machine, options)),
            Self::Interpreter => Box::new(Interpreter::new(machine)),
            Self::Reference => Box::new(Reference::new(machine)),
        }
    }
}

/// One run of a program.
pub struct Session<'io> {
    engine: Box<dyn Engine<Besm6>>,
    supervisor: Dubna<'io>,
}

impl<'io> Session<'io> {
    /// Loads `program`, and the monitor if it needs that. Nothing is executed yet.
    pub fn new(
        program: &Program,
        engine: EngineKind,
        site: &Site,
        console: Console<'io>,
    ) -> io::Result<Self> {
        let (machine, supervisor) = Dubna::start(&program.job, site, console)?;
        Ok(Self { engine: engine.start(machine), supervisor })
    }

    /// Runs until the guest stops or has completed `limit` instructions, and then writes out its
    /// output and its files.
    pub fn run(&mut self, limit: u64) -> Stop {
        let stop = bezam_emu::run(self.engine.as_mut(), &mut self.supervisor, limit);
        match (self.supervisor.finish(), stop) {
            (Err(error), Stop::Finished | Stop::Halted | Stop::Limit) => error.into(),
            (_, stop) => stop,
        }
    }

    /// How many instructions the guest has completed.
    pub fn instructions(&self) -> u64 {
        self.engine.machine().instructions()
    }

    /// What has been translated.
    pub fn statistics(&self) -> Statistics {
        self.engine.statistics()
    }
}

/// Runs `program` on all three engines side by side.
///
/// `console` is called for each run with the place for its output, and must give the same input
/// every time. No host file is written.
pub fn check<'io>(
    program: &Program,
    site: &Site,
    options: Options,
    mut console: impl FnMut(Capture) -> Console<'io>,
    limit: u64,
) -> io::Result<Verdict<Besm6>> {
    let start = |pace| {
        let mut options = options;
        options.stop_anywhere |= pace == Pace::Steps;
        let contestant = |kind: EngineKind| {
            let output = Capture::default();
            let Session { engine, supervisor } =
                Session::new(program, kind, site, console(output.clone()))?;
            Ok(Contestant { name: kind.name(), engine, supervisor: Box::new(supervisor), output })
        };
        EngineKind::all(options).into_iter().map(contestant).collect()
    };
    check::compare(start, limit)
}
