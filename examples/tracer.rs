//! Counts how often a run changes each register.
//!
//!     cargo run --example tracer -- examples/primes.pas

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::error::Error;
use std::path::Path;
use std::{env, io};

use bezam::trace::Trace;
use bezam::{Console, EngineKind, LoadOptions, Program, Session, Site};

fn main() -> Result<(), Box<dyn Error>> {
    let file = env::args().nth(1).ok_or("give a program")?;
    for (register, count) in changes(file.as_ref())? {
        println!("{register:>8} {count:10}");
    }
    Ok(())
}

fn changes(file: &Path) -> Result<BTreeMap<&'static str, u64>, Box<dyn Error>> {
    let program = Program::load(file, &LoadOptions::default())?;
    let console = Console::new(io::empty(), io::sink());
    let mut session = Session::new(&program, EngineKind::default(), &Site::default(), console)?;
    let mut counts = BTreeMap::new();
    Trace::default().follow(&program, &mut session, u64::MAX, |step| {
        for change in step.changes {
            *counts.entry(change.register).or_default() += 1;
        }
        Ok::<_, Infallible>(())
    })?;
    Ok(counts)
}

#[test]
fn each_extracode_leaves_its_address_in_a_register() {
    assert_eq!(changes("examples/hello.madlen".as_ref()).unwrap()["m16"], 2);
}
