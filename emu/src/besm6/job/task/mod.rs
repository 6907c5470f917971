//! A task for DISPAK: a passport, arrays of words or of cards, and the word `ЕКОНЕЦ`.
//!
//! The items are those of section 3.1 of DISPAK's manual for programmers. How they are typed in a
//! text file, with `^` for the overline and six backquotes for the last card, is besm6/dispak's way.

mod passport;
mod reader;

use self::passport::{Passport, has_name};
pub(in crate::besm6) use self::passport::{Request, Wanted};
use self::reader::Reader;
use super::deck::{CLOSING_CARD, Deck};
use crate::LineError;
use crate::besm6::{Address, Word, gost, keypunch};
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
}
