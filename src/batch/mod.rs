//! Runs many programs on all cores, and keeps their results in a folder.
//!
//! A batch that is run again skips every job whose result is still current, so it resumes after a
//! crash. Several processes, on one host or many, can work in one folder at once.
//!
//! ```
//! use bezam::Ending;
//! use bezam::batch::{Batch, Job, Settings};
//!
//! let folder = tempfile::tempdir()?;
//! let jobs = ["examples/primes.pas", "examples/hello.msas"].map(Job::new);
//! let batch = Batch::new(jobs, folder.path(), Settings::default())?;
//!
//! let summary = batch.run(|report| println!("{} is done", report.record.name))?;
//! assert!(summary.reports.iter().all(|report| report.record.stop == Ending::Finished));
//! assert!(std::fs::read_to_string(folder.path().join("primes.out"))?.contains("46 PRIMES"));
//!
//! let again = batch.run(|_| {})?;
//! assert!(again.reports.iter().all(|report| report.was_done_earlier));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![cfg(not(target_family = "wasm"))]

mod fingerprint;
mod jobs;
mod records;
mod runner;
mod settings;
mod work;

pub use self::jobs::{Job, Shard};
pub use self::records::Record;
pub use self::runner::{Batch, Report, Summary};
pub use self::settings::Settings;
pub use self::work::Measurement;
