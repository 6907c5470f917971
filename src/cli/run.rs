//! `bezam run`

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::PathBuf;
use std::time::Instant;

use bezam::{
    Console, EngineKind, Fault, JitOptions, MachineKind, Program, Session, Statistics, Stop,
};
use clap::{Args, ValueEnum};
use serde::Serialize;

use super::channels::Channels;
use super::output::{protect, say, write_file};
use super::site::{Tapes, wall_clock};
use super::tuning::Tuning;
use super::{Error, Reading, Status};

#[derive(Args)]
pub struct Arguments {
    /// A source (.pas, .eol, .madlen, .msas), an object image (.bzo), a SIMH load file (.b6), a job for the
    /// Dubna monitor (.dub) or an overlay executable
    file: PathBuf,

    /// How to execute the program
    #[arg(long, value_enum, default_value_t)]
    engine: EngineName,

    /// Stop after exactly N instructions
    #[arg(long, value_name = "N")]
    limit: Option<u64>,

    /// Write the run's figures as JSON, however it ends
    #[arg(long, value_name = "OUT.json")]
    stats: Option<PathBuf>,

    /// Give the guest the real date and time, and not 4 July 2024, 23:45:56
    #[arg(long)]
    wall_clock: bool,

    #[command(flatten)]
    channels: Channels,

    #[command(flatten)]
    tapes: Tapes,

    #[command(flatten)]
    reading: Reading,

    #[command(flatten)]
    tuning: Tuning,
}

#[derive(Clone, Copy, Default, ValueEnum, Serialize)]
#[serde(rename_all = "lowercase")]
enum EngineName {
    /// Translate hot code to host code
    #[default]
    Jit,
    /// The fast interpreter
    Interp,
    /// The plain interpreter that the others are checked against
    Reference,
}

#[derive(Serialize)]
struct Figures {
    machine: &'static str,
    engine: EngineName,
    stop: &'static str,
    instructions: u64,
    translated_instructions: u64,
    regions: u64,
    invalidations: u64,
    revivals: u64,
    flushes: u64,
    translate_seconds: f64,
    run_seconds: f64,
}

pub fn execute(arguments: &Arguments) -> Result<Status, Error> {
    if let Some(stats) = &arguments.stats {
        protect(&arguments.file, stats)?;
    }
    let (program, mut session) = match arguments.prepare() {
        Ok(prepared) => prepared,
        Err(error) => {
            let machine = arguments.reading.machine().unwrap_or(MachineKind::Besm6);
            arguments.write_stats(machine, "error", 0, &Statistics::default(), 0.0)?;
            return Err(error);
        }
    };
    let start = Instant::now();
    let stop = session.run(arguments.limit.unwrap_or(u64::MAX));
    let seconds = start.elapsed().as_secs_f64();

    let statistics = session.statistics();
    if let Some(failure) = &statistics.failure {
        say(format_args!("warning: the program was left to the interpreter: {failure}"));
    }
    let (name, status) = report(&program, &stop, session.instructions());
    arguments.write_stats(program.machine(), name, session.instructions(), &statistics, seconds)?;
    // All is written, and the end of the process frees the rest faster.
    std::mem::forget(session);
    Ok(status)
}

/// Tells the user of an unusual end, and gives its name and exit status.
fn report(program: &Program, stop: &Stop, instructions: u64) -> (&'static str, Status) {
    match stop {
        Stop::Finished => ("finished", Status::Success),
        Stop::Halted => {
            say(format_args!("note: {stop} after {instructions} instructions"));
            ("halted", Status::Success)
        }
        Stop::Limit => {
            say(format_args!("stopped at the limit of {instructions} instructions"));
            ("limit", Status::Limit)
        }
        Stop::Fault(fault) => {
            say(describe(program, fault) + &post_mortem(fault));
            ("fault", Status::Fault)
        }
        Stop::Io { kind: io::ErrorKind::BrokenPipe, .. } => ("closed", Status::Success),
        _ => {
            say(format_args!("error: {stop}"));
            ("error", Status::BadFile)
        }
    }
}

fn describe(program: &Program, fault: &Fault) -> String {
    let (Some(line), Some(image)) = (fault.line, program.image()) else {
        let address = program.machine().show_address(fault.address);
        return format!("run-time error at address {address}: {}", fault.cause);
    };
    let excerpt = program
        .source_line(line)
        .map(|text| format!("\n{line:5} | {text:.200}"))
        .unwrap_or_default();
    format!("{}:{line}: run-time error: {}{excerpt}", image.source, fault.cause)
}

fn post_mortem(fault: &Fault) -> String {
    let mut text = String::new();
    for call in &fault.calls {
        text += &call.line.map_or(format!("\n  {}", call.routine), |line| {
            format!("\n  in {}, line {line}", call.routine)
        });
        text.extend(call.variables.iter().map(|(name, value)| format!("\n      {name} = {value}")));
    }
    text
}

impl Arguments {
    fn prepare(&self) -> Result<(Program, Session<'static>), Error> {
        let program = self.reading.load(&self.file)?;
        let engine = match self.engine {
            EngineName::Jit => EngineKind::Jit(self.tuning.apply(JitOptions::default())),
            EngineName::Interp => EngineKind::Interpreter,
            EngineName::Reference => EngineKind::Reference,
        };
        let mut site = self.tapes.site();
        site.wall_clock = self.wall_clock.then_some(wall_clock);

        let stdout = io::stdout().lock();
        let is_terminal = stdout.is_terminal();
        let output: Box<dyn Write> =
            if is_terminal { Box::new(stdout) } else { Box::new(BufWriter::new(stdout)) };
        let name = self.file.display().to_string();
        let console = Console::new(io::stdin().lock(), output)
            .with_encoding(self.reading.encoding)
            .with_terminals(io::stdin().is_terminal(), is_terminal)
            .on_warning(move |warning| say(format_args!("warning: {name}: {warning}")));
        let console = self.channels.bind(console, &self.file)?;
        let session = Session::new(&program, engine, &site, console)
            .map_err(|error| Error::Refused(error.to_string()))?;
        Ok((program, session))
    }

    fn write_stats(
        &self,
        machine: MachineKind,
        stop: &'static str,
        instructions: u64,
        statistics: &Statistics,
        run_seconds: f64,
    ) -> Result<(), Error> {
        let Some(path) = &self.stats else { return Ok(()) };
        let figures = Figures {
            machine: machine.name(),
            engine: self.engine,
            stop,
            instructions,
            translated_instructions: statistics.translated_instructions,
            regions: statistics.regions,
            invalidations: statistics.invalidations,
            revivals: statistics.revivals,
            flushes: statistics.flushes,
            translate_seconds: statistics.translate_time.as_secs_f64(),
            run_seconds,
        };
        let json = serde_json::to_string_pretty(&figures).expect("the figures are plain data");
        write_file(path, (json + "\n").as_bytes())
    }
}
