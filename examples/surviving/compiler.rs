//! Runs the compiler of 1988 on the program whose listing is in its README, and compares the two.

use std::error::Error;
use std::fs;
use std::path::Path;

use crate::dialogue::folded;

/// The listing has each word's autocode to the left of this column, and its octal form to the right.
const AUTOCODE_COLUMNS: usize = 60;

pub fn compare_with_listing(compiler: &Path) -> Result<String, Box<dyn Error>> {
    let readme = fs::read_to_string(compiler.with_file_name("README.md"))?;
    let numbered = |line: &str| {
        let (number, text) = line.trim_start().split_once('.')?;
        number.parse::<u32>().is_ok().then(|| format!("{text}\n"))
    };
    let source: String = readme.lines().filter_map(numbered).collect();
    let output = crate::run(&crate::load(compiler)?, &source)?.output;

    let is_word = |line: &&str| line.contains('=') && line.split_whitespace().any(is_address);
    let code = readme.lines().skip_while(|line| !line.contains("АД:")).filter(is_word);
    let listing: String = code.flat_map(|line| line.chars().take(AUTOCODE_COLUMNS)).collect();
    let (listed, made) = (instructions(&listing), instructions(&output));
    let same = common_length(&listed, &made);
    Ok(format!(
        "The compiler of 1988, compiled by bezam, gives {same} of the {} instructions of its published listing.",
        listed.len()
    ))
}

fn is_address(word: &str) -> bool {
    word.len() == 5 && word.starts_with('0') && word.bytes().all(|digit| digit.is_ascii_digit())
}

/// The instructions of a text in autocode, without their labels, headings and comments.
fn instructions(text: &str) -> Vec<String> {
    let text = folded(text).replace(char::is_whitespace, "");
    let bare = |field: &str| field.rsplit([':', ';', '‘']).next().map(String::from);
    text.split(['=', ',']).filter_map(bare).filter(|field| !field.is_empty()).collect()
}

/// The length of the longest subsequence that the two have in common.
fn common_length(first: &[String], second: &[String]) -> usize {
    let mut lengths = vec![0; second.len() + 1];
    for item in first {
        let before = lengths.clone();
        for (index, other) in second.iter().enumerate() {
            let skipping = lengths[index].max(before[index + 1]);
            lengths[index + 1] = if item == other { before[index] + 1 } else { skipping };
        }
    }
    lengths[second.len()]
}
