//! The options that say what a guest may use of the host.

use std::env;
use std::path::PathBuf;

use bezam::{Date, Division, Manner, Site};
use chrono::{Datelike, Local, Timelike};
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

#[derive(Args)]
pub struct Tapes {
    /// Look for tapes and discs here, before BESM6_PATH and ~/.besm6
    #[arg(long, value_name = "DIR")]
    tapes: Option<PathBuf>,

    /// Let a Pascal program's external file or database NAME be PATH. Without names, files are
    /// taken in the order of the program's heading
    #[arg(id = "external", long = "file", value_name = "[NAME=]PATH", value_parser = file)]
    files: Vec<(Option<String>, PathBuf)>,

    /// Divide as the real BESM-6 did, or as besm6/dubna does. The last bit often differs
    /// [default: dubna; on a whole machine, hardware; for a snapshot, its own]
    #[arg(long, value_name = "WAY", value_parser = division())]
    pub division: Option<Division>,

    /// Answer the BESM-6's extracodes as this system does [default: the one that the input is for]
    #[arg(long, value_name = "NAME", value_parser = manner())]
    supervisor: Option<Manner>,

    /// Put DISPAK's disc or tape NUMBER on a logical unit from 30 to 67. Its image is the file of
    /// that name among the tapes
    #[arg(long = "unit", value_name = "UNIT=NUMBER", value_parser = volume)]
    volumes: Vec<(usize, usize)>,
}

impl Tapes {
    pub fn site(&self) -> Site {
        let mut site = Site::default();
        site.home_folder = env::home_dir();
        site.temporary_folder = Some(env::temp_dir());
        site.tape_folders.extend(self.tapes.clone());
        site.tape_folders.extend(env::var_os("BESM6_PATH").iter().flat_map(env::split_paths));
        site.tape_folders.extend(env::home_dir().map(|home| home.join(".besm6")));
        site.files.clone_from(&self.files);
        site.division = self.division.unwrap_or_default();
        site.manner = self.supervisor;
        site.volumes.clone_from(&self.volumes);
        site
    }
}

fn division() -> impl TypedValueParser<Value = Division> {
    PossibleValuesParser::new(Division::ALL.iter().map(|division| division.name()))
        .try_map(|name| name.parse::<Division>())
}

fn manner() -> impl TypedValueParser<Value = Manner> {
    PossibleValuesParser::new(Manner::ALL.iter().map(|manner| manner.name()))
        .try_map(|name| name.parse::<Manner>())
}

fn volume(text: &str) -> Result<(usize, usize), &'static str> {
    let (unit, number) = text.split_once('=').unwrap_or_default();
    match (usize::from_str_radix(unit, 8), number.parse()) {
        (Ok(unit @ 0o30..0o70), Ok(number @ 1..4096)) => Ok((unit, number)),
        _ => Err("write an octal unit from 30 to 67 and a number from 1 to 4095, as in 66=2148"),
    }
}

fn file(text: &str) -> Result<(Option<String>, PathBuf), String> {
    match text.split_once('=').filter(|(name, _)| name.chars().all(char::is_alphanumeric)) {
        Some((_, "")) | Some(("", _)) => {
            Err("write the name and the path, as in F=data.txt".into())
        }
        Some((name, path)) => Ok((Some(name.into()), path.into())),
        None => Ok((None, text.into())),
    }
}

pub fn wall_clock() -> Date {
    let now = Local::now();
    Date {
        year: now.year_ce().1,
        month: now.month(),
        day: now.day(),
        seconds: now.num_seconds_from_midnight(),
    }
}
