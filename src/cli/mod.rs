//! The command line. Standard output belongs to the guest or to the listing asked for; everything
//! else goes to standard error.

mod build;
mod channels;
mod check;
mod disasm;
mod output;
mod replay;
mod run;
mod site;
mod tuning;

use std::io::{self, BufRead};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use bezam::{Encoding, LoadError, LoadOptions, MachineKind, Program};
use clap::{Args, Parser, Subcommand, ValueEnum};

use self::output::say;

/// Compilers and a JIT-accelerated emulator for the BESM-6 and the ZAM-41
#[derive(Parser)]
#[command(version, after_help = EXIT_STATUS)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

const EXIT_STATUS: &str = "\
Exit status:
  0  the guest stopped normally
  1  a file could not be read, compiled or written
  2  the command line is wrong
  3  the guest faulted
  4  the instruction limit was reached
  5  check found a difference";

#[derive(Subcommand)]
enum Command {
    /// Run a program, compiling it first if it is a source
    Run(run::Arguments),
    /// Compile or assemble a program into a file
    Build(build::Arguments),
    /// List a program's words as assembly
    Disasm(disasm::Arguments),
    /// Run programs or single-step vectors on all three engines, and compare them
    Check(check::Arguments),
}

/// The exit statuses, from the least serious.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Success = 0,
    BadFile = 1,
    Fault = 3,
    Limit = 4,
    Difference = 5,
}

#[derive(Debug, thiserror::Error)]
enum Error {
    #[error(transparent)]
    Load(#[from] LoadError),
    #[error("cannot write {}: {}", .0.display(), .1)]
    Write(PathBuf, io::Error),
    #[error("{0}")]
    Refused(String),
}

/// How input files are read.
#[derive(Args)]
struct Reading {
    /// The machine to compile for. Every other input names its own
    #[arg(long, value_enum)]
    machine: Option<MachineName>,

    /// A file of routines in assembly, for LIBRARY in ALGAMS and ALGEC. It may be given again
    #[arg(long = "library", value_name = "FILE")]
    libraries: Vec<PathBuf>,

    /// The encoding of text that is not UTF-8 and has no byte-order mark
    #[arg(long, value_name = "NAME")]
    encoding: Option<Encoding>,
}

#[derive(Clone, Copy, ValueEnum)]
enum MachineName {
    Besm6,
    Zam41,
}

impl Reading {
    fn machine(&self) -> Option<MachineKind> {
        self.machine.map(|name| match name {
            MachineName::Besm6 => MachineKind::Besm6,
            MachineName::Zam41 => MachineKind::Zam41,
        })
    }

    fn load(&self, path: &Path) -> Result<Program, Error> {
        let mut options = LoadOptions::default();
        (options.encoding, options.machine) = (self.encoding, self.machine());
        options.libraries.clone_from(&self.libraries);
        Ok(Program::load(path, &options)?)
    }

    fn standard_input(&self) -> Box<dyn BufRead> {
        self.decode(io::stdin().lock())
    }

    fn decode(&self, input: impl BufRead + 'static) -> Box<dyn BufRead> {
        match self.encoding {
            Some(encoding) => Box::new(encoding.decode_stream(input)),
            None => Box::new(input),
        }
    }
}

/// The error for a job of the monitor, where an object image is needed.
fn no_image(path: &Path) -> Error {
    Error::Refused(format!(
        "{} is a job for the Dubna monitor, and has no object image",
        path.display()
    ))
}

pub fn main() -> ExitCode {
    let result = match CommandLine::parse().command {
        Command::Run(arguments) => run::execute(&arguments),
        Command::Build(arguments) => build::execute(&arguments),
        Command::Disasm(arguments) => disasm::execute(&arguments),
        Command::Check(arguments) => check::execute(&arguments),
    };
    ExitCode::from(result.unwrap_or_else(report) as u8)
}

fn report(error: Error) -> Status {
    match error {
        // Whoever was reading the output has seen enough.
        Error::Write(_, cause) if cause.kind() == io::ErrorKind::BrokenPipe => {
            return Status::Success;
        }
        Error::Load(LoadError::Compile(errors)) => say(errors.render(true)),
        other => say(format_args!("error: {other}")),
    }
    Status::BadFile
}
