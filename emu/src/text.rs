//! Turns the bytes of a text file into text, as people save it. It never misreads in silence.

use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;

use encoding_rs::{
    IBM866, ISO_8859_2, KOI8_R, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1250, WINDOWS_1251,
};
use unicode_normalization::UnicodeNormalization;

/// A character encoding, parsed from a name such as `koi8-r` or `cp1251`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(pub(crate) &'static encoding_rs::Encoding);

/// The letters of a language, each with how many in a thousand it is.
type Frequencies = &'static [(char, f64)];

#[rustfmt::skip]
const RUSSIAN: Frequencies = &[
    ('о', 110.0), ('е', 85.0), ('а', 80.0), ('и', 74.0), ('н', 67.0), ('т', 63.0), ('с', 55.0),
    ('р', 47.0), ('в', 45.0), ('л', 44.0), ('к', 35.0), ('м', 32.0), ('д', 30.0), ('п', 28.0),
    ('у', 26.0), ('я', 20.0), ('ы', 19.0), ('ь', 17.0), ('г', 17.0), ('з', 16.0), ('б', 16.0),
    ('ч', 14.0), ('й', 12.0), ('х', 10.0), ('ж', 9.0), ('ш', 7.0), ('ю', 6.0), ('ц', 5.0),
    ('щ', 4.0), ('э', 3.0), ('ф', 3.0), ('ъ', 0.5), ('ё', 0.5),
];
/// Only the letters with a diacritic are counted, since the others are ASCII in every code page.
#[rustfmt::skip]
const POLISH: Frequencies = &[
    ('ł', 260.0), ('ę', 160.0), ('ą', 140.0), ('ó', 120.0), ('ż', 120.0), ('ś', 100.0),
    ('ć', 60.0), ('ń', 30.0), ('ź', 10.0),
];
static CODE_PAGES: [(&encoding_rs::Encoding, Frequencies); 5] = [
    (KOI8_R, RUSSIAN),
    (WINDOWS_1251, RUSSIAN),
    (IBM866, RUSSIAN),
    (ISO_8859_2, POLISH),
    (WINDOWS_1250, POLISH),
];
/// A text in any language may have these signs.
const SIGNS: &str = "\u{a0}‘’“”„«»–—−°·×÷¬≤≥№§…";
/// A code page is taken only if it is this many times likelier than any that reads otherwise.
const ODDS: f64 = 1000.0;

/// An encoding could not be told, because no code page fits or because these two both do.
pub(crate) struct Doubt(Option<[Encoding; 2]>);

impl Encoding {
    /// Tells the encoding of a text from its start.
    pub(crate) fn detect(bytes: &[u8]) -> Result<Self, Doubt> {
        if let Some((marked, _)) = encoding_rs::Encoding::for_bom(bytes) {
            return Ok(Self(marked));
        } else if let Some(wide) = unmarked_utf16(bytes) {
            return Ok(Self(wide));
        }
        let valid = match str::from_utf8(bytes) {
            Err(error)
                if error.error_len().is_some() || bytes[..error.valid_up_to()].is_ascii() =>
            {
                &bytes[..error.valid_up_to()]
            }
            _ => return Ok(Self(UTF_8)),
        };
        // A flaw after a good stretch of UTF-8 is damage, and not the sign of a code page.
        if valid.iter().filter(|byte| !byte.is_ascii()).count() > 8 {
            return Ok(Self(UTF_8));
        }

        let sample = &bytes[valid.len().saturating_sub(16)..];
        let sample = &sample[..sample.len().min(1 << 16)];
        let mut readings: Vec<_> = CODE_PAGES
            .iter()
            .filter_map(|&(encoding, letters)| {
                let (text, _) = encoding.decode_without_bom_handling(sample);
                Some((likelihood(&text, letters)?, encoding, text))
            })
            .collect();
        readings.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (best, encoding, text) = readings.first().ok_or(Doubt(None))?;
        match readings.iter().find(|(score, _, other)| other != text && best - score < ODDS.ln()) {
            None => Ok(Self(encoding)),
            Some((_, rival, _)) => Err(Doubt(Some([Self(encoding), Self(rival)]))),
        }
    }
}

impl fmt::Display for Doubt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("not UTF-8 text")?;
        if let Some([first, second]) = self.0 {
            write!(f, ", and could be {first} or {second}")?;
        }
        f.write_str("; name the encoding with --encoding")
    }
}

