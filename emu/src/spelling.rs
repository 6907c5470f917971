//! The twelve capitals that the Latin and the Cyrillic alphabet share on a printer.

use std::borrow::Cow;

const LATIN: &str = "ABCEHKMOPTXY";
const CYRILLIC: &str = "АВСЕНКМОРТХУ";

/// The alphabet in which the shared capitals reach the host.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Spelling {
    /// Cyrillic in a word that has a Russian letter, and otherwise Latin.
    Words,
    /// Always Latin, as besm6/dubna prints them.
    Latin,
    /// Always Cyrillic.
    Cyrillic,
}

impl Spelling {
    /// Respells a text in which they are all Latin.
    pub fn apply(self, text: &str) -> Cow<'_, str> {
        let is_russian = |text: &str| text.chars().any(|letter| ('А'..='Я').contains(&letter));
        match self {
            Self::Cyrillic => text.chars().map(twin).collect(),
            Self::Words if is_russian(text) => {
                let words = text.split_inclusive(|character: char| !character.is_alphanumeric());
                words
                    .map(
                        |word| {
                            if is_russian(word) { Self::Cyrillic.apply(word) } else { word.into() }
                        },
                    )
                    .collect::<String>()
                    .into()
            }
            _ => text.into(),
        }
    }
}

fn twin(letter: char) -> char {
    LATIN.find(letter).and_then(|index| CYRILLIC.chars().nth(index)).unwrap_or(letter)
}
