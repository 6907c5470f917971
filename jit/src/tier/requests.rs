//! The two places that new code comes from, and what has already been asked of each.

use std::sync::Arc;
use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::Error;
use crate::guest::Guest;
use crate::options::Options;
use crate::pool::{JobId, Pool};
use crate::source::Source;
use crate::stored::Loader;

/// A speculative job waits this long. A loop that turns out to be hot has shown it by then, and is
/// discovered again with a better profile.
const SPECULATIVE_DELAY: Duration = Duration::from_millis(1);
/// This bounds the memory and the time that go into jobs which may never be served.
const MOST_SPECULATIVE_JOBS: usize = 1000;
/// A word that is patched again and again would otherwise take more and more memory.
const MOST_REMEMBERED_LOOKUPS: usize = 50_000;
/// In a job's priority, each arrival that waits for it is worth this many instructions of recency.
const ARRIVAL_WEIGHT: u64 = 200;

/// A position with the word that is there, which tells overlays apart.
pub type Place = (usize, u64);

/// Why a translation is wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Urgency {
    /// The place is only warm, but a core is idle and a later run will gain.
    Speculative,
    /// The place has a draft, which has stayed hot.
    Refinement,
    /// The place is hot.
    Hot,
}

pub struct Translator<M: Guest> {
    pub pool: Pool<M>,
    pub loader: Option<Loader>,
    /// The keys and first words that the loader has been asked for.
    looked_up: FxHashSet<(usize, u64)>,
    jobs: FxHashMap<JobId, Request>,
    /// For each jump target in a waiting region, the newest job that will serve it.
    covered: FxHashMap<Place, JobId>,
    /// How many of the jobs are refinements.
    refinements: usize,
}

struct Request {
    urgency: Urgency,
    entry: Place,
    targets: Vec<Place>,
    /// How often the interpreter has come to the region since it was asked for.
    arrivals: u64,
}

impl<M: Guest> Translator<M> {
    pub fn new(options: Options) -> Result<Self, Error> {
        let (pool, loader) = Pool::new(options)?;
        let (looked_up, jobs, covered) = Default::default();
        Ok(Self { pool, loader, looked_up, jobs, covered, refinements: 0 })
    }

    /// Whether this is the first time that stored code is wanted for a key with this first word.
    pub fn is_first_lookup(&mut self, key: usize, word: u64) -> bool {
        if self.looked_up.len() >= MOST_REMEMBERED_LOOKUPS {
            self.looked_up.clear();
        }
        self.loader.is_some() && self.looked_up.insert((key, word))
    }

    pub fn covers(&self, place: Place) -> bool {
        self.covered.contains_key(&place)
    }

    pub fn is_refining(&self) -> bool {
        self.refinements > 0
    }

    pub fn can_speculate(&self) -> bool {
        self.jobs.len() < MOST_SPECULATIVE_JOBS && self.pool.has_spare_core()
    }

    /// Notes more arrivals at a hot place. Returns whether a job will serve it, which then moves up
    /// the queue. A speculative job does not count while it can be replaced.
    pub fn hasten(&mut self, place: Place, arrivals: u16, now: u64) -> bool {
        let Some(&id) = self.covered.get(&place) else { return false };
        let request = self.jobs.get_mut(&id).expect("a job's targets are forgotten with it");
        if request.urgency == Urgency::Hot {
            request.arrivals += u64::from(arrivals);
            self.pool.promote(id, now + ARRIVAL_WEIGHT * request.arrivals);
        } else if request.entry != place {
            return false;
        } else if self.pool.withdraw(id) {
            self.forget(id);
            return false;
        }
        true
    }

    /// Has a region translated. `targets` are those of its places that have been jumped to.
    pub fn request(
        &mut self,
        (source, region): (Source, M::Region),
        targets: Vec<Place>,
        urgency: Urgency,
        now: u64,
    ) {
        let entry = (source.position, source.entry().word);
        // The code that a job runs first is the likeliest to be run by other jobs.
        let (priority, delay) = match urgency {
            Urgency::Speculative => (0, SPECULATIVE_DELAY),
            Urgency::Refinement => (1, Duration::ZERO),
            Urgency::Hot => (now + 2, Duration::ZERO),
        };
        let id = self.pool.submit(Arc::new(source), region, priority, delay);
        self.refinements += usize::from(urgency == Urgency::Refinement);
        self.covered.extend(targets.iter().map(|&place| (place, id)));
        self.jobs.insert(id, Request { urgency, entry, targets, arrivals: 0 });
    }

    /// Notes that a job is no longer waiting.
    pub fn forget(&mut self, id: JobId) {
        let Some(request) = self.jobs.remove(&id) else { return };
        self.refinements -= usize::from(request.urgency == Urgency::Refinement);
        for place in request.targets {
            if self.covered.get(&place) == Some(&id) {
                self.covered.remove(&place);
            }
        }
    }
}
