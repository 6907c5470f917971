//! The machine code that each line of the source has become.

use std::collections::BTreeMap;

use bezam::{Image, MachineKind};
use bezam_emu::image::Layer;
use bezam_emu::{besm6, zam41};
use serde::Serialize;

/// All the instructions of one line, which the optimiser may have spread over several places.
#[derive(Serialize)]
pub struct Block {
    line: u32,
    instructions: Vec<Row>,
}

#[derive(Serialize)]
pub struct Row {
    position: usize,
    address: String,
    octal: String,
    text: String,
    /// The label of the address that the instruction names.
    operand: Option<String>,
}

pub fn of(image: &Image) -> Vec<Block> {
    let per_word = image.machine.instructions_per_word();
    let mut lines = BTreeMap::<u32, Vec<Row>>::new();
    for layer in image.layers() {
        let code = layer.segments.iter().filter(|segment| segment.is_code);
        for (address, &word) in code.flat_map(|segment| (segment.origin..).zip(&segment.words)) {
            for position in address * per_word..(address + 1) * per_word {
                if let Some(line) = layer.line_at(position) {
                    let row = Row::new(image.machine, position, word, &[layer, &image.core]);
                    lines.entry(line).or_default().push(row);
                }
            }
        }
    }
    lines.into_iter().map(|(line, instructions)| Block { line, instructions }).collect()
}

impl Row {
    /// Shows the instruction at `position`, which lies in `word`. Labels are looked for in `layers`.
    pub fn new(machine: MachineKind, position: usize, word: u64, layers: &[&Layer]) -> Self {
        let (octal, text, place) = match machine {
            MachineKind::Zam41 => decode_zam41(word),
            _ => decode_besm6(position, word),
        };
        let operand = place.and_then(|place| layers.iter().find_map(|layer| label(layer, place)));
        Self { position, address: machine.show_position(position), octal, text, operand }
    }
}

/// Gives the octal form, the assembly text, and the address field if it is a place and no count.
fn decode_besm6(position: usize, word: u64) -> (String, String, Option<usize>) {
    use besm6::{Instruction, Operation, Position, Register, Word};
    let instruction = Instruction::at(Position::new(position), Word::new(word));
    let operation = instruction.opcode.operation();
    let reaches_memory = operation.takes_operand()
        || matches!(operation, Operation::Atx | Operation::Stx | Operation::Xts);
    let is_place = operation.is_jump() || reaches_memory && instruction.register == Register::ZERO;
    let place = Some(instruction.address.index()).filter(|&address| is_place && address != 0);
    (format!("{instruction:o}"), instruction.to_string(), place)
}

/// Counts are below 128, where a program has no words of its own.
fn decode_zam41(word: u64) -> (String, String, Option<usize>) {
    use zam41::{Instruction, Opcode, Word};
    let instruction = Instruction::decode(Word::new(word as u32));
    let place = match instruction.opcode {
        Opcode::Programmed(number) => Some(Instruction::ENTRIES.offset(number.into()).index()),
        _ => Some(instruction.address.index()).filter(|&address| address >= 128),
    };
    (format!("{word:08o}"), instruction.to_string(), place)
}

fn label(layer: &Layer, address: usize) -> Option<String> {
    let earlier = layer.symbols.partition_point(|symbol| symbol.address < address);
    let symbol = layer.symbols.get(earlier).filter(|symbol| symbol.address == address)?;
    layer.holds(address).then(|| symbol.name.clone())
}
