//! The regions that wait to be translated. The most urgent is taken first, and of equals the oldest.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::source::Source;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct JobId(pub u64);

pub struct Job<Region> {
    pub id: JobId,
    pub source: Arc<Source>,
    pub region: Region,
    pub priority: u64,
    /// Until then the guest has the chance to withdraw the job in favour of a better one.
    pub earliest: Instant,
}

pub struct Queue<Region> {
    state: Mutex<State<Region>>,
    arrival: Condvar,
}

struct State<Region> {
    jobs: Vec<Job<Region>>,
    idle_workers: usize,
    is_closed: bool,
}

impl<Region> Queue<Region> {
    pub fn new() -> Self {
        let state = State { jobs: Vec::new(), idle_workers: 0, is_closed: false };
        Self { state: Mutex::new(state), arrival: Condvar::new() }
    }

    /// Returns whether more jobs wait than there are idle workers.
    pub fn push(&self, job: Job<Region>) -> bool {
        let mut state = self.lock();
        state.jobs.push(job);
        let (jobs, idle_workers) = (state.jobs.len(), state.idle_workers);
        drop(state);
        if idle_workers > 0 {
            self.arrival.notify_one();
        }
        jobs > idle_workers
    }

    /// Changes the priority of a job, unless a worker has taken it.
    pub fn promote(&self, id: JobId, priority: u64) {
        if let Some(job) = self.lock().jobs.iter_mut().find(|job| job.id == id) {
            job.priority = priority;
        }
    }

    /// Takes a job back. Returns whether it was still waiting.
    pub fn withdraw(&self, id: JobId) -> bool {
        let jobs = &mut self.lock().jobs;
        jobs.iter().position(|job| job.id == id).map(|index| jobs.swap_remove(index)).is_some()
    }

    /// Waits for the next job. There is none once the queue is closed.
    pub fn take(&self) -> Option<Job<Region>> {
        let mut state = self.lock();
        while !state.is_closed {
            let now = Instant::now();
            if let Some(job) = state.most_urgent(|job| job.earliest <= now) {
                return Some(job);
            }
            let soonest = state.jobs.iter().map(|job| job.earliest - now).min();
            state.idle_workers += 1;
            let woken = self.arrival.wait_timeout(state, soonest.unwrap_or(Duration::MAX));
            state = woken.unwrap_or_else(PoisonError::into_inner).0;
            state.idle_workers -= 1;
        }
        None
    }

    /// The next job, as if every delay had passed.
    pub fn take_at_once(&self) -> Option<Job<Region>> {
        self.lock().most_urgent(|_| true)
    }

    pub fn close(&self) {
        self.lock().is_closed = true;
        self.arrival.notify_all();
    }

    fn lock(&self) -> MutexGuard<'_, State<Region>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<Region> State<Region> {
    fn most_urgent(&mut self, is_ready: impl Fn(&Job<Region>) -> bool) -> Option<Job<Region>> {
        let ready = self.jobs.iter().enumerate().filter(|(_, job)| is_ready(job));
        let (index, _) = ready.max_by_key(|(_, job)| (job.priority, !job.id.0))?;
        Some(self.jobs.swap_remove(index))
    }
}
