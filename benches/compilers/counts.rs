//! Counts of executed instructions. They are exact, so one run of each program is enough.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use bezam::{Capture, Console, EngineKind, Language, LoadOptions, MachineKind, Pass, Program};
use bezam::{Session, Site};

use super::Outcome;

struct Count {
    instructions: u64,
    output: String,
}

pub fn against_older(binary: &Path, places: &[PathBuf], on_zam41: bool) -> Outcome<bool> {
    let mut options = LoadOptions::default();
    options.machine = on_zam41.then_some(MachineKind::Zam41);
    let mut table = Table::new("Older");
    for path in places.iter().map(|place| sources(place)).collect::<Outcome<Vec<_>>>()?.concat() {
        // The older binary may lack a language for the ZAM-41.
        let Some(older) = count_of_older(binary, &path, on_zam41)? else { continue };
        let ours = count(&path, &options, &Site::default())?;
        // An older bezam may print a stand-in on the ZAM-41 for a symbol that KW-ZAM lacks.
        let on_besm6 = || count(&path, &LoadOptions::default(), &Site::default());
        if ours.output != older.output && !(on_zam41 && ours.output == on_besm6()?.output) {
            return Err(format!("{} prints something else now", path.display()).into());
        }
        table.row(&path, older.instructions, ours.instructions);
    }
    Ok(table.meets(0.75, 1.02))
}

/// The monitor's share is that of a job less that of the same job without `*execute`.
pub fn against_monitor(twins: &Path, tapes: PathBuf) -> Outcome<bool> {
    let (options, mut site) = (LoadOptions::default(), Site::default());
    site.tape_folders.push(tapes);
    let folder = tempfile::tempdir()?;
    let mut is_met = true;
    for (language, mean) in [(Language::Pascal, 0.60), (Language::Algams, 0.75)] {
        let mut table = Table::new("The monitor's");
        for path in sources(twins)?.iter().filter(|path| language_of(path) == Some(language)) {
            // One twin is among the decks, since it is also a job for timing the emulator.
            let beside = path.with_extension("dub");
            let elsewhere = twins.join("../decks").join(beside.file_name().unwrap_or_default());
            let deck = if beside.exists() { beside } else { elsewhere };
            let unexecuted = folder.path().join("compile.dub");
            fs::write(&unexecuted, fs::read_to_string(&deck)?.replace("*execute\n", ""))?;
            let (whole, ours) = (count(&deck, &options, &site)?, count(path, &options, &site)?);
            // The two print reals in different forms, so the last number of each twin is whole.
            let last = |count: &Count| count.output.split_whitespace().last().map(str::to_owned);
            if !whole.output.split_whitespace().any(|word| Some(word.into()) == last(&ours)) {
                return Err(format!("{} and its twin disagree", path.display()).into());
            }
            let compiling = count(&unexecuted, &options, &site)?.instructions;
            table.row(path, whole.instructions - compiling, ours.instructions);
        }
        is_met &= table.meets(mean, 1.0);
    }
    Ok(is_met)
}

pub fn without_each_pass(twins: &Path) -> Outcome<()> {
    let paths = sources(twins)?;
    let counts = |options: &LoadOptions| -> Outcome<Vec<f64>> {
        paths
            .iter()
            .map(|path| Ok(count(path, options, &Site::default())?.instructions as f64))
            .collect()
    };
    let with_all = counts(&LoadOptions::default())?;
    println!("| Left out | Mean | Most | In |\n|---|---|---|---|");
    for pass in Pass::ALL.iter().map(Some).chain([None]) {
        let mut options = LoadOptions::default();
        (options.without_passes, options.unoptimised) =
            (pass.into_iter().copied().collect(), pass.is_none());
        let ratios: Vec<_> =
            counts(&options)?.iter().zip(&with_all).map(|(without, with)| without / with).collect();
        let (most, path) =
            ratios.iter().zip(&paths).max_by(|a, b| a.0.total_cmp(b.0)).ok_or("no twins")?;
        let name = pass.map_or("-O0", |pass| pass.name());
        println!("| `{name}` | {:.2} | {most:.2} | {} |", geometric_mean(&ratios), name_of(path));
    }
    Ok(())
}

fn count(path: &Path, options: &LoadOptions, site: &Site) -> Outcome<Count> {
    let program = Program::load(path, options)?;
    let (input, output) =
        (fs::read(path.with_extension("input")).unwrap_or_default(), Capture::default());
    let console = Console::new(&input[..], output.clone());
    let mut session = Session::new(&program, EngineKind::Jit(Default::default()), site, console)?;
    let stop = session.run(u64::MAX);
    let instructions = session.instructions();
    session.finish(stop);
    Ok(Count { instructions, output: output.take() })
}

/// `None` if it refuses the program.
fn count_of_older(binary: &Path, path: &Path, on_zam41: bool) -> Outcome<Option<Count>> {
    let folder = tempfile::tempdir()?;
    let statistics = folder.path().join("statistics.json");
    let mut command = Command::new(binary);
    command.arg("run").arg(path).arg("--stats").arg(&statistics);
    command.args(on_zam41.then_some("--machine=zam41"));
    command.stdin(File::open(path.with_extension("input")).map_or(Stdio::null(), Stdio::from));
    let output = String::from_utf8(command.output()?.stdout)?;
    let Ok(text) = fs::read(statistics) else { return Ok(None) };
    let instructions = serde_json::from_slice::<serde_json::Value>(&text)?["instructions"].as_u64();
    Ok(instructions.filter(|&count| count > 0).map(|instructions| Count { instructions, output }))
}

/// The programs in compiled languages at or under `place`.
fn sources(place: &Path) -> Outcome<Vec<PathBuf>> {
    if !place.is_dir() {
        return Ok(language_of(place).map(|_| place.into()).into_iter().collect());
    }
    let mut paths = Vec::new();
    for entry in fs::read_dir(place)? {
        paths.extend(sources(&entry?.path())?);
    }
    paths.sort();
    Ok(paths)
}

fn language_of(path: &Path) -> Option<Language> {
    let language = Language::from_extension(path.extension()?.to_str()?);
    language.filter(|language| !matches!(language, Language::Madlen | Language::Msas))
}

fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into()
}

fn geometric_mean(ratios: &[f64]) -> f64 {
    (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp()
}

/// Prints rows as they come, and keeps their ratios.
struct Table(Vec<f64>);

impl Table {
    fn new(rival: &str) -> Self {
        println!("| Program | {rival} | Ours | Share |\n|---|---|---|---|");
        Self(Vec::new())
    }

    fn row(&mut self, path: &Path, theirs: u64, ours: u64) {
        let ratio = ours as f64 / theirs as f64;
        println!("| {} | {theirs} | {ours} | {:.0}% |", name_of(path), 100.0 * ratio);
        self.0.push(ratio);
    }

    fn meets(self, highest_mean: f64, highest: f64) -> bool {
        let (mean, worst) = (geometric_mean(&self.0), self.0.iter().copied().fold(0.0, f64::max));
        let [a, b, c, d] = [mean, highest_mean, worst, highest].map(|share| 100.0 * share);
        println!("\nGeometric mean {a:.1}% (target {b:.0}%); highest {c:.1}% (target {d:.0}%)\n");
        mean <= highest_mean && worst <= highest
    }
}
