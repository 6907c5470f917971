//! The command line. Standard output belongs to the guest or to the listing asked for; everything
//! else goes to standard error.

mod batch;
mod build;
mod channels;
mod check;
mod debug;
mod disasm;
mod ending;
mod interrupt;
mod manuals;
mod output;
mod profile;
mod replay;
mod run;
mod running;
mod site;
mod trace;
mod tuning;

use std::io;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use bezam::{Encoding, LoadError, LoadOptions, MachineKind, PascalDialect, Program};
use clap::{Args, Parser, Subcommand, ValueEnum};

use self::output::say;

/// Compilers and a JIT-accelerated emulator for the BESM-6 and the ZAM-41
#[derive(Parser)]
#[command(name = "bezam", version, after_help = NOTES)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

const NOTES: &str = "\
Examples:
  bezam run primes.pas
  bezam run job.dub --tapes ~/dubna/tapes
  bezam debug primes.pas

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
    #[command(after_help = run::EXAMPLES)]
    Run(run::Arguments),
    /// Compile or assemble a program into a file
    #[command(
        after_help = "Examples:\n  bezam build primes.pas -o primes.bzo\n  bezam build sum.algams -o sum.dub --emit dub --input data.txt"
    )]
    Build(build::Arguments),
    /// List a program's words as assembly
    #[command(after_help = "Example:\n  bezam disasm primes.bzo | less")]
    Disasm(disasm::Arguments),
    /// Run programs or single-step vectors on all three engines, and compare them
    #[command(
        after_help = "Examples:\n  bezam check primes.pas job.dub\n  bezam check vectors.jsonl"
    )]
    Check(check::Arguments),
    /// Run many programs, on all cores
    #[command(after_help = batch::EXAMPLES)]
    Batch(batch::Arguments),
    /// Step through a run, forwards and backwards
    #[command(after_help = debug::EXAMPLES)]
    Debug(debug::Arguments),
    /// Count a run's instructions by routine, line and operation
    #[command(after_help = profile::EXAMPLES)]
    Profile(profile::Arguments),
    /// Print the script that makes a shell complete bezam's arguments
    #[command(
        after_help = "Example:\n  bezam completions bash > ~/.local/share/bash-completion/completions/bezam"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the manual page
    #[command(after_help = "Example:\n  bezam man | man -l -")]
    Man,
}

/// The exit statuses, from the least serious.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Success = 0,
    BadFile = 1,
    Usage = 2,
    Fault = 3,
    Limit = 4,
    Difference = 5,
    Interrupted = 130,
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
#[derive(Args, Debug)]
struct Reading {
    /// The machine to compile for. Every other input names its own
    #[arg(long, value_enum)]
    machine: Option<MachineName>,

    /// A file of routines in assembly, for LIBRARY in ALGAMS and ALGEC, or a text for $INC in
    /// Pascal. It may be given again
    #[arg(long = "library", value_name = "FILE")]
    libraries: Vec<PathBuf>,

    /// Which Pascal-Autocode is meant, where the two conflict
    #[arg(long, value_enum, value_name = "YEAR", default_value_t)]
    dialect: DialectName,

    /// The source of a segment that a Pascal program loads from this octal zone, or from any. The
    /// default for NAME.pas is NAME.segment
    #[arg(long = "segment", value_name = "[ZONE=]FILE", value_parser = segment)]
    segments: Vec<(Option<u32>, PathBuf)>,

    /// The encoding of text that has no byte-order mark. By default it is detected
    #[arg(long, value_name = "NAME")]
    encoding: Option<Encoding>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum MachineName {
    Besm6,
    Zam41,
}

#[derive(Clone, Copy, Debug, Default, ValueEnum)]
enum DialectName {
    /// The manual
    #[default]
    #[value(name = "1979")]
    Manual,
    /// The last compiler
    #[value(name = "1988")]
    Compiler,
}

fn segment(text: &str) -> Result<(Option<u32>, PathBuf), String> {
    let Some((zone, path)) = text.split_once('=') else { return Ok((None, text.into())) };
    let zone = u32::from_str_radix(zone.trim_end_matches(['B', 'b']), 8);
    Ok((Some(zone.map_err(|_| "a zone is an octal number, as in 260000=part.pas")?), path.into()))
}

impl Reading {
    fn machine(&self) -> Option<MachineKind> {
        self.machine.map(|name| match name {
            MachineName::Besm6 => MachineKind::Besm6,
            MachineName::Zam41 => MachineKind::Zam41,
        })
    }

    fn options(&self) -> LoadOptions {
        let mut options = LoadOptions::default();
        (options.encoding, options.machine) = (self.encoding, self.machine());
        options.libraries.clone_from(&self.libraries);
        options.segments.clone_from(&self.segments);
        options.dialect = match self.dialect {
            DialectName::Manual => PascalDialect::Manual,
            DialectName::Compiler => PascalDialect::Compiler,
        };
        options
    }

    fn load(&self, path: &Path) -> Result<Program, Error> {
        let program = Program::load(path, &self.options())?;
        program.listing().inspect(|listing| say(listing.trim_end()));
        Ok(program)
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
        Command::Run(arguments) => run::execute(arguments),
        Command::Build(arguments) => build::execute(&arguments),
        Command::Disasm(arguments) => disasm::execute(&arguments),
        Command::Check(arguments) => check::execute(&arguments),
        Command::Batch(arguments) => batch::execute(arguments),
        Command::Debug(arguments) => debug::execute(arguments),
        Command::Profile(arguments) => profile::execute(arguments),
        Command::Completions { shell } => manuals::completions(shell),
        Command::Man => manuals::man(),
    };
    let status = result.unwrap_or_else(report);
    interrupt::pass_on();
    ExitCode::from(status as u8)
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
