//! Translates one region at a time, on the guest's thread or on one of its own.

use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};
use std::thread;
use std::time::{Duration, Instant};

use crate::Error;
use crate::cache::Source;
use crate::compiler::{Compiler, HostCode};
use crate::guest::Guest;

pub struct Translation {
    pub source: Source,
    pub code: Result<HostCode, Error>,
    pub time: Duration,
}

pub struct Worker<M: Guest> {
    seat: Seat<M>,
    results: Receiver<Translation>,
    busy: bool,
}

enum Seat<M: Guest> {
    Here(Box<Compiler>, Sender<Translation>),
    /// The thread ends when this sender is dropped. Nobody waits for it: it owns all that it uses.
    Apart(Sender<(Source, M::Region)>),
}

impl<M: Guest> Worker<M> {
    pub fn new(mut compiler: Compiler, background: bool) -> Result<Self, Error> {
        let (deliver, results) = mpsc::channel();
        let seat = if background {
            let (submit, jobs) = mpsc::channel();
            let serve = move || {
                jobs.iter()
                    .try_for_each(|(source, region)| {
                        deliver.send(translate::<M>(&mut compiler, source, &region))
                    })
                    .is_ok()
            };
            thread::Builder::new()
                .name("translator".into())
                .spawn(serve)
                .map_err(|error| Error::Host(error.to_string()))?;
            Seat::Apart(submit)
        } else {
            Seat::Here(Box::new(compiler), deliver)
        };
        Ok(Self { seat, results, busy: false })
    }

    /// Whether a translation has been asked for and not yet collected.
    pub fn is_busy(&self) -> bool {
        self.busy
    }

    pub fn submit(&mut self, source: Source, region: M::Region) {
        self.busy = true;
        // A thread that has died shows when its result is collected.
        _ = match &mut self.seat {
            Seat::Here(compiler, deliver) => {
                deliver.send(translate::<M>(compiler, source, &region)).is_ok()
            }
            Seat::Apart(submit) => submit.send((source, region)).is_ok(),
        };
    }

    pub fn collect(&mut self) -> Result<Option<Translation>, Error> {
        match self.results.try_recv() {
            Ok(translation) => {
                self.busy = false;
                Ok(Some(translation))
            }
            Err(TryRecvError::Empty) => Ok(None),
            Err(TryRecvError::Disconnected) => {
                Err(Error::Compile("the translator thread has died".into()))
            }
        }
    }
}

fn translate<M: Guest>(compiler: &mut Compiler, source: Source, region: &M::Region) -> Translation {
    let start = Instant::now();
    let code = compiler.region::<M>(region);
    Translation { source, code, time: start.elapsed() }
}
