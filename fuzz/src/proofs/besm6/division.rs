//! The check that stands in for a proof of division, whose code has loops and uses the host's
//! floating point: every pair of short mantissas, in translated code against the reference.

use bezam_emu::besm6::{
    Address, Besm6, Division, Instruction, Mode, Operation, Position, Register, Word,
};
use bezam_emu::{Engine, Machine};
use bezam_jit::{Jit, Options};

use crate::proofs::Finding;
use crate::proofs::subject::Subject;

pub const MNEMONIC: &str = "a/x";

/// How many of a mantissa's highest bits take every value. The others are all zeros or all ones.
const BITS: u32 = 8;
const CODE: Address = Address::new(0o100);
const DIVISOR: Address = Address::new(0o2000);

pub fn check() -> Finding {
    let ends = |top: i64| [top << (41 - BITS), ((top + 1) << (41 - BITS)) - 1];
    let numbers: Vec<_> = (0..1 << BITS).flat_map(ends).map(|m| Word::from_parts(64, m)).collect();
    let divisors = numbers.iter().filter(|number| number.bit(41) != number.bit(40));
    let (mut quotients, mut translated) = (0, 0);
    // A single step gets the code for all cases. Two get the quickest, until that has failed often.
    for (steps, &division) in
        [1, 2].into_iter().flat_map(|n| Division::ALL.iter().map(move |d| (n, d)))
    {
        let mut reference = machine(division);
        let options = Options::forced().for_steps(steps);
        let mut jit = Jit::new(machine(division), options);
        for mode in (0..4).map(Mode::new) {
            for (&x, &acc) in divisors.clone().flat_map(|x| numbers.iter().map(move |a| (x, a))) {
                let prepare = |machine: &mut Besm6| {
                    let registers = &mut machine.registers;
                    (registers.acc, registers.rmr, registers.mode) = (acc, !acc, mode);
                    registers.position = Position::left(CODE);
                    machine.memory.store(DIVISOR, x);
                };
                prepare(&mut reference);
                prepare(jit.machine_mut());
                let expected = reference.step().err();
                let trap = jit.run(jit.machine().instructions() + 1);
                if (trap, jit.machine().registers) != (expected, reference.registers) {
                    prepare(&mut reference);
                    let fault = format!("{acc:?} / {x:?} is wrong in mode {mode:?} ({division})");
                    return Finding::Refuted { reproducer: reference.reproducer(&fault, 1), fault };
                }
                quotients += 1;
            }
        }
        translated += jit.statistics().translated_instructions;
    }
    match translated > quotients / 2 {
        true => {
            Finding::Checked(format!("all {quotients} quotients of {BITS}-bit mantissas agree"))
        }
        false => {
            Finding::Unproved(format!("only {translated} of {quotients} quotients were translated"))
        }
    }
}

fn machine(division: Division) -> Box<Besm6> {
    let divide =
        Instruction { register: Register::ZERO, opcode: Operation::Div.into(), address: DIVISOR };
    let [left, right] =
        [divide, Instruction::PADDING].map(|half| half.encode().expect("the address is short"));
    let mut machine = Besm6::new();
    machine.memory.store(CODE, Word::new(u64::from(left) << 24 | u64::from(right)));
    machine.set_division(division);
    machine
}
