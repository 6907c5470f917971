//! Times whole processes, ours and a peer's, in alternating runs.

mod contender;
mod measure;
mod report;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::{fs, path};

use clap::Parser;

use self::contender::Contender;
use self::measure::{Method, Workload};
use self::report::Row;

/// Times bezam's engines, and besm6/dubna if it is given. Decks need the tapes in BESM6_PATH
#[derive(Parser)]
struct Arguments {
    /// Programs, or folders whose programs are timed as one total; by default all in benches/
    workloads: Vec<PathBuf>,
    /// The dubna binary
    #[arg(long, value_name = "PATH")]
    peer: Option<PathBuf>,
    /// The example `native`, which has the Pascal kernels in Rust
    #[arg(long, value_name = "PATH")]
    native: Option<PathBuf>,
    /// Time `bezam run` with these options; may be repeated. After the word `first` each round starts
    /// with an empty cache, and after `later` with a filled one. Otherwise there is no cache
    #[arg(long, value_name = "OPTIONS", allow_hyphen_values = true, default_values = ["--engine interp", "first", "later"])]
    with: Vec<String>,
    /// Fill the cache for `later` by running this program, and not the workload; may be repeated
    #[arg(long, value_name = "FILE")]
    fill: Vec<PathBuf>,
    /// Go on if a program fails, or prints different text on different contenders
    #[arg(long)]
    allow_differences: bool,
    /// How often each contender runs each workload
    #[arg(long, default_value_t = 7, value_parser = clap::value_parser!(u16).range(1..))]
    rounds: u16,
    /// Where the figures are written
    #[arg(long, value_name = "OUT.json", default_value = "target/processes.json")]
    json: PathBuf,
    /// Cargo adds this.
    #[arg(long, hide = true)]
    bench: bool,
}

type Outcome<T> = Result<T, Box<dyn Error>>;

fn main() -> Outcome<()> {
    let arguments = Arguments::parse();
    let peer = arguments.peer.as_deref().map(path::absolute).transpose()?;
    let native = arguments.native.as_deref().map(path::absolute).transpose()?;
    let contenders: Vec<_> = (peer.into_iter().map(Contender::Peer))
        .chain(arguments.with.into_iter().map(Contender::Bezam))
        .chain(native.map(Contender::Native))
        .collect();

    let method = Method {
        rounds: arguments.rounds,
        fillers: arguments.fill.iter().map(path::absolute).collect::<Result<_, _>>()?,
        allows_differences: arguments.allow_differences,
    };
    let mut paths = arguments.workloads;
    if paths.is_empty() {
        let benches = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches");
        paths = [files(&benches.join("kernels"))?, files(&benches.join("decks"))?].concat();
    }
    let mut rows = Vec::new();
    println!("{}", Row::HEADING);
    for path in paths {
        let path = path::absolute(path)?;
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let workload =
            Workload { name, programs: if path.is_dir() { files(&path)? } else { vec![path] } };
        let series = workload.measure(&contenders, &method)?;
        for contender in &series {
            let row = Row::new(&workload.name, contender, &series[0]);
            println!("{row}");
            rows.push(row);
        }
    }
    Ok(fs::write(arguments.json, serde_json::to_string_pretty(&rows)?)?)
}

fn files(folder: &Path) -> Outcome<Vec<PathBuf>> {
    let mut paths =
        fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<Outcome<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}
