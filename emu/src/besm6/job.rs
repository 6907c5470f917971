//! The things that can be run: an object image, a deck of cards, or an overlay executable.

use super::{Word, cosy, koi7};
use crate::LineError;
use crate::image::Image;

/// A zone of a tape or a file, as the host stores it.
pub(super) const ZONE_BYTES: usize = 6 * 1024;

const QUOTES: [char; 2] = ['‘', '’'];

/// Something to run.
#[derive(Clone)]
#[non_exhaustive]
pub enum Job {
    /// A program that needs only the supervisor.
    Image(Image),
    /// A job for the Dubna monitor system.
    Deck(Deck),
    /// A program that the monitor has linked. Its cards are the run's input.
    Overlay(Overlay),
    /// A job of the monitor that a snapshot will bring back.
    UnderWay,
}

/// The cards of a job, as the monitor finds them on its input drums.
#[derive(Clone)]
pub struct Deck {
    pub(super) words: Vec<Word>,
    pub(super) warnings: Vec<LineError>,
}

impl Deck {
    /// The first of the two drums that hold the cards.
    pub const DRUM: usize = 1;
    /// The most words that the cards may take.
    pub const CAPACITY: usize = 65_536;

    /// Reads one card from each line. A line that starts with a backquote is one word in octal.
    pub fn parse(text: &str) -> Result<Self, LineError> {
        let mut deck = Self { words: Vec::new(), warnings: Vec::new() };
        // The machine has these quotes too, but a deck without any apostrophe has come from a scan.
        let is_scanned = !text.contains('\'');
        if let Some(line) = text.lines().position(|card| card.contains(QUOTES)) {
            let fate = if is_scanned {
                "are read as apostrophes"
            } else {
                "are not apostrophes on the BESM-6"
            };
            deck.warnings.push(LineError::new(line + 1, format!("the quotes ‘ and ’ {fate}")));
        }
        let text = if is_scanned { text.replace(QUOTES, "'") } else { text.into() };
        // The monitor must meet an end, whether or not the job has one.
        for (line, card) in (1..).zip(text.lines().chain(["*end file"])) {
            match card.strip_prefix('`') {
                Some(rest) => {
                    deck.words.push(octal_card(rest).map_err(|cause| LineError::new(line, cause))?)
                }
                None => deck.add_text(line, card),
            }
            if deck.words.len() > Self::CAPACITY {
                return Err(LineError::new(
                    line,
                    format!("the cards are longer than the limit of {} words", Self::CAPACITY),
                ));
            }
        }
        Ok(deck)
    }

    fn add_text(&mut self, line: usize, card: &str) {
        let (codes, foreign) = koi7::encode_line(card);
        if let Some(character) = foreign {
            self.warnings.push(LineError::new(
                line,
                format!("a card cannot hold {character:?}, so it is left out"),
            ));
        }
        if codes.iter().skip(cosy::COLUMNS).any(|&code| code != b' ') {
            self.warnings.push(LineError::new(
                line,
                format!("the card is cut off after {} columns", cosy::COLUMNS),
            ));
        }
        self.words.extend(cosy::encode(&codes));
    }
}

/// A remark may follow the digits, after a blank.
fn octal_card(card: &str) -> Result<Word, String> {
    let digits = card.split_whitespace().next().unwrap_or_default();
    super::word::parse_octal(digits, Word::BITS)
        .map(Word::new)
        .map_err(|cause| format!("bad octal card: {cause}"))
}

/// The zones that `*call overlay` has written.
#[derive(Clone)]
pub struct Overlay(pub(super) Vec<u8>);

impl Overlay {
    /// `None` if the bytes are no overlay. They may start with a `#!` line.
    pub fn recognise(mut bytes: &[u8]) -> Option<Result<Self, &'static str>> {
        if bytes.starts_with(b"#!") {
            bytes = &bytes[bytes.iter().position(|&byte| byte == b'\n')? + 1..];
        }
        let words = bytes.as_chunks::<6>().0;
        (words.get(0o1762)? == b"OVERLA").then(|| {
            if bytes.len() < 2 * ZONE_BYTES || !bytes.len().is_multiple_of(ZONE_BYTES) {
                Err("the overlay is cut off: it must be two or more whole zones")
            } else if Word::from_bytes(words[1]).address().index() != 0o770 {
                Err("the overlay is not linked for address 770")
            } else {
                Ok(Self(bytes.into()))
            }
        })
    }
}
