//! Writes a profile as JSON and as text.

use std::fmt::{self, Write};

use bezam::profile::{CodePlace, Cost, Profile, RoutineCost, Translation};
use bezam::{MachineKind, Program, Reason};
use serde::Serialize;

#[derive(Serialize)]
pub struct Report {
    machine: &'static str,
    instructions: u64,
    /// The time on the real machine, as estimated from mean timings.
    estimated_seconds: f64,
    routines: Vec<Row>,
    lines: Vec<Row>,
    operations: Vec<Row>,
    translator: Option<Translator>,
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
    #[serde(skip_serializing_if = "Option::is_none")]
    failure: Option<String>,
}

impl Report {
    pub fn new(program: &Program, profile: &Profile) -> Self {
        let routine = |routine: &RoutineCost| Row {
            with_callees: Some(routine.with_callees.instructions),
            calls: Some(routine.calls),
            ..Row::new(&routine.name, routine.own)
        };
        let line = |&(line, cost): &(u32, Cost)| Row {
            line: Some(line),
            ..Row::new(program.source_line(line).unwrap_or_default().trim(), cost)
        };
        Self {
            machine: program.machine().name(),
            instructions: profile.total.instructions,
            estimated_seconds: profile.total.seconds(),
            routines: profile.routines.iter().map(routine).collect(),
            lines: profile.lines.iter().map(line).collect(),
            operations: profile
                .operations
                .iter()
                .map(|&(name, cost)| Row::new(name, cost))
                .collect(),
            translator: None,
        }
    }

    pub fn add_translator(&mut self, machine: MachineKind, translation: &Translation) {
        let Translation { statistics, journal, .. } = translation;
        let row = |&(place, count): &(CodePlace, u64)| {
            let line = place.line.map(|line| format!(", line {line}")).unwrap_or_default();
            (machine.show_position(place.position) + &line, count)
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
            translated_at: translation.translated_at.iter().map(row).collect(),
            invalidated_by: translation.invalidated_by.iter().map(row).collect(),
            failure: statistics.failure.clone(),
        });
    }

    /// Lays the report out for a terminal. No table has more than `top` rows.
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
            estimated_seconds: cost.seconds(),
            ..Self::default()
        }
    }
}

fn cause(reason: Reason) -> &'static str {
    match reason {
        Reason::WarmUp => "interpreted: the job was still short",
        Reason::Cold => "interpreted: the code had not run often enough",
        Reason::Waiting => "interpreted: the translator was busy",
        Reason::Rewritten => "interpreted: the code is being rewritten",
        Reason::System => "interpreted: an interrupt or a system instruction",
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