impl FromStr for Encoding {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        encoding_rs::Encoding::for_label_no_replacement(name.as_bytes()).map(Self).ok_or_else(
            || "not a known encoding; some are utf-8, utf-16, koi8-r, cp1251, cp866, iso-8859-2 and cp1250".into(),
        )
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.name())
    }
}

/// A byte-order mark wins over `encoding`, and without either the encoding is detected. Every kind
/// of line end becomes a line feed. The error is a message for the user.
pub fn decode(bytes: &[u8], encoding: Option<Encoding>) -> Result<String, String> {
    let encoding = encoding.map_or_else(|| Encoding::detect(bytes), Ok).map_err(|doubt| {
        let sound = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
        format!("line {} is {doubt}", 1 + tidy(sound).matches('\n').count())
    })?;
    let (text, actual, is_malformed) = encoding.0.decode(bytes);
    let suspect =
        if is_malformed { text.find(['\0', char::REPLACEMENT_CHARACTER]) } else { text.find('\0') };
    match suspect {
        None => Ok(tidy(&text)),
        Some(offset) => {
            let line = 1 + tidy(&text[..offset]).matches('\n').count();
            let cause = if text[offset..].starts_with('\0') { ", for it holds a NUL" } else { "" };
            Err(format!(
                "line {line} is not {} text{cause}; name the encoding with --encoding",
                actual.name()
            ))
        }
    }
}

/// Undoes what editors and scanners do to a text: line ends, a final Ctrl-Z, letters in two parts,
/// and the typographic forms of blanks, dashes and double quotes.
pub(crate) fn tidy(text: &str) -> String {
    let text = text.trim_end_matches('\u{1a}').replace("\r\n", "\n").replace('\r', "\n");
    if text.is_ascii() {
        return text;
    }
    let is_combining = |character| ('\u{300}'..='\u{36f}').contains(&character);
    let composed: Cow<str> = if text.contains(is_combining) {
        text.nfc().collect::<String>().into()
    } else {
        text.as_str().into()
    };
    let plain = |character| match character {
        '\u{a0}' | '\u{2000}'..='\u{200a}' | '\u{202f}' => Some(' '),
        '\u{2010}'..='\u{2014}' | '−' => Some('-'),
        '“' | '”' | '„' => Some('"'),
        '\u{ad}' | '\u{200b}' | '\u{feff}' => None,
        other => Some(other),
    };
    composed.chars().filter_map(plain).collect()
}

/// Text in Latin or Cyrillic letters has a high byte of 0 or 4 in nearly every unit.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    let (units, _) = bytes[..bytes.len().min(4096)].as_chunks::<2>();
    let is_high = |side: usize| {
        let usual = units.iter().filter(|unit| matches!(unit[side], 0 | 4) && unit[1 - side] != 0);
        usual.count() * 10 > units.len() * 8
    };
    [(UTF_16LE, 1), (UTF_16BE, 0)]
        .into_iter()
        .find(|&(_, side)| is_high(side))
        .map(|(wide, _)| wide)
}

/// The logarithm of the chance that a language gives a text's letters beyond ASCII. It is `None`
/// if the text cannot be in that language.
fn likelihood(text: &str, letters: Frequencies) -> Option<f64> {
    let is_russian = letters.len() == RUSSIAN.len();
    let (mut total, mut count, mut previous, mut run) = (0.0, 0.0, ' ', 0);
    for character in text.chars() {
        let small = character.to_lowercase().next()?;
        run = if character.is_ascii() { 0 } else { run + 1 };
        if !character.is_ascii() {
            let listed = letters.iter().find(|(letter, _)| *letter == small);
            let sign = SIGNS.contains(character).then_some(2.0);
            total += (listed.map(|&(_, share)| share).or(sign)? / 1000.0).ln();
            count += 1.0;
        } else if character.is_control() && !"\t\n\r\u{c}\u{1a}".contains(character) {
            return None;
        }
        let changes_alphabet = previous.is_alphabetic()
            && character.is_alphabetic()
            && previous.is_ascii() != character.is_ascii();
        let rises = previous.is_lowercase()
            && character.is_uppercase()
            && (run > 0 || !previous.is_ascii());
        if rises || if is_russian { changes_alphabet } else { run > 2 } {
            total -= 3.0;
        }
        previous = character;
    }
    // The right reading of a language gives about -3 for a letter.
    (total > -8.0 * count).then_some(total)
}
