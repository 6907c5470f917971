//! `bezam batch`

mod jobs;
mod records;
mod work;

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};
use rayon::prelude::*;
use serde::Serialize;

use self::jobs::{Job, Shard};
use self::records::Folder;
use super::ending::Figures;
use super::output::{say, write_file};
use super::running::Running;
use super::{Error, Status, interrupt};

pub const EXAMPLES: &str = r#"NAME.ext reads NAME.input, if there is one, and prints DIR/NAME.out. Run the same command again to resume.

Examples:
  bezam batch decks/*.dub --out results --tapes ~/dubna/tapes
  bezam batch --list jobs.txt --out results --shard 2/8 --limit 1000000000

A line of a list is a path, or an object such as
  {"file": "sort.pas", "name": "sort-long", "input": "long.txt", "limit": 500000}"#;

/// As much as the main thread has.
const STACK_BYTES: usize = 8 << 20;

#[derive(Args)]
pub struct Arguments {
    /// Anything that `run` takes
    #[arg(value_name = "FILE", required_unless_present = "list")]
    files: Vec<PathBuf>,

    /// A file with one job to a line. Its paths start from its own folder
    #[arg(long, value_name = "FILE")]
    list: Option<PathBuf>,

    /// The folder for the outputs and results.jsonl
    #[arg(long, value_name = "DIR")]
    out: PathBuf,

    /// Run N jobs at a time [default: one for each core]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,

    /// Run only the K-th of N parts of the list, counted from 1
    #[arg(long, value_name = "K/N")]
    shard: Option<Shard>,

    /// Write the figures of each job that runs now, one to a line
    #[arg(long, value_name = "OUT.jsonl")]
    stats: Option<PathBuf>,

    #[command(flatten)]
    running: Running,
}

/// What the summary needs to know of a job that is done.
struct Outcome {
    status: Status,
    was_done: bool,
    figures: Option<String>,
}

#[derive(Serialize)]
struct NamedFigures<'a> {
    name: &'a str,
    #[serde(flatten)]
    figures: Figures,
}

pub fn execute(arguments: Arguments) -> Result<Status, Error> {
    let all = jobs::gather(
        &arguments.files,
        arguments.list.as_deref(),
        arguments.running.reading.encoding,
    )?;
    let own: Vec<_> =
        all.iter().filter(|job| arguments.shard.is_none_or(|shard| shard.has(job))).collect();
    let folder = Folder::create(&arguments.out)?;
    let threads =
        arguments.jobs.or(std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads.min(own.len()).max(1))
        .stack_size(STACK_BYTES)
        .build();
    let pool =
        pool.map_err(|error| Error::Refused(format!("cannot start {threads} threads: {error}")))?;

    interrupt::listen();
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} jobs, about {eta} left");
    let bar = ProgressBar::new(own.len() as u64).with_style(style.expect("the template is sound"));
    bar.tick();
    // A bridge hands the jobs out one by one, so that no thread is left with several long ones.
    let waiting = own.iter().take_while(|_| !interrupt::is_requested()).par_bridge();
    let mut outcomes: Vec<_> = pool.install(|| {
        waiting
            .filter_map(|job| Some((job.number, arguments.attend(job, &folder, &bar)?)))
            .collect()
    });
    bar.finish_and_clear();
    outcomes.sort_by_key(|(number, _)| *number);

    folder.merge(&all)?;
    if let Some(path) = &arguments.stats {
        let lines: String =
            outcomes.iter().filter_map(|(_, outcome)| outcome.figures.as_deref()).collect();
        write_file(path, lines.as_bytes())?;
    }
    let count = |counts: fn(&Outcome) -> bool| {
        outcomes.iter().filter(|(_, outcome)| counts(outcome)).count()
    };
    say(format_args!(
        "{} of {} jobs are done, {} of them earlier; {} did not end normally",
        outcomes.len(),
        own.len(),
        count(|outcome| outcome.was_done),
        count(|outcome| outcome.status != Status::Success),
    ));
    Ok(outcomes.iter().map(|(_, outcome)| outcome.status).max().unwrap_or(Status::Success))
}

impl Arguments {
    fn attend(&self, job: &Job, folder: &Folder, bar: &ProgressBar) -> Option<Outcome> {
        let complain = |cause: &str| {
            bar.suspend(|| {
                say(format_args!("{}: {}", job.name, cause.lines().next().unwrap_or_default()))
            })
        };
        let done = work::work(job, &self.running, folder).transpose()?;
        bar.inc(1);
        let (record, figures) = match done {
            Ok(done) => done,
            Err(error) => {
                complain(&error.to_string());
                return Some(Outcome { status: Status::BadFile, was_done: false, figures: None });
            }
        };
        let status = [Status::Success, Status::Fault, Status::Limit]
            .into_iter()
            .find(|&status| status as u8 == record.status);
        let status = status.unwrap_or(Status::BadFile);
        record
            .messages
            .last()
            .filter(|_| status != Status::Success)
            .inspect(|cause| complain(cause));
        let line = |figures| {
            serde_json::to_string(&NamedFigures { name: &job.name, figures })
                .ok()
                .map(|line| line + "\n")
        };
        let was_done = figures.is_none() && status != Status::BadFile;
        Some(Outcome {
            status,
            was_done,
            figures: figures.filter(|_| self.stats.is_some()).and_then(line),
        })
    }
}
