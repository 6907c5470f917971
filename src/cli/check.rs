//! `bezam check`

use std::fs::File;
use std::io::{self, BufReader};
use std::path::{Path, PathBuf};

use bezam::{
    CacheFolder, Capture, Console, EngineKind, JitOptions, Lines, LoadError, Stop, Verdict,
};
use bezam_emu::besm6::vector::Vector;
use clap::Args;
use tempfile::TempDir;

use super::booting::Booting;
use super::channels::ChannelFiles;
use super::error::{Error, Status, report};
use super::output::{print, say, write_file};
use super::reading::Reading;
use super::replay::Replay;
use super::site::Tapes;
use super::tuning::Tuning;

#[derive(Args)]
pub struct Arguments {
    /// Anything that `run` takes, or single-step vectors (.jsonl)
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Compare only the first N instructions of each program
    #[arg(long, value_name = "N")]
    limit: Option<u64>,

    #[command(flatten)]
    channels: ChannelFiles,

    #[command(flatten)]
    tapes: Tapes,

    #[command(flatten)]
    reading: Reading,

    #[command(flatten)]
    booting: Booting,

    #[command(flatten)]
    tuning: Tuning,
}

pub fn execute(arguments: &Arguments) -> Result<Status, Error> {
    let input = Replay::new(Box::new(io::stdin().lock()));
    let statuses = arguments.files.iter().map(|path| {
        let is_vectors =
            path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("jsonl"));
        let checked = if is_vectors {
            check_vectors(path, arguments)
        } else {
            check_program(path, arguments, &input)
        };
        checked.unwrap_or_else(report)
    });
    Ok(statuses.max().unwrap_or(Status::SUCCESS))
}

/// Engines that agree on a fault or at the limit have passed.
fn check_program(path: &Path, arguments: &Arguments, input: &Replay) -> Result<Status, Error> {
    let program =
        arguments.reading.load_with(path, arguments.booting.options(arguments.tapes.division))?;
    let channels = arguments.channels.channels();
    let inputs = channels.open_inputs()?.into_iter();
    let inputs: Vec<_> =
        inputs.map(|(channel, file)| (channel, Replay::new(Box::new(file)))).collect();
    // What the program writes to its files is compared, and not kept.
    let console = |output: Capture| {
        let mut console = Console::new(BufReader::new(input.clone()), output.clone())
            .with_encoding(arguments.reading.encoding);
        for (channel, file) in &inputs {
            console = console.with_input(*channel, BufReader::new(file.clone()));
        }
        if program.equipment().is_some() {
            console = console.with_output(2, output.clone());
        }
        let outputs = channels.outputs.iter();
        outputs.fold(console, |console, (channel, _)| console.with_output(*channel, output.clone()))
    };
    let name = path.display();
    // Forced translation leaves no code untried, but only the settings of `run` meet its timing.
    // Engines take turns, so the second forced one loads all that the first has just stored.
    let scratch = private_scratch_folder();
    let cache = scratch.as_ref().map(|folder| CacheFolder::new(folder.path()));
    let forced = EngineKind::Jit(arguments.tuning.apply_with(cache, JitOptions::forced()));
    let mut engines = vec![("interp", EngineKind::Interpreter), ("jit", forced)];
    engines.extend(cache.map(|_| ("jit with stored code", forced)));
    let as_run = EngineKind::Jit(arguments.tuning.apply(JitOptions::default()));
    engines.push(("jit with the settings of run", as_run));
    let verdict = bezam::check_engines(
        &program,
        &arguments.tapes.site(),
        &engines,
        console,
        arguments.limit.unwrap_or(u64::MAX),
    );
    match verdict.map_err(|error| Error::Refused(format!("{name}: {error}")))? {
        Verdict::Agreed { stop: stop @ Stop::Io { .. }, .. } => {
            Err(Error::Refused(format!("{name}: {stop}")))
        }
        Verdict::Agreed { stop, instructions, .. } => {
            print(format!("{name}: the engines agree on {instructions} instructions; {stop}\n"))?;
            Ok(Status::SUCCESS)
        }
        Verdict::Diverged { report, reproducer, .. } => {
            print(format!("{name}: {report}"))?;
            if let Some(vector) = reproducer {
                let file = path.with_extension("diverged.jsonl");
                let file = Path::new(file.file_name().unwrap_or_default());
                write_file(file, vector.as_bytes())?;
                print(format!("reproducer: {}\n", file.display()))?;
            }
            Ok(Status::DIFFERENCE)
        }
    }
}

fn private_scratch_folder() -> Option<TempDir> {
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
    let warn =
        |error: &io::Error| say(format_args!("warning: stored code is not checked: {error}"));
    builder.prefix("bezam-check-").tempdir().inspect_err(warn).ok()
}

fn check_vectors(path: &Path, arguments: &Arguments) -> Result<Status, Error> {
    let unreadable = |cause| LoadError::Read { path: path.into(), cause };
    let name = path.display();
    let (mut count, mut passed, mut translated) = (0, 0, 0);
    let file = BufReader::new(File::open(path).map_err(unreadable)?);
    for (number, line) in (1..).zip(Lines::new(file, arguments.reading.encoding)) {
        let line = line.map_err(unreadable)?;
        let line = line.trim();
        if line.is_empty() {
            continue;
        }
        let vector = Vector::parse(line)
            .map_err(|error| Error::Refused(format!("{name}:{number}: not a vector: {error}")))?;
        let mut has_passed = true;
        let options = arguments.tuning.apply_with(None, JitOptions::forced());
        for kind in EngineKind::all(options.for_steps(vector.steps())) {
            let mut engine =
                kind.start(vector.machine_with(arguments.tapes.division.unwrap_or_default()));
            if let Some(difference) = vector.check(engine.as_mut()) {
                print(format!(
                    "{name}:{number}: {} fails on {}: {difference}\n",
                    vector.name(),
                    kind.name()
                ))?;
                has_passed = false;
            }
            let statistics = engine.statistics();
            if let Some(failure) = statistics.failure {
                return Err(Error::Refused(format!(
                    "{name}:{number}: nothing could be translated: {failure}"
                )));
            }
            translated += statistics.regions.min(1);
        }
        count += 1;
        passed += u64::from(has_passed);
    }
    if count == 0 {
        return Err(Error::Refused(format!("{name}: the file holds no vectors")));
    }
    print(format!(
        "{name}: {passed} of {count} vectors pass on all three engines; {translated} were translated\n"
    ))?;
    Ok(if passed == count { Status::SUCCESS } else { Status::DIFFERENCE })
}
