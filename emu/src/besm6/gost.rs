//! GOST 10859, the code of the АЦПУ-128 line printer: capitals only, eight bits a character.
//!
//! Twelve Latin letters are the Cyrillic letters that they look like. They print as Latin.

use std::sync::LazyLock;

/// The blank.
pub const SPACE: u8 = 0o017;
/// Ends a text.
pub const END_OF_TEXT: u8 = 0o172;
/// Ends a line.
pub const END_OF_LINE: u8 = 0o175;

#[rustfmt::skip]
const GLYPHS: [char; 96] = [
    '0', '1', '2', '3', '4', '5', '6', '7', '8', '9', '+', '-', '/', ',', '.', ' ',
    '⏨', '↑', '(', ')', '×', '=', ';', '[', ']', '*', '‘', '’', '≠', '<', '>', ':',
    'A', 'Б', 'B', 'Г', 'Д', 'E', 'Ж', 'З', 'И', 'Й', 'K', 'Л', 'M', 'H', 'O', 'П',
    'P', 'C', 'T', 'Y', 'Ф', 'X', 'Ц', 'Ч', 'Ш', 'Щ', 'Ы', 'Ь', 'Э', 'Ю', 'Я', 'D',
    'F', 'G', 'I', 'J', 'L', 'N', 'Q', 'R', 'S', 'U', 'V', 'W', 'Z', '‾', '⩽', '⩾',
    '∨', '∧', '⊃', '¬', '÷', '≡', '%', '◇', '|', '―', '_', '!', '"', 'Ъ', '°', '′',
];

/// The code of the ITM autocode for each GOST code up to 133.
#[rustfmt::skip]
const ITM: [u8; 92] = [
    0x00, 0x01, 0x02, 0x03, 0x04, 0x05, 0x06, 0x07, 0x08, 0x09, 0x31, 0x38, 0x37, 0x26, 0x27, 0x0F,
    0x7E, 0x63, 0x3E, 0x29, 0x3A, 0x2F, 0x25, 0x2B, 0x36, 0x78, 0x34, 0xFF, 0x6A, 0x66, 0x67, 0x2E,
    0x98, 0xD3, 0x93, 0xCB, 0xD2, 0x90, 0xCF, 0xD1, 0xCC, 0xDA, 0x9E, 0xC9, 0x87, 0x85, 0x83, 0xCD,
    0x8D, 0x8E, 0x81, 0x95, 0xD6, 0x97, 0xCE, 0xD9, 0xD4, 0xC1, 0xD5, 0xD7, 0xD0, 0xDC, 0xDD, 0x92,
    0x96, 0x8B, 0x8C, 0x9A, 0x89, 0x86, 0x9D, 0x8A, 0x94, 0x9C, 0x8F, 0x99, 0x91, 0x28, 0x3C, 0x2C,
    0x30, 0x39, 0x2D, 0x65, 0x35, 0x3D, 0x32, 0x22, 0x24, 0x68, 0x23, 0x33,
];

/// What the printer shows for `code`. Control codes show nothing.
pub fn glyph(code: u8) -> Option<char> {
    GLYPHS.get(usize::from(code)).copied()
}

/// The code for a character in either case, or for the ASCII sign that stands in for it.
pub fn encode(character: char) -> Option<u8> {
    static IN_ASCII: LazyLock<[Option<u8>; 128]> =
        LazyLock::new(|| std::array::from_fn(|code| search(char::from(code as u8))));
    fn search(character: char) -> Option<u8> {
        let glyph = fold(character);
        GLYPHS.iter().position(|&candidate| candidate == glyph).map(|code| code as u8)
    }
    IN_ASCII.get(character as usize).copied().unwrap_or_else(|| search(character))
}

/// The codes of a line of data with its end, and the first character that has none. Such
/// characters become blanks.
pub fn encode_line(line: &str) -> (Vec<u8>, Option<char>) {
    let codes =
        line.chars().map(|character| encode(character).unwrap_or(SPACE)).chain([END_OF_LINE]);
    (codes.collect(), line.chars().find(|&character| encode(character).is_none()))
}

/// The same character in the code of the ITM autocode; a blank if that has none.
pub fn to_itm(code: u8) -> u8 {
    ITM.get(usize::from(code)).copied().unwrap_or(ITM[usize::from(SPACE)])
}

/// What the printer makes of a code of the ITM autocode. One that means nothing gives the digit 0.
pub(super) fn from_itm(code: u8) -> u8 {
    // Here the printer's own reading, as besm6/dubna has it, is not the inverse of the table.
    let character = match code {
        0o041 | 0o137 => '’',
        0o054 => '>',
        0o055 => '°',
        0o060 => 'V',
        0o065 => ':',
        0o072 => 'X',
        0o074 => '<',
        0o075 => '‘',
        0o134 | 0o135 => return code,
        0o150 => '-',
        0o176 => 'E',
        0o377 => '0',
        _ => return ITM.iter().position(|&itm| itm == code).unwrap_or(0) as u8,
    };
    encode(character).unwrap_or(0)
}

/// Gives what stands for `code` in a text file: its glyph, a line feed or a form feed.
pub(crate) fn in_text_file(code: u8) -> Option<char> {
    const NEW_PAGE: u8 = 0o201;
    match code {
        END_OF_LINE => Some('\n'),
        NEW_PAGE => Some('\u{c}'),
        _ => glyph(code),
    }
}

/// Whether `code` is a letter. The hard sign does not count.
pub fn is_letter(code: u8) -> bool {
    (0o040..=0o114).contains(&code)
}

/// The one spelling that all the spellings of a character share.
#[inline]
pub fn fold(character: char) -> char {
    match character {
        '\n' | ' ' | '('..='?' | 'A'..='[' | ']' | '_' => character,
        'a'..='z' => character.to_ascii_uppercase(),
        _ => fold_rarer(character),
    }
}

fn fold_rarer(character: char) -> char {
    let mut capitals = character.to_uppercase();
    let capital = if capitals.len() == 1 { capitals.next() } else { None };
    match capital.unwrap_or(character) {
        'А' => 'A',
        'В' => 'B',
        'С' => 'C',
        'Е' | 'Ё' => 'E',
        'Н' => 'H',
        'К' => 'K',
        'М' => 'M',
        'О' => 'O',
        'Р' => 'P',
        'Т' => 'T',
        'Х' => 'X',
        'У' => 'Y',
        '@' | '^' => '↑',
        '#' => '≠',
        '&' => '∧',
        '~' => '¬',
        '$' => '◇',
        '\\' | '{' => '≡',
        '\'' => '′',
        '`' => '‘',
        '≤' => '⩽',
        '≥' => '⩾',
        '│' => '|',
        '−' => '-',
        '\t' | '\u{a0}' | '␣' => ' ',
        other => other,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_glyph_encodes_to_its_own_code() {
        for code in 0..96 {
            assert_eq!(glyph(code).and_then(encode), Some(code));
        }
    }

    #[test]
    fn look_alikes_and_cases_share_a_code() {
        assert_eq!(['P', 'p', 'Р', 'р'].map(encode), [Some(0o060); 4]);
        assert_eq!(['?', 'ß'].map(encode), [None; 2]);
    }
}
