//! The arrays and the cards that came with a task, which it asks for as it runs.

use serde::{Deserialize, Serialize};

use crate::besm6::job::{Body, Task};
use crate::besm6::supervisor::Refusal;
use crate::besm6::{Address, Besm6, Memory, Register, Word};

const CARD_WORDS: usize = 24;
const WORD_CHARACTERS: usize = 5;

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Input {
    /// The words of each array with their addresses. The first array has the number 1.
    arrays: Vec<Vec<(Address, Word)>>,
    /// The GOST codes of each card.
    cards: Vec<Vec<u8>>,
    cards_read: usize,
}

impl From<&Task> for Input {
    fn from(task: &Task) -> Self {
        match &task.body {
            Body::Monitor(_) => Self::default(),
            Body::Words { arrays, cards, .. } => {
                Self { arrays: arrays.clone(), cards: cards.clone(), cards_read: 0 }
            }
        }
    }
}

impl Input {
    pub fn load_array(&self, number: usize, memory: &mut Memory) -> Result<(), Refusal> {
        let array = number.checked_sub(1).and_then(|index| self.arrays.get(index));
        for &(address, word) in
            array.ok_or_else(|| Refusal::Fault(format!("the task has no array {number}")))?
        {
            memory.store(address, word);
        }
        Ok(())
    }

    /// Stores the image of the next card, on which each character has eight holes of odd parity.
    /// The card that closes the deck clears M16.
    pub fn read_card(&mut self, buffer: Address, machine: &mut Besm6) -> Result<(), Refusal> {
        let mut image = [Word::ZERO; CARD_WORDS];
        match self.cards.get(self.cards_read) {
            Some(codes) => {
                let holes = |&code: &u8| code | u8::from(code.count_ones().is_multiple_of(2)) << 7;
                for (word, codes) in image.iter_mut().zip(codes.chunks(WORD_CHARACTERS)) {
                    let bytes = Vec::from_iter([0].into_iter().chain(codes.iter().map(holes)));
                    *word = Word::pack(&bytes, 0).next().unwrap_or_default();
                }
            }
            None if self.cards_read == self.cards.len() => {
                image.fill(Word::new(1 << 39));
                machine.registers.set_m(Register::EXTRACODE, Address::ZERO);
            }
            None => return Err(Refusal::Fault("the task has read all its cards".into())),
        }
        self.cards_read += 1;
        machine.memory.device_write(buffer, &image);
        Ok(())
    }
}
