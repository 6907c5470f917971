//! Runs the contenders in turn, so that a change in the host's speed meets them all alike.

use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use serde::Deserialize;
use wait4::Wait4;

use crate::Outcome;

/// The line with which dubna starts its own report on a run.
const PEER_FOOTER: &str = "------------------------------------------------------------\n";
const STATS_FILE: &str = "stats.json";

pub enum Contender {
    Peer(PathBuf),
    Interpreter,
    Jit,
    JitWithout(String),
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

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(default)]
pub struct Sample {
    pub wall_seconds: f64,
    pub cpu_seconds: f64,
    pub peak_bytes: u64,
    /// These two come from `--stats`, so the peer has none.
    pub instructions: u64,
    pub translated_instructions: u64,
}

impl Workload {
    /// Fails if any two runs of a program print different text.
    pub fn measure(&self, contenders: &[Contender], rounds: u16) -> Outcome<Vec<Series>> {
        let is_decks = self.programs.iter().all(|path| path.extension() == Some("dub".as_ref()));
        let can_run = |contender: &&Contender| is_decks || !matches!(contender, Contender::Peer(_));
        let contenders: Vec<_> = contenders.iter().filter(can_run).collect();
        let empty = |contender: &&Contender| Series {
            contender: contender.name(),
            samples: vec![Sample::default(); rounds.into()],
        };
        let mut all: Vec<_> = contenders.iter().map(empty).collect();
        for program in &self.programs {
            let mut expected = None;
            for round in 0..usize::from(rounds) {
                for (contender, series) in contenders.iter().zip(&mut all) {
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
            Self::Interpreter => "interp".into(),
            Self::Jit => "jit".into(),
            Self::JitWithout(names) => format!("jit without {names}"),
        }
    }

    fn command(&self, program: &Path) -> Command {
        let ours = |options: [&str; 2]| {
            let mut command = Command::new(env!("CARGO_BIN_EXE_bezam"));
            command.arg("run").arg(program).args(options).args(["--stats", STATS_FILE]);
            command
        };
        match self {
            Self::Peer(path) => {
                let mut command = Command::new(path);
                // The flag fixes the date.
                command.arg("-r").arg(program);
                command
            }
            Self::Interpreter => ours(["--engine", "interp"]),
            Self::Jit => ours(["--engine", "jit"]),
            Self::JitWithout(names) => ours(["--without", names]),
        }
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

        // A guest's fault, which has status 3, is a result like any other.
        if !matches!(usage.status.code(), Some(0 | 3)) {
            let (program, cause) = (program.display(), fs::read_to_string(errors)?);
            return Err(format!("{program} fails on {}: {}", self.name(), cause.trim()).into());
        }
        let counts = if let Self::Peer(_) = self {
            output.truncate(output.rfind(PEER_FOOTER).unwrap_or(output.len()));
            Sample::default()
        } else {
            serde_json::from_slice(&fs::read(folder.path().join(STATS_FILE))?)?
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
