//! A profile as data, as text and as a flame graph.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt::{self, Write};
use std::io;

use bezam::{Program, Reason, State, Statistics};
use inferno::flamegraph;
use serde::Serialize;

use super::counts::{Cost, Counts};

#[derive(Serialize)]
pub struct Report {
    machine: &'static str,
    instructions: u64,
    /// On the real machine, from mean timings.
    estimated_seconds: f64,
    routines: Vec<Row>,
    lines: Vec<Row>,
    operations: Vec<Row>,
    translator: Option<Translator>,
    #[serde(skip)]
    stacks: Vec<String>,
}

#[derive(Default, Serialize)]
struct Row {
    name: String,
    instructions: u64,
    estimated_seconds: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    with_callees: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    calls: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<u32>,
}

#[derive(Serialize)]
struct Translator {
    translated_instructions: u64,
    regions: u64,
    invalidations: u64,
    revivals: u64,
    patched_words: u64,
    overlaid_words: u64,
    /// The rest of the instructions, by cause.
    interpreted: Vec<(&'static str, u64)>,
    translated_at: Vec<(String, u64)>,
    invalidated_by: Vec<(String, u64)>,
}

impl Report {
    pub fn new(program: &Program, counts: &Counts) -> Self {
        let mut total = Cost::default();
        let mut routines: BTreeMap<&str, (Cost, u64, u64)> = BTreeMap::new();
        let mut stacks = Vec::new();
        for (index, node) in counts.nodes.iter().enumerate().skip(1) {
            let chain = std::iter::successors(Some(index), |&node| Some(counts.nodes[node].parent));
            let mut names: Vec<_> = chain
                .take_while(|&node| node != 0)
                .map(|node| counts.nodes[node].name.as_str())
                .collect();
            names
                .iter()
                .for_each(|name| routines.entry(name).or_default().1 += node.own.instructions);
            let (own, _, calls) = routines.entry(&node.name).or_default();
            own.add(node.own);
            *calls += node.calls;
            total.add(node.own);
            names.reverse();
            let names: Vec<_> = names
                .iter()
                .map(|name| {
                    name.replace(|character: char| character == ';' || character.is_control(), "·")
                })
                .collect();
            stacks.extend(
                (node.own.instructions > 0)
                    .then(|| format!("{} {}", names.join(";"), node.own.instructions)),
            );
        }
        let routine = |(name, (own, all, calls)): (&str, _)| Row {
            with_callees: Some(all),
            calls: Some(calls),
            ..Row::new(name, own)
        };
        let line = |(&line, &cost): (&u32, _)| Row {
            line: Some(line),
            ..Row::new(program.source_line(line).unwrap_or_default().trim(), cost)
        };
        Self {
            machine: program.machine().name(),
            instructions: total.instructions,
            estimated_seconds: Row::new("", total).estimated_seconds,
            routines: ranked(routines.into_iter().map(routine)),
            lines: ranked(counts.lines.iter().map(line)),
            operations: ranked(counts.operations.iter().map(|(name, &cost)| Row::new(name, cost))),
            translator: None,
            stacks,
        }
    }

    /// `state` is that at the end of the translator's run.
    pub fn add_translator(&mut self, program: &Program, state: State, statistics: Statistics) {
        let Some(journal) = statistics.journal else { return };
        let machine = program.machine();
        let place = |position: usize| {
            let line = program.image().and_then(|image| image.line_in(state, position));
            machine.show_position(position)
                + &line.map(|line| format!(", line {line}")).unwrap_or_default()
        };
        let by_count = |mut rows: Vec<(String, u64)>| {
            rows.sort_by_key(|(_, count)| Reverse(*count));
            rows
        };
        let mut interpreted: Vec<_> =
            journal.interpreted.iter().map(|(&reason, &count)| (cause(reason), count)).collect();
        let known = statistics.translated_instructions + journal.interpreted.values().sum::<u64>();
        interpreted.push(("calls of the supervisor", self.instructions.saturating_sub(known)));
        interpreted.retain(|(_, count)| *count > 0);
        self.translator = Some(Translator {
            translated_instructions: statistics.translated_instructions,
            regions: statistics.regions,
            invalidations: statistics.invalidations,
            revivals: statistics.revivals,
            patched_words: journal.patched_words,
            overlaid_words: journal.overlaid_words,
            interpreted,
            translated_at: by_count(
                journal
                    .translations
                    .iter()
                    .map(|(&position, &count)| (place(position), count))
                    .collect(),
            ),
            invalidated_by: by_count(
                journal
                    .invalidations
                    .iter()
                    .map(|(&address, &count)| {
                        (place(address * machine.instructions_per_word()), count)
                    })
                    .collect(),
            ),
        });
    }

