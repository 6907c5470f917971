//! Arithmetic as inline code, specialised on the mode.
//!
//! The method is that of [`fast_alu`], which also takes the cases that the inline code declines,
//! and all of division.

use bezam_emu::besm6::fast_alu::{self, GUARD_BITS, UNGUARDED};
use bezam_emu::besm6::{Besm6, Group, Mode, Operation, Trap, Word, layout};
use cranelift_codegen::ir::types::I64;

use super::flow::Cursor;
use super::key::Reason;
use super::{FRACTION, MANTISSA};
use crate::builder::Path;
use crate::value::{Flag, Int};

const GUARD: i64 = GUARD_BITS as i64;

impl<'a> Cursor<'a, '_> {
    pub(super) fn arithmetic(&mut self, x: Int<'a>, group: Group) {
        use Operation::*;
        let (acc, rmr, mode) = (self.state.acc, self.state.rmr, self.node.key.mode);
        let (a, b) = (Number::from(acc), Number::from(x));
        let attempt = match self.node.instruction.opcode.operation() {
            Add => add(a, b, rmr, mode),
            Sub => add(a, b.negated(), rmr, mode),
            Rsub => add(a.negated(), b, rmr, mode),
            Amx => add(a.magnitude(), b.magnitude().negated(), rmr, mode),
            Avx => scale(
                Number { mantissa: b.mantissa.lt(0).select(-a.mantissa, a.mantissa), ..a },
                0.into(),
                mode,
            ),
            Mul => multiply(acc, x, rmr, mode),
            EaddX | EaddN => scale(a, b.exponent - 64, mode),
            EsubX | EsubN => scale(a, -b.exponent + 64, mode),
            _ => Attempt { acc, rmr, failed: Flag::Known(true) },
        };
        let (acc, rmr) = self.settle(attempt, x);
        self.set(group, acc, rmr);
    }

    /// YTA, which is arithmetic unless the group is the logical one.
    pub(super) fn read_low_order(&mut self, count: Int<'a>) {
        let (rmr, is_logical) = (self.state.rmr, self.state.group.eq(Group::Logical as i64));
        let low = Number { mantissa: rmr & FRACTION, ..Number::from(self.state.acc) };
        let scaled = scale(low, (count >> 41) - 64, self.node.key.mode);
        let attempt = Attempt {
            acc: is_logical.select(rmr, scaled.acc),
            rmr,
            failed: !is_logical & scaled.failed,
        };
        self.state.acc = self.settle(attempt, count).0;
    }

    /// The accumulator and low-order register, from the attempt or else from the host.
    fn settle(&self, attempt: Attempt<'a>, x: Int<'a>) -> (Int<'a>, Int<'a>) {
        let builder = self.builder;
        match attempt.failed {
            Flag::Known(false) => (attempt.acc, attempt.rmr),
            Flag::Known(true) => self.ask_host(x, Path::Common),
            failed => {
                let (slow, done) = (builder.block(Path::Rare, 0), builder.block(Path::Common, 2));
                builder.branch(failed, slow, done, &[attempt.acc, attempt.rmr]);
                builder.enter(slow);
                builder.jump(done, &<[_; 2]>::from(self.ask_host(x, Path::Rare)));
                let results = builder.enter(done);
                (results[0], results[1])
            }
        }
    }

    fn ask_host(&self, x: Int<'a>, path: Path) -> (Int<'a>, Int<'a>) {
        let builder = self.builder;
        let operation = Int::Known(self.node.instruction.opcode.operation() as i64);
        let reason = builder.call_host(
            evaluate as _,
            &[builder.machine(), operation, self.state.acc, x, self.state.rmr],
        );
        let mut after = self.branch();
        after.state.acc = builder.load(I64, layout::ACC, 0);
        after.state.rmr = builder.load(I64, layout::RMR, 0);

        let (trapped, done) = (builder.block(Path::Rare, 0), builder.block(path, 0));
        builder.branch(reason.ne(0), trapped, done, &[]);
        builder.enter(trapped);
        after.leave(self.node.key.next(), reason, 0.into());
        builder.enter(done);
        (after.state.acc, after.state.rmr)
    }
}

/// Leaves the results in the machine, and gives the reason for a trap, or 0.
extern "C" fn evaluate(
    machine: &mut Besm6,
    operation: Operation,
    acc: Word,
    x: Word,
    rmr: Word,
) -> u64 {
    let registers = &mut machine.registers;
    let outcome = fast_alu::evaluate(operation, acc, x, rmr, registers.mode);
    (registers.acc, registers.rmr) = (outcome.acc, outcome.rmr);
    match outcome.trap {
        None => 0,
        Some(Trap::DivideByZero) => Reason::DivideByZero as u64,
        Some(_) => Reason::Overflow as u64,
    }
}

