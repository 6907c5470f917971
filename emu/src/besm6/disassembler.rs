//! Turns words back into Madlen text that assembles to the same words.

use std::collections::BTreeMap;
use std::fmt::{self, Write};

use super::{Address, Instruction, Operation, Position, Register, Word};
use crate::image::{Image, Layer};

/// A listing of `image`, with each word's address and bits in a comment.
pub fn disassemble(image: &Image) -> String {
    let mut listing = format!("{:15},start, {:o}b\n", "", image.entry);
    let resident = image.core.labels();
    list(&image.core, &resident, &mut listing);
    for (number, overlay) in image.overlays.iter().enumerate() {
        listing += &format!(" overlay/{number}: ,overlay, {:o}b\n", overlay.origin);
        list(&overlay.layer, &overlay.layer.labels(), &mut listing);
    }
    listing + &format!("{:15},end,\n", "")
}

fn list(layer: &Layer, names: &BTreeMap<usize, &str>, listing: &mut String) {
    let mut line = |label: Option<&&str>, statement: String, comment: String| {
        let label = label.map(|name| format!("{name}:")).unwrap_or_default();
        let text = format!(" {label:<11} {statement:<28}{comment}");
        writeln!(listing, "{}", text.trim_end()).expect("a string takes any text");
    };
    let mut next = None;
    for segment in &layer.segments {
        if next != Some(segment.origin) {
            line(None, format!("  ,org, {:o}b", segment.origin), String::new());
        }
        next = Some(segment.origin + segment.words.len());
        for (index, &bits) in (segment.origin..).zip(&segment.words) {
            let (address, word) = (Address::new(index), Word::new(bits));
            if !segment.is_code {
                line(names.get(&index), format!("  ,log, {word:?}"), format!(" . {address:?}"));
                continue;
            }
            let [left, right] =
                [Position::left, Position::right].map(|half| Instruction::at(half(address), word));
            // After a call the assembler would start a new word, unless given the opcode by number.
            let by_number =
                left.opcode.operation().resumes_at_next_word() && right != Instruction::PADDING;
            let comment = format!(" . {address:?}  {left:o}");
            line(names.get(&index), statement(left, by_number, names), comment);
            if by_number || !left.opcode.operation().resumes_at_next_word() {
                line(None, statement(right, false, names), format!(" .        {right:o}"));
            }
        }
    }
}

impl fmt::Display for Instruction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(statement(*self, false, &BTreeMap::new()).trim())
    }
}

fn statement(instruction: Instruction, by_number: bool, names: &BTreeMap<usize, &str>) -> String {
    use Operation::*;
    let Instruction { register, opcode, address } = instruction;
    let operation = opcode.operation();
    let is_count =
        matches!(operation, Ati | Sti | Ita | Its | Mtj | JaddM | Asn | EaddN | EsubN | Yta | Utm);
    let is_place = operation.is_jump()
        || register == Register::ZERO
            && (operation.takes_operand() || matches!(operation, Atx | Stx | Xts));
    let operand = match (address.index(), names.get(&address.index())) {
        (0, _) => String::new(),
        (_, Some(name)) if is_place => (*name).to_owned(),
        (high @ 0o77000.., _) if !operation.is_jump() => format!("-{}", Address::COUNT - high),
        (low, _) if low < 8 || is_count => low.to_string(),
        (other, _) => format!("{other:o}b"),
    };
    let register =
        if register == Register::ZERO { String::new() } else { register.index().to_string() };
    match by_number {
        true => format!("{register:>2},{:03o}, {operand}", opcode.code()),
        false => format!("{register:>2},{}, {operand}", opcode.mnemonic()),
    }
}

/// The fields in octal, split as the machine's documents split them.
impl fmt::Octal for Instruction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bits = self.encode().ok_or(fmt::Error)?;
        match self.opcode.is_long() {
            true => {
                write!(f, "{:02o} {:02o} {:05o}", bits >> 20, bits >> 15 & 0o37, bits & 0o77777)
            }
            false => {
                write!(f, "{:02o} {:03o} {:04o}", bits >> 20, bits >> 12 & 0o177, bits & 0o7777)
            }
        }
    }
}

/// The instructions around the `next` one, which is marked, one to a line.
pub(super) fn around(next: Position, fetch: impl Fn(Position) -> Instruction) -> String {
    let line = |position: Position| {
        let (mark, instruction) = (if position == next { '>' } else { ' ' }, fetch(position));
        format!("{mark} {:11}  {instruction:o}  {instruction}\n", format!("{position:?}"))
    };
    (-4..3).map(|offset| line(Position::new(next.index().wrapping_add_signed(offset)))).collect()
}
