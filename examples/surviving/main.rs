//! Tries the surviving Pascal-Autocode programs, and prints the table of `docs/pascal-1988.md`.
//!
//! It is given a folder with checkouts of their repositories. None of them is a part of bezam.

mod compiler;
mod dialogue;
mod probes;

use std::collections::BTreeMap;
use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use bezam::{
    Capture, Console, EngineKind, LoadError, LoadOptions, PascalDialect, Program, Session, Site,
    Stop,
};
use bezam_emu::besm6::Division;

use self::dialogue::Dialogue;

const LIMIT: u64 = 2_000_000_000;

struct Run {
    output: String,
    stop: Stop,
}

fn main() -> Result<(), Box<dyn Error>> {
    let folder = env::args_os().nth(1).ok_or("usage: surviving FOLDER")?;
    let mut programs = BTreeMap::new();
    collect(folder.as_ref(), &mut programs)?;

    println!("| Program | Compiles | Starts | Completes a dialogue | What it lacks |");
    println!("|---|---|---|---|---|");
    let mut counts = [0; 4];
    for dialogue in dialogue::all() {
        let Some(path) = programs.get(dialogue.program) else {
            eprintln!("{}.pas is not in the folder", dialogue.program);
            continue;
        };
        let (stages, lacks) = examine(path, &dialogue)?;
        counts[..=stages].iter_mut().for_each(|count| *count += 1);
        let [compiles, starts, completes] =
            [1, 2, 3].map(|stage| if stages >= stage { "yes" } else { "no" });
        println!("| {} | {compiles} | {starts} | {completes} | {lacks} |", dialogue.program);
    }
    let [found, compile, start, complete] = counts;
    println!(
        "\nOf {found} programs {compile} compile, {start} start and {complete} complete a dialogue."
    );
    if let Some(path) = programs.get("pasauto") {
        println!("{}", compiler::compare_with_listing(path)?);
    }
    probes::report(&programs)?.inspect(|sentence| println!("{sentence}"));
    Ok(())
}

/// Gives how many of the three stages a program passes, and what it lacks.
fn examine(path: &Path, dialogue: &Dialogue) -> Result<(usize, String), Box<dyn Error>> {
    let program = match load(path) {
        Ok(program) => program,
        Err(_) if !dialogue.lacks.is_empty() => return Ok((0, dialogue.lacks.into())),
        Err(error) => return Ok((0, error.to_string().lines().next().unwrap_or_default().into())),
    };
    let Run { output, stop } = run(&program, &dialogue.input)?;
    let completes = stop == Stop::Finished && dialogue.is_answered_by(&output);
    let stages = if completes { 3 } else { 1 + usize::from(!output.trim().is_empty()) };
    Ok(match stop {
        _ if !dialogue.lacks.is_empty() || completes => (stages, dialogue.lacks.into()),
        Stop::Fault(fault) => (stages, fault.cause),
        other => (stages, format!("the answers are not the expected ones ({other:?})")),
    })
}

fn as_in_1988() -> LoadOptions {
    let mut options = LoadOptions::default();
    options.dialect = PascalDialect::Compiler;
    options
}

fn load(path: &Path) -> Result<Program, LoadError> {
    Program::load(path, &as_in_1988())
}

fn run(program: &Program, input: &str) -> Result<Run, Box<dyn Error>> {
    run_with(program, input, Division::default())
}

fn run_with(program: &Program, input: &str, division: Division) -> Result<Run, Box<dyn Error>> {
    let (output, mut site) = (Capture::default(), Site::default());
    site.division = division;
    let console = Console::new(input.as_bytes(), output.clone());
    let stop = Session::new(program, EngineKind::default(), &site, console)?.run(LIMIT);
    Ok(Run { output: output.take(), stop })
}

/// Finds the `.pas` files, by their stems.
fn collect(folder: &Path, programs: &mut BTreeMap<String, PathBuf>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            collect(&path, programs)?;
        } else if let Some(stem) =
            path.file_name().and_then(|name| name.to_str()?.strip_suffix(".pas"))
        {
            programs.insert(stem.into(), path.clone());
        }
    }
    Ok(())
}
