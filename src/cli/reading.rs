//! The options that say how a program is read and compiled.

use std::path::{Path, PathBuf};

use bezam::boot::BootOptions;
use bezam::{Encoding, LoadOptions, MachineKind, PascalDialect, Pass, Program};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};

use super::error::Error;
use super::output::say;

/// How input files are read.
#[derive(Args)]
pub struct Reading {
    /// The machine to compile for. Every other input names its own
    #[arg(long, value_enum)]
    machine: Option<MachineName>,

    /// A file of routines in assembly, for LIBRARY in ALGAMS and ALGEC, or a text for $INC in
    /// Pascal. It may be given again
    #[arg(long = "library", value_name = "FILE")]
    pub libraries: Vec<PathBuf>,

    /// Which Pascal-Autocode is meant, where the two conflict
    #[arg(long, value_enum, value_name = "YEAR", default_value_t)]
    dialect: DialectName,

    /// The source of a segment that a Pascal program loads from this octal zone, or from any. The
    /// default for NAME.pas is NAME.segment
    #[arg(long = "segment", value_name = "[ZONE=]FILE", value_parser = segment)]
    segments: Vec<(Option<u32>, PathBuf)>,

    /// 0 compiles with no optimisation, and 1 with all of it
    #[arg(short = 'O', long, value_name = "LEVEL", default_value_t = 1, value_parser = clap::value_parser!(u8).range(..=1))]
    optimise: u8,

    /// Leave out passes of the compilers' optimiser
    #[arg(long = "skip-pass", value_name = "NAME,...", value_delimiter = ',', value_parser = pass())]
    pub without_passes: Vec<Pass>,

    /// The encoding of text that has no byte-order mark. By default it is detected
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<Encoding>,
}

#[derive(Clone, Copy, ValueEnum)]
enum MachineName {
    Besm6,
    Zam41,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum DialectName {
    /// The manual
    #[default]
    #[value(name = "1979")]
    Manual,
    /// The last compiler
    #[value(name = "1988")]
    Compiler,
}

fn pass() -> impl TypedValueParser<Value = Pass> {
    let values = Pass::ALL.iter().map(|pass| PossibleValue::new(pass.name()).help(pass.purpose()));
    PossibleValuesParser::new(values).try_map(|name| name.parse::<Pass>())
}

fn segment(text: &str) -> Result<(Option<u32>, PathBuf), String> {
    let Some((zone, path)) = text.split_once('=') else { return Ok((None, text.into())) };
    let zone = u32::from_str_radix(zone.trim_end_matches(['B', 'b']), 8);
    Ok((Some(zone.map_err(|_| "a zone is an octal number, as in 260000=part.pas")?), path.into()))
}

impl Reading {
    pub fn machine(&self) -> Option<MachineKind> {
        self.machine.map(|name| match name {
            MachineName::Besm6 => MachineKind::Besm6,
            MachineName::Zam41 => MachineKind::Zam41,
        })
    }

    pub fn options(&self) -> LoadOptions {
        let mut options = LoadOptions::default();
        (options.encoding, options.machine) = (self.encoding, self.machine());
        options.libraries.clone_from(&self.libraries);
        options.segments.clone_from(&self.segments);
        options.unoptimised = self.optimise == 0;
        options.without_passes.clone_from(&self.without_passes);
        options.dialect = match self.dialect {
            DialectName::Manual => PascalDialect::Manual,
            DialectName::Compiler => PascalDialect::Compiler,
        };
        options
    }

    pub fn load(&self, path: &Path) -> Result<Program, Error> {
        self.load_with(path, BootOptions::default())
    }

    pub fn load_with(&self, path: &Path, boot: BootOptions) -> Result<Program, Error> {
        let mut options = self.options();
        options.boot = boot;
        let program = Program::load(path, &options)?;
        program.hint().inspect(|hint| say(format!("warning: {}: {hint}", path.display())));
        program.listing().inspect(|listing| say(listing.trim_end()));
        Ok(program)
    }
}
