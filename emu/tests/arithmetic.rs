//! The plain and the fast arithmetic of each machine against one another, on operands from the
//! corners. This needs no other crate, so that a mutant of an ALU is judged in seconds.

use bezam_emu::besm6::{
    Address, Besm6, Division, Instruction, Mode, Operation, Position, Register, Trap, Word,
    fast_alu,
};
use bezam_emu::zam41::{self, Zam41};
use bezam_emu::{Engine, Interpreter, Machine};

const OPERAND: usize = 100;

/// Numbers whose mantissas have their ones at the ends, or throughout.
fn numbers(exponents: &[i32]) -> Vec<Word> {
    let magnitudes =
        [1, 5, 1 << 19, (1 << 20) + 1, 1 << 39, (1 << 39) + 1, 0xc9_0fda_a221, (1 << 40) - 1];
    let mantissas = magnitudes.into_iter().flat_map(|n: i64| [n, -n]).chain([0, -1 << 40]);
    mantissas.flat_map(|m| exponents.iter().map(move |&e| Word::from_parts(e, m))).collect()
}

/// Executes an operation on all pairs, on both interpreters. `judge` sees each state before, the
/// operand, and the reference's state and trap after.
fn compare(
    operation: Operation,
    pairs: &[(Word, Word)],
    settings: &[(usize, Division)],
    judge: impl Fn(&bezam_emu::besm6::Registers, Word, &Besm6, Option<Trap>),
) {
    let (register, address) = (Register::ZERO, Address::new(OPERAND));
    let half = Instruction { register, opcode: operation.into(), address }.encode().unwrap();
    let mut reference = Besm6::new();
    reference.memory.store(Address::new(1), Word::new(u64::from(half) << 24));
    let mut fast = Interpreter::new(reference.copy());
    for (&(acc, x), &(mode, division)) in
        pairs.iter().flat_map(|p| settings.iter().map(move |s| (p, s)))
    {
        let mut start = reference.registers;
        start.position = Position::left(Address::new(1));
        (start.acc, start.rmr, start.mode) = (acc, !x, Mode::new(mode));
        for machine in [reference.as_mut(), fast.machine_mut()] {
            machine.registers = start;
            machine.memory.store(address, x);
            machine.set_division(division);
        }
        let trap = reference.step().err();
        assert_eq!(
            (fast.run(fast.machine().instructions() + 1), fast.machine().registers),
            (trap, reference.registers),
            "{operation:?} of {acc:?} and {x:?} in mode {mode:o}"
        );
        judge(&start, x, &reference, trap);
    }
}

fn pairs(first: &[i32], second: &[i32]) -> Vec<(Word, Word)> {
    let second = numbers(second);
    numbers(first).into_iter().flat_map(|a| second.iter().map(move |&b| (a, b))).collect()
}

fn arithmetic(operation: Operation, pairs: &[(Word, Word)], divisions: &[Division]) {
    let modes = [0, 1, 2, 3, 0o40].into_iter();
    let settings: Vec<_> =
        modes.flat_map(|mode| divisions.iter().map(move |&d| (mode, d))).collect();
    compare(operation, pairs, &settings, |start, x, end, trap| {
        let x = if operation.takes_operand() { x } else { Word::from_parts(OPERAND as i32, 0) };
        let fast =
            fast_alu::evaluate_with(operation, start.acc, x, start.rmr, start.mode, end.division());
        let plain = (end.registers.acc, end.registers.rmr, trap);
        assert_eq!((fast.acc, fast.rmr, fast.trap), plain, "{operation:?} of {start:?} and {x:?}");
    });
}

#[test]
fn sums_agree_at_every_kind_of_alignment() {
    let aligned = pairs(&[64, 65, 66, 86, 87, 103, 104, 105, 127], &[64]);
    let pairs = [aligned, pairs(&[0, 127], &[0, 23, 127])].concat();
    for operation in [Operation::Add, Operation::Sub, Operation::Rsub, Operation::Amx] {
        arithmetic(operation, &pairs, &[Division::Dubna]);
    }
}

#[test]
fn products_quotients_and_scaling_agree_to_the_ends_of_the_range() {
    use Operation::*;
    let pairs = pairs(&[0, 104, 127], &[0, 64, 65]);
    arithmetic(Div, &pairs, Division::ALL);
    for operation in [Mul, Avx, EaddX, EsubX, Yta] {
        arithmetic(operation, &pairs, &[Division::Dubna]);
    }
}

#[test]
fn operations_on_bits_agree() {
    use Operation::*;
    let pairs = pairs(&[0, 0o125], &[0, 17, 63, 64, 65, 127]);
    for operation in [Arx, Apx, Aux, Acx, Anx, Asx] {
        compare(operation, &pairs, &[(0, Division::Dubna)], |_, _, _, _| {});
    }
}

#[test]
fn the_interpreters_of_the_zam_41_agree() {
    use zam41::Operation::*;
    use zam41::{Address, Instruction, Opcode, Word};
    let magnitudes = [0, 1, 6, 0o1234567, 1 << 22, (1 << 23) - 1];
    let words = [false, true].map(|sign| magnitudes.map(|n| Word::from_parts(sign, n))).concat();
    let shifts = [Lwa, Pwa, Lwd, Pwd, Lca].map(|shift| [0, 3, 23, 29, 70].map(|n| (shift, n)));
    let others = [Doa, Oda, Mnm, Dzi].map(|operation| (operation, OPERAND));
    let mut reference = Zam41::new();
    let mut fast = Interpreter::new(reference.copy());
    for (operation, address) in shifts.concat().into_iter().chain(others) {
        let (opcode, address) = (Opcode::Wired(operation), Address::new(address));
        let instruction = Instruction { opcode, address, is_modified: false, is_indirect: false };
        for (&a, &x) in words.iter().flat_map(|a| words.iter().map(move |x| (a, x))) {
            let m = a ^ x ^ Word::new(0o25252525);
            let start = zam41::Registers { a, m, counter: Address::new(200), ..Default::default() };
            for machine in [reference.as_mut(), fast.machine_mut()] {
                machine.registers = start;
                machine.memory.store(start.counter, instruction.encode());
                machine.memory.store(address, x);
            }
            assert_eq!(
                (fast.run(fast.machine().instructions() + 1), fast.machine().registers),
                (reference.step().err(), reference.registers),
                "{operation:?} {address:?} of {start:?} and {x:?}"
            );
        }
    }
}
