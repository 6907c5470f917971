//! `bezam disasm`

use std::path::PathBuf;

use clap::Args;

use super::error::{Error, Status, no_image};
use super::output::print;
use super::reading::Reading;

#[derive(Args)]
pub struct Arguments {
    /// A source, an object image (.bzo) or a SIMH load file (.b6)
    file: PathBuf,

    #[command(flatten)]
    reading: Reading,
}

pub fn execute(arguments: &Arguments) -> Result<Status, Error> {
    let program = arguments.reading.load(&arguments.file)?;
    print(program.disassembly().ok_or_else(|| no_image(&arguments.file))?)?;
    Ok(Status::SUCCESS)
}
