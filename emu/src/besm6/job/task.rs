//! A task for DISPAK: a passport, arrays of words or of cards, and the word `ЕКОНЕЦ`.
//!
//! The items are those of section 3.1 of DISPAK's manual for programmers. How they are typed in a
//! text file, with `^` for the overline and six backquotes for the last card, is besm6/dispak's way.

use super::deck::{CLOSING_CARD, Deck};
use super::passport::{Passport, has_name};
use crate::LineError;
use crate::besm6::{Address, Word, b6, gost, keypunch};
use crate::image::{Image, MachineKind};

const SECTION_ENDS: [char; 2] = ['^', '‾'];
const LAST_WORDS: &[&str] = &["ЕКОНЕЦ", "EFINISH"];
const CARD_CHARACTERS: usize = 120;

/// A task that holds either a job for the monitor or a program in machine words.
#[derive(Clone)]
pub struct Task {
    pub(in crate::besm6) passport: Passport,
    pub(in crate::besm6) body: Body,
    pub(in crate::besm6) warnings: Vec<LineError>,
}

#[derive(Clone)]
pub(in crate::besm6) enum Body {
    Monitor(Deck),
    /// The image is the first array, which is in memory when the task starts.
    Words {
        image: Box<Image>,
        arrays: Vec<Array>,
        cards: Vec<Vec<u8>>,
    },
}

type Array = Vec<(Address, Word)>;

impl Task {
    /// Reads a task. Gives `None` if the text does not start with a passport.
    pub fn recognise(text: &str) -> Option<Result<Self, LineError>> {
        Passport::starts(text).then(|| {
            let mut reader = Reader { rest: text, line: 1, warnings: Vec::new() };
            let passport = reader.passport().map_err(|cause| reader.error(cause))?;
            let contents = reader.contents().map_err(|cause| reader.error(cause))?;
            let body = match passport.is_for_monitor {
                true => Body::Monitor(reader.monitor_job(contents)?),
                false => reader.program(&passport, contents)?,
            };
            Ok(Self { passport, body, warnings: reader.warnings })
        })
    }

    /// The words that are in memory at the start, unless the task is a job for the monitor.
    pub fn image(&self) -> Option<&Image> {
        match &self.body {
            Body::Monitor(_) => None,
            Body::Words { image, .. } => Some(image),
        }
    }
}

/// What follows the passport. Each word is marked with whether it was written as instructions.
#[derive(Default)]
struct Contents<'a> {
    arrays: Vec<Vec<(Address, Word, bool)>>,
    cards: Vec<(usize, &'a str)>,
}

struct Reader<'a> {
    rest: &'a str,
    line: usize,
    warnings: Vec<LineError>,
}

impl<'a> Reader<'a> {
    fn passport(&mut self) -> Result<Passport, String> {
        let mut passport = Passport::default();
        while !has_name(self.after_blanks(), &["Е"]) {
            let section = self
                .take_while(|character| !SECTION_ENDS.contains(&character) && character != '\n');
            if !self.rest.starts_with(SECTION_ENDS) {
                return Err(
                    "each section of a passport ends with ^, and the passport with Е".into()
                );
            } else if !passport.add(section.trim())? {
                self.warn(format!(
                    "the section `{section}` of the passport is not known, and is left out"
                ));
            }
            self.take();
        }
        self.take();
        Ok(passport)
    }

