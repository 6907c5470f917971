//! Each engine's arithmetic against a model in exact arithmetic.

use std::cell::RefCell;

use bezam_emu::besm6::{
    Address, Besm6, Division, Instruction, Mode, Operation, Position, Register, Registers, Trap,
    Word,
};
use bezam_emu::{Engine, Interpreter, Machine, Reference};
use bezam_jit::{Jit, Options};

use super::exact::{self, Expected, magnitude, value};
use crate::Tally;
use crate::generators::{Choices, numbers};

const OPERATIONS: [Operation; 9] = {
    use Operation::*;
    [Add, Sub, Rsub, Amx, Mul, Div, Avx, EaddX, EsubX]
};
const OPERAND: Address = Address::new(0o100);

thread_local! {
    /// Kept from case to case, so that each instruction is translated once for each mode.
    static ENGINES: RefCell<[Box<dyn Engine<Besm6>>; 3]> = RefCell::new([
        Box::new(Reference::new(machine())),
        Box::new(Interpreter::new(machine())),
        Box::new(Jit::new(machine(), Options::forced().for_steps(1))),
    ]);
}

/// Word n + 1 holds operation n.
fn machine() -> Box<Besm6> {
    let mut machine = Besm6::new();
    for (address, operation) in (1..).map(Address::new).zip(OPERATIONS) {
        let instruction =
            Instruction { register: Register::ZERO, opcode: operation.into(), address: OPERAND };
        machine.memory.store(
            address,
            Word::new(u64::from(instruction.encode().expect("a short address")) << 24),
        );
    }
    machine
}

pub fn judge(choices: &mut Choices) {
    while !choices.is_spent() {
        let index = choices.below(OPERATIONS.len());
        let mut start = Registers::default();
        start.position = Position::left(Address::new(index + 1));
        start.mode = Mode::new(choices.below(64));
        start.acc = numbers::word(choices);
        start.rmr = !start.acc;
        let x = numbers::partner(choices, start.acc);
        let division = choices.pick(Division::ALL);

        let results = ENGINES.with_borrow_mut(|engines| {
            engines.each_mut().map(|engine| {
                let machine = engine.machine_mut();
                machine.registers = start;
                machine.set_division(division);
                machine.memory.store(OPERAND, x);
                let limit = machine.instructions() + 1;
                (engine.run(limit), engine.machine().registers)
            })
        });
        let case = (OPERATIONS[index], start.acc, x, start.mode, division);
        assert_eq!([results[1], results[2]], [results[0]; 2], "the fast engines, on {case:?}");
        let (trap, end) = results[0];
        assert!(
            is_right(OPERATIONS[index], &start, x, &end, trap),
            "{case:?} gives {end:?} and {trap:?}"
        );
        Tally::update(|tally| tally.instructions += 1);
    }
}

fn is_right(
    operation: Operation,
    start: &Registers,
    x: Word,
    end: &Registers,
    trap: Option<Trap>,
) -> bool {
    use Operation::*;
    let Registers { acc: a, mode, .. } = *start;
    let sum = |exact| {
        let smaller = if a.exponent() < x.exponent() { a } else { x };
        let lost = a.exponent().abs_diff(x.exponent()) > 40 && smaller.mantissa() != 0;
        exact::fit(&exact, a.exponent().max(x.exponent()), lost, mode)
    };
    let scaled = |exact, power| {
        exact::fit(&exact::times_power_of_two(exact, power), a.exponent() + power, false, mode)
    };
    let expected = match operation {
        Add => sum(value(a) + value(x)),
        Sub => sum(value(a) - value(x)),
        Rsub => sum(value(x) - value(a)),
        Amx => sum(magnitude(value(a)) - magnitude(value(x))),
        Mul if a == Word::ZERO || x == Word::ZERO => Expected::Zero,
        Mul => exact::fit(&exact::product(a, x), a.exponent() + x.exponent() - 64, false, mode),
        Avx => scaled(if x.mantissa() < 0 { -value(a) } else { value(a) }, 0),
        EaddX => scaled(value(a), x.exponent() - 64),
        EsubX => scaled(value(a), 64 - x.exponent()),
        _ => return is_quotient(a, x, end.acc, trap),
    };
    match expected {
        Expected::Zero => {
            let kept = if matches!(operation, Avx | EaddX | EsubX) {
                Word::ZERO
            } else {
                start.rmr & !Word::FRACTION
            };
            (end.acc, end.rmr, trap) == (Word::ZERO, kept, None)
        }
        Expected::Number { exponent, mantissa, low_order } => {
            let overflow = (exponent > 127 && mode.traps_overflow()).then_some(Trap::Overflow);
            (end.acc, end.rmr, trap)
                == (Word::from_parts(exponent, mantissa), Word::new(low_order), overflow)
        }
    }
}

/// The model does not say which way the last bit errs, nor judge the ends of the range.
fn is_quotient(a: Word, x: Word, quotient: Word, trap: Option<Trap>) -> bool {
    if (-(1 << 39)..1 << 39).contains(&x.mantissa()) {
        return (quotient, trap) == (a, Some(Trap::DivideByZero));
    }
    let exponent =
        a.exponent() - x.exponent() + 64 + i32::from(a.mantissa().abs() >= x.mantissa().abs());
    !(41..127).contains(&exponent) || trap.is_none() && exact::is_quotient(quotient, a, x, exponent)
}
