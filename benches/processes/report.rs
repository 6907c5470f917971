//! Turns samples into the rows of a table.

use std::fmt;

use serde::Serialize;

use crate::contender::Sample;
use crate::measure::Series;

#[derive(Serialize)]
pub struct Row {
    workload: String,
    contender: String,
    wall_seconds: Spread,
    cpu_seconds: Spread,
    /// The time of the workload's first contender over this one's, round by round.
    speedup: Spread,
    peak_bytes: u64,
    translated_share: f64,
    samples: Vec<Sample>,
}

#[derive(Serialize)]
struct Spread {
    median: f64,
    least: f64,
    most: f64,
}

impl Row {
    pub const HEADING: &str = "\
| Workload | Contender | Wall, ms | CPU, ms | Speed-up | Peak, MiB | Translated |
|---|---|---|---|---|---|---|";

    pub fn new(workload: &str, series: &Series, baseline: &Series) -> Self {
        let spread = |figure: fn(&Sample) -> f64| Spread::of(series.samples.iter().map(figure));
        let rounds = baseline.samples.iter().zip(&series.samples);
        let share =
            |run: &Sample| run.translated_instructions as f64 / run.instructions.max(1) as f64;
        Self {
            workload: workload.into(),
            contender: series.contender.clone(),
            wall_seconds: spread(|run| run.wall_seconds),
            cpu_seconds: spread(|run| run.cpu_seconds),
            speedup: Spread::of(rounds.map(|(base, run)| base.wall_seconds / run.wall_seconds)),
            peak_bytes: series.samples.iter().map(|run| run.peak_bytes).max().unwrap_or(0),
            translated_share: spread(share).median,
            samples: series.samples.clone(),
        }
    }
}

impl fmt::Display for Row {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "| {} | {} | {} | {:.1} | {} | {:.0} | {:.0}% |",
            self.workload,
            self.contender,
            self.wall_seconds.scaled(1000.0),
            self.cpu_seconds.median * 1000.0,
            self.speedup.scaled(1.0),
            self.peak_bytes as f64 / f64::from(1 << 20),
            self.translated_share * 100.0,
        )
    }
}

impl Spread {
    fn of(values: impl Iterator<Item = f64>) -> Self {
        let mut values: Vec<_> = values.collect();
        values.sort_by(f64::total_cmp);
        let last = values.len() - 1;
        let median = values[last / 2].midpoint(values[last.div_ceil(2)]);
        Self { median, least: values[0], most: values[last] }
    }

    fn scaled(&self, factor: f64) -> String {
        let [median, least, most] =
            [self.median, self.least, self.most].map(|value| value * factor);
        format!("{median:.1} ({least:.1}–{most:.1})")
    }
}
