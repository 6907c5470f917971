//! Runs the contenders in turn, so that a change in the host's speed meets them all alike.

use std::path::{Path, PathBuf};

use tempfile::TempDir;

use crate::Outcome;
use crate::contender::{Cache, Contender, Sample};

/// A cache is filled by this many runs of each program, none of which is timed.
const FILLING_RUNS: usize = 3;

pub struct Workload {
    pub name: String,
    /// Each is one process. They share a cache.
    pub programs: Vec<PathBuf>,
}

pub struct Method {
    pub rounds: u16,
    /// The programs that fill a cache. If there are none, the workload does that itself.
    pub fillers: Vec<PathBuf>,
    /// Whether a program may print different text on different contenders, or fail.
    pub allows_differences: bool,
}

/// One sample for each round.
pub struct Series {
    pub contender: String,
    pub samples: Vec<Sample>,
}

impl Workload {
    pub fn measure(&self, contenders: &[Contender], method: &Method) -> Outcome<Vec<Series>> {
        let can_run =
            |contender: &&Contender| self.programs.iter().all(|path| contender.can_run(path));
        let contenders: Vec<_> = contenders.iter().filter(can_run).collect();
        let fillers = if method.fillers.is_empty() { &self.programs } else { &method.fillers };
        let filled: Vec<_> =
            contenders.iter().map(|contender| fill(contender, fillers)).collect::<Outcome<_>>()?;
        let series =
            |contender: &&Contender| Series { contender: contender.name(), samples: Vec::new() };
        let mut all: Vec<_> = contenders.iter().map(series).collect();

        for round in 0..method.rounds {
            let caches: Vec<_> = filled.iter().map(copy).collect::<Outcome<_>>()?;
            all.iter_mut().for_each(|series| series.samples.push(Sample::default()));
            let mut order = fastrand::Rng::with_seed(round.into());
            for program in &self.programs {
                // No contender always starts on a host that the same rival has warmed or tired.
                let mut turns: Vec<_> = contenders.iter().zip(&mut all).zip(&caches).collect();
                order.shuffle(&mut turns);
                let mut expected = None;
                for ((contender, series), cache) in turns {
                    let (sample, output) = contender.run(program, &inside(cache))?;
                    series.samples[usize::from(round)].add(&sample, self.programs.len() > 1);
                    let complaint = match output {
                        Err(cause) => format!("fails: {}", cause.trim()),
                        Ok(text) if *expected.get_or_insert_with(|| text.clone()) == text => {
                            continue;
                        }
                        Ok(_) => "prints something else".into(),
                    };
                    let message =
                        format!("{}: {} {complaint}", program.display(), series.contender);
                    if !method.allows_differences {
                        return Err(message.into());
                    }
                    eprintln!("{message}");
                }
            }
        }
        Ok(all)
    }
}

fn fill(contender: &Contender, programs: &[PathBuf]) -> Outcome<TempDir> {
    let cache = tempfile::tempdir()?;
    if contender.cache() == Cache::Filled {
        for program in programs.iter().cycle().take(FILLING_RUNS * programs.len()) {
            _ = contender.run(program, &inside(&cache))?;
        }
    }
    Ok(cache)
}

/// Every round starts from the same cache, and not from what earlier rounds have added to it.
fn copy(cache: &TempDir) -> Outcome<TempDir> {
    let copy = tempfile::tempdir()?;
    if let Ok(archives) = inside(cache).read_dir() {
        std::fs::create_dir(inside(&copy))?;
        std::fs::set_permissions(inside(&copy), inside(cache).metadata()?.permissions())?;
        for archive in archives {
            let archive = archive?;
            std::fs::copy(archive.path(), inside(&copy).join(archive.file_name()))?;
        }
    }
    Ok(copy)
}

/// bezam makes the folder itself, and so makes it private.
fn inside(scratch: impl AsRef<Path>) -> PathBuf {
    scratch.as_ref().join("cache")
}

impl Sample {
    fn add(&mut self, other: &Self, keeps_parts: bool) {
        self.wall_seconds += other.wall_seconds;
        self.cpu_seconds += other.cpu_seconds;
        self.peak_bytes = self.peak_bytes.max(other.peak_bytes);
        self.instructions += other.instructions;
        self.translated_instructions += other.translated_instructions;
        self.parts.extend(keeps_parts.then_some((other.wall_seconds * 1e6) as u64));
    }
}
