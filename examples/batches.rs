//! Runs programs under each of the two ways of dividing, and says whose output depends on that.
//!
//!     cargo run --example batches -- results examples/*.pas examples/*.algams

use std::error::Error;
use std::path::Path;
use std::{env, fs};

use bezam::Division;
use bezam::batch::{Batch, Job, Settings};

fn main() -> Result<(), Box<dyn Error>> {
    let [_, folder, files @ ..] = &env::args().collect::<Vec<_>>()[..] else {
        return Err("give a folder for the results, and the programs".into());
    };
    for (name, differs) in compare(folder.as_ref(), files)? {
        println!("{name}: {}", if differs { "the output differs" } else { "the same output" });
    }
    Ok(())
}

fn compare(folder: &Path, files: &[String]) -> Result<Vec<(String, bool)>, Box<dyn Error>> {
    let run = |division: Division| {
        let mut settings = Settings::default();
        settings.site.division = division;
        settings.limit = Some(1_000_000_000);
        Batch::new(files.iter().map(Job::new), &folder.join(division.name()), settings)?.run(|_| {})
    };
    run(Division::Hardware)?;
    let mut verdicts = Vec::new();
    for report in run(Division::Dubna)?.reports {
        let name = report.record.name;
        let output =
            |division: Division| fs::read(folder.join(division.name()).join(format!("{name}.out")));
        let differs = output(Division::Dubna)? != output(Division::Hardware)?;
        verdicts.push((name, differs));
    }
    Ok(verdicts)
}

#[test]
fn the_primes_do_not_depend_on_the_division() {
    let folder = tempfile::tempdir().unwrap();
    let verdicts = compare(folder.path(), &["examples/primes.pas".into()]).unwrap();
    assert_eq!(verdicts, [("primes".into(), false)]);
}
