//! Runs Unix for the BESM-6 and its tests of the hardware, and times it beside SIMH.

mod dialogue;
mod installation;
mod stand_alone;
mod timing;

use std::error::Error;
use std::path::{self, PathBuf};
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use self::installation::Installation;

/// Tries bezam's whole BESM-6 on besm6/v7besm
#[derive(Parser)]
struct Arguments {
    /// A checkout of besm6/v7besm, with the kernel, its discs and its tests built in `build`
    checkout: PathBuf,
    /// The bezam binary
    #[arg(long, global = true, value_name = "PATH", default_value = "target/release/bezam")]
    bezam: PathBuf,
    /// SIMH's BESM-6. Without it, nothing is compared with SIMH
    #[arg(long, global = true, value_name = "PATH")]
    simh: Option<PathBuf>,
    /// What to run [default: tests and dialogue]
    #[command(subcommand)]
    suite: Option<Suite>,
}

#[derive(Subcommand)]
enum Suite {
    /// Run the stand-alone tests as their files of SIMH commands say, on every engine
    Tests,
    /// Hold a dialogue on two terminals, check it, and read back a file that it has written
    Dialogue,
    /// Time work that is bound by the processor, in alternating runs
    Timings(timing::Options),
}

type Outcome<T> = Result<T, Box<dyn Error>>;

fn main() -> ExitCode {
    match run(Arguments::parse()) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}

/// Gives whether everything has passed.
fn run(Arguments { checkout, bezam, simh, suite }: Arguments) -> Outcome<bool> {
    let unix = Installation {
        checkout: path::absolute(checkout)?,
        bezam: path::absolute(bezam)?,
        simh: simh.map(path::absolute).transpose()?,
    };
    if unix.simh.is_none() {
        println!("SKIPPED every comparison with SIMH: --simh is not given");
    }
    match suite {
        None => Ok(stand_alone::run(&unix)? & dialogue::run(&unix)?),
        Some(Suite::Tests) => stand_alone::run(&unix),
        Some(Suite::Dialogue) => dialogue::run(&unix),
        Some(Suite::Timings(options)) => timing::run(&unix, &options),
    }
}

/// Prints one row of the report, and gives whether it is a pass.
fn report(subject: &str, result: Result<String, String>) -> bool {
    match &result {
        Ok(detail) => println!("pass  {subject}: {detail}"),
        Err(cause) => println!("FAIL  {subject}: {cause}"),
    }
    result.is_ok()
}
