//! Runs one job in a scratch folder, and sums up many such trials.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use crate::Outcome;

/// The longest job that finishes takes 1,165 million instructions.
pub const LIMIT: &str = "1500000000";

/// The binary on trial.
pub struct Bezam {
    pub binary: PathBuf,
    pub engine: String,
    pub tapes: PathBuf,
}

/// How a job compares with the peer's result.
pub enum Verdict {
    Same,
    /// The text says where the two part.
    Different(String),
    /// The job cannot be compared, and the text says why.
    LeftOut(String),
}

impl Bezam {
    pub fn run(&self, job: &Path) -> Outcome<Output> {
        let mut command = Command::new(&self.binary);
        command.arg("run").arg(std::path::absolute(job)?).arg("--tapes").arg(&self.tapes);
        run_apart(command.args(["--engine", &self.engine, "--limit", LIMIT]))
    }
}

/// Runs a command with no input, in a folder that also stands for the home and temporary folders,
/// because jobs write files.
pub fn run_apart(command: &mut Command) -> Outcome<Output> {
    let scratch = tempfile::tempdir()?;
    command.current_dir(&scratch).env("HOME", scratch.path()).env("TMPDIR", scratch.path());
    let output = command.env_remove("BESM6_PATH").stdin(Stdio::null()).output();
    Ok(output.map_err(|error| format!("{}: {error}", command.get_program().display()))?)
}

impl Verdict {
    pub fn of_texts(expected: &str, printed: &str) -> Self {
        if expected == printed {
            return Self::Same;
        }
        let same = expected.lines().zip(printed.lines()).take_while(|(a, b)| a == b).count();
        let [expected, printed] =
            [expected, printed].map(|text| text.lines().nth(same).unwrap_or("the end").to_owned());
        Self::Different(format!("line {} is {printed:?}, not {expected:?}", same + 1))
    }
}

/// Lists the jobs that do not match and the totals. Gives whether some matched and none differed.
pub fn report(suite: &str, verdicts: &[(String, Verdict)]) -> bool {
    let (mut same, mut different, mut left_out) = (0, 0, 0);
    for (name, verdict) in verdicts {
        match verdict {
            Verdict::Same => same += 1,
            Verdict::Different(place) => {
                different += 1;
                println!("DIFFERS  {name}: {place}");
            }
            Verdict::LeftOut(reason) => {
                left_out += 1;
                println!("left out {name}: {reason}");
            }
        }
    }
    println!("{} {suite}: {same} match, {different} differ, {left_out} left out", verdicts.len());
    same > 0 && different == 0
}

/// The files with this extension in a folder and in those below it, in order.
pub fn files_under(folder: &Path, extension: &str) -> Outcome<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for entry in fs::read_dir(folder).map_err(|error| format!("{}: {error}", folder.display()))? {
        let path = entry?.path();
        if path.is_dir() {
            paths.extend(files_under(&path, extension)?);
        } else if path.extension().is_some_and(|found| found == extension) {
            paths.push(path);
        }
    }
    paths.sort();
    Ok(paths)
}

pub fn read(path: &Path) -> Outcome<String> {
    Ok(fs::read_to_string(path).map_err(|error| format!("{}: {error}", path.display()))?)
}
