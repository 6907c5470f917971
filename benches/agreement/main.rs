//! Runs the tests and examples of other emulators through bezam, and counts those that match.

mod dispak;
mod dubna;
mod trial;

use std::error::Error;
use std::path::{self, PathBuf};
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use self::trial::Bezam;

/// Counts the jobs of another emulator for which bezam prints the same text
#[derive(Parser)]
struct Arguments {
    /// The bezam binary
    #[arg(long, global = true, value_name = "PATH", default_value = "target/release/bezam")]
    bezam: PathBuf,
    /// The engine that it uses
    #[arg(long, global = true, default_value = "jit")]
    engine: String,
    #[command(subcommand)]
    suite: Suite,
}

#[derive(Subcommand)]
enum Suite {
    /// Run the library tests of besm6/dubna against their recorded output
    Library {
        /// A checkout of besm6/dubna
        checkout: PathBuf,
    },
    /// Run the examples of besm6/dubna against what it prints for them
    Examples {
        /// A checkout of besm6/dubna
        checkout: PathBuf,
        /// The dubna binary
        #[arg(long, value_name = "PATH")]
        peer: PathBuf,
    },
    /// Run tasks for DISPAK against the results that besm6/dispak has recorded for them
    Tasks {
        /// A checkout of besm6/dubna, for its tapes
        checkout: PathBuf,
        /// Folders of tasks: `tests` of besm6/dispak, and `wiki/examples` of besm6/besm6.github.io
        #[arg(required = true)]
        folders: Vec<PathBuf>,
    },
    /// Write the library tests to a folder as decks, and run nothing
    Decks {
        /// A checkout of besm6/dubna
        checkout: PathBuf,
        /// The folder, which is made if need be
        folder: PathBuf,
    },
}

type Outcome<T> = Result<T, Box<dyn Error + Send + Sync>>;

fn main() -> ExitCode {
    match compare(Arguments::parse()) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}

/// Gives whether every job that ought to match does.
fn compare(Arguments { bezam, engine, suite }: Arguments) -> Outcome<bool> {
    let binary = path::absolute(bezam)?;
    let with_tapes_of = |checkout: &PathBuf| -> Outcome<Bezam> {
        Ok(Bezam { binary, engine, tapes: path::absolute(checkout.join("tapes"))? })
    };
    match suite {
        Suite::Library { checkout } => dubna::library(&checkout, &with_tapes_of(&checkout)?),
        Suite::Examples { checkout, peer } => {
            dubna::examples(&checkout, &path::absolute(peer)?, &with_tapes_of(&checkout)?)
        }
        Suite::Tasks { checkout, folders } => dispak::tasks(&folders, &with_tapes_of(&checkout)?),
        Suite::Decks { checkout, folder } => dubna::write_decks(&checkout, &folder).map(|()| true),
    }
}
