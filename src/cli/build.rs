//! `bezam build`

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::output::{protect, write_file};
use super::{Error, Reading, Status};

#[derive(Args)]
pub struct Arguments {
    /// A source (.pas, .madlen), an object image (.bzo) or a SIMH load file (.b6)
    file: PathBuf,

    /// The file to write, or - for standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,

    /// What to write
    #[arg(long, value_enum, default_value_t)]
    emit: Format,

    #[command(flatten)]
    reading: Reading,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Format {
    /// An object image (.bzo)
    #[default]
    Object,
    /// Madlen assembly, with the run-time library
    Asm,
}

pub fn execute(arguments: &Arguments) -> Result<Status, Error> {
    protect(&arguments.file, &arguments.output)?;
    let program = arguments.reading.load(&arguments.file)?;
    let bytes = match arguments.emit {
        Format::Object => program.image().to_bytes(),
        Format::Asm => program.assembly().into_bytes(),
    };
    write_file(&arguments.output, &bytes)?;
    Ok(Status::Success)
}
