//! What a batch leaves in its folder. Each job's record is a file of its own, written last and by
//! rename, so a job is done wholly or not at all, and several processes can share the folder.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::jobs::Job;
use crate::cli::Error;
use crate::cli::output::write_file;

const VERSION: u32 = 1;

/// A line of `results.jsonl`. Nothing in it depends on the host or on the other jobs.
#[derive(Serialize, Deserialize)]
pub struct Record {
    pub version: u32,
    pub job: usize,
    pub name: String,
    pub file: String,
    pub machine: Option<String>,
    pub stop: String,
    pub status: u8,
    pub instructions: u64,
    /// What `run` would have said on standard error.
    pub messages: Vec<String>,
    /// Of the program, its input and the options.
    pub fingerprint: String,
}

pub struct Folder(PathBuf);

impl Record {
    /// The record of a job that could not start.
    pub fn new(job: &Job, fingerprint: String) -> Self {
        Self {
            version: VERSION,
            job: job.number,
            name: job.name.clone(),
            file: job.file.display().to_string(),
            machine: None,
            stop: "error".into(),
            status: crate::cli::Status::BadFile as u8,
            instructions: 0,
            messages: Vec::new(),
            fingerprint,
        }
    }
}

impl Folder {
    pub fn create(path: &Path) -> Result<Self, Error> {
        fs::create_dir_all(path.join("records"))
            .map_err(|cause| Error::Write(path.into(), cause))?;
        Ok(Self(path.into()))
    }

    /// `NAME.extension`.
    pub fn path(&self, job: &Job, extension: &str) -> PathBuf {
        self.0.join(format!("{}.{extension}", job.name))
    }

    pub fn record(&self, job: &Job) -> Option<Record> {
        let record: Record = serde_json::from_slice(&fs::read(self.record_path(job)).ok()?).ok()?;
        (record.version == VERSION && record.file == job.file.display().to_string())
            .then_some(Record { job: job.number, ..record })
    }

    pub fn forget(&self, job: &Job) {
        // There may be none.
        _ = fs::remove_file(self.record_path(job));
    }

    pub fn keep(&self, job: &Job, record: &Record) -> Result<(), Error> {
        write_file(&self.record_path(job), line(record).as_bytes())
    }

    /// Writes `results.jsonl` from all the records that there are of these jobs, whoever made them.
    pub fn merge(&self, jobs: &[Job]) -> Result<(), Error> {
        let path = self.0.join("records/lock");
        let lock = File::create(&path).map_err(|cause| Error::Write(path, cause))?;
        // Where there are no locks, only shards that end together can miss each other.
        _ = lock.lock();
        let lines: String =
            jobs.iter().filter_map(|job| self.record(job)).map(|record| line(&record)).collect();
        write_file(&self.0.join("results.jsonl"), lines.as_bytes())
    }

    fn record_path(&self, job: &Job) -> PathBuf {
        self.0.join("records").join(format!("{}.json", job.name))
    }
}

fn line(record: &Record) -> String {
    serde_json::to_string(record).expect("a record is plain data") + "\n"
}
