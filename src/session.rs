//! A program on an engine, with its devices.

use std::io;

use bezam_emu::besm6::{Besm6, Dubna, Job, Site};
use bezam_emu::image::MachineKind;
use bezam_emu::zam41::{System, Zam41};
use bezam_emu::{Console, Engine, Interpreter, Reference, Statistics, Stop, Supervisor};
use bezam_jit::{Jit, Options, Translatable};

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
    pub fn start<M: Translatable>(self, machine: Box<M>) -> Box<dyn Engine<M>> {
        match self {
            Self::Jit(options) => Box::new(Jit::new(machine, options)),
            Self::Interpreter => Box::new(Interpreter::new(machine)),
            Self::Reference => Box::new(Reference::new(machine)),
        }
    }
}

/// One run of a program.
pub struct Session<'io>(Box<dyn AnyRun + 'io>);

impl<'io> Session<'io> {
    /// Loads `program`, and the monitor if it needs that. Nothing is executed yet.
    pub fn new(
        program: &Program,
        engine: EngineKind,
        site: &Site,
        console: Console<'io>,
    ) -> io::Result<Self> {
        Ok(Self(match program.machine() {
            MachineKind::Zam41 => Box::new(Zam41::boot(program, engine, site, console)?),
            _ => Box::new(Besm6::boot(program, engine, site, console)?),
        }))
    }

    /// Runs until the guest stops or has completed `limit` instructions, and then writes out its
    /// output and its files.
    pub fn run(&mut self, limit: u64) -> Stop {
        let stop = self.0.run(limit);
        match (self.0.finish(), stop) {
            (Err(error), Stop::Finished | Stop::Halted | Stop::Limit) => error.into(),
            (_, stop) => stop,
        }
    }

    /// How many instructions the guest has completed.
    pub fn instructions(&self) -> u64 {
        self.0.instructions()
    }

    /// What has been translated.
    pub fn statistics(&self) -> Statistics {
        self.0.statistics()
    }
}

pub(crate) struct Run<'io, M> {
    pub engine: Box<dyn Engine<M>>,
    pub supervisor: Box<dyn Supervisor<M> + 'io>,
}

/// A machine together with the choice of its supervisor.
pub(crate) trait Bootable: Translatable {
    fn boot<'io>(
        program: &Program,
        engine: EngineKind,
        site: &Site,
        console: Console<'io>,
    ) -> io::Result<Run<'io, Self>>;
}

impl Bootable for Besm6 {
    fn boot<'io>(
        program: &Program,
        engine: EngineKind,
        site: &Site,
        console: Console<'io>,
    ) -> io::Result<Run<'io, Self>> {
        let (machine, supervisor) = Dubna::start(&program.job, site, console)?;
        Ok(Run { engine: engine.start(machine), supervisor: Box::new(supervisor) })
    }
}

impl Bootable for Zam41 {
    fn boot<'io>(
        program: &Program,
        engine: EngineKind,
        _: &Site,
        console: Console<'io>,
    ) -> io::Result<Run<'io, Self>> {
        let Job::Image(image) = &program.job else {
            unreachable!("only an image names the ZAM-41")
        };
        let (machine, supervisor) = System::start(image, console);
        Ok(Run { engine: engine.start(machine), supervisor: Box::new(supervisor) })
    }
}

/// A [`Run`] of either machine.
trait AnyRun {
    fn run(&mut self, limit: u64) -> Stop;
    fn finish(&mut self) -> io::Result<()>;
    fn instructions(&self) -> u64;
    fn statistics(&self) -> Statistics;
}

impl<M: Translatable> AnyRun for Run<'_, M> {
    fn run(&mut self, limit: u64) -> Stop {
        bezam_emu::run(self.engine.as_mut(), self.supervisor.as_mut(), limit)
    }

    fn finish(&mut self) -> io::Result<()> {
        self.supervisor.finish()
    }

    fn instructions(&self) -> u64 {
        self.engine.machine().instructions()
    }

    fn statistics(&self) -> Statistics {
        self.engine.statistics()
    }
}
