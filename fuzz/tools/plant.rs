//! Plants faults in a copy of the workspace, one at a time, and times how long each takes to catch.

use std::collections::BTreeMap;
use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::time::Instant;
use std::{fs, io};

use bezam_fuzz::PlantedFault;
use clap::Parser;

/// Checks that the fuzz targets catch the faults of planted-faults.toml
#[derive(Parser)]
struct Arguments {
    /// Plant only the faults whose names or files contain this text
    #[arg(default_value = "")]
    filter: String,
    /// How long a target is given to catch a fault
    #[arg(long, default_value_t = 60)]
    seconds: u64,
    /// The seed of the random inputs
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Check instead that the proofs refute the faults in the code that they cover
    #[arg(long)]
    proofs: bool,
}

/// The exit status of `bezam check` for a difference.
const ENGINES_DIFFER: i32 = 5;

type Outcome<T> = Result<T, Box<dyn Error>>;

/// A copy of the sources, and a folder of its own to build it in.
struct Nursery {
    sources: PathBuf,
    builds: PathBuf,
    seed: u64,
}

fn main() -> Outcome<ExitCode> {
    let Arguments { filter, seconds, seed, proofs } = Arguments::parse();
    let nursery = Nursery::new(seed)?;
    let mut faults = PlantedFault::all();
    faults.retain(|fault| fault.name.contains(&filter) || fault.file.contains(&filter));
    let missed = if proofs { refute(&nursery, faults)? } else { catch(&nursery, faults, seconds)? };
    Ok(if missed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Gives how many faults the proofs have missed.
fn refute(nursery: &Nursery, faults: Vec<PlantedFault>) -> Outcome<u32> {
    let mut missed = 0;
    println!("| Fault | Instruction | What the proof finds | `bezam check` fails too |");
    println!("|---|---|---|---|");
    for fault in &faults {
        let Some(mnemonic) = &fault.proof else { continue };
        let refutation = nursery.with(fault, || nursery.refutation(mnemonic))?;
        missed += u32::from(refutation.is_none());
        let (finding, is_replayed) = refutation.unwrap_or(("MISSED".into(), false));
        let replayed = if is_replayed { "yes" } else { "no" };
        println!("| {} | `{mnemonic}` | {finding} | {replayed} |", fault.name);
    }
    Ok(missed)
}

/// Gives how many faults the fuzz targets have missed.
fn catch(nursery: &Nursery, faults: Vec<PlantedFault>, seconds: u64) -> Outcome<u32> {
    let mut longest = BTreeMap::new();
    let mut missed = 0;
    println!("| Fault | File | Target | Seconds |\n|---|---|---|---|");
    for fault in faults {
        let time = nursery.with(&fault, || nursery.time_to_failure(&fault.target, seconds))?;
        let shown = time.map_or("MISSED".into(), |time| format!("{time:.1}"));
        println!("| {} | {} | {} | {shown} |", fault.name, fault.file, fault.target);
        missed += u32::from(time.is_none());
        let longest: &mut f64 = longest.entry(fault.target).or_default();
        *longest = longest.max(time.unwrap_or(0.0));
    }

    // A target that fails anyway has caught nothing.
    for (target, time) in longest {
        if nursery.time_to_failure(&target, time as u64 + 2)?.is_some() {
            return Err(format!("{target} fails with no fault planted").into());
        }
    }
    Ok(missed)
}

impl Nursery {
    fn new(seed: u64) -> io::Result<Self> {
        let workspace = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
        let folder = workspace.join("target/planted");
        let sources = folder.join("sources");
        if sources.exists() {
            fs::remove_dir_all(&sources)?;
        }
        copy_sources(&workspace, &sources)?;
        Ok(Self { sources, builds: folder.join("builds"), seed })
    }

    /// Makes a `trial` while the fault is in the sources.
    fn with<T>(&self, fault: &PlantedFault, trial: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
        let path = self.sources.join(&fault.file);
        let sound = fs::read_to_string(&path)?;
        fs::write(&path, fault.plant(&sound).ok_or(format!("`{}` does not fit", fault.name))?)?;
        let outcome = trial();
        fs::write(&path, sound)?;
        outcome
    }

    /// Builds a binary with these further arguments to Cargo, and gives the command that runs it.
    fn build(&self, binary: &str, arguments: &[&str]) -> Outcome<Command> {
        let build = Command::new(env!("CARGO"))
            .args(["build", "--quiet", "--workspace", "--bin", binary, "--target-dir"])
            .arg(&self.builds)
            .args(arguments)
            .current_dir(&self.sources)
            .output()?;
        if !build.status.success() {
            return Err(String::from_utf8_lossy(&build.stderr).into());
        }
        Ok(Command::new(self.builds.join("debug").join(binary)))
    }

    /// What the proof of an instruction finds wrong, and whether `bezam check` then fails on its
    /// counterexample.
    fn refutation(&self, mnemonic: &str) -> Outcome<Option<(String, bool)>> {
        // Building takes longer than finding a counterexample, so nothing is optimised.
        const QUICKLY: &[&str] = &["--config", "profile.dev.opt-level=0"];
        let folder = tempfile::tempdir()?;
        let proof = self.build("prove", QUICKLY)?.arg(mnemonic).current_dir(&folder).output()?;
        if !proof.stderr.is_empty() {
            return Err(String::from_utf8_lossy(&proof.stderr).into());
        }
        let table = String::from_utf8(proof.stdout)?;
        let finding =
            table.split_once("refuted: ").and_then(|(_, rest)| rest.split_once("; `bezam"));
        let Some(((finding, _), file)) = finding.zip(fs::read_dir(&folder)?.next()) else {
            return Ok(None);
        };
        let mut check = self.build("bezam", QUICKLY)?;
        let check = check.args(["check", "--limit=1000"]).arg(file?.path());
        let status = check.current_dir(&folder).output()?.status;
        Ok(Some((finding.into(), status.code() == Some(ENGINES_DIFFER))))
    }

    /// Builds a target and feeds it random inputs, with no corpus to help it.
    fn time_to_failure(&self, target: &str, seconds: u64) -> Outcome<Option<f64>> {
        let mut command = self.build(target, &[])?;
        let start = Instant::now();
        let run = command
            .args([format!("--seconds={seconds}"), format!("--seed={}", self.seed)])
            .output()?;
        // The last input may run past the end, and what it finds then is too late.
        let time = start.elapsed().as_secs_f64();
        Ok((!run.status.success() && time <= seconds as f64).then_some(time))
    }
}

fn copy_sources(from: &Path, to: &Path) -> io::Result<()> {
    fs::create_dir_all(to)?;
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        let (name, path) = (entry.file_name(), entry.path());
        if !path.is_dir() {
            // A fresh time stamp keeps Cargo from trusting a build that had a fault in it.
            fs::write(to.join(name), fs::read(path)?)?;
        } else if !matches!(name.to_str(), Some(".git" | "target" | "corpus" | "artifacts")) {
            copy_sources(&path, &to.join(name))?;
        }
    }
    Ok(())
}
