//! The command line. Standard output belongs to the guest or to the listing asked for; everything
//! else goes to standard error.

mod batch;
mod boot;
mod booting;
mod build;
mod cache;
mod channels;
mod check;
mod debug;
mod debug_commands;
mod debug_prompt;
mod debug_views;
mod disasm;
mod ending;
mod error;
mod interrupt;
mod manuals;
mod output;
mod profile;
mod profile_report;
mod reading;
mod replay;
mod run;
mod running;
mod site;
mod terminals;
mod trace;
mod tuning;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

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
  bezam boot unix --disc 0=root3072.disk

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
    /// Start a whole BESM-6, with its discs, drums and terminals
    #[command(after_help = boot::EXAMPLES)]
    Boot(boot::Arguments),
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
    /// Look after the translations that are stored for later runs
    #[command(after_help = cache::EXAMPLES)]
    Cache(cache::Arguments),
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

pub fn main() -> ExitCode {
    let result = match CommandLine::parse().command {
        Command::Run(arguments) => run::execute(arguments),
        Command::Boot(arguments) => boot::execute(arguments),
        Command::Build(arguments) => build::execute(&arguments),
        Command::Disasm(arguments) => disasm::execute(&arguments),
        Command::Check(arguments) => check::execute(&arguments),
        Command::Batch(arguments) => batch::execute(arguments),
        Command::Debug(arguments) => debug::execute(arguments),
        Command::Profile(arguments) => profile::execute(arguments),
        Command::Cache(arguments) => cache::execute(&arguments),
        Command::Completions { shell } => manuals::completions(CommandLine::command(), shell),
        Command::Man => manuals::man(CommandLine::command()),
    };
    let status = result.unwrap_or_else(error::report);
    interrupt::pass_on();
    ExitCode::from(status.0)
}
