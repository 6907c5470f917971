//! The list of jobs, their names, and its division into shards.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::str::FromStr;

use serde::Deserialize;

use crate::{Encoding, RunError, read_text};

/// One program to run.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Job {
    /// Anything that [`Program::load`](crate::Program::load) takes.
    pub file: PathBuf,
    /// What its results are called. The default is the file's name without its extension.
    pub name: Option<String>,
    /// The file that it reads. The default for `NAME.ext` is `NAME.input`, if there is one.
    pub input: Option<PathBuf>,
    /// An instruction limit of its own, in place of that of the batch.
    pub limit: Option<u64>,
}

/// One of several equal parts of a list of jobs. It is parsed from `K/N`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    first: usize,
    count: usize,
}

/// A job with its defaults filled in.
pub struct Task {
    /// Its place in the whole list, from 1.
    pub number: usize,
    /// No other job of the whole list has this name, even in another case of letters.
    pub name: String,
    pub file: PathBuf,
    pub input: Option<PathBuf>,
    pub limit: Option<u64>,
}

impl Job {
    /// The job that runs `file` with every default.
    pub fn new(file: impl Into<PathBuf>) -> Self {
        Self { file: file.into(), name: None, input: None, limit: None }
    }

    /// Reads a list in which each line is a path, a JSON object with the fields of a job, or a
    /// comment that starts with `#`. Paths start from the list's own folder.
    pub fn read_list(list: &Path, encoding: Option<Encoding>) -> Result<Vec<Self>, RunError> {
        let folder = list.parent().unwrap_or(Path::new(""));
        let mut jobs = Vec::new();
        for (number, line) in (1..).zip(read_text(list, encoding)?.lines()) {
            let refusal =
                |cause: String| RunError::Refused(format!("{}:{number}: {cause}", list.display()));
            let job = match line.trim() {
                line if line.is_empty() || line.starts_with('#') => continue,
                line if line.starts_with('{') => {
                    serde_json::from_str(line).map_err(|error| refusal(error.to_string()))?
                }
                path => Self::new(path),
            };
            job.check_name().map_err(refusal)?;
            let input = job.input.map(|input| folder.join(input));
            jobs.push(Self { file: folder.join(job.file), input, ..job });
        }
        Ok(jobs)
    }

    /// The name becomes part of a path, and must not lead out of the batch's folder.
    fn check_name(&self) -> Result<(), String> {
        match &self.name {
            Some(name)
                if name.is_empty() || name.starts_with('.') || name.contains(['/', '\\', '\0']) =>
            {
                Err("a name must be that of a file, with no folder".into())
            }
            _ => Ok(()),
        }
    }

    fn wanted_name(&self) -> String {
        let stem = || self.file.file_stem().unwrap_or("job".as_ref()).to_string_lossy().into();
        self.name.clone().unwrap_or_else(stem)
    }
}

/// Numbers the jobs. Those that would share a name get their numbers added to it.
pub fn tasks(jobs: Vec<Job>) -> Result<Vec<Task>, RunError> {
    let mut sharers: HashMap<String, usize> = HashMap::new();
    jobs.iter().for_each(|job| *sharers.entry(job.wanted_name().to_lowercase()).or_default() += 1);
    let mut taken: HashSet<_> =
        sharers.iter().filter(|(_, count)| **count == 1).map(|(name, _)| name.clone()).collect();
    let task = |(number, job): (usize, Job)| {
        job.check_name().map_err(|cause| RunError::Refused(format!("job {number}: {cause}")))?;
        let mut name = job.wanted_name();
        if sharers[&name.to_lowercase()] > 1 {
            name += &format!("-{number}");
            while !taken.insert(name.to_lowercase()) {
                name.push('_');
            }
        }
        let beside = Some(job.file.with_extension("input")).filter(|input| input.is_file());
        Ok(Task { number, name, input: job.input.or(beside), file: job.file, limit: job.limit })
    };
    (1..).zip(jobs).map(task).collect()
}

impl Shard {
    /// The shard that is the whole list.
    pub const ALL: Self = Self { first: 1, count: 1 };

    /// Every `count`-th job from job `first` on, if `first` is from 1 to `count`.
    pub fn new(first: usize, count: usize) -> Option<Self> {
        (1..=count).contains(&first).then_some(Self { first, count })
    }

    pub(super) fn has(self, task: &Task) -> bool {
        (task.number - 1) % self.count == self.first - 1
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        text.split_once('/')
            .and_then(|(first, count)| Self::new(first.parse().ok()?, count.parse().ok()?))
            .ok_or("write K/N, with K from 1 to N")
    }
}
