//! Texts that are nearly right: a valid sample with pieces dropped, doubled, swapped and put in.

use super::Choices;

#[rustfmt::skip]
const PIECES: &[&str] = &[
    "_BEGIN ", "_END", "_(", "_)", "_RECORD ", "_CASE ", "_OF ", "_ARRAY[", "_FILE _OF ",
    "_SET _OF ", "_PROCEDURE ", "_FUNCTION ", "_VAR ", "_TYPE ", "_CONST ", "_WITH ", "_GOTO ",
    "_NIL", "_IN ", "_DIV ", "_NOT ", "(*", "*)", "(*=C-*)", "(*=T-,K0*)", "(", ")", "[", "]", "..",
    ":", ":=", ";", ";+", ",", ".", "@", "=", "-", "*", "'", "''", "'≡377'", "\n", " ", "Ж", "⏨",
    "`", "0", "1", "8", "47", "48", "32767", "32768", "77777b", "1099511627775",
    "7777777777777777C", "4294967295", "99999999999999999999", "1E18", "INPUT", "OUTPUT", "TEXT",
    "REAL", "CHAR", "ALFA", "NEW", "WRITE", "READ", "EOF", "ORD", "SHIFT", "EXTERNAL", ",equ,",
    ",bss,", ",org,", ",lit,", ",gost, 9h", "=r", "=:", ",overlay,", ",resident,", "/*", "*/",
    "PROC", "KONIEC", "KONS", "SEST ", "SECTION ", "NAME ", "INDEX ", "START", "WORKSPACE ",
    "SPACE", "A'", "NAKL ", "KONN", "POCZ ", "REZ ", "ROW ", "BLAD ", "8388607", "262143", "begin ",
    "end", "procedure ", "value ", "array ", "switch ", "label ", "string ", "compound ", "as ",
    "format ", "integer ", "element ", " text ", " sense ", "quotation ", "go to ", "if ", " then ",
    " else ", "for ", "true", "‘", "’", "←", "÷", "↑", "EXA", "PART", "COPY", "LIBRARY", "SIN",
];

/// The first line of a sample, about `bytes` of lines from within it, and its last line. A sample
/// that is hardly longer stays whole.
pub fn excerpt(choices: &mut Choices, sample: &str, bytes: usize) -> String {
    let lines: Vec<_> = sample.split_inclusive('\n').collect();
    let [first, middle @ .., last] = &lines[..] else { return sample.into() };
    if middle.is_empty() || sample.len() < 3 * bytes {
        return sample.into();
    }
    let mut text = String::from(*first);
    for line in &middle[choices.below(middle.len())..] {
        if text.len() < first.len() + bytes / 2 {
            text += line;
        }
    }
    text + last
}

pub fn mutated(choices: &mut Choices, sample: &str) -> String {
    let is_inside_word =
        |a: &char, b: &char| a.is_alphanumeric() && b.is_alphanumeric() || *a == '_';
    let characters: Vec<char> = sample.chars().collect();
    let mut tokens: Vec<String> =
        characters.chunk_by(is_inside_word).map(String::from_iter).collect();
    for _ in 0..=choices.below(6) {
        let (here, there) = (choices.below(tokens.len()), choices.below(tokens.len()));
        match choices.below(9) {
            0 => tokens[here].clear(),
            1 => tokens[here] = tokens[there].clone(),
            2 => tokens.swap(here, there),
            3 => tokens[here] = choices.pick(PIECES).into(),
            4 => tokens[here] += choices.pick(PIECES),
            5 => tokens.truncate(here.max(there) + 1),
            // One name for another gets past the parser.
            _ => {
                let is_name = |place: &usize| tokens[*place].starts_with(char::is_uppercase);
                if let [Some(here), Some(there)] =
                    [here, there].map(|from| (from..tokens.len()).find(is_name))
                {
                    tokens[here] = tokens[there].clone();
                }
            }
        }
    }
    tokens.concat()
}
