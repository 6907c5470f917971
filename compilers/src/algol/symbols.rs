//! The numbers that TEXT gives the basic symbols (6.6.2).

use bezam_emu::besm6::gost;

/// The symbols that take several characters. A string holds them under these numbers too.
#[rustfmt::skip]
pub const KEYWORDS: [(u16, &str); 24] = [
    (130, "true"), (131, "false"), (200, "go to"), (201, "if"), (202, "then"), (203, "else"), (204, "for"),
    (205, "do"), (215, ":="), (217, "step"), (218, "until"), (219, "while"), (220, "comment"), (227, "begin"),
    (228, "end"), (229, "Boolean"), (230, "integer"), (231, "real"), (232, "array"), (233, "switch"),
    (234, "procedure"), (235, "string"), (236, "label"), (237, "value"),
];

/// Signs with consecutive numbers.
const RUNS: [(u16, &str); 6] = [
    (1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ"),
    (80, "0123456789"),
    (134, "+-×/↑<⩽=⩾>≠≡⊃∨∧¬"),
    (210, ",.⏨:;"),
    (216, " "),
    (221, "()[]‘’"),
];

/// A character that the standard lacks has its code in GOST 10859 added to this.
const EXTENSION: u16 = 300;

pub fn text_code(code: u8) -> u16 {
    let glyph = gost::glyph(code).map(|glyph| if glyph == '*' { '×' } else { glyph });
    let in_run = |&(first, run): &(u16, &str)| {
        Some(first + run.chars().position(|sign| Some(sign) == glyph)? as u16)
    };
    RUNS.iter().find_map(in_run).unwrap_or(EXTENSION + u16::from(code))
}

/// The number and the length of a keyword that stands as a word of its own.
pub fn keyword_at(text: &str, at: usize) -> Option<(u16, usize)> {
    let (before, rest) = text.split_at(at);
    let stands_alone = |word: &str| {
        !before.ends_with(|last: char| last.is_alphanumeric() || last == ':')
            && !rest[word.len()..].starts_with(char::is_alphanumeric)
    };
    let found = KEYWORDS
        .iter()
        .find(|&&(_, word)| rest.starts_with(word) && (word == ":=" || stands_alone(word)));
    found.map(|&(code, word)| (code, word.len()))
}
