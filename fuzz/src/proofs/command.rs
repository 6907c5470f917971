//! The command `prove`.

use std::fs;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use clap::Parser;

use super::{Finding, Proofs, Report, Solver};

/// Proves that the code which the translator emits does what the reference interpreter does
#[derive(Parser)]
#[command(
    name = "prove",
    after_help = "Exit status: 0 if no proof fails, 1 if one does, 2 if none can be tried"
)]
struct Arguments {
    /// The instructions, such as a+x or DOA, or a machine: besm6 or zam41 [default: all]
    #[arg(value_name = "MNEMONIC")]
    wanted: Vec<String>,
    /// Leave these instructions out
    #[arg(long, value_name = "MNEMONIC", value_delimiter = ',')]
    except: Vec<String>,
    /// A command that reads SMT-LIB from its standard input [default: Bitwuzla, Z3 or cvc5]
    #[arg(long, value_name = "COMMAND")]
    solver: Option<String>,
    /// The most processor time for one question to the solver
    #[arg(long, default_value_t = 600)]
    seconds: u32,
    /// Where counterexamples are written
    #[arg(long, value_name = "FOLDER", default_value = ".")]
    output: PathBuf,
}

/// Runs the command line of this process.
pub fn main() -> ExitCode {
    run(&Arguments::parse()).unwrap_or_else(|error| {
        eprintln!("error: {error}");
        ExitCode::from(2)
    })
}

fn run(arguments: &Arguments) -> Result<ExitCode, String> {
    let chosen = choose(arguments)?;
    let limit = Duration::from_secs(arguments.seconds.into());
    let solver = Solver::find(arguments.solver.as_deref(), limit)?;
    println!(
        "| Machine | Instruction | Variants | Obligations | Questions | {}, s | Result |",
        solver.name
    );
    println!("| --- | --- | --- | --- | --- | --- | --- |");

    let (mut proofs, mut total, mut proved, mut failed) =
        (Proofs::new(solver), Report::default(), 0, 0);
    for &(machine, mnemonic) in &chosen {
        let report = proofs.prove((machine, mnemonic));
        let report =
            report.map_err(|error| format!("the solver has failed on {mnemonic}: {error}"))?;
        let result = match &report.finding {
            Finding::Proved => "proved".into(),
            Finding::Checked(instead) => format!("not proved: it is only tested; {instead}"),
            Finding::Unproved(reason) => format!("not proved: {reason}"),
            Finding::Refuted { fault, reproducer: (extension, text) } => {
                let path =
                    arguments.output.join(format!("counterexample-{}.{extension}", failed + 1));
                match fs::write(&path, text) {
                    Ok(()) => format!("refuted: {fault}; `bezam check {}`", path.display()),
                    Err(error) => format!("refuted: {fault}; {}: {error}", path.display()),
                }
            }
        };
        print_row(machine, &format!("`{mnemonic}`"), &report, &result);
        proved += usize::from(matches!(report.finding, Finding::Proved));
        failed +=
            usize::from(matches!(report.finding, Finding::Unproved(_) | Finding::Refuted { .. }));
        total.variants += report.variants;
        total.obligations += report.obligations;
        total.questions += report.questions;
        total.time += report.time;
    }
    print_row("", "in all", &total, &format!("{proved} of {} proved", chosen.len()));
    Ok(if failed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn choose(arguments: &Arguments) -> Result<Vec<(&'static str, &'static str)>, String> {
    let all = Proofs::all();
    let names = |(machine, mnemonic): (&str, &str), name: &String| {
        name.eq_ignore_ascii_case(machine) || name.eq_ignore_ascii_case(mnemonic)
    };
    let mut given = arguments.wanted.iter().chain(&arguments.except);
    if let Some(unknown) = given.find(|name| !all.iter().any(|&each| names(each, name))) {
        let known: Vec<_> = all.iter().map(|&(_, mnemonic)| mnemonic).collect();
        return Err(format!("there is no proof for `{unknown}`, only for {}", known.join(" ")));
    }
    let is_among = |each, list: &[String]| list.iter().any(|name| names(each, name));
    let is_chosen = |&each: &_| {
        (arguments.wanted.is_empty() || is_among(each, &arguments.wanted))
            && !is_among(each, &arguments.except)
    };
    Ok(all.into_iter().filter(is_chosen).collect())
}

fn print_row(machine: &str, name: &str, report: &Report, result: &str) {
    let Report { variants, obligations, questions, time, .. } = report;
    let seconds = time.as_secs_f64();
    println!(
        "| {machine:5} | {name:11} | {variants:6} | {obligations:7} | {questions:5} | {seconds:6.1} | {result} |"
    );
}
