//! The line printer, reached through `*64`.
//!
//! The extracode's address names a [`Span`] of data, followed by layout words that are used in
//! turn. Oddities that programs have come to rely on are those of the besm6/dubna emulator.

mod numbers;
mod paper;
mod text;

use std::io;

use serde::{Deserialize, Serialize};

use self::paper::{COLUMNS, Paper};
use super::{Console, Refusal, Span};
use crate::besm6::{Address, Besm6, Memory, Word};

/// The flag of a span that selects the monitor's own compact text, with no layout words.
const COMPACT: usize = 0o10;

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Printer {
    paper: Paper,
}

impl Printer {
    pub fn is_sound(&self) -> bool {
        self.paper.is_sound()
    }

    pub fn print(
        &mut self,
        machine: &Besm6,
        pointer: Address,
        console: &mut Console,
    ) -> Result<(), Refusal> {
        let span = Span::at(machine, pointer);
        if span.first == Address::ZERO {
            return Err(Refusal::Fault("the data to print starts at address 0".into()));
        }
        let last = (span.last > span.first).then_some(span.last.index());
        let mut data = Data { memory: &machine.memory, next: span.first.index(), byte: 0, last };
        let result = if span.flags & COMPACT != 0 {
            text::compact(&mut self.paper, &mut data);
            Ok(())
        } else {
            self.print_laid_out(&mut data, pointer)
        };
        self.paper.deliver(console)?;
        result
    }

    /// Completes the last line now, because a reader of the output may be waiting for it.
    pub fn close_line(&mut self, console: &mut Console) -> io::Result<()> {
        self.paper.close_line();
        self.paper.deliver(console)
    }

    /// Ends the last line, as the monitor's printer does before the terminal or a trap.
    pub fn interrupt(&mut self, console: &mut Console) -> io::Result<()> {
        self.paper.interrupt();
        self.paper.deliver(console)
    }

    fn print_laid_out(&mut self, data: &mut Data, pointer: Address) -> Result<(), Refusal> {
        for address in (pointer.index() + 1..Address::COUNT).map(Address::new) {
            let layout = Layout::from(data.memory.load(address));
            self.print_items(data, layout);
            if let Some(blank_lines) = layout.blank_lines_after {
                while data.has_more() {
                    self.print_items(data, layout);
                }
                self.paper.end_call(blank_lines);
                return Ok(());
            }
            if data.last.is_some() && !data.has_more() {
                self.paper.emit();
                return Ok(());
            }
        }
        Err(Refusal::Fault("no layout word of the print call is marked as the last".into()))
    }

    fn print_items(&mut self, data: &mut Data, layout: Layout) {
        self.paper.column = layout.column;
        match layout.format % 8 {
            0 => text::gost(&mut self.paper, data),
            4 => text::itm(&mut self.paper, data),
            1 | 5 => self.print_words(data, layout, numbers::instructions),
            2 => self.print_words(data, layout, numbers::octal),
            3 => self.print_words(data, layout, numbers::real),
            _ => self.print_words(data, layout, numbers::hexadecimal),
        }
    }

    fn print_words(&mut self, data: &mut Data, layout: Layout, spell: fn(Word, usize) -> String) {
        let mut repeats = layout.repeats;
        while !data.is_exhausted() && self.paper.column < COLUMNS {
            let item = spell(data.word(), layout.digits);
            self.paper.put_str(&item);
            if repeats > 0 {
                repeats -= 1;
            } else if data.has_more() && layout.format % 8 != 2 {
                // Any format but octal takes the rest of the data, one word to a line.
                self.paper.emit();
            } else {
                return;
            }
            self.paper.column += layout.pitch.saturating_sub(item.chars().count());
        }
    }
}

/// One layout word.
#[derive(Clone, Copy)]
struct Layout {
    format: usize,
    column: usize,
    digits: usize,
    pitch: usize,
    repeats: usize,
    /// Only the last layout word has this.
    blank_lines_after: Option<usize>,
}

impl From<Word> for Layout {
    fn from(word: Word) -> Self {
        Self {
            format: word.field(48, 45),
            column: word.field(43, 37),
            digits: word.field(31, 25),
            pitch: word.field(19, 13),
            repeats: word.field(7, 1),
            blank_lines_after: word.bit(24).then(|| word.field(23, 21)),
        }
    }
}

/// What is left to print.
struct Data<'a> {
    memory: &'a Memory,
    next: usize,
    byte: usize,
    /// Without a last word, the data says itself where it ends.
    last: Option<usize>,
}

impl Data<'_> {
    fn has_more(&self) -> bool {
        self.last.is_some_and(|last| self.next <= last)
    }

    fn is_exhausted(&self) -> bool {
        self.next > self.last.unwrap_or(Address::COUNT - 1)
    }

    fn current_bytes(&self) -> [u8; 6] {
        self.memory.load(Address::new(self.next)).bytes()
    }

    fn word(&mut self) -> Word {
        self.next += 1;
        self.memory.load(Address::new(self.next - 1))
    }

    fn peek(&self) -> u8 {
        self.current_bytes()[self.byte]
    }

    fn byte(&mut self) -> u8 {
        let byte = self.peek();
        self.next += (self.byte + 1) / 6;
        self.byte = (self.byte + 1) % 6;
        byte
    }

    fn skip_to_word(&mut self) {
        self.next += usize::from(self.byte != 0);
        self.byte = 0;
    }
}
