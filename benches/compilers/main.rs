//! Measures the compilers: the instructions that their code executes, and the time that they take.

mod counts;
mod scaling;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;

/// Measures the compilers. Each command prints a table, and fails if a target is missed
#[derive(Parser)]
enum Command {
    /// Count instructions against an older bezam
    Older {
        /// The older binary
        binary: PathBuf,
        /// Programs, or folders of them, beside those in benches/kernels
        programs: Vec<PathBuf>,
        /// Count the programs that can be compiled for the ZAM-41, on that machine
        #[arg(long)]
        zam41: bool,
    },
    /// Count instructions against the Pascal and the ALGOL of the monitor, on benches/twins
    Twins {
        /// The folder of the monitor's tapes
        tapes: PathBuf,
    },
    /// Count the instructions of benches/twins with each pass left out
    Passes,
    /// Time the compilation of programs of which one is ten times as long as the other
    Scaling,
}

type Outcome<T> = Result<T, Box<dyn Error>>;

fn main() -> Outcome<ExitCode> {
    let benches = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches");
    let is_met = match Command::parse() {
        Command::Older { binary, mut programs, zam41 } => {
            programs.push(benches.join("kernels"));
            counts::against_older(&binary, &programs, zam41)?
        }
        Command::Twins { tapes } => counts::against_monitor(&benches.join("twins"), tapes)?,
        Command::Passes => counts::without_each_pass(&benches.join("twins")).map(|()| true)?,
        Command::Scaling => scaling::measure()?,
    };
    Ok(if is_met { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
