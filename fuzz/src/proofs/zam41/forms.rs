//! The forms in which the ZAM-41's instructions are proved.

use bezam_emu::zam41::{Address, Instruction, Opcode, Operation};

use super::{COUNTER, WORDS};
use crate::proofs::logic::Term;
use crate::proofs::subject::Form;

const CODE: usize = 200;
const OPERAND: usize = 1000;
/// The name for the programmed instructions.
const PROGRAMMED: &str = "P";

pub fn mnemonics() -> Vec<&'static str> {
    let wired = Operation::all().filter(|operation| !operation.calls_supervisor());
    wired.map(Operation::mnemonic).chain([PROGRAMMED]).collect()
}

pub fn of(mnemonic: &str) -> Vec<Form> {
    use Operation::*;
    let opcode = Operation::from_mnemonic(mnemonic).map_or(Opcode::Programmed(5), Opcode::Wired);
    let direct = |opcode, address| Instruction {
        opcode,
        is_modified: false,
        is_indirect: false,
        address: Address::new(address),
    };
    let mut forms = Vec::new();
    for (is_modified, is_indirect) in [(false, false), (true, false), (false, true), (true, true)] {
        let instruction = Instruction { is_modified, is_indirect, ..direct(opcode, OPERAND) };
        forms.extend([false, true].map(|is_patched| form(&[instruction], is_patched)));
    }
    match opcode {
        Opcode::Wired(Lwa | Pwa | Lwd | Pwd | Lca) => {
            forms.extend((0..=64).map(|places| form(&[direct(opcode, places)], false)));
        }
        Opcode::Programmed(_) => {
            forms.extend((0..64).map(|n| form(&[direct(Opcode::Programmed(n), OPERAND)], false)));
        }
        _ => {}
    }
    // These leave a register as a number, as a constant, or with a known sign.
    for before in [Doa, Dob, Uaa, Nzb] {
        let program = [direct(Opcode::Wired(before), OPERAND + 1), direct(opcode, OPERAND)];
        forms.push(form(&program, false));
    }
    forms
}

fn form(program: &[Instruction], is_patched: bool) -> Form {
    let counter = COUNTER.holding(0, COUNTER.word(CODE as u64));
    let words = program.iter().map(|instruction| WORDS.word(instruction.encode().bits().into()));
    let mut at_translation = vec![counter];
    at_translation.extend((CODE..).zip(words).map(|(address, word)| WORDS.holding(address, word)));
    let mut given = vec![counter];
    given.extend(is_patched.then(|| WORDS.holding(CODE, Term::variable("code", 0, WORDS.bits))));

    let texts: Vec<_> = program.iter().map(|each| each.to_string()).collect();
    let text = format!("`{}`{}", texts.join("; "), if is_patched { ", patched" } else { "" });
    let positions = (CODE..CODE + program.len()).collect();
    Form { text, positions, is_patched, has_zero_operand: false, at_translation, given }
}
