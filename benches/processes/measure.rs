//! Runs the contenders in turn, so that a change in the host's speed meets them all alike.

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
    /// With its options.
    Bezam(String),
    Native(PathBuf),
}

pub struct Workload {
    pub name: String,
    /// One process each.
    pub programs: Vec<PathBuf>,
}

/// One sample for each round.
pub struct Series {
    pub contender: String,
    pub samples: Vec<Sample>,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Sample {
    pub wall_seconds: f64,
    pub cpu_seconds: f64,
    pub peak_bytes: u64,
    /// These two come from `--stats`, so only bezam has them.
    pub instructions: u64,
    pub translated_instructions: u64,
}

impl Workload {
    /// Fails if any two runs of a program print different text.
    pub fn measure(&self, contenders: &[Contender], rounds: u16) -> Outcome<Vec<Series>> {
        let is_decks = self.programs.iter().all(|path| path.extension() == Some("dub".as_ref()));
        let has_twin = |path: &PathBuf| NATIVE_KERNELS.iter().any(|name| path.ends_with(name));
        let can_run = |contender: &&Contender| match contender {
            Contender::Peer(_) => is_decks,
            Contender::Bezam(_) => true,
            Contender::Native(_) => self.programs.iter().all(has_twin),
        };
        let contenders: Vec<_> = contenders.iter().filter(can_run).collect();
        let empty = |contender: &&Contender| Series {
            contender: contender.name(),
            samples: vec![Sample::default(); rounds.into()],
        };
        let mut all: Vec<_> = contenders.iter().map(empty).collect();
        for program in &self.programs {
            let mut expected = None;
            for round in 0..usize::from(rounds) {
                // No contender always starts on a host that the same rival has warmed or tired.
                let mut turns: Vec<_> = contenders.iter().zip(&mut all).collect();
                fastrand::Rng::with_seed(round as u64).shuffle(&mut turns);
                for (contender, series) in turns {
                    let (sample, output) = contender.run(program)?;
                    series.samples[round].add(sample);
                    if *expected.get_or_insert_with(|| output.clone()) != output {
                        let (program, name) = (program.display(), &series.contender);
                        return Err(format!("{program}: {name} prints something else").into());
                    }
                }
            }
        }
        Ok(all)
    }
}

impl Contender {
    fn name(&self) -> String {
        match self {
            Self::Peer(_) => "dubna".into(),
            Self::Bezam(options) => options.clone(),
            Self::Native(_) => "native".into(),
        }
    }

    fn command(&self, program: &Path) -> Command {
        let mut command = Command::new(match self {
            Self::Peer(path) | Self::Native(path) => path,
            Self::Bezam(_) => Path::new(env!("CARGO_BIN_EXE_bezam")),
        });
        match self {
            // The flag fixes the date.
            Self::Peer(_) => command.arg("-r").arg(program),
            Self::Bezam(options) => command
                .arg("run")
                .arg(program)
                .args(options.split_whitespace())
                .args(["--stats", STATS_FILE]),
            Self::Native(_) => command.args(program.file_stem()),
        };
        command
    }

    /// Gives the figures and what the guest has printed.
    fn run(&self, program: &Path) -> Outcome<(Sample, String)> {
        let folder = tempfile::tempdir()?;
        let errors = folder.path().join("errors");
        let mut command = self.command(program);
        command.current_dir(&folder).stdin(Stdio::null()).stdout(Stdio::piped());
        command.stderr(fs::File::create(&errors)?);

        let start = Instant::now();
        let mut child = command.spawn().map_err(|error| format!("{}: {error}", self.name()))?;
        let mut output = String::new();
        child.stdout.take().ok_or("the output is not piped")?.read_to_string(&mut output)?;
        let usage = child.wait4()?;
        let wall_seconds = start.elapsed().as_secs_f64();

        // A fault and a limit, which have the statuses 3 and 4, are results like any other.
        if !matches!(usage.status.code(), Some(0 | 3 | 4)) {
            let (program, cause) = (program.display(), fs::read_to_string(errors)?);
            return Err(format!("{program} fails on {}: {}", self.name(), cause.trim()).into());
        }
        output.truncate(output.rfind(PEER_FOOTER).unwrap_or(output.len()));
        let counts = match self {
            Self::Bezam(_) => serde_json::from_slice(&fs::read(folder.path().join(STATS_FILE))?)?,
            _ => Sample::default(),
        };
        let cpu_seconds = (usage.rusage.utime + usage.rusage.stime).as_secs_f64();
        Ok((
            Sample { wall_seconds, cpu_seconds, peak_bytes: usage.rusage.maxrss, ..counts },
            output,
        ))
    }
}

impl Sample {
    fn add(&mut self, other: Self) {
        self.wall_seconds += other.wall_seconds;
        self.cpu_seconds += other.cpu_seconds;
        self.peak_bytes = self.peak_bytes.max(other.peak_bytes);
        self.instructions += other.instructions;
        self.translated_instructions += other.translated_instructions;
    }
}
