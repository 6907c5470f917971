//! The magnetic drums, reached through `*70`.

use super::Refusal;
use crate::besm6::{Address, Memory, Word};

const SECTOR_WORDS: usize = 256;
const TRACK_WORDS: usize = 4 * SECTOR_WORDS;
const DRUM_WORDS: usize = 32 * TRACK_WORDS;

/// 32 drums of 32 tracks. One that has never been used takes no host memory.
#[derive(Default)]
pub(super) struct Drums([Vec<Word>; 32]);

impl Drums {
    /// Moves a page or a quarter of one, as the control word says.
    pub fn transfer(&mut self, control: Word, memory: &mut Memory) -> Result<(), Refusal> {
        let unit = control.field(18, 13);
        if (0o30..0o70).contains(&unit) {
            return Err(Refusal::Fault(format!("no tape or disc is mounted on unit {unit:o}")));
        }
        let page = control.field(35, 31) * TRACK_WORDS;
        let quarter = page + control.field(26, 25) * SECTOR_WORDS;
        let track = control.field(5, 1) * TRACK_WORDS;
        let (start, offset, length) = match (control.bit(48), control.bit(36)) {
            (false, _) => (page, track, TRACK_WORDS),
            (true, false) => (quarter, track + control.field(8, 7) * SECTOR_WORDS, SECTOR_WORDS),
            (true, true) => (quarter, control.field(7, 1) * SECTOR_WORDS, SECTOR_WORDS),
        };

        let drum = &mut self.0[unit % 32];
        drum.resize(DRUM_WORDS, Word::ZERO);
        for (address, word) in (start..).map(Address::new).zip(&mut drum[offset..][..length]) {
            if control.bit(40) {
                memory.device_store(address, *word);
            } else {
                *word = memory.device_load(address);
            }
        }
        Ok(())
    }
}
