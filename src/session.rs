//! A program on an engine, with its devices.

use std::cell::OnceCell;
use std::io;
use std::sync::Arc;

use bezam_emu::besm6::whole::WholeBesm6;
use bezam_emu::besm6::{Besm6, Site};
use bezam_emu::image::{Image, MachineKind};
use bezam_emu::inspect::{Call, Inspector};
use bezam_emu::zam41::Zam41;
use bezam_emu::{Console, Guards, State, Statistics, Stop};

use crate::run::{AnyRun, Run};
use crate::{EngineKind, Interrupt, Program, Snapshot};

/// One run of a program.
///
/// Limits count all the instructions of the run, those before a snapshot included.
pub struct Session<'io> {
    run: Box<dyn AnyRun + 'io>,
    image: Option<Image>,
    stored_image: OnceCell<Option<Arc<[u8]>>>,
    /// How the guest has ended, if it has.
    end: Option<Stop>,
    interrupt: Option<Interrupt>,
    is_guarded: bool,
    is_whole_machine: bool,
    write_failure: Option<io::Error>,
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
            _ if program.equipment.is_some() => {
                Box::new(Run::<WholeBesm6>::new(program, engine, site, console)?)
            }
            _ => Box::new(Run::<Besm6>::new(program, engine, site, console)?),
        };
        Ok(Self {
            run,
            image: program.image().cloned(),
            stored_image: OnceCell::new(),
            end: None,
            interrupt: None,
            is_guarded: false,
            is_whole_machine: program.equipment.is_some(),
            write_failure: None,
        })
    }

    /// Lets `interrupt` stop this run from another thread or a signal handler. The run then gives
    /// [`Stop::Limit`], and can go on once the request has been cleared.
    #[must_use]
    pub fn with_interrupt(self, interrupt: Interrupt) -> Self {
        Self { interrupt: Some(interrupt), ..self }
    }

    /// Runs until the guest stops or has completed `limit` instructions, and then writes out its
    /// output and its files. A run that [awaits input](Stop::AwaitingInput) is only paused, so its
    /// files are not written yet.
    pub fn run(&mut self, limit: u64) -> Stop {
        match self.advance(limit) {
            pause @ Stop::AwaitingInput { .. } => pause,
            stop => self.finish(stop),
        }
    }

    /// Runs in the same way, but writes out nothing, so that the run can go on. It gives
    /// [`Stop::Limit`] at a [guard](Session::guard) too.
    pub fn advance(&mut self, limit: u64) -> Stop {
        let slice = if self.interrupt.is_some() { Interrupt::SLICE } else { u64::MAX };
        loop {
            let allowed = if self.is_interrupted() { 0 } else { slice };
            let end = limit.min(self.instructions().saturating_add(allowed));
            let stop = self.unless_ended(|run| run.advance(end));
            // The end of a slice cannot be told from a guard, so a guarded run returns at both.
            if stop != Stop::Limit || end == limit || allowed == 0 || self.is_guarded {
                return stop;
            }
        }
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
        let interrupt = self.interrupt.clone().unwrap_or_default();
        let mut goes_on = |state: State| !interrupt.is_requested() && observer(state);
        self.unless_ended(|run| run.observe(limit, &mut goes_on))
    }

    /// Writes out the guest's output and files after `stop`, which becomes an error if that fails.
    /// A fault or an earlier error stays as it is, and [`Session::write_failure`] has the new one.
    pub fn finish(&mut self, stop: Stop) -> Stop {
        self.write_failure = self.run.finish().err();
        match (&self.write_failure, stop) {
            (None, stop) | (_, stop @ (Stop::Fault(_) | Stop::Io { .. })) => stop,
            (Some(error), _) => io_stop(error),
        }
    }

    /// Why the last [`Session::finish`] could not write everything, if it could not.
    pub fn write_failure(&self) -> Option<&io::Error> {
        self.write_failure.as_ref()
    }

    /// Whether the guest has finished, halted or failed, so that only a snapshot can take it back.
    pub fn has_ended(&self) -> bool {
        self.end.is_some()
    }

    /// Whether the run's [`Interrupt`] is asking it to stop.
    pub fn is_interrupted(&self) -> bool {
        self.interrupt.as_ref().is_some_and(Interrupt::is_requested)
    }

    /// Whether the guest stands between two instructions, and has not ended or begun to read.
    pub(crate) fn is_at_rest(&self) -> bool {
        !self.has_ended() && !self.run.awaits_input()
    }

    /// Passes on what the guest has printed so far.
    pub fn flush(&mut self) -> io::Result<()> {
        self.run.flush()
    }

    /// Makes [`Session::advance`] stop before the instructions at `positions`, and after a change to
    /// a word at one of `addresses`. It may also stop in between. The engine keeps its speed.
    pub fn guard(&mut self, positions: &[usize], addresses: &[usize]) {
        self.is_guarded = !positions.is_empty() || !addresses.is_empty();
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

    /// The state of the machine and its devices. There is none once the guest has ended, or while
    /// it awaits input. A whole machine has one after the end of its script or its input too.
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
        let is_only_left = self.is_whole_machine && self.end == Some(Stop::Finished);
        (self.is_at_rest() || is_only_left).then(|| self.run.save(self.stored_image().clone()))
    }

    /// Goes to a snapshot of the same program. To go back, the console must be
    /// [rewindable](Console::rewindable).
    pub fn restore(&mut self, snapshot: &Snapshot) -> io::Result<()> {
        if snapshot.image != *self.stored_image() {
            return Err(io::Error::other("the snapshot is of another program"));
        }
        let restored = self.run.restore(snapshot);
        self.end = restored.as_ref().err().map(io_stop);
        restored
    }

    /// How many instructions the guest has completed.
    pub fn instructions(&self) -> u64 {
        self.state().instructions()
    }

    /// What has been translated since the last change of guards or snapshot. A failure of the
    /// translator is remembered for the whole session.
    pub fn statistics(&self) -> Statistics {
        self.run.statistics()
    }

    fn stored_image(&self) -> &Option<Arc<[u8]>> {
        self.stored_image.get_or_init(|| self.image.as_ref().map(|image| image.to_bytes().into()))
    }

    fn unless_ended(&mut self, work: impl FnOnce(&mut dyn AnyRun) -> Stop) -> Stop {
        let stop = self.end.clone().unwrap_or_else(|| work(self.run.as_mut()));
        self.end = Some(stop.clone())
            .filter(|stop| !matches!(stop, Stop::Limit | Stop::AwaitingInput { .. }));
        stop
    }
}

fn io_stop(error: &io::Error) -> Stop {
    Stop::Io { kind: error.kind(), message: error.to_string() }
}
