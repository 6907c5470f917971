//! `bezam build`

use std::path::PathBuf;

use bezam::{MachineKind, read_text, refuse_overwrite};
use bezam_compilers::job_deck;
use bezam_emu::besm6::b6;
use clap::{Args, ValueEnum};

use super::error::{Error, Status, no_image};
use super::output::{usage, write_file};
use super::reading::Reading;

#[derive(Args)]
pub struct Arguments {
    /// A source, an object image (.bzo) or a SIMH load file (.b6)
    file: PathBuf,

    /// The file to write, or - for standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,

    /// What to write
    #[arg(long, value_enum, default_value_t)]
    emit: Format,

    /// With --emit dub: a text file for the job to carry as the program's input
    #[arg(long, value_name = "DATA")]
    input: Option<PathBuf>,

    #[command(flatten)]
    reading: Reading,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Format {
    /// An object image (.bzo)
    #[default]
    Object,
    /// Madlen or MSAS assembly, with the run-time library
    Asm,
    /// The intermediate form, as the optimiser leaves it
    Ir,
    /// A job for the Dubna monitor, for other emulators
    Dub,
    /// A load file for SIMH
    B6,
}

pub fn execute(arguments: &Arguments) -> Result<Status, Error> {
    let Arguments { file, output, emit, input, reading } = arguments;
    if input.is_some() && !matches!(emit, Format::Dub) {
        usage("--input needs --emit dub");
    }
    [file]
        .into_iter()
        .chain(input)
        .chain(&reading.libraries)
        .try_for_each(|source| refuse_overwrite(source, output))?;
    let program = reading.load(file)?;
    let image = program.image().ok_or_else(|| no_image(file))?;
    let bytes = match emit {
        Format::Object => image.to_bytes(),
        Format::Asm => program.assembly().unwrap_or_default().into_bytes(),
        Format::Ir => {
            let refusal = || {
                Error::Refused(
                    "only a source in a compiled language has an intermediate form".into(),
                )
            };
            program.ir().ok_or_else(refusal)?.into_bytes()
        }
        Format::Dub | Format::B6 if image.machine != MachineKind::Besm6 => {
            return Err(Error::Refused(format!(
                "this format is for the BESM-6, and the program is for the {}",
                image.machine
            )));
        }
        Format::B6 if !image.overlays.is_empty() => {
            return Err(Error::Refused(
                "a load file for SIMH cannot hold the program's overlays".into(),
            ));
        }
        Format::B6 => b6::write(image).into_bytes(),
        Format::Dub => {
            let data = input.as_ref().map(|path| read_text(path, reading.encoding)).transpose()?;
            let deck = job_deck(image, &data.unwrap_or_default());
            deck.map_err(|error| Error::Refused(error.to_string()))?.into_bytes()
        }
    };
    write_file(output, &bytes)?;
    Ok(Status::SUCCESS)
}
