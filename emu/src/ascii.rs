//! ASCII, with the Russian letters where Windows-1251 has them.
//!
//! Neither machine had this code. It is for programs that count on small letters and on an
//! alphabet in order, which GOST 10859 does not give them.

/// Ends a line.
pub const END_OF_LINE: u8 = b'\n';
/// Ends a text.
pub const END_OF_TEXT: u8 = 4;

const FIRST_RUSSIAN: u8 = 192;
const OTHERS: [(u8, char); 3] = [(168, 'Ё'), (176, '°'), (184, 'ё')];

/// The code for a character. Of the control characters only the tab has one.
pub fn encode(character: char) -> Option<u8> {
    match character {
        ' '..='~' | '\t' => Some(character as u8),
        'А'..='я' => Some(FIRST_RUSSIAN + (character as u32 - 'А' as u32) as u8),
        '‘' | '’' | '′' => Some(b'\''),
        _ => OTHERS.iter().find(|&&(_, other)| other == character).map(|&(code, _)| code),
    }
}

/// What `code` shows. Of the control codes only the tab, the line end and the new page show.
pub fn decode(code: u8) -> Option<char> {
    match code {
        b' '..=b'~' | b'\t' | END_OF_LINE | b'\x0c' => Some(code.into()),
        FIRST_RUSSIAN.. => char::from_u32('А' as u32 + u32::from(code - FIRST_RUSSIAN)),
        _ => OTHERS.iter().find(|&&(other, _)| other == code).map(|&(_, character)| character),
    }
}

/// The codes of a line of data with its end, and the first character that has none. Such
/// characters become blanks.
pub fn encode_line(line: &str) -> (Vec<u8>, Option<char>) {
    let codes = line.chars().map(|character| encode(character).unwrap_or(b' '));
    let foreign = line.chars().find(|&character| encode(character).is_none());
    (codes.chain([END_OF_LINE]).collect(), foreign)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_codes_are_those_of_windows_1251() {
        let text = "Az~ АЯаяЁё°";
        let (codes, foreign) = encode_line(text);
        assert_eq!(codes[..codes.len() - 1], *encoding_rs::WINDOWS_1251.encode(text).0);
        assert_eq!(foreign, None);
        assert_eq!(codes.into_iter().filter_map(decode).collect::<String>(), format!("{text}\n"));
    }
}
