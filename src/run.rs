//! An engine with its supervisor. [`Run`] is generic over the machine, and [`AnyRun`] hides which
//! machine it is.

use std::io;
use std::sync::Arc;

use bezam_emu::besm6::whole::WholeBesm6;
use bezam_emu::besm6::whole::devices::Bus;
use bezam_emu::besm6::{Besm6, Dubna, Job, Site};
use bezam_emu::zam41::{System, Zam41};
use bezam_emu::{Console, Engine, Guards, Machine, Resumable, State, Statistics, Stop, roles};
use bezam_jit::Translatable;

use crate::{EngineKind, Program, Snapshot};

type Devices<'io, M> = Box<dyn Resumable<M> + 'io>;

pub struct Run<'io, M: Machine> {
    pub engine: Box<dyn Engine<M>>,
    pub supervisor: Devices<'io, M>,
    kind: EngineKind,
    guards: Guards,
    /// The trap that found its input empty, and is to be served again.
    unserved: Option<M::Trap>,
    /// Why the translator of an earlier engine of this run gave up.
    earlier_failure: Option<String>,
}

/// A machine together with the choice of its supervisor.
pub trait Bootable: Translatable {
    fn boot<'io>(
        program: &Program,
        site: &Site,
        console: Console<'io>,
    ) -> io::Result<(Box<Self>, Devices<'io, Self>)>;

    /// A trap that comes before the next instruction, and not from it.
    fn overdue(&self) -> Option<Self::Trap> {
        None
    }
}

impl Bootable for Besm6 {
    fn boot<'io>(
        program: &Program,
        site: &Site,
        console: Console<'io>,
    ) -> io::Result<(Box<Self>, Devices<'io, Self>)> {
        let (machine, supervisor) = Dubna::start(&program.job, site, console)?;
        Ok((machine, Box::new(supervisor)))
    }
}

impl Bootable for WholeBesm6 {
    fn boot<'io>(
        program: &Program,
        _: &Site,
        console: Console<'io>,
    ) -> io::Result<(Box<Self>, Devices<'io, Self>)> {
        let (image, equipment) = program.image().zip(program.equipment()).expect("it is equipped");
        let (machine, bus) = Bus::start(image, equipment, console);
        Ok((machine, Box::new(bus)))
    }

    fn overdue(&self) -> Option<Self::Trap> {
        Bus::overdue(self)
    }
}

impl Bootable for Zam41 {
    fn boot<'io>(
        program: &Program,
        _: &Site,
        console: Console<'io>,
    ) -> io::Result<(Box<Self>, Devices<'io, Self>)> {
        let Job::Image(image) = &program.job else {
            unreachable!("only an image names the ZAM-41")
        };
        let (machine, supervisor) = System::start(image, console);
        Ok((machine, Box::new(supervisor)))
    }
}

impl<'io, M: Bootable> Run<'io, M> {
    pub fn new(
        program: &Program,
        mut kind: EngineKind,
        site: &Site,
        console: Console<'io>,
    ) -> io::Result<Self> {
        // The supervisor is our own, so it is known what it would do.
        if let EngineKind::Jit(options) = &mut kind {
            options.standard_extracodes = true;
        }
        let (machine, supervisor) = M::boot(program, site, console)?;
        let mut run = Self {
            engine: kind.start(machine),
            supervisor,
            kind,
            guards: Guards::default(),
            unserved: None,
            earlier_failure: None,
        };
        program.snapshot.iter().try_for_each(|snapshot| run.restore(snapshot))?;
        Ok(run)
    }

    /// Replaces the engine, whose translations hold for only one machine and one set of guards.
    fn start_engine(&mut self, machine: Box<M>) {
        self.earlier_failure = self.statistics().failure;
        self.engine = self.kind.start(machine);
        self.engine.guard(self.guards.clone());
    }

    /// Completes the read that the guest was waiting in, and then serves every trap that `execute`
    /// runs into, until it gives none.
    fn serve_all(
        &mut self,
        limit: u64,
        mut execute: impl FnMut(&mut dyn Engine<M>) -> Option<M::Trap>,
    ) -> Stop {
        if self.awaits_input() && self.engine.machine().instructions() >= limit {
            return Stop::Limit;
        }
        while let Some(trap) = self.unserved.take().or_else(|| execute(self.engine.as_mut())) {
            if let Err(stop) = self.supervisor.serve(self.engine.machine_mut(), trap) {
                self.unserved = matches!(stop, Stop::AwaitingInput { .. }).then_some(trap);
                return stop;
            }
        }
        Stop::Limit
    }
}

/// A [`Run`] of any machine.
pub trait AnyRun {
    fn advance(&mut self, limit: u64) -> Stop;
    fn observe(&mut self, limit: u64, observer: &mut dyn FnMut(State) -> bool) -> Stop;
    fn awaits_input(&self) -> bool;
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
        self.serve_all(limit, |engine| engine.run(limit))
    }

    fn observe(&mut self, limit: u64, observer: &mut dyn FnMut(State) -> bool) -> Stop {
        self.serve_all(limit, |engine| {
            let machine = engine.machine_mut();
            while machine.instructions() < limit {
                // The observer must see each instruction once, so the devices have their turn first.
                if let Some(trap) = machine.overdue() {
                    return Some(trap);
                } else if !observer(machine.state()) {
                    break;
                } else if let Err(trap) = machine.step() {
                    return Some(trap);
                }
            }
            None
        })
    }

    fn awaits_input(&self) -> bool {
        self.unserved.is_some()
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
        Snapshot {
            image,
            machine: roles::Persistent::save(self.engine.machine()),
            devices: self.supervisor.save(),
        }
    }

    fn restore(&mut self, snapshot: &Snapshot) -> io::Result<()> {
        self.start_engine(roles::Persistent::restore(&snapshot.machine)?);
        self.unserved = None;
        self.supervisor.restore(&snapshot.devices)
    }

    fn statistics(&self) -> Statistics {
        let mut statistics = self.engine.statistics();
        statistics.failure = statistics.failure.or_else(|| self.earlier_failure.clone());
        statistics
    }
}
