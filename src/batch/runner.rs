//! Hands the jobs of a batch to threads, and gathers the results of all processes.

use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use rayon::iter::Either;
use rayon::prelude::*;

use super::fingerprint::{self, Fingerprinter};
use super::jobs::{self, Job, Task};
use super::records::{Claim, Folder, Record};
use super::settings::Settings;
use super::work::{Measurement, work};
use crate::{Ending, RunError, Site};

/// The compilers recurse, so a worker gets as much stack as a main thread has.
const STACK_BYTES: usize = 8 << 20;
/// How often a job that another process is running is looked at again.
const RETRY_INTERVAL: Duration = Duration::from_millis(100);

/// A list of jobs with the folder for their results.
pub struct Batch {
    tasks: Vec<Task>,
    folder: Folder,
    settings: Settings,
}

/// What has become of one job.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// Its result.
    pub record: Record,
    /// Whether the result was in the folder already, from an earlier batch or another process.
    pub was_done_earlier: bool,
    /// What the run took, if the job has run now.
    pub measurement: Option<Measurement>,
}

/// What has become of a batch.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Summary {
    /// The jobs of this shard in the order of the list, less those that an interrupt left undone.
    pub reports: Vec<Report>,
    /// The stored results that are left out of `results.jsonl`, because they were made from other
    /// files, options or tapes, or by another build of bezam.
    pub stale: Vec<Record>,
    /// Whether the folder's file system has no locks, so that two processes could take one job.
    pub lacks_locks: bool,
}

/// The state that the threads of one [`Batch::run`] share.
struct Runner<'a> {
    batch: &'a Batch,
    fingerprinter: Fingerprinter,
    lacks_locks: AtomicBool,
}

impl Batch {
    /// Names the jobs and creates `folder` if need be. Every shard must be given the whole list.
    pub fn new(
        jobs: impl IntoIterator<Item = Job>,
        folder: &Path,
        mut settings: Settings,
    ) -> Result<Self, RunError> {
        settings.site.file_system = Site::default().file_system;
        let tasks = jobs::tasks(jobs.into_iter().collect())?;
        Ok(Self { tasks, folder: Folder::create(folder)?, settings })
    }

    /// How many jobs this shard has.
    pub fn job_count(&self) -> usize {
        self.own_tasks().count()
    }

    /// Runs each job of this shard that has no current result, and then writes `results.jsonl`.
    /// `on_report` is called from the workers as each job is done. One job's failure stops no other.
    pub fn run(&self, on_report: impl Fn(&Report) + Sync) -> Result<Summary, RunError> {
        let runner = Runner {
            batch: self,
            fingerprinter: Fingerprinter::default(),
            lacks_locks: AtomicBool::new(false),
        };
        let mut reports = self.thread_pool()?.install(|| runner.run_all(&on_report));
        reports.sort_by_key(|report| report.record.job);
        let mut stale = Vec::new();
        self.folder.merge(|| {
            let current;
            (current, stale) = runner.stored_records();
            current
        })?;
        Ok(Summary { reports, stale, lacks_locks: runner.lacks_locks.into_inner() })
    }

    fn own_tasks(&self) -> impl Iterator<Item = &Task> {
        self.tasks.iter().filter(|task| self.settings.shard.has(task))
    }

    fn thread_pool(&self) -> Result<rayon::ThreadPool, RunError> {
        let wanted = self.settings.threads.or(thread::available_parallelism().ok());
        let threads = wanted.map_or(1, NonZeroUsize::get).min(self.job_count()).max(1);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES);
        pool.build()
            .map_err(|error| RunError::Refused(format!("cannot start {threads} threads: {error}")))
    }
}

impl Runner<'_> {
    /// A job that another process holds is put off, and tried again until that process has ended
    /// it or has died.
    fn run_all(&self, on_report: &(impl Fn(&Report) + Sync)) -> Vec<Report> {
        let interrupt = &self.batch.settings.interrupt;
        let (mut waiting, mut reports): (Vec<_>, Vec<_>) =
            (self.batch.own_tasks().collect(), vec![]);
        loop {
            // A bridge hands the jobs out one by one, so that no thread is left with several long ones.
            let tasks = waiting.into_iter().take_while(|_| !interrupt.is_requested()).par_bridge();
            let done: Vec<_>;
            (done, waiting) = tasks.partition_map(|task| {
                self.attempt(task).inspect(on_report).map_or(Either::Right(task), Either::Left)
            });
            reports.extend(done);
            if waiting.is_empty() || interrupt.is_requested() {
                return reports;
            }
            thread::sleep(RETRY_INTERVAL);
        }
    }

    /// Gives `None` if the job is not done, because another process holds it or it was interrupted.
    fn attempt(&self, task: &Task) -> Option<Report> {
        let Batch { folder, settings, .. } = self.batch;
        let claim = folder.claim(task);
        match claim {
            Ok(Claim::Taken) => return None,
            Ok(Claim::Unlockable) => self.lacks_locks.store(true, Ordering::Relaxed),
            _ => {}
        }
        let fingerprint = self.fingerprinter.of(task, settings);
        let is_current = |record: &Record| {
            fingerprint.is_complete
                && record.fingerprint == fingerprint.text
                && !record.has_error()
                && folder.path(task, "out").is_file()
        };
        if let Some(record) = folder.record(task).filter(is_current) {
            return Some(Report { record, was_done_earlier: true, measurement: None });
        }

        let mut record = Record::new(task, fingerprint.text);
        let measurement = claim
            .and_then(|_held| work(task, settings, folder, &mut record))
            .unwrap_or_else(|error| {
                (record.stop, record.status) = (Ending::Error, Ending::Error.exit_status());
                record.messages.push(error.to_string());
                None
            });
        (record.stop != Ending::Interrupted).then_some(Report {
            record,
            was_done_earlier: false,
            measurement,
        })
    }

    /// The records of all shards, divided into the current ones and the stale ones. A record of
    /// version 1 is judged by its own weaker checksum, and stands until its job is run again.
    fn stored_records(&self) -> (Vec<Record>, Vec<Record>) {
        let Batch { tasks, folder, settings } = self.batch;
        let (mut current, mut stale) = (Vec::new(), Vec::new());
        for (task, record) in tasks.iter().filter_map(|task| Some((task, folder.record(task)?))) {
            let expected = match record.version {
                1 => fingerprint::of_version_1(task, settings),
                _ => Some(self.fingerprinter.of(task, settings).text),
            };
            if expected.as_ref() == Some(&record.fingerprint) { &mut current } else { &mut stale }
                .push(record);
        }
        (current, stale)
    }
}
