//! `bezam cache`, and the options that say where translations are stored.

use std::env;
use std::path::PathBuf;

use bezam::CacheFolder;
use clap::{Args, Subcommand};

use super::error::{Error, Status};
use super::output::{print, say};

pub const EXAMPLES: &str = "\
Examples:
  bezam cache info
  bezam cache clear --cache /scratch/translations";

const MEBIBYTE: u64 = 1 << 20;

#[derive(Args)]
pub struct Arguments {
    #[command(subcommand)]
    action: Action,

    #[command(flatten)]
    place: Place,
}

#[derive(Subcommand)]
enum Action {
    /// Say where translations are stored, and how much room they take
    Info,
    /// Remove them all
    Clear,
}

#[derive(Args)]
struct Place {
    /// Store translations in this folder, which only you may be able to write to [default:
    /// BEZAM_CACHE, or else bezam in the user's cache folder]
    #[arg(long, value_name = "DIR", global = true)]
    cache: Option<PathBuf>,

    /// Let stored translations take at most this many mebibytes
    #[arg(long, value_name = "MIB", global = true, default_value_t = CacheFolder::DEFAULT_LIMIT / MEBIBYTE)]
    cache_size: u64,
}

/// The options of a command that runs a guest.
#[derive(Args)]
pub struct Caching {
    #[command(flatten)]
    place: Place,

    /// Neither load nor store translations
    #[arg(long)]
    no_cache: bool,
}

pub fn execute(Arguments { action, place }: &Arguments) -> Result<Status, Error> {
    let folder = place.folder().ok_or_else(|| {
        Error::Refused(
            "there is no home folder, so name the cache with --cache or BEZAM_CACHE".into(),
        )
    })?;
    let path = folder.path().display();
    let failed = |error| Error::Refused(format!("the cache {path}: {error}"));
    let contents = folder.contents().map_err(failed)?;
    let size = contents.bytes as f64 / MEBIBYTE as f64;
    match action {
        Action::Info => {
            let (archives, limit) = (contents.archives, place.cache_size);
            print(format!(
                "folder: {path}\narchives: {archives}\nsize: {size:.1} MiB of {limit}\n"
            ))?;
            if let Err(cause) = folder.check() {
                print(format!("not used: {cause}\n"))?;
            }
        }
        Action::Clear => {
            folder.clear().map_err(failed)?;
            print(format!("removed {size:.1} MiB from {path}\n"))?;
        }
    }
    Ok(Status::SUCCESS)
}

impl Caching {
    /// Only a folder that the command line names is worth a warning if it cannot be used.
    pub fn folder(&self) -> Option<CacheFolder> {
        let folder = self.place.folder().filter(|_| !self.no_cache)?;
        if self.place.cache.is_some()
            && let Err(cause) = folder.check()
        {
            say(format_args!(
                "warning: the cache {} is not used: {cause}",
                folder.path().display()
            ));
        }
        Some(folder)
    }
}

impl Place {
    fn folder(&self) -> Option<CacheFolder> {
        let path = self.cache.clone().or_else(|| variable("BEZAM_CACHE"));
        let path = path.or_else(|| Some(platform_folder()?.join("bezam")))?;
        Some(CacheFolder::new(&path).with_limit(self.cache_size.saturating_mul(MEBIBYTE)))
    }
}

fn platform_folder() -> Option<PathBuf> {
    if cfg!(windows) {
        variable("LOCALAPPDATA")
    } else if cfg!(target_os = "macos") {
        Some(env::home_dir()?.join("Library/Caches"))
    } else {
        let named = variable("XDG_CACHE_HOME").filter(|path| path.is_absolute());
        named.or_else(|| Some(env::home_dir()?.join(".cache")))
    }
}

/// A variable that is empty counts as not set.
fn variable(name: &str) -> Option<PathBuf> {
    env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from)
}
