//! The options that bind a guest's numbered inputs and outputs to host files.

use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter};
use std::path::{Path, PathBuf};

use bezam::{Console, LoadError};
use clap::Args;

use super::Error;
use super::output::protect;

type Input = Box<dyn BufRead>;

#[derive(Args, Debug)]
pub struct Channels {
    /// Let input N of the program read FILE. N runs from 1, which is standard input, to 16
    #[arg(long = "input", value_name = "N=FILE", value_parser = binding)]
    pub inputs: Vec<(usize, PathBuf)>,

    /// Let output N of the program write FILE. 1 is standard output
    #[arg(long = "output", value_name = "N=FILE", value_parser = binding)]
    pub outputs: Vec<(usize, PathBuf)>,
}

impl Channels {
    /// The same, with the outputs in a folder.
    pub fn within(&self, folder: &Path) -> Self {
        let moved = |(channel, path): &(usize, PathBuf)| {
            (*channel, folder.join(path.file_name().unwrap_or_default()))
        };
        Self { inputs: self.inputs.clone(), outputs: self.outputs.iter().map(moved).collect() }
    }

    pub fn open_inputs(&self) -> Result<Vec<(usize, Input)>, Error> {
        let open = |(channel, path): &(usize, PathBuf)| {
            let file =
                File::open(path).map_err(|cause| LoadError::Read { path: path.clone(), cause })?;
            Ok((*channel, Box::new(BufReader::new(file)) as Input))
        };
        self.inputs.iter().map(open).collect()
    }

    /// No output is created until all the inputs are open, and none may be an input or the program.
    pub fn bind<'io>(
        &self,
        mut console: Console<'io>,
        program: &Path,
    ) -> Result<Console<'io>, Error> {
        for (channel, input) in self.open_inputs()? {
            console = console.with_input(channel, input);
        }
        for (_, output) in &self.outputs {
            let inputs = self.inputs.iter().map(|(_, path)| path.as_path());
            inputs.chain([program]).try_for_each(|input| protect(input, output))?;
        }
        for (index, (channel, path)) in self.outputs.iter().enumerate() {
            if self.outputs[..index].iter().any(|(_, earlier)| earlier == path) {
                return Err(Error::Refused(format!("{} is bound to two outputs", path.display())));
            }
            let file = File::create(path).map_err(|cause| Error::Write(path.clone(), cause))?;
            console = console.with_output(*channel, BufWriter::new(file));
        }
        Ok(console)
    }
}

/// EOL's own names, such as `I2` and `Q2`, do for the number.
fn binding(text: &str) -> Result<(usize, PathBuf), String> {
    let (name, path) =
        text.split_once('=').ok_or("write the channel and the file, as in 2=data.txt")?;
    let channel = name.trim_start_matches(['I', 'i', 'Q', 'q']).parse().ok();
    let channel = channel.filter(|channel| (1..=Console::UNITS).contains(channel));
    Ok((channel.ok_or(format!("channels run from 1 to {}", Console::UNITS))?, path.into()))
}
