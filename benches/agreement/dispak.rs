//! Tasks for DISPAK, with the output that besm6/dispak has recorded for them.
//!
//! Those records were made under Monitor-80, whose headings and listings are not those of the
//! monitor on our tapes. So only what a job's own program prints is compared.

use std::path::{Path, PathBuf};

use bezam_emu::besm6::gost;
use rayon::prelude::*;

use crate::Outcome;
use crate::trial::{Bezam, Verdict, files_under, read, report};

/// These records are not what a right run prints.
const STALE_RECORDS: [(&str, &str); 3] = [
    ("fortran-gdr/output.txt", "its record lists composite numbers as primes, unlike the wiki's"),
    ("examples/madlen.txt", "its record spells signs as dispak no longer does"),
    (
        "examples/whetstone.txt",
        "its record holds a host's times, and values that dispak no longer prints",
    ),
];

pub fn tasks(folders: &[PathBuf], bezam: &Bezam) -> Outcome<bool> {
    let tasks =
        folders.iter().map(|folder| files_under(folder, "b6")).collect::<Outcome<Vec<_>>>()?;
    let judge = |task: PathBuf| Ok((task.display().to_string(), judge(&task, bezam)?));
    let verdicts: Outcome<Vec<_>> = tasks.concat().into_par_iter().map(judge).collect();
    Ok(report("tasks", &verdicts?))
}

fn judge(task: &Path, bezam: &Bezam) -> Outcome<Verdict> {
    let run = bezam.run(task)?;
    if !run.status.success() {
        let message = String::from_utf8_lossy(&run.stderr);
        let error = message.lines().find(|line| line.starts_with("error")).unwrap_or(&message);
        return Ok(match missing_volume(error) {
            Some(volume) => Verdict::LeftOut(format!("it needs {volume}")),
            None => Verdict::Different(error.into()),
        });
    }
    let records = [task.with_file_name("output.txt"), task.with_extension("txt")];
    let Some(record) = records.iter().find(|path| path.is_file()) else {
        return Ok(Verdict::LeftOut("it runs to its end, but has no record".into()));
    };
    let expected = results(&lines(&read(record)?));
    if expected.is_empty() {
        return Ok(Verdict::LeftOut(
            "it runs to its end, but executes no program of its own".into(),
        ));
    }
    let printed = results(&lines(&String::from_utf8_lossy(&run.stdout)));
    let printed = &printed[printed.len().saturating_sub(expected.len())..];
    let unmasked =
        expected.iter().zip(printed).map(|(expected, printed)| unmask(expected, printed));
    let expected: Vec<_> = unmasked.chain(expected.iter().skip(printed.len()).cloned()).collect();
    let stale = STALE_RECORDS.iter().find(|(path, _)| record.ends_with(path));
    Ok(match (Verdict::of_texts(&expected.join("\n"), &printed.join("\n")), stale) {
        (Verdict::Different(place), Some((_, reason))) => {
            Verdict::LeftOut(format!("{reason} ({place})"))
        }
        (verdict, _) => verdict,
    })
}

/// The words such as "disc 2048" in a message.
fn missing_volume(error: &str) -> Option<String> {
    let words: Vec<_> = error.split([' ', ';', ',']).collect();
    let is_volume =
        |pair: &&[&str]| matches!(pair[0], "disc" | "tape") && pair[1].parse::<u16>().is_ok();
    words.windows(2).find(is_volume).map(|pair| pair.join(" "))
}

/// The lines of a text in one spelling. The two emulators show the apostrophe differently.
fn lines(text: &str) -> Vec<String> {
    let fold = |character| match character {
        '#' => '#',
        '’' => '′',
        other => gost::fold(other),
    };
    text.split(['\n', '\u{c}']).map(|line| line.trim_end().chars().map(fold).collect()).collect()
}

/// The lines that are not empty after the card `*EXECUTE` and the map of the loaded program, up to
/// the system's closing words.
fn results(lines: &[String]) -> Vec<String> {
    let [free_memory, closing] =
        ["СВОБОД", " КОНЕЦ ЗАДАЧИ"].map(|words| self::lines(words).remove(0));
    let Some(card) = lines.iter().position(|line| line.trim() == "*EXECUTE") else {
        return Vec::new();
    };
    let blocks = lines[card + 1..].split(String::is_empty);
    let printed = blocks.filter(|block| {
        !block.iter().any(|line| line.contains(&free_memory)) || block.contains(&"≠".into())
    });
    printed.flatten().take_while(|line| **line != closing).cloned().collect()
}

/// A record has `#` where any character may stand, such as in a measured speed.
fn unmask(expected: &str, printed: &str) -> String {
    let mut printed = printed.chars();
    let pick = |wanted| match printed.next() {
        Some(found) if wanted == '#' => found,
        _ => wanted,
    };
    expected.chars().map(pick).collect()
}
