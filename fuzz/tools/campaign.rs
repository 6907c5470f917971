//! Runs the fuzz targets under libFuzzer on all cores, and reports what they have exercised.

use std::error::Error;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::thread;

use bezam_fuzz::{Tally, Target};
use clap::Parser;

/// Runs a fuzzing campaign. Needs cargo-fuzz and a C++ compiler
#[derive(Parser)]
struct Arguments {
    /// The targets to run; all of them if none is named
    targets: Vec<String>,
    /// How long each target runs
    #[arg(long, default_value_t = 300)]
    seconds: u64,
    /// How many processes run a target; one for each core if not given
    #[arg(long)]
    jobs: Option<usize>,
}

type Outcome<T> = Result<T, Box<dyn Error>>;

fn main() -> Outcome<ExitCode> {
    let arguments = Arguments::parse();
    let jobs = arguments.jobs.unwrap_or(thread::available_parallelism()?.get());
    let is_wanted = |target: &&Target| {
        arguments.targets.is_empty() || arguments.targets.iter().any(|name| name == target.name)
    };
    arguments.targets.iter().for_each(|name| _ = Target::named(name));

    let mut failures = 0;
    for target in Target::ALL.iter().filter(is_wanted) {
        failures += campaign(target, arguments.seconds, jobs)?;
    }
    Ok(if failures == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Gives the number of failing inputs.
fn campaign(target: &Target, seconds: u64, jobs: usize) -> Outcome<usize> {
    if !cargo_fuzz("build", target).status()?.success() {
        return Err(
            "the fuzz target does not build; `cargo install cargo-fuzz` provides the tool".into()
        );
    }
    let records = fuzz_folder().join("target/campaign").join(target.name);
    if records.exists() {
        fs::remove_dir_all(&records)?;
    }
    fs::create_dir_all(&records)?;
    seed_corpus(target)?;
    let artifacts = fuzz_folder().join("artifacts").join(target.name);
    let earlier = files(&artifacts);

    // The processes share their discoveries through the corpus folder, which also outlasts them.
    let start = |job| {
        let limits =
            [format!("-max_total_time={seconds}"), format!("-max_len={}", target.input_bytes)];
        cargo_fuzz("run", target)
            .arg("--")
            .args(limits)
            .args(["-len_control=0", "-timeout=60"])
            .env(Tally::FOLDER_VARIABLE, &records)
            .stderr(File::create(records.join(format!("{job}.log")))?)
            .spawn()
    };
    let mut is_clean = true;
    for mut process in (0..jobs).map(start).collect::<Result<Vec<_>, _>>()? {
        is_clean &= process.wait()?.success();
    }

    let mut tally = Tally::default();
    for path in files(&records)
        .iter()
        .filter(|path| path.extension().is_some_and(|extension| extension == "json"))
    {
        tally.merge(serde_json::from_slice(&fs::read(path)?)?);
    }
    print!("{}: {seconds} s on {jobs} processes\n{tally}", target.name);

    let is_new_failure =
        |path: &PathBuf| !earlier.contains(path) && !path.to_string_lossy().contains("slow-unit");
    let failures: Vec<_> = files(&artifacts).into_iter().filter(is_new_failure).collect();
    for failure in &failures {
        let smallest = failure.with_extension("minimised");
        let destination = format!("-exact_artifact_path={}", smallest.display());
        cargo_fuzz("run", target)
            .arg(failure)
            .args(["--", "-minimize_crash=1", "-max_total_time=20", &destination])
            .output()?;
        println!("  FAILED: {}", if smallest.exists() { &smallest } else { failure }.display());
    }
    if !is_clean {
        println!("  the logs are in {}", records.display());
    }
    Ok(failures.len().max((!is_clean).into()))
}

/// libFuzzer would start from the empty input, and take long to reach cases of full size.
fn seed_corpus(target: &Target) -> Outcome<()> {
    const SEEDS: u64 = 200;
    let corpus = fuzz_folder().join("corpus").join(target.name);
    if files(&corpus).is_empty() {
        fs::create_dir_all(&corpus)?;
        for seed in 0..SEEDS {
            let mut bytes = vec![0; target.input_bytes];
            fastrand::Rng::with_seed(seed).fill(&mut bytes);
            fs::write(corpus.join(format!("seed-{seed}")), bytes)?;
        }
    }
    Ok(())
}

fn cargo_fuzz(action: &str, target: &Target) -> Command {
    let mut command = Command::new(env!("CARGO"));
    command.current_dir(fuzz_folder().join("..")).args([
        "fuzz",
        action,
        "--sanitizer",
        "none",
        "--codegen-units",
        "16",
        target.name,
    ]);
    command
}

fn fuzz_folder() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn files(folder: &Path) -> Vec<PathBuf> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect()
}
