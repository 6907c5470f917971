//! Turns words back into MSAS text that assembles to the same words.

use std::collections::BTreeMap;
use std::fmt::{self, Write};

use super::{Instruction, Opcode, Word};
use crate::image::{Image, Layer};

type Names<'a> = BTreeMap<usize, &'a str>;

/// A listing of `image`, with each word's address and bits in a comment.
pub fn disassemble(image: &Image) -> String {
    let mut listing = format!("{:12}START {}\n", "", image.entry);
    let resident = image.core.labels();
    list(&image.core, &resident, &resident, &mut listing);
    for (number, overlay) in image.overlays.iter().enumerate() {
        let own = overlay.layer.labels();
        let visible = resident.clone().into_iter().chain(own.clone()).collect();
        listing += &format!("NAKL.{number}: NAKL {}\n", overlay.origin);
        list(&overlay.layer, &own, &visible, &mut listing);
    }
    listing
}

fn list(layer: &Layer, own: &Names, visible: &Names, listing: &mut String) {
    let mut next = None;
    for segment in &layer.segments {
        if next != Some(segment.origin) {
            *listing += &format!("{:12}POCZ {}\n", "", segment.origin);
        }
        next = Some(segment.origin + segment.words.len());
        for (address, &bits) in (segment.origin..).zip(&segment.words) {
            let word = Word::new(bits as u32);
            let label = own.get(&address).map(|name| format!("{name}:")).unwrap_or_default();
            let text = match segment.is_code {
                true => statement(Instruction::decode(word), visible),
                false => format!("={word:?}"),
            };
            writeln!(listing, "{label:11} {text:24}/* {address:6} {word:?} */")
                .expect("a string takes any text");
        }
    }
}

impl fmt::Display for Instruction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&statement(*self, &Names::new()))
    }
}

fn statement(instruction: Instruction, names: &Names) -> String {
    let Instruction { opcode, is_modified, is_indirect, address } = instruction;
    let (mnemonic, takes_number) = match opcode {
        Opcode::Wired(operation) => (operation.mnemonic().into(), operation.takes_number()),
        Opcode::Programmed(number) => {
            let entry = names.get(&Instruction::ENTRIES.offset(number.into()).index());
            (entry.map_or(format!("P{number:02o}"), |&name| name.into()), false)
        }
        Opcode::Unassigned(_) => return format!("={:?}", instruction.encode()),
    };
    let modes =
        [(is_modified, "+"), (is_indirect, "*")].map(|(is_on, sign)| if is_on { sign } else { "" });
    let name = names.get(&address.index()).filter(|_| is_indirect || !takes_number);
    let operand = match (address.index(), name) {
        (0, _) if takes_number && !is_modified && !is_indirect => return mnemonic,
        (128.., Some(&name)) => name.into(),
        (number, _) => number.to_string(),
    };
    format!("{mnemonic} {operand}{}", modes.concat())
}
