//! Translates regions, on the guest's thread or on as many others as there are spare cores.

mod affinity;
mod compiler;
mod cores;
mod queue;
mod schedule;
mod worker;

use std::cell::RefCell;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::{Duration, Instant};

use cranelift_codegen::isa::TargetIsa;

pub use self::compiler::{Compiler, host_isa};
use self::cores::GuestCore;
pub use self::queue::JobId;
use self::queue::{Job, Queue};
use self::schedule::Schedule;
pub use self::worker::Translation;
use self::worker::{Worker, Workshop};
use crate::error::Error;
use crate::guest::Guest;
use crate::options::{Optimisation, Options};
use crate::source::Source;
use crate::stored::{Loader, Writer};

/// A guest seldom finds new code fast enough for more, and each thread takes some megabytes.
const MOST_THREADS: usize = 6;

/// Its threads end when it is dropped. Nobody waits for them, since they own all that they use.
pub struct Pool<M: Guest> {
    workshop: Arc<Workshop>,
    queue: Arc<Queue<M::Region>>,
    results: Receiver<Result<Translation, Error>>,
    /// Without background translation this worker serves each job as it is submitted.
    own_worker: Option<Worker>,
    /// In tests this may stand in for the threads.
    schedule: Option<Box<RefCell<Schedule<M>>>>,
    threads: usize,
    is_short_handed: bool,
    submitted: u64,
    core: GuestCore,
    /// The core on which the guest was last seen.
    core_number: Arc<AtomicUsize>,
}

impl<M: Guest> Pool<M> {
    /// Starts no thread yet. If there is a stored cache, its loader comes too.
    pub fn new(options: Options) -> Result<(Self, Option<Loader>), Error> {
        let isa = host_isa(&options)?;
        let writer = options.cache.map(|folder| Writer::new::<M>(folder, isa.as_ref(), &options));
        let loader = writer.as_ref().and_then(Writer::loader);
        let stored_trampoline = loader.as_ref().and_then(Loader::trampoline);
        let loader = loader.filter(|_| stored_trampoline.is_some());
        let (deliver, results) = mpsc::channel();
        let workshop = Arc::new(Workshop {
            isa,
            options,
            writer,
            trampoline: stored_trampoline.map_or_else(OnceLock::new, OnceLock::from),
            results: deliver,
            has_results: AtomicBool::new(false),
        });
        let schedule = |seed| Box::new(RefCell::new(Schedule::new(seed, &workshop)));
        let pool = Self {
            schedule: options.schedule.map(schedule),
            workshop,
            queue: Arc::new(Queue::new()),
            results,
            own_worker: None,
            threads: 0,
            is_short_handed: false,
            submitted: 0,
            core: GuestCore::claim(),
            core_number: Arc::default(),
        };
        Ok((pool, loader))
    }

    /// The host, and the code by which it enters regions. That exists once any region does.
    pub fn host(&self) -> (Arc<dyn TargetIsa>, Vec<u8>) {
        let trampoline = self.workshop.trampoline.get().expect("it comes before any region");
        (self.workshop.isa.clone(), trampoline.clone())
    }

    /// Whether a translation can be made without slowing any guest.
    pub fn has_spare_core(&self) -> bool {
        self.workshop.options.has(Optimisation::Background)
            && (self.schedule.is_some() || self.core.spare() > 0)
    }

    /// Has a region translated. No worker takes it before `delay` has passed, and in the background
    /// there is none before [`Pool::staff`].
    pub fn submit(
        &mut self,
        source: Arc<Source>,
        region: M::Region,
        priority: u64,
        delay: Duration,
    ) -> JobId {
        self.submitted += 1;
        let id = JobId(self.submitted);
        let job = Job { id, source, region, priority, earliest: Instant::now() + delay };
        if !self.workshop.options.has(Optimisation::Background) {
            self.own_worker
                .get_or_insert_with(|| Worker::new(self.workshop.clone()))
                .serve::<M>(job);
            return id;
        }
        self.is_short_handed = self.queue.push(job) && self.schedule.is_none();
        id
    }

    /// Starts another thread, if the last job found none idle and there is a core for it.
    pub fn staff(&mut self) -> Result<(), Error> {
        self.core_number.store(affinity::current_core(), Ordering::Relaxed);
        let is_wanted = std::mem::take(&mut self.is_short_handed);
        if is_wanted && self.threads < self.core.spare().clamp(1, MOST_THREADS) {
            self.start_thread()?;
        }
        Ok(())
    }

    pub fn promote(&self, id: JobId, priority: u64) {
        self.yield_to_schedule();
        self.queue.promote(id, priority);
    }

    /// Takes a job back. Returns whether that was still possible.
    pub fn withdraw(&self, id: JobId) -> bool {
        self.yield_to_schedule();
        self.queue.withdraw(id)
    }

    /// The translations that have been finished since the last call.
    #[inline]
    pub fn collect(&self) -> Vec<Result<Translation, Error>> {
        self.yield_to_schedule();
        let flag = &self.workshop.has_results;
        if flag.load(Ordering::Relaxed) && flag.swap(false, Ordering::Acquire) {
            self.results.try_iter().collect()
        } else {
            Vec::new()
        }
    }

    #[inline]
    fn yield_to_schedule(&self) {
        if let Some(schedule) = &self.schedule {
            schedule.borrow_mut().run(&self.queue);
        }
    }

    fn start_thread(&mut self) -> Result<(), Error> {
        let (workshop, queue) = (self.workshop.clone(), self.queue.clone());
        let guest_core = self.core_number.clone();
        let keeps_apart = workshop.options.has(Optimisation::OwnCore);
        let work = move || {
            let mut avoid = affinity::avoider();
            let mut next_job = || {
                if keeps_apart {
                    avoid(guest_core.load(Ordering::Relaxed));
                }
                queue.take()
            };
            let mut worker = Worker::new(workshop);
            while let Some(job) = next_job() {
                worker.serve::<M>(job);
            }
        };
        let started = thread::Builder::new().name("translator".into()).spawn(work);
        started.map_err(|error| Error::Host(error.to_string()))?;
        self.threads += 1;
        Ok(())
    }
}

impl<M: Guest> Drop for Pool<M> {
    fn drop(&mut self) {
        self.queue.close();
    }
}
