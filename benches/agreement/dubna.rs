//! The library tests and the examples of besm6/dubna.

use std::fs;
use std::path::{self, Path, PathBuf};
use std::process::Command;

use rayon::prelude::*;

use crate::Outcome;
use crate::trial::{Bezam, LIMIT, Verdict, files_under, read, report, run_apart};

/// The cards that stand between the name of a library test and its Fortran source.
const SETTINGS: &str = "*tape:12/librar,32\n*library:1,2,3,5,12,23\n*call setftn:one,long\n\
                        *no list\n*no load list\n";
/// The peer itself does not print what it has recorded for these tests.
const STALE_RECORDS: [&str; 3] = ["i312a", "j531a", "j531b"];
/// The peer ends a finished job with a rule, the time, the instruction count and the rate.
const FOOTER_LINES: usize = 4;

/// A test of one routine of the CERN program library.
struct LibraryTest {
    name: String,
    folder: PathBuf,
}

pub fn write_decks(checkout: &Path, folder: &Path) -> Outcome<()> {
    fs::create_dir_all(folder)?;
    let tests = library_tests(checkout)?;
    tests.iter().try_for_each(|test| test.write_deck(folder).map(drop))?;
    println!("{} decks are in {}", tests.len(), folder.display());
    Ok(())
}

pub fn library(checkout: &Path, bezam: &Bezam) -> Outcome<bool> {
    let decks = tempfile::tempdir()?;
    let judge = |test: LibraryTest| {
        let printed = bezam.run(&test.write_deck(decks.path())?)?.stdout;
        let expected = read(&test.folder.join(format!("expect_{}.txt", test.name)))?;
        let verdict = match Verdict::of_texts(&expected, &String::from_utf8_lossy(&printed)) {
            Verdict::Different(_) if STALE_RECORDS.contains(&test.name.as_str()) => {
                Verdict::LeftOut("dubna does not print its own record either".into())
            }
            verdict => verdict,
        };
        Ok((test.name, verdict))
    };
    let verdicts: Outcome<Vec<_>> = library_tests(checkout)?.into_par_iter().map(judge).collect();
    Ok(report("library tests", &verdicts?))
}

pub fn examples(checkout: &Path, peer: &Path, bezam: &Bezam) -> Outcome<bool> {
    let folder = path::absolute(checkout.join("examples"))?;
    let judge = |deck: PathBuf| {
        let name = deck.strip_prefix(&folder)?.display().to_string();
        if deck.starts_with(folder.join("games")) {
            return Ok((name, Verdict::LeftOut("it needs a player".into())));
        }
        let theirs = run_apart(Command::new(peer).args(["-r", "-l", LIMIT]).arg(&deck))?;
        if !theirs.status.success() {
            return Ok((name, Verdict::LeftOut("dubna does not finish it".into())));
        }
        let theirs = String::from_utf8_lossy(&theirs.stdout);
        let lines: Vec<_> = theirs.split_inclusive('\n').collect();
        let expected = lines[..lines.len().saturating_sub(FOOTER_LINES)].concat();
        let printed = bezam.run(&deck)?.stdout;
        Ok((name, Verdict::of_texts(&expected, &String::from_utf8_lossy(&printed))))
    };
    let verdicts: Outcome<Vec<_>> =
        files_under(&folder, "dub")?.into_par_iter().map(judge).collect();
    Ok(report("examples", &verdicts?))
}

/// The tests that the peer's own suite enables, each by a line such as `test_cernlib(1, "a200");`.
fn library_tests(checkout: &Path) -> Outcome<Vec<LibraryTest>> {
    let tests = checkout.join("tests");
    let enabled = |line: &str| {
        let (library, rest) = line.trim().strip_prefix("test_cernlib(")?.split_once(',')?;
        let name = rest.split('"').nth(1)?.into();
        Some(LibraryTest { name, folder: tests.join(format!("lib{library}")) })
    };
    Ok(read(&tests.join("cernlib_test.cpp"))?.lines().filter_map(enabled).collect())
}

impl LibraryTest {
    fn write_deck(&self, folder: &Path) -> Outcome<PathBuf> {
        let source = read(&self.folder.join(format!("{}.f", self.name)))?;
        let path = folder.join(format!("{}.dub", self.name));
        fs::write(&path, format!("*name {}\n{SETTINGS}{source}*end file\n", self.name))?;
        Ok(path)
    }
}
