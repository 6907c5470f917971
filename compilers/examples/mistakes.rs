//! Measures how well a single mistake is reported.
//!
//! Each program gets one token deleted, doubled or swapped with the next, in many ways. Of the
//! mutants that are refused, this counts those with exactly one error, and those whose first error
//! is on the changed line or beside it. `docs/diagnostics.md` has the figures.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::{env, fs, io};

use bezam_compilers::{Diagnostic, Language, Options, Source, compile};

const USAGE: &str = "usage: mistakes [--show] FILE|FOLDER...";
/// A program with more mutants than this has them sampled at even steps.
const MUTANTS_PER_PROGRAM: usize = 300;
/// The shares, in percent, below which the command fails.
const SINGLE_TARGET: f64 = 92.0;
const NEAR_TARGET: f64 = 95.0;

#[derive(Clone, Copy, Debug)]
enum Change {
    Delete,
    Double,
    Swap,
}

#[derive(Default)]
struct Tally {
    refused: usize,
    single: usize,
    near: usize,
}

impl Tally {
    fn shares(&self) -> [f64; 2] {
        [self.single, self.near].map(|count| 100.0 * count as f64 / self.refused as f64)
    }
}

fn main() -> io::Result<ExitCode> {
    let (flags, paths): (Vec<_>, Vec<_>) = env::args().skip(1).partition(|word| word == "--show");
    let mut programs = Vec::new();
    paths.iter().try_for_each(|path| collect(path.as_ref(), &mut programs))?;
    let (mut tallies, mut all) = (BTreeMap::<_, Tally>::new(), Tally::default());
    for (path, language) in programs {
        let text = fs::read_to_string(&path)?;
        // A program that needs a library, or is wrong on purpose, has no single mistake to find.
        if errors_of(language, &text).is_some() {
            continue;
        }
        for (change, line, mutant) in mutants(&text) {
            let Some((source, errors)) = errors_of(language, &mutant) else { continue };
            let is_single = errors.len() == 1;
            let is_near = errors[0].line(&source).is_some_and(|first| first.abs_diff(line) <= 1);
            for tally in [tallies.entry(language.extension()).or_default(), &mut all] {
                tally.refused += 1;
                tally.single += usize::from(is_single);
                tally.near += usize::from(is_near);
            }
            if !(flags.is_empty() || is_single && is_near) {
                let changed = mutant.lines().nth(line as usize - 1).unwrap_or_default();
                println!("{}:{line}: {change:?}: {}", path.display(), changed.trim());
                for error in errors.iter().take(3) {
                    println!("    {}: {}", error.line(&source).unwrap_or(0), error.message());
                }
            }
        }
    }
    if all.refused == 0 {
        eprintln!("{USAGE}");
        return Ok(ExitCode::from(2));
    }

    println!("| Files | Refused mutants | With one error | First error beside the change |");
    println!("|---|---|---|---|");
    for (name, tally) in tallies.iter().chain([(&"all", &all)]) {
        let [single, near] = tally.shares();
        println!("| {name} | {} | {single:.1}% | {near:.1}% |", tally.refused);
    }
    let [single, near] = all.shares();
    Ok(ExitCode::from(u8::from(single < SINGLE_TARGET || near < NEAR_TARGET)))
}

fn collect(path: &Path, programs: &mut Vec<(PathBuf, Language)>) -> io::Result<()> {
    if fs::metadata(path)?.is_dir() {
        let mut entries: Vec<_> =
            fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect::<io::Result<_>>()?;
        entries.sort();
        return entries.iter().try_for_each(|entry| collect(entry, programs));
    }
    let language =
        path.extension().and_then(|extension| Language::from_extension(extension.to_str()?));
    programs.extend(language.map(|language| (path.to_owned(), language)));
    Ok(())
}

fn errors_of(language: Language, text: &str) -> Option<(Source, Vec<Diagnostic>)> {
    let source = Source::new("mutant", text);
    compile(language, &source, &Options::default()).err().map(|errors| (source, errors))
}

/// Each mutant with the line of its change.
fn mutants(text: &str) -> impl Iterator<Item = (Change, u32, String)> {
    let tokens = tokens(text);
    let count = 3 * tokens.len().saturating_sub(1);
    let sampled = count.min(MUTANTS_PER_PROGRAM);
    (0..sampled).map(move |index| {
        let place = index * count / sampled / 3;
        let (token, next) = (tokens[place].clone(), tokens[place + 1].clone());
        let (before, this, after) =
            (&text[..token.start], &text[token.clone()], &text[token.end..]);
        let change = [Change::Delete, Change::Double, Change::Swap][index % 3];
        let mutant = match change {
            Change::Delete => [before, after].concat(),
            Change::Double => [before, this, " ", this, after].concat(),
            Change::Swap => {
                [before, &text[next.clone()], &text[token.end..next.start], this, &text[next.end..]]
                    .concat()
            }
        };
        (change, 1 + before.matches('\n').count() as u32, mutant)
    })
}

/// Words, quotations and signs, by rules that suit all the languages and that no lexer shares.
fn tokens(text: &str) -> Vec<Range<usize>> {
    const PAIRS: [&str; 9] = [":=", "<=", ">=", "<>", "..", "(*", "*)", "/*", "*/"];
    let is_word_part = |character: char| character.is_alphanumeric() || character == '_';
    let (mut tokens, mut rest) = (Vec::new(), text.trim_start());
    while let Some(first) = rest.chars().next() {
        let quotation = |closer: char| {
            let inside = rest[first.len_utf8()..].lines().next()?.find(closer)?;
            Some(first.len_utf8() + inside + closer.len_utf8())
        };
        let length = match first {
            '\'' => quotation('\''),
            '‘' => quotation('’'),
            _ if is_word_part(first) => rest.find(|next| !is_word_part(next)).or(Some(rest.len())),
            _ => PAIRS.iter().any(|pair| rest.starts_with(pair)).then_some(2),
        };
        let (start, length) = (text.len() - rest.len(), length.unwrap_or(first.len_utf8()));
        tokens.push(start..start + length);
        rest = rest[length..].trim_start();
    }
    tokens
}
