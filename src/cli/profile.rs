//! `bezam profile`
//!
//! The program runs twice on the same input: once an instruction at a time, which gives the exact
//! counts, and once more on the translator, which gives its journal and prints nothing.

use std::io;
use std::path::PathBuf;

use bezam::profile::{Profile, Translation};
use bezam::{Console, JitOptions, Outcome, Stop};
use clap::Args;

use super::ending::announce;
use super::error::{Error, Status};
use super::interrupt;
use super::output::{print, write_file};
use super::profile_report::Report;
use super::running::{EngineName, Running};

pub const EXAMPLES: &str = "\
Standard output has the report. What the program prints is dropped, unless --output 1=FILE takes it.

Examples:
  bezam profile sort.pas < data.txt
  bezam profile job.dub --flame graph.svg --json counts.json";

#[derive(Args)]
pub struct Arguments {
    /// Anything that `run` takes
    file: PathBuf,

    /// Draw the chains of calls as a flame graph
    #[arg(long, visible_alias = "svg", alias = "flamegraph", value_name = "OUT.svg")]
    flame: Option<PathBuf>,

    /// Write all the counts as JSON
    #[arg(long, value_name = "OUT.json")]
    json: Option<PathBuf>,

    /// Show at most N rows of each table
    #[arg(long, value_name = "N", default_value_t = 15)]
    top: usize,

    #[command(flatten)]
    running: Running,
}

pub fn execute(Arguments { file, flame, json, top, running }: Arguments) -> Result<Status, Error> {
    flame.iter().chain(&json).try_for_each(|output| running.refuse_overwrite(&file, output))?;
    let program = running.load(&file)?;
    let mut options = JitOptions::default();
    options.keeps_journal = true;
    let console = Console::new(interrupt::standard_input(), io::sink())
        .with_terminals(io::IsTerminal::is_terminal(&io::stdin()), false);
    let mut session = running.start(&program, &file, options, console.rewindable())?;
    let start = session.snapshot().expect("nothing has run");

    interrupt::listen();
    let (profile, mut stop) = Profile::record(&program, &mut session, running.limit());
    let mut report = Report::new(&program, &profile);

    if matches!(running.engine, EngineName::Jit)
        && !interrupt::is_requested()
        && !matches!(stop, Stop::Io { .. })
    {
        session.restore(&start).map_err(|error| Error::Refused(error.to_string()))?;
        stop = session.advance(running.limit());
        if let Some(translation) = Translation::of(&program, &session) {
            report.add_translator(program.machine(), &translation);
        }
    }
    let stop = session.finish(stop);
    let status = announce(&Outcome::of(&program, &session, &stop));

    if let Some(path) = &flame {
        let svg = profile.flame_graph(&file.display().to_string());
        write_file(path, &svg.map_err(|cause| Error::Write(path.clone(), cause))?)?;
    }
    if let Some(path) = &json {
        write_file(
            path,
            (serde_json::to_string_pretty(&report).expect("a report is plain data") + "\n")
                .as_bytes(),
        )?;
    }
    print(report.text(top).expect("a string takes any text"))?;
    Ok(status)
}
