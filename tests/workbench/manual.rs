//! Runs the examples of the manual.
//!
//! Each page has a scratch folder that starts with a copy of `examples/`. A fenced block whose
//! opening line says `file=NAME` is saved there. In a `console` block, a line that starts with `$ `
//! is a command of the shell, and the lines after it are what it prints, where `...` stands for any
//! text. Lines that start with `(bezam) ` are also what is typed at the debugger.

use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, fs};

use crate::support::{files, finish, in_repository};

#[test]
fn every_example_in_the_manual_prints_what_it_shows() {
    let mut pages = files(&in_repository("docs"), "md");
    pages.push(in_repository("README.md"));
    let commands: usize = pages.iter().map(|page| run_page(page)).sum();
    assert!(commands > 20, "only {commands} commands were found");
}

#[test]
fn only_three_dots_stand_for_other_text() {
    assert!(fits("a ... c\n...", "a b c\nd\ne") && fits("...b...", "b") && fits("", ""));
    assert!(!fits("a", "ab") && !fits("b", "ab") && !fits("a...a", "a") && !fits("...b...", "a"));
}

/// Gives the number of commands on the page.
fn run_page(page: &Path) -> usize {
    let (text, folder) = (fs::read_to_string(page).unwrap(), tempfile::tempdir().unwrap());
    let mut copy = Command::new("cp");
    assert!(
        copy.arg("-R")
            .arg(in_repository("examples"))
            .arg(folder.path())
            .status()
            .unwrap()
            .success()
    );
    let mut commands = 0;
    for block in text.split("\n```").skip(1).step_by(2) {
        let (opening, body) = block.split_once('\n').unwrap();
        if let Some((_, name)) = opening.split_once("file=") {
            fs::write(folder.path().join(name), format!("{body}\n")).unwrap();
        } else if opening == "console" {
            for exchange in format!("\n{body}").split("\n$ ").skip(1) {
                let (command, shown) = exchange.split_once('\n').unwrap_or((exchange, ""));
                let printed = run(folder.path(), command, shown);
                assert!(
                    fits(&tidy(shown), &tidy(&printed)),
                    "{}: `{command}` prints\n{printed}",
                    page.display()
                );
                commands += 1;
            }
        }
    }
    commands
}

fn run(folder: &Path, line: &str, shown: &str) -> String {
    let binaries = Path::new(env!("CARGO_BIN_EXE_bezam")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), env::var("PATH").unwrap());
    let typed: Vec<_> = shown.lines().filter_map(|line| line.strip_prefix("(bezam) ")).collect();
    let mut shell = Command::new("sh");
    shell.current_dir(folder).env("PATH", path).args(["-c", &format!("exec 2>&1; {line}")]);
    shell.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    finish(&mut shell, typed.join("\n").as_bytes()).stdout
}

/// A page cannot show blanks at the end of a line, or empty lines at the end.
fn tidy(text: &str) -> String {
    text.trim_end().lines().map(str::trim_end).collect::<Vec<_>>().join("\n")
}

fn fits(pattern: &str, text: &str) -> bool {
    let Some((start, rest)) = pattern.split_once("...") else { return pattern == text };
    text.strip_prefix(start).is_some_and(|text| {
        (0..=text.len()).filter_map(|skipped| text.get(skipped..)).any(|text| fits(rest, text))
    })
}
