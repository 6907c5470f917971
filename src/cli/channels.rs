//! The options that bind a guest's numbered inputs and outputs to host files.

use std::path::PathBuf;

use bezam::{Channels, Console};
use clap::Args;

#[derive(Args)]
pub struct ChannelFiles {
    /// Let input N of the program read FILE. N runs from 1, which is standard input, to 16
    #[arg(long = "input", value_name = "N=FILE", value_parser = binding)]
    inputs: Vec<(usize, PathBuf)>,

    /// Let output N of the program write FILE. 1 is standard output
    #[arg(long = "output", value_name = "N=FILE", value_parser = binding)]
    outputs: Vec<(usize, PathBuf)>,
}

impl ChannelFiles {
    pub fn channels(&self) -> Channels {
        let mut channels = Channels::default();
        (channels.inputs, channels.outputs) = (self.inputs.clone(), self.outputs.clone());
        channels
    }
}

/// Parses `N=FILE`. EOL's own names, such as `I2` and `Q2`, are accepted for the number.
fn binding(text: &str) -> Result<(usize, PathBuf), String> {
    let (name, path) =
        text.split_once('=').ok_or("write the channel and the file, as in 2=data.txt")?;
    let channel = name.trim_start_matches(['I', 'i', 'Q', 'q']).parse().ok();
    let channel = channel.filter(|channel| (1..=Console::UNITS).contains(channel));
    Ok((channel.ok_or(format!("channels run from 1 to {}", Console::UNITS))?, path.into()))
}
