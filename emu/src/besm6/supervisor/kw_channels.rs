//! Lets the channels carry KW-ZAM, the code of the ZAM-41, which has characters that GOST lacks.
//!
//! A guest asks for that by the bit [`IN_KW`] beside the number of the unit. A line ends in the
//! code's own LF, and the input in GOST's end of text, which is no code of KW-ZAM.

use super::channels::Reader;
use super::{Console, Refusal, Span};
use crate::besm6::{Address, Besm6, gost};
use crate::kw;

const IN_KW: u64 = 0o200000;

pub(super) fn are_asked_for(machine: &Besm6) -> bool {
    machine.registers.acc.bits() & IN_KW != 0
}

pub(super) fn read(
    reader: &mut Reader,
    span: Span,
    machine: &mut Besm6,
    console: &mut Console,
) -> Result<(), Refusal> {
    let unit = machine.registers.acc.address().index();
    console.require_input(unit).map_err(Refusal::Arithmetic)?;
    let rest = reader.lines.entry(unit).or_default();
    if rest.is_empty() {
        *rest = match console.read_line(unit)? {
            Some(line) => {
                kw::encode_line(&line, || console.place(unit), |glyph| Some([kw::encode(glyph)?]))?
            }
            None => [gost::END_OF_TEXT].into(),
        };
    }
    reader.read(span, machine, console)
}

/// Writes the character in the low six bits of each word.
pub(super) fn write(span: Span, machine: &Besm6, console: &mut Console) -> Result<(), Refusal> {
    let unit = machine.registers.acc.address().index();
    console.require_output(unit).map_err(Refusal::Arithmetic)?;
    let glyph = |address| kw::glyph(machine.memory.load(Address::new(address)).bytes()[5]);
    let text: String = (span.first.index()..=span.last.index()).filter_map(glyph).collect();
    Ok(console.write_to(unit, &text)?)
}
