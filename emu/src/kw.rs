//! KW-ZAM, the six-bit code of the ZAM-41. Programs in EOL-2 use it on the BESM-6 too.
//!
//! Appendix A of the manual of EOL-2 gives the order of 63 characters. Their numbers are derived, by
//! putting the "empty" character of Appendix B before them. Which host characters stand for the
//! controls is our choice: what CS meant is not known.

use std::collections::VecDeque;
use std::io;

/// Fills a word after its last character, and prints as nothing.
pub(crate) const EMPTY: u8 = 0;
/// Starts a symbol that the code lacks.
pub(crate) const ESCAPE: u8 = 0o23;

#[rustfmt::skip]
const GLYPHS: [char; 64] = [
    '\0', ' ', '.', '(', '+', '*', ')', ';', '-', '/', ',', ':', '\'', '=', '[', ']',
    '<', '>', '?', '\x1b', '\x0e', 'A', 'B', 'C', 'D', 'E', 'F', 'G', 'H', 'I', 'J', 'K',
    'L', 'M', 'N', 'O', 'P', 'Q', 'R', 'S', 'T', 'U', 'V', 'W', 'X', 'Y', 'Z', '\x0f',
    '0', '1', '2', '3', '4', '5', '6', '7', '8', '9', '\n', '◊', '\x0c', '\x1d', '\r', '\x7f',
];

/// What follows an asterisk in a text of EOL, and the character that the two stand for.
const ESCAPES: [(char, char); 15] = [
    ('*', '*'),
    ('\'', '\''),
    ('U', '['),
    ('V', ']'),
    ('W', '<'),
    ('X', '>'),
    ('Y', '?'),
    ('Z', '\x1b'),
    ('M', '\x0e'),
    ('D', '\x0f'),
    ('L', '\n'),
    ('E', '\x0c'),
    ('F', '\x1d'),
    ('G', '\r'),
    ('S', '\x7f'),
];

/// The host's character for the low six bits of `code`.
pub fn glyph(code: u8) -> Option<char> {
    Some(GLYPHS[usize::from(code % 64)]).filter(|_| code % 64 != EMPTY)
}

/// The code for a character in either case, or for a typographic form of it.
pub fn encode(character: char) -> Option<u8> {
    let plain = match character {
        '\t' | '\u{a0}' => ' ',
        '‘' | '’' | '′' => '\'',
        '−' | '–' => '-',
        '◇' | '⋄' => '◊',
        other => other.to_ascii_uppercase(),
    };
    GLYPHS
        .iter()
        .position(|&glyph| glyph == plain)
        .map(|code| code as u8)
        .filter(|&code| code != EMPTY)
}

/// Gives the codes of a line of input with its end. `codes_of` gives those of one character, and
/// the error names the first that has none, at the line that `place` describes.
pub(crate) fn encode_line<Codes: IntoIterator<Item = u8>>(
    line: &str,
    place: impl Fn() -> String,
    codes_of: impl Fn(char) -> Option<Codes>,
) -> io::Result<VecDeque<u8>> {
    let mut codes = VecDeque::new();
    for (column, character) in (1..).zip(line.chars().chain(['\n'])) {
        codes.extend(codes_of(character).ok_or_else(|| {
            let message =
                format!("{}, column {column}: KW-ZAM has no character {character:?}", place());
            io::Error::new(io::ErrorKind::InvalidData, message)
        })?);
    }
    Ok(codes)
}

/// The code that an asterisk and this character stand for in a text.
pub fn escaped(character: char) -> Option<u8> {
    let letter = glyph(encode(character)?)?;
    ESCAPES.iter().find(|(second, _)| *second == letter).and_then(|&(_, meant)| encode(meant))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_glyph_encodes_to_its_own_code() {
        for code in 1..64 {
            assert_eq!(glyph(code).and_then(encode), Some(code));
        }
    }

    #[test]
    fn the_order_is_that_of_appendix_a() {
        assert_eq!([' ', 'a', 'Z', '0', '9', '\n'].map(encode), [1, 21, 46, 48, 57, 58].map(Some));
        assert_eq!(['\0', 'Ł', '!'].map(encode), [None; 3]);
        assert_eq!(['Z', 'g', 'S', 'A'].map(escaped), [Some(ESCAPE), Some(62), Some(63), None]);
    }
}
