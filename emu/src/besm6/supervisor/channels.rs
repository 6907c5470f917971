//! The user's numbered inputs and outputs: text, with no prompt and a true end.
//!
//! These devices are bezam's own. The monitor reads a terminal through `*71` but cannot tell of an
//! end, and it ignores the flags that select them. The accumulator holds the number of the unit.
//! If it also has the bit [`IN_ASCII`], the text is in [`ascii`] and not in GOST, and the accumulator
//! is cleared, so that the guest can tell whether its supervisor has these devices.

use std::collections::{BTreeMap, VecDeque};

use serde::{Deserialize, Serialize};

use super::{Console, Refusal, Span};
use crate::ascii;
use crate::besm6::{Address, Besm6, Word, gost};

/// The flags of a `*71` pointer word.
pub(super) const READ: usize = 2;
pub(super) const WRITE: usize = 3;

const IN_ASCII: u64 = 0o100000;

/// DISPAK's terminal has the same flags. Its control words also name a terminal or mark the last
/// word in bits 19 to 16, where a pointer word of a channel has zeros.
pub(super) fn is_named_by(pointer: Word) -> bool {
    matches!(pointer.field(44, 40), READ | WRITE) && (pointer.field(19, 16) == 0 || pointer.bit(20))
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Reader {
    /// What the guest has not yet taken of the current line of each input.
    pub lines: BTreeMap<usize, VecDeque<u8>>,
}

impl Reader {
    /// Fills the span with text, up to and including the end of a line or of the input.
    pub fn read(
        &mut self,
        span: Span,
        machine: &mut Besm6,
        console: &mut Console,
    ) -> Result<(), Refusal> {
        let (unit, is_ascii) = request(machine);
        console.require_input(unit).map_err(Refusal::Arithmetic)?;
        let rest = self.lines.entry(unit).or_default();
        if rest.is_empty() {
            let (codes, foreign) = match (console.read_line(unit)?, is_ascii) {
                (Some(line), false) => gost::encode_line(&line),
                (Some(line), true) => ascii::encode_line(&line),
                (None, false) => (vec![gost::END_OF_TEXT], None),
                (None, true) => (vec![ascii::END_OF_TEXT], None),
            };
            super::warn_of_character(console, unit, foreign, "read as a blank");
            *rest = codes.into();
        }
        // A read that has to wait is served again, so the request must stay until the line is here.
        acknowledge(machine);
        for address in (span.first.index()..=span.last.index()).map(Address::new) {
            if rest.is_empty() {
                break;
            }
            let bytes = std::array::from_fn(|_| rest.pop_front().unwrap_or(gost::SPACE));
            machine.memory.store(address, Word::from_bytes(bytes));
        }
        Ok(())
    }
}

/// Writes the symbol in the low byte of each word. Like the printer, it shows only capitals.
pub(super) fn write(span: Span, machine: &mut Besm6, console: &mut Console) -> Result<(), Refusal> {
    let (unit, is_ascii) = request(machine);
    acknowledge(machine);
    console.require_output(unit).map_err(Refusal::Arithmetic)?;
    let symbol = |address| match machine.memory.load(Address::new(address)).bytes()[5] {
        code if is_ascii => ascii::decode(code).and_then(|symbol| symbol.to_uppercase().next()),
        code => gost::in_text_file(code),
    };
    let text: String = (span.first.index()..=span.last.index()).filter_map(symbol).collect();
    Ok(console.write_to(unit, &text)?)
}

/// The unit that the accumulator names, and whether its text is in ASCII.
fn request(machine: &Besm6) -> (usize, bool) {
    let request = machine.registers.acc;
    (request.address().index(), request.bits() & IN_ASCII != 0)
}

/// Tells a guest that has asked for ASCII that this supervisor has it.
fn acknowledge(machine: &mut Besm6) {
    if machine.registers.acc.bits() & IN_ASCII != 0 {
        machine.registers.acc = Word::ZERO;
    }
}
