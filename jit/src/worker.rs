//! Translates one region at a time, on the guest's thread or on one of its own.

use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};
use std::thread;
use std::time::{Duration, Instant};

use crate::cache::Source;
use crate::compiler::{Compiler, Host, HostCode};
use crate::guest::Guest;
use crate::{Error, Optimisation, Options, affinity};

pub struct Translation {
    pub source: Source,
    pub code: HostCode,
    /// Comes with the first translation.
    pub host: Option<Host>,
    pub time: Duration,
}

pub struct Worker<M: Guest> {
    seat: Seat<M>,
    results: Receiver<Result<Translation, Error>>,
    is_busy: bool,
}

enum Seat<M: Guest> {
    Here(Box<Bench>),
    /// The thread ends when this sender is dropped. Nobody waits for it: it owns all that it uses.
    /// Each job names the core that the guest is on.
    Apart(Sender<(Source, M::Region, usize)>),
}

/// Even setting Cranelift up is left until the first job, and so to the worker's thread.
struct Bench {
    options: Options,
    table: usize,
    compiler: Option<Compiler>,
    results: Sender<Result<Translation, Error>>,
}

impl<M: Guest> Worker<M> {
    /// `table` is the address of the table through which regions find one another.
    pub fn new(options: Options, table: usize) -> Result<Self, Error> {
        let (deliver, results) = mpsc::channel();
        let mut bench = Bench { options, table, compiler: None, results: deliver };
        let seat = if options.has(Optimisation::Background) {
            let (submit, jobs) = mpsc::channel();
            let serve = move || {
                let mut avoid = affinity::avoider();
                for (source, region, guest_core) in jobs {
                    if options.has(Optimisation::OwnCore) {
                        avoid(guest_core);
                    }
                    bench.serve::<M>(source, &region);
                }
            };
            thread::Builder::new()
                .name("translator".into())
                .spawn(serve)
                .map_err(|error| Error::Host(error.to_string()))?;
            Seat::Apart(submit)
        } else {
            Seat::Here(Box::new(bench))
        };
        Ok(Self { seat, results, is_busy: false })
    }

    /// Whether a translation has been asked for and not yet collected.
    pub fn is_busy(&self) -> bool {
        self.is_busy
    }

    pub fn submit(&mut self, source: Source, region: M::Region) {
        self.is_busy = true;
        match &mut self.seat {
            Seat::Here(bench) => bench.serve::<M>(source, &region),
            // A thread that has died shows when its result is collected.
            Seat::Apart(submit) => _ = submit.send((source, region, affinity::current_core())),
        }
    }

    pub fn collect(&mut self) -> Result<Option<Translation>, Error> {
        match self.results.try_recv() {
            Ok(translation) => {
                self.is_busy = false;
                translation.map(Some)
            }
            Err(TryRecvError::Empty) => Ok(None),
            Err(TryRecvError::Disconnected) => {
                Err(Error::Compile("the translator thread has died".into()))
            }
        }
    }
}

impl Bench {
    fn serve<M: Guest>(&mut self, source: Source, region: &M::Region) {
        let translation = self.translate::<M>(source, region);
        // The engine may be gone by now.
        _ = self.results.send(translation);
    }

    fn translate<M: Guest>(
        &mut self,
        source: Source,
        region: &M::Region,
    ) -> Result<Translation, Error> {
        let start = Instant::now();
        let mut host = None;
        let compiler = match &mut self.compiler {
            Some(compiler) => compiler,
            unmade => {
                let compiler = unmade.insert(Compiler::new(self.options, self.table)?);
                host = Some(compiler.host::<M>()?);
                compiler
            }
        };
        Ok(Translation { source, code: compiler.region::<M>(region)?, host, time: start.elapsed() })
    }
}
