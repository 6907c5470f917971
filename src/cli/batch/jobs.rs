//! The list of jobs, and their names.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::str::FromStr;

use bezam::{Encoding, read_text};
use serde::Deserialize;

use crate::cli::Error;

/// A line of a list that is not just a path.
#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    file: PathBuf,
    name: Option<String>,
    input: Option<PathBuf>,
    limit: Option<u64>,
}

pub struct Job {
    /// Its place in the whole list, from 1.
    pub number: usize,
    /// No other job of the whole list has it, whatever the case of its letters.
    pub name: String,
    pub file: PathBuf,
    pub input: Option<PathBuf>,
    pub limit: Option<u64>,
}

/// Every `count`-th job from `first` on.
#[derive(Clone, Copy)]
pub struct Shard {
    first: usize,
    count: usize,
}

pub fn gather(
    files: &[PathBuf],
    list: Option<&Path>,
    encoding: Option<Encoding>,
) -> Result<Vec<Job>, Error> {
    let mut entries: Vec<_> =
        files.iter().map(|file| Entry { file: file.clone(), ..Entry::default() }).collect();
    if let Some(list) = list {
        let folder = list.parent().unwrap_or(Path::new(""));
        for (number, line) in (1..).zip(read_text(list, encoding)?.lines()) {
            let refusal =
                |cause: String| Error::Refused(format!("{}:{number}: {cause}", list.display()));
            let entry = match line.trim() {
                line if line.is_empty() || line.starts_with('#') => continue,
                line if line.starts_with('{') => {
                    serde_json::from_str(line).map_err(|error| refusal(error.to_string()))?
                }
                path => Entry { file: path.into(), ..Entry::default() },
            };
            if entry.name.as_ref().is_some_and(|name| {
                name.is_empty() || name.starts_with('.') || name.contains(['/', '\\', '\0'])
            }) {
                return Err(refusal("a name must be that of a file, with no folder".into()));
            }
            entries.push(Entry {
                file: folder.join(entry.file),
                input: entry.input.map(|input| folder.join(input)),
                ..entry
            });
        }
    }

    let stem = |entry: &Entry| {
        entry.name.clone().unwrap_or_else(|| {
            entry.file.file_stem().unwrap_or("job".as_ref()).to_string_lossy().into()
        })
    };
    let mut sharers: HashMap<String, usize> = HashMap::new();
    entries.iter().for_each(|entry| *sharers.entry(stem(entry).to_lowercase()).or_default() += 1);
    let mut taken: HashSet<_> =
        sharers.iter().filter(|(_, count)| **count == 1).map(|(name, _)| name.clone()).collect();
    let job = |(number, entry): (usize, Entry)| {
        let mut name = stem(&entry);
        if sharers[&name.to_lowercase()] > 1 {
            name += &format!("-{number}");
            while !taken.insert(name.to_lowercase()) {
                name.push('_');
            }
        }
        let beside = Some(entry.file.with_extension("input")).filter(|input| input.is_file());
        Job { number, name, input: entry.input.or(beside), file: entry.file, limit: entry.limit }
    };
    Ok((1..).zip(entries).map(job).collect())
}

impl Shard {
    pub fn has(self, job: &Job) -> bool {
        (job.number - 1) % self.count == self.first - 1
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let shard = text.split_once('/').and_then(|(first, count)| {
            Some(Self { first: first.parse().ok()?, count: count.parse().ok()? })
        });
        shard
            .filter(|shard| (1..=shard.count).contains(&shard.first))
            .ok_or("write K/N, with K from 1 to N")
    }
}
