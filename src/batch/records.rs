//! What a batch leaves in its folder.
//!
//! Each job's record is a file of its own, written last and by rename, so a job is done wholly or
//! not at all. Several processes can share the folder, because each locks a job while it runs it.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::fingerprint::BUILD;
use super::jobs::Task;
use crate::{Ending, RunError, replace_file};

const VERSION: u32 = 2;

/// A job's result, and a line of `results.jsonl`. It is the same on every engine, and however the
/// jobs are spread over threads and shards.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Record {
    /// The version of this format.
    pub version: u32,
    /// The job's place in the whole list, from 1.
    pub job: usize,
    /// The name that its files have in the folder.
    pub name: String,
    /// The path of its program.
    pub file: String,
    /// The [name](crate::MachineKind::name) of its machine, if the program could be loaded.
    pub machine: Option<String>,
    /// How it ended.
    pub stop: Ending,
    /// The exit status that `bezam run` would have given.
    pub status: u8,
    /// How many instructions it completed.
    pub instructions: u64,
    /// What `bezam run` would have said on standard error.
    pub messages: Vec<String>,
    /// A hash of the program, its inputs, the options, the tapes and the build of bezam.
    pub fingerprint: String,
    /// The version of bezam that ran the job, with a hash of its sources. A record of version 1
    /// does not say.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bezam: Option<String>,
}

/// The folder of a batch.
pub struct Folder(PathBuf);

/// The answer to a process that wants to run a job.
pub enum Claim {
    /// The job is this process's until the file is closed, which even a crash does.
    Held(#[allow(dead_code, reason = "it is kept for its lock")] File),
    /// Another process is running the job.
    Taken,
    /// The file system has no locks.
    Unlockable,
}

impl Record {
    /// The record of a job that has not started.
    pub(super) fn new(task: &Task, fingerprint: String) -> Self {
        Self {
            version: VERSION,
            job: task.number,
            name: task.name.clone(),
            file: task.file.display().to_string(),
            machine: None,
            stop: Ending::Error,
            status: Ending::Error.exit_status(),
            instructions: 0,
            messages: Vec::new(),
            fingerprint,
            bezam: Some(BUILD.into()),
        }
    }

    /// Whether a file could not be read, compiled or written, be it only after a fault. The cause
    /// may have been the host's, such as a full disc, so such a job is worth another try.
    pub(super) fn has_error(&self) -> bool {
        self.stop == Ending::Error || self.messages.iter().any(|text| text.starts_with("error: "))
    }

    fn to_line(&self) -> String {
        serde_json::to_string(self).expect("a record is plain data") + "\n"
    }
}

impl Folder {
    pub fn create(path: &Path) -> Result<Self, RunError> {
        fs::create_dir_all(path.join("records")).map_err(RunError::writing(path))?;
        Ok(Self(path.into()))
    }

    /// The path of a job's file `NAME.extension`.
    pub fn path(&self, task: &Task, extension: &str) -> PathBuf {
        self.0.join(format!("{}.{extension}", task.name))
    }

    pub fn claim(&self, task: &Task) -> Result<Claim, RunError> {
        let path = self.record_path(task, "lock");
        let file = File::create(&path).map_err(RunError::writing(&path))?;
        Ok(match file.try_lock() {
            Ok(()) => Claim::Held(file),
            Err(TryLockError::WouldBlock) => Claim::Taken,
            Err(TryLockError::Error(_)) => Claim::Unlockable,
        })
    }

    /// The stored record of a job, whether it is current or not.
    pub fn record(&self, task: &Task) -> Option<Record> {
        let bytes = fs::read(self.record_path(task, "json")).ok()?;
        let record: Record = serde_json::from_slice(&bytes).ok()?;
        ((1..=VERSION).contains(&record.version) && record.file == task.file.display().to_string())
            .then_some(Record { job: task.number, ..record })
    }

    /// Removes a job's record, which must not outlive the output that it describes.
    pub fn forget(&self, task: &Task) -> Result<(), RunError> {
        let path = self.record_path(task, "json");
        match fs::remove_file(&path) {
            Ok(()) => sync_folder(&self.0.join("records")),
            Err(error) if error.kind() == io::ErrorKind::NotFound => {}
            Err(error) => return Err(RunError::Write(path, error)),
        }
        Ok(())
    }

    /// Stores a job's record, once the names of its other files are safely on the disc.
    pub fn keep(&self, task: &Task, record: &Record) -> Result<(), RunError> {
        sync_folder(&self.0);
        let path = self.record_path(task, "json");
        replace_file(&path, record.to_line().as_bytes()).map_err(RunError::writing(&path))
    }

    /// Writes `results.jsonl` from what `gather` finds, while no other process does the same.
    pub fn merge(&self, gather: impl FnOnce() -> Vec<Record>) -> Result<(), RunError> {
        let path = self.0.join("records/lock");
        let lock = File::create(&path).map_err(RunError::writing(&path))?;
        // Where there are no locks, only shards that end together can miss each other's results.
        _ = lock.lock();
        let lines: String = gather().iter().map(Record::to_line).collect();
        let path = self.0.join("results.jsonl");
        replace_file(&path, lines.as_bytes()).map_err(RunError::writing(&path))
    }

    fn record_path(&self, task: &Task, extension: &str) -> PathBuf {
        self.0.join("records").join(format!("{}.{extension}", task.name))
    }
}

/// A failure is ignored, because some hosts cannot sync a folder at all.
fn sync_folder(path: &Path) {
    _ = File::open(path.join(".")).and_then(|folder| folder.sync_all());
}
