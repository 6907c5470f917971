//! Takes the items of a task from the front of its text, and keeps count of the lines.

use crate::LineError;
use crate::besm6::{Word, b6, gost};

pub(super) struct Reader<'a> {
    pub rest: &'a str,
    pub line: usize,
    pub warnings: Vec<LineError>,
}

impl<'a> Reader<'a> {
    /// Nine digits are one instruction, in the right half of its word.
    pub fn instructions(&mut self) -> Result<Word, String> {
        const DIGIT_BITS: [u32; 9] = [1, 3, 2, 3, 3, 3, 3, 3, 3];
        let digits = self.digits();
        let add = |word: u64, (&digit, bits): (&u64, &u32)| {
            (digit >> bits == 0).then_some(word << bits | digit)
        };
        let word = digits.iter().zip(DIGIT_BITS.iter().cycle()).try_fold(0, add);
        word.filter(|_| matches!(digits.len(), 9 | 18)).map(Word::new).ok_or_else(|| {
            "after К come one or two instructions of nine octal digits, such as 00 010 0017".into()
        })
    }

    pub fn octal(&mut self, most: usize) -> Result<u64, String> {
        let digits = self.digits();
        let significant = digits.iter().skip_while(|&&digit| digit == 0).count();
        if digits.is_empty() || significant > most || digits.iter().any(|&digit| digit > 7) {
            return Err(format!("an octal number of at most {most} digits should stand here"));
        }
        Ok(digits.iter().fold(0, |value, digit| value << 3 | digit))
    }

    /// Blanks and line ends among digits do not count.
    fn digits(&mut self) -> Vec<u64> {
        let end = self
            .rest
            .find(|character: char| !character.is_ascii_digit() && !character.is_whitespace());
        let length = self.rest[..end.unwrap_or(self.rest.len())].trim_end().len();
        self.advance(length).chars().filter_map(|digit| digit.to_digit(10).map(u64::from)).collect()
    }

    /// A number is written as in ALGOL 60, where the power of ten may stand alone.
    pub fn number(&mut self) -> Result<Word, String> {
        const TENS: [char; 3] = ['⏨', 'ю', 'Ю'];
        let text = self.take_while(|character| {
            character.is_ascii_digit() || "+-. \t".contains(character) || TENS.contains(&character)
        });
        let text: String = text.split_whitespace().collect();
        let (mantissa, exponent) = text.split_once(TENS).unwrap_or((&text, "0"));
        let one = if mantissa.len() < text.len() && matches!(mantissa, "" | "+" | "-") {
            "1"
        } else {
            ""
        };
        b6::real(&format!("{mantissa}{one}e{exponent}"))
            .map_err(|_| format!("`{text}` is not a number that a word can hold"))
    }

    pub fn six_characters(&mut self) -> Vec<Word> {
        let length = self
            .rest
            .chars()
            .take_while(|&character| character != '\n')
            .take(6)
            .map(char::len_utf8)
            .sum();
        let text = self.advance(length);
        Word::pack(&self.codes(&format!("{text:6}")), 0).collect()
    }

    /// A text ends with `_$`, of which the underline is stored. Its line ends do not count.
    pub fn text(&mut self, recode: fn(u8) -> u8) -> Result<Vec<Word>, String> {
        let ends = ["_$", "_◇"].map(|mark| self.rest.find(mark));
        let length = ends.into_iter().flatten().min().ok_or("this text does not end with _$")? + 1;
        let mut codes = Vec::new();
        for line in self.rest[..length].split_inclusive('\n') {
            codes.extend(self.codes(line.trim_end_matches('\n')).into_iter().map(recode));
            self.advance(line.len());
        }
        self.take();
        Ok(Word::pack(&codes, 0).collect())
    }

    pub fn codes(&mut self, text: &str) -> Vec<u8> {
        let (mut codes, foreign) = gost::encode_line(&text.replace('^', "‾"));
        if let Some(character) = foreign {
            self.warn(format!(
                "the BESM-6 has no character {character:?}, so it is read as a blank"
            ));
        }
        codes.pop();
        codes
    }

    pub fn after_blanks(&mut self) -> &'a str {
        self.take_while(char::is_whitespace);
        self.rest
    }

    pub fn take(&mut self) -> Option<char> {
        let character = self.rest.chars().next()?;
        self.advance(character.len_utf8());
        Some(character)
    }

    pub fn take_while(&mut self, is_wanted: impl Fn(char) -> bool) -> &'a str {
        self.advance(self.rest.find(|character| !is_wanted(character)).unwrap_or(self.rest.len()))
    }

    fn advance(&mut self, bytes: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(bytes);
        self.line += taken.matches('\n').count();
        taken
    }

    pub fn warn(&mut self, warning: String) {
        self.warnings.push(self.error(warning));
    }

    pub fn error(&self, cause: String) -> LineError {
        LineError::new(self.line, cause)
    }
}
