//! `bezam run --trace`: a line for each instruction, with the registers that it changes.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::ops::RangeInclusive;
use std::path::PathBuf;

use bezam::{Image, Language, MachineKind, Program, Session, State, Stop};
use clap::{Args, ValueEnum};
use serde::Serialize;

use super::output::usage;
use super::{Error, interrupt};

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
    addresses: RangeInclusive<u64>,
    steps: RangeInclusive<u64>,
    /// The instruction that is being executed, with the registers before it.
    pending: Option<(Entry, Vec<(&'static str, u64)>)>,
}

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
    pub fn open(&self, machine: MachineKind) -> Result<Option<Tracer>, Error> {
        let Some(path) = &self.trace else { return Ok(None) };
        let addresses = range(&self.trace_range, |text| Some(machine.parse_address(text)? as u64));
        let steps = range(&self.trace_steps, |text| text.parse().ok());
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
        Ok(Some(Tracer { output, format, addresses, steps, pending: None }))
    }
}

impl Tracer {
    pub fn follow(mut self, program: &Program, session: &mut Session, limit: u64) -> Stop {
        interrupt::advance(session, limit.min(self.steps.start().saturating_sub(1)));
        let mut written = Ok(());
        session.observe(limit.min(*self.steps.end()), |state| {
            written = self.complete(state);
            let goes_on = written.is_ok() && !interrupt::is_requested();
            if goes_on {
                self.begin(state, program.image());
            }
            goes_on
        });
        match written
            .and_then(|()| self.complete(session.state()))
            .and_then(|()| self.output.flush())
        {
            Err(error) => {
                io::Error::new(error.kind(), format!("cannot write the trace: {error}")).into()
            }
            Ok(()) => {
                interrupt::advance(session, if interrupt::is_requested() { 0 } else { limit })
            }
        }
    }

    fn begin(&mut self, state: State, image: Option<&Image>) {
        let position = state.position();
        if self.addresses.contains(&(state.kind().address_of(position) as u64)) {
            let entry = Entry {
                step: state.instructions() + 1,
                address: state.kind().show_position(position),
                instruction: state.instruction(position).trim().into(),
                line: image.and_then(|image| image.line_in(state, position)),
                changed: BTreeMap::new(),
            };
            self.pending = Some((entry, state.registers()));
        }
    }

    fn complete(&mut self, state: State) -> io::Result<()> {
        let Some((mut entry, before)) = self.pending.take() else { return Ok(()) };
        let changed =
            state.registers().into_iter().zip(before).filter(|(now, before)| now != before);
        entry.changed = changed.map(|((name, bits), _)| (name, format!("{bits:o}"))).collect();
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

/// Either end may be left out, and one number is both.
fn range(text: &Option<String>, parse: impl Fn(&str) -> Option<u64>) -> RangeInclusive<u64> {
    let text = text.as_deref().unwrap_or("..");
    let (first, last) = text.split_once("..").or(text.split_once('-')).unwrap_or((text, text));
    let end = |text: &str, open| if text.is_empty() { Some(open) } else { parse(text) };
    match (end(first, 0), end(last, u64::MAX)) {
        (Some(first), Some(last)) if first <= last => first..=last,
        _ => usage(&format!("`{text}` is not a range for this machine; write it as FIRST..LAST")),
    }
}
