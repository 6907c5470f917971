//! `bezam batch`

use std::num::NonZeroUsize;
use std::path::PathBuf;

use bezam::JitOptions;
use bezam::batch::{Batch, Job, Report, Settings, Shard, Summary};
use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;

use super::ending::{Figures, translator_warning};
use super::error::{Error, Status};
use super::interrupt;
use super::output::{say, write_file};
use super::running::Running;

pub const EXAMPLES: &str = r#"NAME.ext reads NAME.input, if there is one, and prints DIR/NAME.out. Run the same command again to resume.

Examples:
  bezam batch decks/*.dub --out results --tapes ~/dubna/tapes
  bezam batch --list jobs.txt --out results --shard 2/8 --limit 1000000000

A line of a list is a path, or an object such as
  {"file": "sort.pas", "name": "sort-long", "input": "long.txt", "limit": 500000}"#;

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

#[derive(Serialize)]
struct NamedFigures<'a> {
    name: &'a str,
    #[serde(flatten)]
    figures: Figures<'a>,
}

pub fn execute(arguments: Arguments) -> Result<Status, Error> {
    let mut jobs: Vec<_> = arguments.files.iter().map(Job::new).collect();
    if let Some(list) = &arguments.list {
        jobs.extend(Job::read_list(list, arguments.running.reading.encoding)?);
    }
    let batch = Batch::new(jobs, &arguments.out, arguments.settings())?;

    interrupt::listen();
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} jobs, about {eta} left");
    let bar = ProgressBar::new(batch.job_count() as u64)
        .with_style(style.expect("the template is sound"));
    bar.tick();
    let summary = batch.run(|report| {
        bar.inc(1);
        for complaint in complaints(report) {
            bar.suspend(|| say(format_args!("{}: {complaint}", report.record.name)));
        }
    });
    bar.finish_and_clear();
    let summary = summary?;

    if let Some(path) = &arguments.stats {
        let lines: String =
            summary.reports.iter().filter_map(|report| arguments.figures(report)).collect();
        write_file(path, lines.as_bytes())?;
    }
    sum_up(&summary, batch.job_count());
    let statuses = summary.reports.iter().map(|report| Status(report.record.status));
    Ok(statuses.max().unwrap_or(Status::SUCCESS))
}

impl Arguments {
    fn settings(&self) -> Settings {
        let (running, mut settings) = (&self.running, Settings::default());
        settings.load = running.reading.options();
        settings.load.boot = running.boot_options();
        settings.site = running.site();
        settings.channels = running.channels.channels();
        settings.spelling = running.spelling();
        settings.limit = running.limit;
        settings.engine = running.engine(JitOptions::default());
        settings.threads = self.jobs;
        settings.shard = self.shard.unwrap_or(Shard::ALL);
        settings.interrupt = interrupt::flag();
        settings
    }

    /// The line of `--stats` for a job that has run now.
    fn figures(&self, Report { record, measurement, .. }: &Report) -> Option<String> {
        let measurement = measurement.as_ref()?;
        let figures = Figures::new(
            record.machine.as_ref()?,
            self.running.engine,
            record.stop,
            record.instructions,
            &measurement.statistics,
            measurement.time,
        );
        let line = serde_json::to_string(&NamedFigures { name: &record.name, figures });
        Some(line.expect("the figures are plain data") + "\n")
    }
}

/// The first line of each message that explains why a job was slow or did not end normally.
fn complaints(Report { record, measurement, .. }: &Report) -> Vec<String> {
    let warning = measurement.as_ref().and_then(|run| translator_warning(&run.statistics));
    let causes =
        record.messages.iter().filter(|text| record.status != 0 && !text.starts_with("warning:"));
    warning.iter().chain(causes).filter_map(|text| text.lines().next()).map(String::from).collect()
}

fn sum_up(Summary { reports, stale, lacks_locks, .. }: &Summary, job_count: usize) {
    if *lacks_locks {
        say(
            "warning: the folder's file system has no locks, so no two processes may run the same shard",
        );
    }
    if let [first, rest @ ..] = stale.as_slice() {
        let others =
            if rest.is_empty() { String::new() } else { format!(" and {} more", rest.len()) };
        say(format_args!(
            "warning: results.jsonl leaves out the stale result of {}{others}, made from other files, options or tapes or by another bezam",
            first.name
        ));
    }
    say(format_args!(
        "{} of {job_count} jobs are done, {} of them earlier; {} did not end normally",
        reports.len(),
        reports.iter().filter(|report| report.was_done_earlier).count(),
        reports.iter().filter(|report| report.record.status != 0).count(),
    ));
}
