//! The options that set up a whole machine.

use std::path::PathBuf;

use bezam::Division;
use bezam::boot::{BootOptions, Equipment};
use clap::Args;

#[derive(Args)]
#[command(next_help_heading = "Whole machine")]
pub struct Booting {
    /// Run on the whole BESM-6, as `boot` does. A Unix a.out and the options below imply it
    #[arg(long)]
    pub boot: bool,

    /// Put a SIMH disc image on a drive from 0 to 63. SIMH's own names, such as md10, work too
    #[arg(long = "disc", alias = "disk", value_name = "UNIT=IMAGE", value_parser = disc)]
    discs: Vec<(usize, PathBuf)>,

    /// Put a freshly formatted disc on a drive. Its file is made if it is written back
    #[arg(long = "new-disc", value_name = "UNIT=IMAGE", value_parser = disc)]
    new_discs: Vec<(usize, PathBuf)>,

    /// Make a disc drive refuse to write
    #[arg(long = "protect", value_name = "UNIT", value_parser = disc_unit)]
    protected_discs: Vec<usize>,

    /// Put a SIMH drum image on channel 0 or 1. A drum that is not named is there and empty
    #[arg(long = "drum", value_name = "UNIT=IMAGE", value_parser = drum)]
    drums: Vec<(usize, PathBuf)>,

    /// Set one of the console's switch registers 1 to 7
    #[arg(long = "switch", value_name = "N=OCTAL", value_parser = switch)]
    switches: Vec<(usize, u64)>,

    /// Set the word at an octal address after loading
    #[arg(long = "deposit", value_name = "ADDRESS=OCTAL", value_parser = deposit)]
    deposits: Vec<(usize, u64)>,

    /// Start at this address, and not at the program's own entry
    #[arg(long, value_name = "OCTAL", value_parser = start)]
    start: Option<usize>,

    /// Go on after the first N STOPs
    #[arg(long, value_name = "N", default_value_t = 0)]
    pass_stops: u64,

    /// Hold the dialogue in this file, whose lines are `expect TEXT` and `send TEXT`
    #[arg(long, value_name = "FILE")]
    pub script: Option<PathBuf>,

    /// Let programs see the processor's write and fetch buffers. Every engine is then slow
    #[arg(long)]
    buffers: bool,

    #[arg(skip)]
    pub writes_back: bool,
}

impl Booting {
    pub fn options(&self, division: Option<Division>) -> BootOptions {
        let mut options = BootOptions::default();
        (options.is_wanted, options.writes_back) = (self.boot, self.writes_back);
        options.discs.clone_from(&self.discs);
        options.new_discs.clone_from(&self.new_discs);
        options.protected_discs.clone_from(&self.protected_discs);
        options.drums.clone_from(&self.drums);
        options.deposits = [&self.switches[..], &self.deposits].concat();
        (options.start, options.stops_to_pass) = (self.start, self.pass_stops);
        options.script.clone_from(&self.script);
        (options.has_buffers, options.division) = (self.buffers, division);
        options
    }
}

fn disc_unit(text: &str) -> Result<usize, &'static str> {
    let unit = match text.to_lowercase().strip_prefix("md") {
        Some(digits) => usize::from_str_radix(digits, 8),
        None => text.parse(),
    };
    unit.ok().filter(|&unit| unit < Equipment::DISCS).ok_or("the disc drives are 0 to 63")
}

fn disc(text: &str) -> Result<(usize, PathBuf), &'static str> {
    let (unit, path) = pair(text).ok_or("write the drive and the file, as in 0=root.disk")?;
    Ok((disc_unit(unit)?, path.into()))
}

fn drum(text: &str) -> Result<(usize, PathBuf), &'static str> {
    let (unit, path) = pair(text).ok_or("write the channel and the file, as in 1=drum.bin")?;
    let unit = unit.parse().ok().filter(|&unit| unit < Equipment::DRUMS);
    Ok((unit.ok_or("the drums are 0 and 1")?, path.into()))
}

fn switch(text: &str) -> Result<(usize, u64), &'static str> {
    let setting = deposit(text).ok().filter(|(number, _)| (1..=7).contains(number));
    setting.ok_or("write a register from 1 to 7 and up to 16 octal digits, as in 5=17")
}

fn deposit(text: &str) -> Result<(usize, u64), &'static str> {
    let setting =
        pair(text).and_then(|(at, word)| Some((octal(at, 19)? as usize, octal(word, 48)?)));
    setting.ok_or("write an octal address below 2000000 and up to 16 octal digits, as in 100=1")
}

fn start(text: &str) -> Result<usize, &'static str> {
    octal(text, 15).map(|address| address as usize).ok_or("write an octal address up to 77777")
}

fn pair(text: &str) -> Option<(&str, &str)> {
    text.split_once('=').filter(|(_, value)| !value.is_empty())
}

/// Long numbers are often written in groups, so blanks between the digits are allowed.
fn octal(text: &str, bits: u32) -> Option<u64> {
    u64::from_str_radix(&text.replace(' ', ""), 8).ok().filter(|value| value >> bits == 0)
}