    pub fn flame_graph(&self, title: &str) -> io::Result<Vec<u8>> {
        let mut options = flamegraph::Options::default();
        options.title = title.replace(char::is_control, "·");
        (options.count_name, options.name_type, options.hash) =
            ("instructions".into(), "Routine:".into(), true);
        let mut svg = Vec::new();
        flamegraph::from_lines(&mut options, self.stacks.iter().map(String::as_str), &mut svg)?;
        Ok(svg)
    }

    /// No table has more than `top` rows.
    pub fn text(&self, top: usize) -> Result<String, fmt::Error> {
        let share = |count: u64| {
            format!("{count:>14} {:5.1}%", 100.0 * count as f64 / self.instructions.max(1) as f64)
        };
        let mut text = format!(
            "{} instructions. On the real machine they would have taken about {} (an estimate from mean timings).\n",
            self.instructions,
            duration(self.estimated_seconds)
        );
        writeln!(text, "\n{:>21} {:>21} {:>10}  Routine", "Its own", "With callees", "Calls")?;
        for row in self.routines.iter().take(top) {
            writeln!(
                text,
                "{} {} {:>10}  {}",
                share(row.instructions),
                share(row.with_callees.unwrap_or(0)),
                row.calls.unwrap_or(0),
                row.name
            )?;
        }
        if !self.lines.is_empty() {
            writeln!(text, "\n{:>21}   Line", "With the library")?;
        }
        for row in self.lines.iter().take(top) {
            writeln!(
                text,
                "{} {:>6}  {:.80}",
                share(row.instructions),
                row.line.unwrap_or(0),
                row.name
            )?;
        }
        writeln!(text, "\n{:>21} {:>12}  Operation", "Executed", "Estimate")?;
        for row in self.operations.iter().take(top) {
            writeln!(
                text,
                "{} {:>12}  {}",
                share(row.instructions),
                duration(row.estimated_seconds),
                row.name
            )?;
        }

        let Some(translator) = &self.translator else { return Ok(text) };
        let Translator { regions, invalidations, revivals, .. } = translator;
        writeln!(
            text,
            "\nThe translator made {regions} regions, dropped {invalidations} and put back {revivals}. These figures vary between runs."
        )?;
        writeln!(text, "{}  in host code", share(translator.translated_instructions))?;
        for (cause, count) in &translator.interpreted {
            writeln!(text, "{}  {cause}", share(*count))?;
        }
        for (heading, rows) in [
            ("Regions  Starting at", &translator.translated_at),
            ("Dropped  By changes to", &translator.invalidated_by),
        ] {
            text.extend((!rows.is_empty()).then(|| format!("\n{:14}{heading}\n", "")));
            text.extend(
                rows.iter().take(top).map(|(place, count)| format!("{count:>21}  {place}\n")),
            );
        }
        Ok(text)
    }
}

impl Row {
    fn new(name: &str, cost: Cost) -> Self {
        Self {
            name: name.into(),
            instructions: cost.instructions,
            estimated_seconds: cost.nanoseconds as f64 / 1e9,
            ..Self::default()
        }
    }
}

fn ranked(rows: impl Iterator<Item = Row>) -> Vec<Row> {
    let mut rows: Vec<_> = rows.collect();
    rows.sort_by_cached_key(|row| (Reverse(row.instructions), row.line, row.name.clone()));
    rows
}

fn cause(reason: Reason) -> &'static str {
    match reason {
        Reason::WarmUp => "interpreted: the job was still short",
        Reason::Cold => "interpreted: the code had not run often enough",
        Reason::Waiting => "interpreted: the translator was busy",
        Reason::Rewritten => "interpreted: the code is being rewritten",
        Reason::RareCase => "interpreted: a case that the translation leaves out",
        _ => "interpreted: close to a pause or a limit",
    }
}

fn duration(seconds: f64) -> String {
    match seconds {
        ..1.0 => format!("{:.1} ms", seconds * 1e3),
        ..600.0 => format!("{seconds:.1} s"),
        _ => format!("{:.0} min", seconds / 60.0),
    }
}
