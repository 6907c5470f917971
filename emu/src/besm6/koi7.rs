//! KOI-7, which the Dubna monitor calls ISO: the code of cards, files and the terminal.

use super::gost;

/// Cyrillic capitals take the place of lower case, at the codes 140 to 176.
const CYRILLIC: &str = "ЮАБЦДЕФГХИЙКЛМНОПЯРСТУЖВЬЫЗШЭЩЧ";

/// The codes that differ from ASCII below the letters.
#[rustfmt::skip]
const SIGNS: [(u8, char); 18] = [
    (0o005, 'Ъ'), (0o007, '×'), (0o016, '⩽'), (0o017, '⩾'), (0o020, '‘'), (0o025, '―'),
    (0o026, '↑'), (0o027, '⏨'), (0o030, '≠'), (0o031, '°'), (0o032, '÷'), (0o033, '’'),
    (0o034, '⊃'), (0o035, '≡'), (0o036, '∨'), (0o037, '¬'), (0o134, '‾'), (0o136, '|'),
];

/// The character for the low seven bits of `code`.
pub fn decode(code: u8) -> char {
    let code = code & 0o177;
    let sign = SIGNS.iter().find(|&&(sign, _)| sign == code).map(|&(_, character)| character);
    let letter = || CYRILLIC.chars().nth(usize::from(code.checked_sub(0o140)?));
    sign.or_else(letter).unwrap_or(code.into())
}

/// The code for a character in either case. A letter that looks Latin becomes the Latin one, and a
/// tab becomes a blank. Other control characters have no code, because the machine has signs there.
pub fn encode(character: char) -> Option<u8> {
    let character = match character.to_ascii_uppercase() {
        '\t' => ' ',
        '`' => return None,
        control if control.is_control() => return None,
        '\\' => '≡',
        '^' => '‾',
        '{' => '⩽',
        '}' => '⩾',
        '~' => '¬',
        '|' => '|',
        ascii if ascii.is_ascii() => return Some(ascii as u8),
        // The monitor prints this code as the sign, though it is not the one that it sends.
        '×' => return Some(0o006),
        '′' => '\'',
        '∧' => '&',
        '◇' => '$',
        'Є' | 'є' | 'ℯ' => 'E',
        'І' | 'і' | 'Ї' | 'ї' => 'I',
        'Ґ' | 'ґ' => 'Г',
        other => gost::fold(other),
    };
    let sign = SIGNS.iter().find(|&&(_, sign)| sign == character).map(|&(code, _)| code);
    let letter = || Some(0o140 + CYRILLIC.chars().position(|letter| letter == character)? as u8);
    sign.or_else(letter).or_else(|| character.is_ascii().then_some(character as u8))
}

/// The codes of a line, and the first character that has none. Such characters are left out.
pub fn encode_line(line: &str) -> (Vec<u8>, Option<char>) {
    (
        line.chars().filter_map(encode).collect(),
        line.chars().find(|&character| encode(character).is_none()),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rare_signs_survive_a_round_trip() {
        for sign in "¬°÷⊃≡∨≠↑⏨―‘’⩽⩾‾|ЪЮЧ".chars() {
            assert_eq!(encode(sign).map(decode), Some(sign));
        }
    }

    #[test]
    fn no_control_character_passes_for_a_sign() {
        let passing: Vec<_> =
            ('\0'..' ').filter_map(|control| Some((control, encode(control)?))).collect();
        assert_eq!(passing, [('\t', b' ')]);
    }

    #[test]
    fn case_and_look_alikes_fold() {
        assert_eq!(encode_line("aАбё№"), (vec![b'A', b'A', 0o142, b'E'], Some('№')));
    }
}
