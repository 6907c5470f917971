//! A program on an engine, with its devices.

use std::cell::OnceCell;
use std::io;
use std::sync::Arc;

use bezam_emu::besm6::{Besm6, Site};
use bezam_emu::image::{Image, MachineKind};
use bezam_emu::inspect::{Call, Inspector};
use bezam_emu::zam41::Zam41;
use bezam_emu::{Console, Engine, Guards, Interpreter, Reference, State, Statistics, Stop};
use bezam_jit::{Jit, Options, Translatable};

use crate::run::{AnyRun, Run};
use crate::{Program, Snapshot};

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
///
/// Limits count all the instructions of the run, those before a snapshot included.
pub struct Session<'io> {
    run: Box<dyn AnyRun + 'io>,
    image: Option<Image>,
    stored_image: OnceCell<Option<Arc<[u8]>>>,
    /// How the guest has ended, if it has.
    end: Option<Stop>,
}

impl<'io> Session<'io> {
    /// Loads `program`, and the monitor if it needs that. Nothing is executed yet.
    pub fn new(
        program: &Program,
        engine: EngineKind,
        site: &Site,
        console: Console<'io>,
    ) -> io::Result<Self> {
        let run: Box<dyn AnyRun> = match program.machine() {
            MachineKind::Zam41 => Box::new(Run::<Zam41>::new(program, engine, site, console)?),
            _ => Box::new(Run::<Besm6>::new(program, engine, site, console)?),
        };
        Ok(Self { run, image: program.image().cloned(), stored_image: OnceCell::new(), end: None })
    }

    /// Runs until the guest stops or has completed `limit` instructions, and then writes out its
    /// output and its files.
    pub fn run(&mut self, limit: u64) -> Stop {
        let stop = self.advance(limit);
        self.finish(stop)
    }

    /// Runs in the same way, but writes out nothing, so that the run can go on. It gives
    /// [`Stop::Limit`] at a [guard](Session::guard) too.
    pub fn advance(&mut self, limit: u64) -> Stop {
        self.unless_ended(|run| run.advance(limit))
    }

    /// Like [`Session::advance`], and shows `observer` the machine before each instruction, for as
    /// long as it answers `true`. This takes the time of the reference interpreter, and ignores guards.
    ///
    /// ```
    /// # use bezam::*;
    /// let program = Program::compile(Language::Pascal, "p.pas", "_PROGRAM P; _VAR X: REAL; _BEGIN X := 3; X := X / 7 _END.")?;
    /// let console = Console::new(std::io::empty(), std::io::sink());
    /// let mut session = Session::new(&program, EngineKind::default(), &Site::default(), console)?;
    /// let mut divisions = 0;
    /// let stop = session.observe(u64::MAX, |state| {
    ///     divisions += usize::from(state.action().mnemonic == "a/x");
    ///     true
    /// });
    /// assert_eq!((stop, divisions), (Stop::Finished, 1));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn observe(&mut self, limit: u64, mut observer: impl FnMut(State) -> bool) -> Stop {
        self.unless_ended(|run| run.observe(limit, &mut observer))
    }

    /// Writes out the guest's output and files after `stop`, which becomes an error if that fails.
    pub fn finish(&mut self, stop: Stop) -> Stop {
        match (self.run.finish(), stop) {
            (Err(error), Stop::Finished | Stop::Halted | Stop::Limit) => error.into(),
            (_, stop) => stop,
        }
    }

    /// Passes on what the guest has printed so far.
    pub fn flush(&mut self) -> io::Result<()> {
        self.run.flush()
    }

    /// Makes [`Session::advance`] stop before the instructions at `positions`, and after a change to
    /// a word at one of `addresses`. It may also stop in between. The engine keeps its speed.
    pub fn guard(&mut self, positions: &[usize], addresses: &[usize]) {
        self.run.guard(Guards { positions: positions.into(), addresses: addresses.into() });
    }

    /// The registers and the memory.
    pub fn state(&self) -> State<'_> {
        self.run.state()
    }

    /// The calls that are under way, the newest first, with their variables. Only a compiled program
    /// has any.
    ///
    /// ```
    /// # use bezam::*;
    /// let text = "begin integer I, SUM; SUM := 0;
    ///   for I := 1 step 1 until 1000000 do SUM := I end";
    /// let program = Program::compile(Language::Algams, "sum.algams", text)?;
    /// let console = Console::new(std::io::empty(), std::io::sink());
    /// let mut session = Session::new(&program, EngineKind::Interpreter, &Site::default(), console)?;
    /// assert_eq!(session.advance(5000), Stop::Limit);
    /// let main = &session.calls()[0];
    /// assert_eq!((main.line, main.variables[1].0.as_str()), (Some(2), "SUM"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn calls(&self) -> Vec<Call> {
        let Some(image) = &self.image else { return Vec::new() };
        let inspector = Inspector::new(image, self.state());
        let activations = inspector.activations(self.state().position());
        activations
            .iter()
            .filter(|call| !call.routine.is_library)
            .map(|call| inspector.report(call))
            .collect()
    }

    /// The state of the machine and its devices; `None` once the guest has ended.
    ///
    /// ```
    /// # use bezam::*;
    /// let program = Program::compile(Language::Pascal, "p.pas", "_PROGRAM P; _BEGIN WRITELN(1:1) _END.")?;
    /// let output = Capture::default();
    /// let start = |engine| Session::new(&program, engine, &Site::default(), Console::new(std::io::empty(), output.clone()));
    /// let (mut first, mut second) = (start(EngineKind::Reference)?, start(EngineKind::default())?);
    /// first.advance(100);
    /// second.restore(&first.snapshot().expect("it has not ended"))?;
    /// assert_eq!((second.run(u64::MAX), output.take()), (Stop::Finished, "1\n".into()));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn snapshot(&self) -> Option<Snapshot> {
        self.end.is_none().then(|| self.run.save(self.stored_image().clone()))
    }

    /// Goes to a snapshot of the same program. To go back, the console must be
    /// [rewindable](Console::rewindable).
    pub fn restore(&mut self, snapshot: &Snapshot) -> io::Result<()> {
        if snapshot.image != *self.stored_image() {
            return Err(io::Error::other("the snapshot is of another program"));
        }
        let restored = self.run.restore(snapshot);
        self.end = restored
            .as_ref()
            .err()
            .map(|error| io::Error::new(error.kind(), error.to_string()).into());
        restored
    }

    /// How many instructions the guest has completed.
    pub fn instructions(&self) -> u64 {
        self.state().instructions()
    }

    /// What has been translated since the last change of guards or snapshot.
    pub fn statistics(&self) -> Statistics {
        self.run.statistics()
    }

    fn stored_image(&self) -> &Option<Arc<[u8]>> {
        self.stored_image.get_or_init(|| self.image.as_ref().map(|image| image.to_bytes().into()))
    }

    fn unless_ended(&mut self, work: impl FnOnce(&mut dyn AnyRun) -> Stop) -> Stop {
        let stop = self.end.clone().unwrap_or_else(|| work(self.run.as_mut()));
        self.end = Some(stop.clone()).filter(|stop| *stop != Stop::Limit);
        stop
    }
}
