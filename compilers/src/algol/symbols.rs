//! The symbols of strings: how they lie in words, and the numbers that TEXT gives them (6.6.2).

use bezam_emu::besm6::gost;
use bezam_emu::image;

use super::Dialect;
use crate::target::Target;

/// A string is a word with the number of its symbols, and then their codes in GOST 10859.
#[derive(Clone, Copy)]
pub struct Packing {
    pub symbols_per_word: usize,
    symbol_bits: usize,
    starts_on_left: bool,
}

impl Packing {
    /// ALGEC has bytes, from the left of the word. The strings of ALGAMS also hold keywords, so they
    /// are digits of base 512 from the right, as many as an integer has room for.
    pub fn of(dialect: Dialect, target: &Target) -> Self {
        let (symbol_bits, room) = dialect
            .select((9, target.largest_integer.count_ones()), (8, target.machine.word_bits()));
        let symbols_per_word = room as usize / symbol_bits;
        Self { symbols_per_word, symbol_bits, starts_on_left: dialect == Dialect::Algec }
    }

    pub fn pack(self, codes: &[u16]) -> Vec<u64> {
        let word = |codes: &[u16]| {
            codes.iter().zip(self.shifts()).map(|(&code, shift)| u64::from(code) << shift).sum()
        };
        let words = codes.chunks(self.symbols_per_word).map(word);
        [codes.len() as u64].into_iter().chain(words).collect()
    }

    /// Gives the text of a packed string. A keyword shows as a question mark.
    pub fn text(self, string: &[u64]) -> Option<String> {
        let (length, words) = string.split_first()?;
        let mask = (1 << self.symbol_bits) - 1;
        let codes = words.iter().flat_map(|word| self.shifts().map(move |by| word >> by & mask));
        let glyph = |code| u8::try_from(code).ok().and_then(gost::glyph).unwrap_or('?');
        Some(codes.take(*length as usize).map(glyph).collect())
    }

    /// Describes the packing for the debugger.
    pub fn described(self) -> image::Packing {
        image::Packing {
            bits: self.symbol_bits as u8,
            per_word: self.symbols_per_word as u8,
            starts_on_left: self.starts_on_left,
            glyphs: (0..).map_while(gost::glyph).collect(),
        }
    }

    /// Gives how far each symbol of a word lies from its right end.
    fn shifts(self) -> impl Iterator<Item = usize> {
        let last = self.symbols_per_word - 1;
        let place = move |index| if self.starts_on_left { last - index } else { index };
        (0..=last).map(move |index| place(index) * self.symbol_bits)
    }
}

/// The symbols that take several characters. A string holds them under these numbers too.
#[rustfmt::skip]
pub const KEYWORDS: [(u16, &str); 24] = [
    (130, "true"), (131, "false"), (200, "go to"), (201, "if"), (202, "then"), (203, "else"), (204, "for"),
    (205, "do"), (215, ":="), (217, "step"), (218, "until"), (219, "while"), (220, "comment"), (227, "begin"),
    (228, "end"), (229, "Boolean"), (230, "integer"), (231, "real"), (232, "array"), (233, "switch"),
    (234, "procedure"), (235, "string"), (236, "label"), (237, "value"),
];

/// The signs of each run have consecutive numbers, from the one that is given.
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

/// Gives the number and the length of a keyword that stands as a word of its own.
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
