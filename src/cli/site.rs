//! The options that say what a guest may use of the host.

use std::env;
use std::path::PathBuf;

use bezam::{Date, Division, Site};
use chrono::{Datelike, Local, Timelike};
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

#[derive(Args)]
pub struct Tapes {
    /// Look for the Dubna tapes here, before BESM6_PATH and ~/.besm6
    #[arg(long, value_name = "DIR")]
    tapes: Option<PathBuf>,

    /// Let a Pascal program's external file or database NAME be PATH. Without names, files are
    /// taken in the order of the program's heading
    #[arg(id = "external", long = "file", value_name = "[NAME=]PATH", value_parser = file)]
    files: Vec<(Option<String>, PathBuf)>,

    /// Divide as the real BESM-6 did, or as besm6/dubna does. The last bit often differs
    /// [default: dubna; for a snapshot, its own]
    #[arg(long, value_name = "WAY", value_parser = division())]
    pub division: Option<Division>,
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
        site
    }
}

fn division() -> impl TypedValueParser<Value = Division> {
    PossibleValuesParser::new(Division::ALL.iter().map(|division| division.name()))
        .try_map(|name| name.parse::<Division>())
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
