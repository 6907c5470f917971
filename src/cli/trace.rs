//! `bezam run --trace`: a line for each instruction, with the registers that it changes.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::ops::RangeInclusive;
use std::path::PathBuf;

use bezam::trace::{Step, Trace};
use bezam::{Language, MachineKind, Program, Session, Stop};
use clap::{Args, ValueEnum};
use serde::Serialize;

use super::error::Error;
use super::output::usage;

#[derive(Args)]
#[command(next_help_heading = "Tracing")]
pub struct Tracing {
    /// List each instruction as it is executed, in a file or on standard error
    #[arg(long, value_name = "OUT")]
    pub trace: Option<Option<PathBuf>>,

    /// The form of the trace [default: jsonl for a file so named, and otherwise text]
    #[arg(long, value_enum, value_name = "FORM", requires = "trace")]
    trace_format: Option<Format>,

    /// Only instructions at these addresses, which are octal on the BESM-6. Both ends count
    #[arg(long, value_name = "FIRST..LAST", requires = "trace")]
    trace_range: Option<String>,

    /// Only the instructions with these numbers, counted from 1. The others run at full speed
    #[arg(long, value_name = "FIRST..LAST", requires = "trace")]
    trace_steps: Option<String>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Text,
    #[value(alias = "json")]
    Jsonl,
}

pub struct Tracer {
    output: Box<dyn Write>,
    format: Format,
    trace: Trace,
}

/// A step as it is written.
#[derive(Serialize)]
struct Entry {
    step: u64,
    address: String,
    instruction: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<u32>,
    changed: BTreeMap<&'static str, String>,
}

impl Tracing {
    pub fn open(&self, program: &Program) -> Result<Option<Tracer>, Error> {
        let Some(path) = &self.trace else { return Ok(None) };
        let addresses = range(&self.trace_range, |text| Some(program.parse_address(text)? as u64));
        let steps = range(&self.trace_steps, |text| text.parse().ok());
        let last_address = usize::try_from(*addresses.end()).unwrap_or(usize::MAX);
        let trace =
            Trace::default().addresses(*addresses.start() as usize..=last_address).steps(steps);
        let extension = path
            .as_ref()
            .and_then(|path| path.extension())
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase();
        if Language::from_extension(&extension).is_some()
            || matches!(extension.as_str(), "dub" | "bzo" | "bzs" | "b6")
        {
            usage(
                "the file after --trace is the trace, and would be overwritten; put the program first",
            );
        }
        let output: Box<dyn Write> = match path {
            Some(path) => Box::new(BufWriter::new(
                File::create(path).map_err(|cause| Error::Write(path.clone(), cause))?,
            )),
            None => Box::new(BufWriter::new(io::stderr())),
        };
        let format = self.trace_format.unwrap_or(if extension == "jsonl" {
            Format::Jsonl
        } else {
            Format::Text
        });
        Ok(Some(Tracer { output, format, trace }))
    }
}

impl Tracer {
    /// Writes the trace, and then runs on to `limit`.
    pub fn follow(mut self, program: &Program, session: &mut Session, limit: u64) -> Stop {
        let trace = self.trace.clone();
        let followed =
            trace.follow(program, session, limit, |step| self.write(step, program.machine()));
        match followed.and_then(|_| self.output.flush()) {
            Ok(()) => session.advance(limit),
            Err(error) => {
                io::Error::new(error.kind(), format!("cannot write the trace: {error}")).into()
            }
        }
    }

    fn write(&mut self, step: Step, machine: MachineKind) -> io::Result<()> {
        let changed =
            step.changes.iter().map(|change| (change.register, format!("{:o}", change.after)));
        let entry = Entry {
            step: step.number,
            address: machine.show_position(step.position),
            instruction: step.instruction,
            line: step.line,
            changed: changed.collect(),
        };
        if self.format == Format::Jsonl {
            return writeln!(self.output, "{}", serde_json::to_string(&entry)?);
        }
        let Entry { step, address, instruction, line, changed } = entry;
        let line = line.map(|line| format!("line {line}")).unwrap_or_default();
        let changed: String =
            changed.iter().map(|(name, bits)| format!(" {name}={bits}")).collect();
        writeln!(
            self.output,
            "{}",
            format!("{step:9} {address:6} {line:10} {instruction:20}{changed}").trim_end()
        )
    }
}

/// Parses `FIRST..LAST`. Either end may be left out, and a single number is both ends.
fn range(text: &Option<String>, parse: impl Fn(&str) -> Option<u64>) -> RangeInclusive<u64> {
    let text = text.as_deref().unwrap_or("..");
    let (first, last) = text.split_once("..").or(text.split_once('-')).unwrap_or((text, text));
    let end = |text: &str, open| if text.is_empty() { Some(open) } else { parse(text) };
    match (end(first, 0), end(last, u64::MAX)) {
        (Some(first), Some(last)) if first <= last => first..=last,
        _ => usage(&format!("`{text}` is not a range for this machine; write it as FIRST..LAST")),
    }
}
