//! Times commands of Unix on SIMH and on bezam. A run is a whole process, from its start through the
//! boot to the end of the command, and the contenders take turns.

use std::collections::BTreeMap;
use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::time::Instant;

use clap::Args;
use serde::{Deserialize, Serialize};
use wait4::Wait4;

use crate::Outcome;
use crate::installation::Installation;

/// The name and the command of each workload. The first shows what the boot itself costs.
const WORKLOADS: [(&str, &str); 5] = [
    ("boot", "echo nothing"),
    ("bc", "echo '3^4000' | bc | sum"),
    ("awk", "echo | awk '{ for (i = 1; i < 40000; i++) s += int(i / 7); print s }'"),
    ("sort", "yes | sed 12000q | grep -n y | rev | sort | sum"),
    ("grep", "cat /bin/sh /bin/ed | od | grep '7.*3.*1' | sum"),
];

/// The name and the options of each contender of ours. `later` has a cache that a run has filled.
const OURS: [(&str, &[&str]); 3] = [
    ("interp", &["--engine", "interp"]),
    ("jit", &["--no-cache"]),
    ("later", &["--cache", "cache"]),
];
const SIMH: &str = "simh";

#[derive(Args)]
pub struct Options {
    /// How often each contender runs each workload
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = clap::value_parser!(u16).range(1..))]
    rounds: u16,
    /// Only the workloads of these names
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', value_parser = WORKLOADS.map(|(name, _)| name))]
    only: Vec<String>,
    /// Write every sample as JSON
    #[arg(long, value_name = "OUT.json")]
    json: Option<PathBuf>,
}

#[derive(Serialize)]
struct Workload {
    name: &'static str,
    command: &'static str,
    /// What the command prints, which is the same on every contender.
    result: String,
    samples: BTreeMap<&'static str, Vec<Sample>>,
}

/// One run. SIMH does not give its counts of instructions.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
struct Sample {
    wall_seconds: f64,
    cpu_seconds: f64,
    peak_bytes: u64,
    instructions: u64,
    translated_instructions: u64,
}

pub fn run(unix: &Installation, options: &Options) -> Outcome<bool> {
    let is_wanted =
        |name: &str| options.only.is_empty() || options.only.iter().any(|only| only == name);
    let mut workloads = Vec::new();
    println!("workload  contender  seconds  beside SIMH  translated  MiB  instructions");
    for (name, command) in WORKLOADS.into_iter().filter(|(name, _)| is_wanted(name)) {
        let folder = unix.fresh_discs()?;
        let (_, result) = measure(unix, folder.path(), command, "later")?;
        let mut workload = Workload { name, command, result, samples: BTreeMap::new() };
        let contenders = unix.simh.iter().map(|_| SIMH).chain(OURS.map(|(name, _)| name));
        for contender in (0..options.rounds).flat_map(|_| contenders.clone()) {
            unix.renew_discs(folder.path())?;
            let (sample, result) = measure(unix, folder.path(), command, contender)?;
            if result != workload.result {
                println!("FAIL  {name}: {contender} prints {result:?}, not {:?}", workload.result);
                return Ok(false);
            }
            workload.samples.entry(contender).or_default().push(sample);
        }
        workload.show();
        workloads.push(workload);
    }
    if let Some(path) = &options.json {
        fs::write(path, serde_json::to_string_pretty(&workloads)? + "\n")?;
    }
    Ok(true)
}

/// Gives the figures of one run, and what the command has printed.
fn measure(
    unix: &Installation,
    folder: &Path,
    line: &str,
    contender: &str,
) -> Outcome<(Sample, String)> {
    // The quotes keep the echo of the line from looking like the marks.
    let line = format!("echo BEG''IN; {line}; echo EN''D");
    let mut command = match OURS.iter().find(|(name, _)| *name == contender) {
        None => unix.simh(folder, &line, "END")?.ok_or("SIMH is not given")?,
        Some((_, options)) => {
            let mut boot =
                unix.bezam("boot", folder, &format!("expect #\nsend {line}\nexpect END"))?;
            boot.args(*options).args(["--stats", "stats.json"]);
            boot
        }
    };
    let start = Instant::now();
    let (mut child, mut printed) = (command.stdout(Stdio::piped()).spawn()?, Vec::new());
    child.stdout.take().ok_or("the output is not piped")?.read_to_end(&mut printed)?;
    let (usage, wall_seconds) = (child.wait4()?.rusage, start.elapsed().as_secs_f64());

    let text = String::from_utf8_lossy(&printed).replace('\r', "");
    let result = text.split_once("BEGIN\n").and_then(|(_, rest)| rest.split_once("END"));
    let (result, _) = result.ok_or_else(|| format!("{contender} did not finish:\n{text}"))?;
    let counts = match contender {
        SIMH => Sample::default(),
        _ => serde_json::from_slice(&fs::read(folder.join("stats.json"))?)?,
    };
    let (cpu_seconds, peak_bytes) = ((usage.utime + usage.stime).as_secs_f64(), usage.maxrss);
    Ok((Sample { wall_seconds, cpu_seconds, peak_bytes, ..counts }, result.trim().into()))
}

impl Workload {
    /// Prints the median run of each contender.
    fn show(&self) {
        let median = |samples: &Vec<Sample>| {
            let mut sorted = samples.clone();
            sorted.sort_by(|a, b| a.wall_seconds.total_cmp(&b.wall_seconds));
            sorted.swap_remove(sorted.len() / 2)
        };
        let peer = self.samples.get(SIMH).map(median);
        for (contender, samples) in &self.samples {
            let Sample { wall_seconds, peak_bytes, instructions, translated_instructions, .. } =
                median(samples);
            let speed =
                peer.as_ref().map(|peer| format!("{:.1}x", peer.wall_seconds / wall_seconds));
            println!(
                "{:9} {contender:9} {wall_seconds:8.3} {:>12} {:10.1}% {:4} {instructions:13}",
                self.name,
                speed.unwrap_or_default(),
                100.0 * translated_instructions as f64 / instructions.max(1) as f64,
                peak_bytes >> 20,
            );
        }
    }
}
