//! `bezam disasm`

use std::path::PathBuf;

use bezam_emu::besm6::disassemble;
use clap::Args;

use super::output::print;
use super::{Error, Reading, Status};

#[derive(Args)]
pub struct Arguments {
    /// A source (.pas, .madlen), an object image (.bzo) or a SIMH load file (.b6)
    file: PathBuf,

    #[command(flatten)]
    reading: Reading,
}

pub fn execute(arguments: &Arguments) -> Result<Status, Error> {
    print(disassemble(arguments.reading.load(&arguments.file)?.image()))?;
    Ok(Status::Success)
}
