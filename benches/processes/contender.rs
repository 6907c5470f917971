//! The programs that are timed, and one run of one of them.

use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use serde::{Deserialize, Serialize};
use wait4::Wait4;

use crate::Outcome;

/// The line with which dubna starts its own report on a run.
const PEER_FOOTER: &str = "------------------------------------------------------------\n";
const NATIVE_KERNELS: [&str; 3] = ["integers.pas", "recursion.pas", "reals.pas"];
const STATS_FILE: &str = "stats.json";

pub enum Contender {
    Peer(PathBuf),
    /// It has options, which may start with `first` or `later`.
    Bezam(String),
    Native(PathBuf),
}

/// What a contender finds in its stored cache when it starts on a workload.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cache {
    Off,
    Empty,
    Filled,
}

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Sample {
    pub wall_seconds: f64,
    pub cpu_seconds: f64,
    pub peak_bytes: u64,
    /// These two come from `--stats`, so only bezam has them.
    pub instructions: u64,
    pub translated_instructions: u64,
    /// The wall time of each program of a folder, in whole microseconds.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub parts: Vec<u64>,
}

/// What the guest has printed, or else what the contender has complained of.
pub type Output = Result<String, String>;

impl Contender {
    pub fn name(&self) -> String {
        match self {
            Self::Peer(_) => "dubna".into(),
            Self::Bezam(options) => options.clone(),
            Self::Native(_) => "native".into(),
        }
    }

    pub fn can_run(&self, program: &Path) -> bool {
        match self {
            Self::Peer(_) => program.extension() == Some("dub".as_ref()),
            Self::Bezam(_) => true,
            Self::Native(_) => NATIVE_KERNELS.iter().any(|name| program.ends_with(name)),
        }
    }

    pub fn cache(&self) -> Cache {
        let Self::Bezam(options) = self else { return Cache::Off };
        match options.split_whitespace().next() {
            Some("first") => Cache::Empty,
            Some("later") => Cache::Filled,
            _ => Cache::Off,
        }
    }

    pub fn run(&self, program: &Path, cache: &Path) -> Outcome<(Sample, Output)> {
        let folder = scratch_folder()?;
        let errors = folder.path().join("errors");
        let mut command = self.command(program, cache);
        command.current_dir(&folder).stdin(Stdio::null()).stdout(Stdio::piped());
        command.stderr(fs::File::create(&errors)?);

        let start = Instant::now();
        let mut child = command.spawn().map_err(|error| format!("{}: {error}", self.name()))?;
        let mut printed = Vec::new();
        child.stdout.take().ok_or("the output is not piped")?.read_to_end(&mut printed)?;
        let usage = child.wait4()?;
        let wall_seconds = start.elapsed().as_secs_f64();

        // A fault and a limit, which have the statuses 3 and 4, are results like any other.
        let mut text = String::from_utf8_lossy(&printed).into_owned();
        text.truncate(text.rfind(PEER_FOOTER).unwrap_or(text.len()));
        let output = match usage.status.code() {
            Some(0 | 3 | 4) => Ok(text),
            _ => Err(fs::read_to_string(errors)?),
        };
        let counts = match fs::read(folder.path().join(STATS_FILE)) {
            Ok(json) => serde_json::from_slice(&json)?,
            Err(_) => Sample::default(),
        };
        let cpu_seconds = (usage.rusage.utime + usage.rusage.stime).as_secs_f64();
        Ok((
            Sample { wall_seconds, cpu_seconds, peak_bytes: usage.rusage.maxrss, ..counts },
            output,
        ))
    }

    fn command(&self, program: &Path, cache: &Path) -> Command {
        let mut command = Command::new(match self {
            Self::Peer(path) | Self::Native(path) => path,
            Self::Bezam(_) => Path::new(env!("CARGO_BIN_EXE_bezam")),
        });
        match self {
            // The flag fixes the date.
            Self::Peer(_) => command.arg("-r").arg(program),
            Self::Native(_) => command.args(program.file_stem()),
            Self::Bezam(options) => {
                command.arg("run").arg(program).args(["--stats", STATS_FILE]);
                match self.cache() {
                    Cache::Off => command.arg("--no-cache").args(options.split_whitespace()),
                    _ => command.arg("--cache").arg(cache).args(options.split_whitespace().skip(1)),
                }
            }
        };
        command
    }
}

/// It is in memory where that can be had, since only bezam writes its figures, and syncs them.
fn scratch_folder() -> std::io::Result<tempfile::TempDir> {
    tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir())
}
