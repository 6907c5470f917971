//! An engine with its supervisor, for one machine and for either.

use std::io;
use std::sync::Arc;

use bezam_emu::besm6::{Besm6, Dubna, Job, Site};
use bezam_emu::zam41::{System, Zam41};
use bezam_emu::{Console, Engine, Guards, Resumable, State, Statistics, Stop};
use bezam_jit::Translatable;

use crate::{EngineKind, Program, Snapshot};

type Devices<'io, M> = Box<dyn Resumable<M> + 'io>;

pub struct Run<'io, M> {
    pub engine: Box<dyn Engine<M>>,
    pub supervisor: Devices<'io, M>,
    kind: EngineKind,
    guards: Guards,
}

/// A machine together with the choice of its supervisor.
pub trait Bootable: Translatable {
    fn boot<'io>(
        job: &Job,
        site: &Site,
        console: Console<'io>,
    ) -> io::Result<(Box<Self>, Devices<'io, Self>)>;
}

impl Bootable for Besm6 {
    fn boot<'io>(
        job: &Job,
        site: &Site,
        console: Console<'io>,
    ) -> io::Result<(Box<Self>, Devices<'io, Self>)> {
        let (machine, supervisor) = Dubna::start(job, site, console)?;
        Ok((machine, Box::new(supervisor)))
    }
}

impl Bootable for Zam41 {
    fn boot<'io>(
        job: &Job,
        _: &Site,
        console: Console<'io>,
    ) -> io::Result<(Box<Self>, Devices<'io, Self>)> {
        let Job::Image(image) = job else { unreachable!("only an image names the ZAM-41") };
        let (machine, supervisor) = System::start(image, console);
        Ok((machine, Box::new(supervisor)))
    }
}

impl<'io, M: Bootable> Run<'io, M> {
    pub fn new(
        program: &Program,
        kind: EngineKind,
        site: &Site,
        console: Console<'io>,
    ) -> io::Result<Self> {
        let (machine, supervisor) = M::boot(&program.job, site, console)?;
        let mut run =
            Self { engine: kind.start(machine), supervisor, kind, guards: Guards::default() };
        program.snapshot.iter().try_for_each(|snapshot| run.restore(snapshot))?;
        Ok(run)
    }

    /// An engine's translations hold for one machine and one set of guards.
    fn start_engine(&mut self, machine: Box<M>) {
        self.engine = self.kind.start(machine);
        self.engine.guard(self.guards.clone());
    }
}

/// A [`Run`] of either machine.
pub trait AnyRun {
    fn advance(&mut self, limit: u64) -> Stop;
    fn observe(&mut self, limit: u64, observer: &mut dyn FnMut(State) -> bool) -> Stop;
    fn finish(&mut self) -> io::Result<()>;
    fn flush(&mut self) -> io::Result<()>;
    fn guard(&mut self, guards: Guards);
    fn state(&self) -> State<'_>;
    fn save(&self, image: Option<Arc<[u8]>>) -> Snapshot;
    fn restore(&mut self, snapshot: &Snapshot) -> io::Result<()>;
    fn statistics(&self) -> Statistics;
}

impl<M: Bootable> AnyRun for Run<'_, M> {
    fn advance(&mut self, limit: u64) -> Stop {
        self.guards.addresses.iter().for_each(|&address| self.engine.machine_mut().watch(address));
        bezam_emu::run(self.engine.as_mut(), self.supervisor.as_mut(), limit)
    }

    fn observe(&mut self, limit: u64, observer: &mut dyn FnMut(State) -> bool) -> Stop {
        let machine = self.engine.machine_mut();
        while machine.instructions() < limit && observer(machine.state()) {
            if let Err(stop) = machine.step().or_else(|trap| self.supervisor.serve(machine, trap)) {
                return stop;
            }
        }
        Stop::Limit
    }

    fn finish(&mut self) -> io::Result<()> {
        self.supervisor.finish()
    }

    fn flush(&mut self) -> io::Result<()> {
        self.supervisor.flush()
    }

    fn guard(&mut self, mut guards: Guards) {
        guards.addresses.iter_mut().for_each(|address| *address %= M::ADDRESSES);
        if guards != self.guards {
            self.guards = guards;
            self.start_engine(self.engine.machine().copy());
        }
    }

    fn state(&self) -> State<'_> {
        self.engine.machine().state()
    }

    fn save(&self, image: Option<Arc<[u8]>>) -> Snapshot {
        Snapshot { image, machine: self.engine.machine().save(), devices: self.supervisor.save() }
    }

    fn restore(&mut self, snapshot: &Snapshot) -> io::Result<()> {
        self.start_engine(M::restore(&snapshot.machine)?);
        self.supervisor.restore(&snapshot.devices)
    }

    fn statistics(&self) -> Statistics {
        self.engine.statistics()
    }
}
