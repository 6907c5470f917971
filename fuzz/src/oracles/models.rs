//! The models that the proofs use, against the reference interpreters.

use bezam_emu::besm6::{Address, Besm6, Instruction, Mode, Opcode, Position, Register, Word};
use bezam_emu::zam41::{self, Zam41};

use crate::Tally;
use crate::generators::{Choices, numbers};
use crate::proofs::models;

pub fn judge(choices: &mut Choices) {
    let (mut besm6, mut zam41) = (Besm6::new(), Zam41::new());
    while !choices.is_spent() {
        let is_patched = choices.one_in(2);
        let has_model = if choices.one_in(4) {
            arrange_zam41(&mut zam41, choices);
            models::step(zam41.as_mut(), is_patched)
        } else {
            arrange_besm6(&mut besm6, choices);
            models::step(besm6.as_mut(), is_patched)
        };
        Tally::update(|tally| tally.instructions += u64::from(has_model));
    }
}

/// Addresses are near zero, so that they often wrap, meet, and name the stack's top.
fn arrange_besm6(machine: &mut Besm6, choices: &mut Choices) {
    let address = |choices: &mut Choices| {
        let base = choices.pick(&[0, 0, 0, 0o100]);
        Address::new(base).offset(choices.within(-3..=3) as isize * choices.pick(&[0, 1, 1, 20]))
    };
    let opcodes: Vec<_> =
        Opcode::all().filter(|opcode| !opcode.mnemonic().starts_with('*')).collect();
    let register = Register::new(choices.pick(&[0, 5, 0o17]));
    let instruction =
        Instruction { register, opcode: choices.pick(&opcodes), address: address(choices) };
    let registers = &mut machine.registers;
    registers.position = Position::new(0o2000 + choices.below(2));
    registers.mode = Mode::new(choices.below(64));
    (registers.acc, registers.rmr) = (numbers::word(choices), numbers::word(choices));
    registers.modifier = address(choices);
    registers.set_m(register, address(choices));

    let effective = instruction.address + registers.modifier + registers.m(register);
    let x = numbers::partner(choices, registers.acc);
    machine.memory.store(effective.offset(-1), x);
    machine.memory.store(effective, x);
    let half = u64::from(instruction.encode().expect("the address is short"));
    machine.memory.store(machine.registers.position.address(), Word::new(half << 24 | half));
}

fn arrange_zam41(machine: &mut Zam41, choices: &mut Choices) {
    let word = |choices: &mut Choices| {
        let magnitude = choices.bits(23) >> choices.pick(&[0, 0, 12, 18, 23]);
        zam41::Word::from_parts(choices.one_in(2), magnitude ^ choices.pick(&[0, 0, 0, !0]))
    };
    let operations: Vec<_> = zam41::Operation::all().map(zam41::Opcode::Wired).collect();
    let instruction = zam41::Instruction {
        opcode: match choices.one_in(20) {
            true => zam41::Opcode::Programmed(choices.bits(6) as u8),
            false => choices.pick(&operations),
        },
        is_modified: choices.one_in(4),
        is_indirect: choices.one_in(4),
        address: zam41::Address::new(choices.below(70)),
    };
    let registers = &mut machine.registers;
    [registers.a, registers.m, registers.b] = [(); 3].map(|()| word(choices));
    (registers.counter, registers.overflow) = (zam41::Address::new(200), choices.one_in(2));
    let x = if choices.one_in(8) { registers.a } else { word(choices) };
    machine.memory.store(instruction.address, x);
    machine.memory.store(machine.registers.counter, instruction.encode());
}