/// Results that hold unless the inline code has `failed`.
struct Attempt<'a> {
    acc: Int<'a>,
    rmr: Int<'a>,
    failed: Flag<'a>,
}

#[derive(Clone, Copy)]
struct Number<'a> {
    mantissa: Int<'a>,
    exponent: Int<'a>,
}

impl<'a> From<Int<'a>> for Number<'a> {
    fn from(word: Int<'a>) -> Self {
        Self { mantissa: word << 23 >> 23, exponent: word >> 41 }
    }
}

impl Number<'_> {
    fn negated(self) -> Self {
        Self { mantissa: -self.mantissa, ..self }
    }

    fn magnitude(self) -> Self {
        Self { mantissa: self.mantissa.abs(), ..self }
    }
}

fn add<'a>(a: Number<'a>, b: Number<'a>, rmr: Int<'a>, mode: Mode) -> Attempt<'a> {
    // Without normalising the operands are nearly always integers, which share an exponent.
    if !mode.normalises() && a.exponent.known().is_none() && b.exponent.known().is_none() {
        let sum = a.mantissa + b.mantissa;
        let unusual = (sum + (1 << 40)).ushr(41) | (a.exponent ^ b.exponent);
        return Attempt {
            acc: a.exponent << 41 | sum & MANTISSA,
            rmr: 0.into(),
            failed: unusual.ne(0),
        };
    }

    let swap = a.exponent.lt(b.exponent);
    let (large, small) = (swap.select(b.mantissa, a.mantissa), swap.select(a.mantissa, b.mantissa));
    let distance = (a.exponent - b.exponent).abs();
    let high = (large << GUARD) + (small << GUARD >> distance.min(63));
    let is_far = distance.gt(40);
    let low = is_far.select(small >> (distance - 40).min(63), small << (-distance + 40)) & FRACTION;
    Guarded {
        high,
        low: high >> GUARD << 40 | low,
        exponent: swap.select(b.exponent, a.exponent),
        lost: is_far.select(small, low),
    }
    .finish(rmr, Flag::Known(false), mode)
}

fn multiply<'a>(acc: Int<'a>, x: Int<'a>, rmr: Int<'a>, mode: Mode) -> Attempt<'a> {
    let (a, b) = (Number::from(acc), Number::from(x));
    let low = a.mantissa * b.mantissa;
    // Normalising finds a zero product by itself.
    let is_zero = if mode.normalises() { Flag::Known(false) } else { acc.min(x).eq(0) };
    Guarded {
        high: (acc << 23).mul_high(x << 23),
        low,
        exponent: a.exponent + b.exponent - 64,
        lost: low & FRACTION,
    }
    .finish(rmr, is_zero, mode)
}

fn scale<'a>(a: Number<'a>, change: Int<'a>, mode: Mode) -> Attempt<'a> {
    Guarded {
        high: a.mantissa << GUARD,
        low: 0.into(),
        exponent: a.exponent + change,
        lost: 0.into(),
    }
    .finish(0.into(), Flag::Known(false), mode)
}

/// Two overlapping views of a result that is not yet normalised.
struct Guarded<'a> {
    /// The carry, the mantissa and the guard bits.
    high: Int<'a>,
    /// The 40 low-order bits, below at least the last bit of the mantissa.
    low: Int<'a>,
    exponent: Int<'a>,
    /// Not zero if the result is inexact.
    lost: Int<'a>,
}

impl<'a> Guarded<'a> {
    fn finish(self, rmr: Int<'a>, mut is_zero: Flag<'a>, mode: Mode) -> Attempt<'a> {
        let Self { high, low, exponent, lost } = self;
        let sign_changes = high ^ high << 1;
        let mut trouble = Int::Known(0);
        // 0 after a carry, 1 for a normal result.
        let shift = if mode.normalises() {
            let shift = (sign_changes | 1).leading_zeros();
            let unguarded = low & UNGUARDED as i64;
            trouble = shift.gt(GUARD + 1).select(unguarded, 0);
            is_zero = (high | unguarded).eq(0);
            shift
        } else {
            sign_changes.ushr(63) ^ 1
        };
        let exponent = exponent + 1 - shift;
        let mut mantissa = (high << shift).ushr(GUARD + 1);
        if mode.rounds() && lost.known() != Some(0) {
            let dropped = shift.eq(0).select(low & 1 << 40, 0);
            let entered = mantissa & ((Int::Known(1) << shift) - 1).ushr(1);
            mantissa = mantissa | ((lost | dropped).ne(0) & entered.eq(0)).select(1, 0);
        }
        let low_order =
            if low.known() == Some(0) { low } else { (low << shift).ushr(1) & FRACTION };
        Attempt {
            acc: is_zero.select(0, exponent << 41 | mantissa),
            rmr: is_zero.select(rmr & !FRACTION, low_order),
            failed: is_zero.select(0, trouble | exponent.ushr(7)).ne(0),
        }
    }
}