    fn contents(&mut self) -> Result<Contents<'a>, String> {
        let mut contents = Contents::default();
        let (mut array, mut next) = (Vec::new(), None);
        loop {
            let is_last = has_name(self.after_blanks(), LAST_WORDS);
            let (words, is_code) = match self.take().map(gost::fold) {
                // Nothing can be missing after cards, which have ends of their own.
                None if !contents.cards.is_empty() => return Ok(contents),
                None => return Err("the task is cut off: it does not end with ЕКОНЕЦ".into()),
                Some('E') => {
                    contents.arrays.push(std::mem::take(&mut array));
                    if is_last || has_name(self.after_blanks(), &["КОНЕЦ", "FINISH"]) {
                        return Ok(contents);
                    }
                    continue;
                }
                Some('B') => {
                    next = Some(self.octal(5)? as usize);
                    continue;
                }
                Some('K') => (vec![self.instructions()?], true),
                Some('C') => (vec![Word::new(self.octal(16)?)], false),
                Some('Ч') => (vec![self.number()?], false),
                Some('Б') => (self.six_characters(), false),
                Some('A') => match self.take() {
                    Some('0') => (self.text(gost::to_itm)?, false),
                    Some('1') => (self.text(|code| code)?, false),
                    Some('3' | '5') => {
                        self.cards(&mut contents.cards);
                        continue;
                    }
                    _ => return Err("after А comes 0 or 1 for a text, or 3 for cards".into()),
                },
                Some(other) => {
                    return Err(format!(
                        "an item of a task starts with one of В К С Ч Б А Е, not {other:?}"
                    ));
                }
            };
            for word in words {
                let address =
                    next.as_mut().ok_or("the first item must be an address, such as В 1000")?;
                if *address == Address::COUNT {
                    return Err("the words run past the end of memory".into());
                }
                array.push((Address::new(*address), word, is_code));
                *address += 1;
            }
        }
    }

    /// Tasks were written for Monitor-80, a later form of the monitor. It passes over empty cards,
    /// lets a job go without a name, and has a routine YESMEMORY that asks for what a job here has anyway.
    fn monitor_job(&mut self, Contents { arrays, mut cards }: Contents) -> Result<Deck, LineError> {
        if arrays.iter().any(|array| !array.is_empty()) {
            return Err(LineError::new(
                1,
                "a task for the monitor holds cards after В1А3, and no words",
            ));
        }
        let mut is_data = false;
        cards.retain(|&(_, card)| {
            is_data |= has_name(card, &["*EXECU"]);
            let is_yesmemory =
                has_name(card, &["*CALL "]) && has_name(&card.replace(' ', ""), &["*CALLYESMEM"]);
            !is_yesmemory && (is_data || !card.trim().is_empty())
        });
        if let Some((_, card)) = cards.first_mut().filter(|(_, card)| keypunch::is_nameless(card)) {
            *card = "*name task";
        }
        Deck::of_lines(cards)
    }

    fn program(&mut self, passport: &Passport, contents: Contents) -> Result<Body, LineError> {
        let entry = passport.entry.ok_or_else(|| {
            LineError::new(1, "the passport has no section ВХОД with the address to start at")
        })?;
        let mut image = Box::new(Image::new(MachineKind::Besm6, entry.index()));
        let first = contents.arrays.first().filter(|array| !array.is_empty());
        for &(address, word, is_code) in
            first.ok_or_else(|| self.error("the task holds no words".into()))?
        {
            image.core.push(address.index(), word.bits(), is_code);
        }
        let unmarked =
            |array: Vec<_>| array.into_iter().map(|(address, word, _)| (address, word)).collect();
        let mut cards = Vec::new();
        for (line, card) in contents.cards {
            self.line = line;
            cards.push(self.codes(card));
            if card.trim_end().chars().count() > CARD_CHARACTERS {
                self.warn(format!("the card is cut off after {CARD_CHARACTERS} characters"));
            }
        }
        Ok(Body::Words {
            image,
            arrays: contents.arrays.into_iter().map(unmarked).collect(),
            cards,
        })
    }

    /// Takes the cards that start on the next line, and the card that closes them.
    fn cards(&mut self, cards: &mut Vec<(usize, &'a str)>) {
        self.take_while(|character| character != '\n');
        while self.take().is_some() && !self.rest.is_empty() && !has_name(self.rest, LAST_WORDS) {
            let card = self.take_while(|character| character != '\n');
            if card.starts_with(CLOSING_CARD) {
                break;
            }
            cards.push((self.line, card));
        }
    }

    /// Nine digits are one instruction, in the right half of its word.
    fn instructions(&mut self) -> Result<Word, String> {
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

    fn octal(&mut self, most: usize) -> Result<u64, String> {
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
    fn number(&mut self) -> Result<Word, String> {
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

    fn six_characters(&mut self) -> Vec<Word> {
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
    fn text(&mut self, recode: fn(u8) -> u8) -> Result<Vec<Word>, String> {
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

    fn codes(&mut self, text: &str) -> Vec<u8> {
        let (mut codes, foreign) = gost::encode_line(&text.replace('^', "‾"));
        if let Some(character) = foreign {
            self.warn(format!(
                "the BESM-6 has no character {character:?}, so it is read as a blank"
            ));
        }
        codes.pop();
        codes
    }

    fn after_blanks(&mut self) -> &'a str {
        self.take_while(char::is_whitespace);
        self.rest
    }

    fn take(&mut self) -> Option<char> {
        let character = self.rest.chars().next()?;
        self.advance(character.len_utf8());
        Some(character)
    }

    fn take_while(&mut self, is_wanted: impl Fn(char) -> bool) -> &'a str {
        self.advance(self.rest.find(|character| !is_wanted(character)).unwrap_or(self.rest.len()))
    }

    fn advance(&mut self, bytes: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(bytes);
        self.line += taken.matches('\n').count();
        taken
    }

    fn warn(&mut self, warning: String) {
        self.warnings.push(self.error(warning));
    }

    fn error(&self, cause: String) -> LineError {
        LineError::new(self.line, cause)
    }
}
