//! Binds a guest's numbered inputs and outputs to host files.

use std::fs::{self, File};
use std::io::{BufReader, BufWriter};
use std::path::{Path, PathBuf};

use bezam_emu::Console;

use crate::{LoadError, RunError};

/// The host files that stand behind a guest's channels, which are numbered from 1.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Channels {
    /// The file that each of these inputs reads.
    pub inputs: Vec<(usize, PathBuf)>,
    /// The file that each of these outputs writes.
    pub outputs: Vec<(usize, PathBuf)>,
}

impl Channels {
    /// Opens the file of each input.
    pub fn open_inputs(&self) -> Result<Vec<(usize, BufReader<File>)>, LoadError> {
        self.inputs.iter().map(|(channel, path)| Ok((*channel, open_input(path)?))).collect()
    }

    /// Connects `console` to the files. No output is created until all the inputs are open, and no
    /// output may be an input, another output, or the file `program`.
    pub fn bind<'io>(
        &self,
        mut console: Console<'io>,
        program: &Path,
    ) -> Result<Console<'io>, RunError> {
        for (channel, input) in self.open_inputs()? {
            console = console.with_input(channel, input);
        }
        for (index, (_, output)) in self.outputs.iter().enumerate() {
            let inputs = self.inputs.iter().map(|(_, path)| path.as_path());
            inputs.chain([program]).try_for_each(|input| refuse_overwrite(input, output))?;
            if self.outputs[..index].iter().any(|(_, earlier)| earlier == output) {
                let cause = format!("{} is bound to two outputs", output.display());
                return Err(RunError::Refused(cause));
            }
        }
        for (channel, path) in &self.outputs {
            let file = File::create(path).map_err(RunError::writing(path))?;
            console = console.with_output(*channel, BufWriter::new(file));
        }
        Ok(console)
    }
}

/// Fails if writing `output` would destroy `input`, because it is that file or a folder around it.
pub fn refuse_overwrite(input: &Path, output: &Path) -> Result<(), RunError> {
    match (fs::canonicalize(input), fs::canonicalize(output)) {
        (Ok(input), Ok(real_output)) if input.starts_with(&real_output) => {
            Err(RunError::Refused(format!("{} is both input and output", output.display())))
        }
        _ => Ok(()),
    }
}

pub(crate) fn open_input(path: &Path) -> Result<BufReader<File>, LoadError> {
    let file = File::open(path).map_err(|cause| LoadError::Read { path: path.into(), cause })?;
    Ok(BufReader::new(file))
}
