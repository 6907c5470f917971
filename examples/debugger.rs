//! Lists every value that a variable takes, with the line that gave it that value.
//!
//!     cargo run --example debugger -- examples/debugging/sort.pas SPARE

use std::error::Error;
use std::path::Path;
use std::{env, io};

use bezam::debug::{Debugger, Event, Stride, Value};
use bezam::{Console, EngineKind, LoadOptions, Pass, Program, Session, Site};

fn main() -> Result<(), Box<dyn Error>> {
    let [_, file, variable] = &env::args().collect::<Vec<_>>()[..] else {
        return Err("give a program and one of its global variables".into());
    };
    for (line, value) in history(file.as_ref(), variable)? {
        println!("line {}: {variable} = {value}", line.unwrap_or_default());
    }
    Ok(())
}

type History = Vec<(Option<u32>, Value)>;

fn history(file: &Path, variable: &str) -> Result<History, Box<dyn Error>> {
    // Without inlining, every routine keeps its own calls and lines.
    let mut options = LoadOptions::default();
    options.without_passes.push(Pass::Inline);
    let program = Program::load(file, &options)?;
    let console = Console::new(io::empty(), io::sink()).rewindable();
    let session = Session::new(&program, EngineKind::default(), &Site::default(), console)?;
    let mut debugger = Debugger::new(&program, session);

    // The main program's variables are in scope from its first line on.
    debugger.step(Stride::Into);
    debugger.watch(variable)?;
    let mut history = History::new();
    while let Event::Watchpoint { new, .. } = debugger.resume() {
        // The run has stopped after the store, which may have been the end of its line.
        let now = debugger.now();
        debugger.go_to(now - 1);
        history.push((debugger.line(), new));
        debugger.go_to(now);
    }
    Ok(history)
}

#[test]
fn the_spare_variable_of_the_faulty_sort_is_set_only_once() {
    let history = history("examples/debugging/sort.pas".as_ref(), "SPARE").unwrap();
    let history: Vec<_> = history.iter().map(|(line, value)| (*line, value.as_integer())).collect();
    assert_eq!(history, [(Some(7), Some(5))]);
}
