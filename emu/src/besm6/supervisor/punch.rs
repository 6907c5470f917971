//! The card punch, reached through `*71`.
//!
//! Every card is pictured in Braille patterns. Object modules are also written as octal cards that
//! a deck can take, and COSY texts as text. The names and the forms of these files, and the places
//! of the holes, are known from besm6/dubna.

use serde::{Deserialize, Serialize};

use super::{Refusal, Span, bytes, text_code};
use crate::besm6::{Memory, Word, cosy};

/// These flags of a pointer word choose the punch.
pub(super) const FLAGS: usize = 1;

const CARD_WORDS: usize = 24;

// The holes of the first column tell what kind of card it is.
const MODULE_MARK: usize = 0o1200;
const TEXT_MARK: usize = 0o5000;

/// The twelve holes of each column, the top row in the lowest bit.
type Card = [usize; 80];

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Punch {
    pictures: String,
    modules: String,
    texts: String,
    /// A line of text that goes on to the next card.
    unfinished: Vec<u8>,
}

impl Punch {
    pub fn punch(&mut self, span: Span, memory: &Memory) -> Result<(), Refusal> {
        let words = (span.last.index() + 1).saturating_sub(span.first.index());
        if !words.is_multiple_of(CARD_WORDS) {
            return Err(Refusal::Fault(format!(
                "{words} words are not a whole number of cards to punch"
            )));
        }
        let image: Vec<u8> = bytes::read(memory, span.first).take(6 * words).collect();
        for image in image.chunks(6 * CARD_WORDS) {
            // A row is two words, each with 40 holes in its low bytes.
            let is_hole = |row: usize, column: usize| {
                image[12 * row + 1 + column / 40 + column / 8] << (column % 8) >= 0o200
            };
            let card = std::array::from_fn(|column| {
                (0..12).map(|row| usize::from(is_hole(row, column)) << row).sum()
            });
            self.picture(&card);
            match card[0] {
                MODULE_MARK => self.module(&card),
                TEXT_MARK => self.text(&card),
                _ => {}
            }
        }
        Ok(())
    }

    /// The name and content of each file that has any.
    pub fn take_files(&mut self) -> impl Iterator<Item = (String, String)> + use<> {
        let Self { pictures, modules, texts, .. } = std::mem::take(self);
        let files = [("punch.out", pictures), ("stdarray.out", modules), ("cosy.out", texts)];
        files
            .into_iter()
            .filter(|(_, text)| !text.is_empty())
            .map(|(name, text)| (name.into(), text))
    }

    fn picture(&mut self, card: &Card) {
        for band in 0..3 {
            for pair in card.chunks(2) {
                // Unicode numbers the top three dots of each column first.
                let [left, right] =
                    [pair[0], pair[1]].map(|column| column as u32 >> (4 * band) & 0o17);
                let dots = left & 7 | (right & 7) << 3 | left >> 3 << 6 | right >> 3 << 7;
                self.pictures.extend(char::from_u32(0x2800 + dots));
            }
            self.pictures.push('\n');
        }
        self.pictures.push('\n');
    }

    /// Column 1 numbers the cards; card 0 is a title.
    fn module(&mut self, card: &Card) {
        if card[1] != 0 {
            self.modules += &format!("`77761 {} {:o}\n", name(card), card[1]);
            self.modules.extend(words(card).map(|word| format!("`{word:?}\n")));
        }
    }

    fn text(&mut self, card: &Card) {
        if card[1] == 0 {
            self.unfinished.clear();
            self.texts += &format!("{{{}}}\n", name(card));
            return;
        }
        for bytes in words(card).map(Word::bytes) {
            self.unfinished.extend(bytes);
            if bytes.contains(&b'\n') {
                self.texts += &(cosy::expand(&std::mem::take(&mut self.unfinished)) + "\n");
            }
        }
    }
}

fn name(card: &Card) -> String {
    card[76..].iter().flat_map(|&column| [column >> 6, column]).map(text_code::decode).collect()
}

/// A card holds sixteen words of four columns each, with a spare column after every two.
fn words(card: &Card) -> impl Iterator<Item = Word> {
    let word = |columns: &[usize]| {
        Word::new(columns.iter().fold(0, |word, &column| word << 12 | column as u64))
    };
    card[4..76].chunks(9).flat_map(|pair| pair[..8].chunks(4)).map(word)
}
