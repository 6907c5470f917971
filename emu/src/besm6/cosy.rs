//! COSY, the monitor's compressed form of a card: KOI-7 with runs of blanks packed.

use super::{Word, koi7};

/// The columns of a card.
pub(crate) const COLUMNS: usize = 80;
const PADDED_COLUMNS: usize = 83;
const END: u8 = b'\n';

/// These two cards end a text in a file. Their inner blanks are not packed.
const READ_OLD: &[u8] = b"*READ OLD\xCA\n\n";
const END_FILE: &[u8] = b"*END FILE \xC9\n";

/// Packs one card, from its first [`COLUMNS`] codes.
pub fn encode(codes: &[u8]) -> Vec<Word> {
    let mut card = codes[..codes.len().min(COLUMNS)].to_vec();
    card.resize(PADDED_COLUMNS, b' ');
    let mut bytes = Vec::new();
    for run in card.chunk_by(|&a, &b| a == b' ' && b == b' ') {
        bytes.push(if run[0] == b' ' { 0o200 + run.len() as u8 } else { run[0] });
    }
    // The end comes once after the text, and once as the last byte of the last word.
    bytes.push(END);
    if bytes.len() % 6 != 0 {
        bytes.resize(bytes.len().next_multiple_of(6) - 1, b' ');
        bytes.push(END);
    }
    Word::pack(&bytes, b' ').collect()
}

/// The text of a card, up to its end.
pub(super) fn expand(card: &[u8]) -> String {
    let mut text = String::new();
    for &byte in card.iter().take_while(|&&byte| byte != END) {
        match byte.checked_sub(0o200) {
            Some(blanks) => text.extend(std::iter::repeat_n(' ', blanks.into())),
            None => text.push(koi7::decode(byte)),
        }
    }
    text.trim_end_matches(' ').into()
}

/// The bytes of a file that holds these cards.
pub(super) fn file_from_cards(cards: impl Iterator<Item = Vec<u8>>) -> Vec<u8> {
    let words = cards.flat_map(|codes| encode(&codes));
    words.flat_map(Word::bytes).chain([READ_OLD, END_FILE].concat()).collect()
}

/// The text in a file, if it is one.
pub(super) fn text_from_file(bytes: &[u8]) -> Option<String> {
    const LONGEST_CARD: usize = 14;
    let mut cards = bytes.as_chunks::<6>().0.split_inclusive(|word| word[5] == END);
    let mut text = String::new();
    loop {
        let card = cards.next().filter(|card| card.len() <= LONGEST_CARD)?.as_flattened();
        if card == READ_OLD {
            let last = cards.next()?.as_flattened();
            return (expand(last) == "*END FILE").then_some(text);
        }
        let is_text = |byte: &u8| matches!(byte, 0o040..=0o177 | 0o201..=0o323);
        if !card.iter().take_while(|&&byte| byte != END).all(is_text) {
            return None;
        }
        text += &(expand(card) + "\n");
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blanks_are_packed_and_the_last_byte_ends_the_card() {
        let bytes: Vec<_> = encode(b"*NAME  X").into_iter().flat_map(Word::bytes).collect();
        assert_eq!(bytes, b"*NAME\x82X\xCB\n  \n");
    }

    #[test]
    fn a_text_survives_a_file() {
        let text = "      PRINT 1\n\n ЖЮЛЬ\n";
        let cards = text.lines().map(|line| koi7::encode_line(line).0);
        assert_eq!(text_from_file(&file_from_cards(cards)).as_deref(), Some(text));
        assert_eq!(text_from_file(&[0; 6144]), None);
    }
}
