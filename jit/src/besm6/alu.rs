//! Arithmetic as inline code, specialised on the mode.
//!
//! The method is that of [`fast_alu`]. What the inline code declines goes to the interpreter, or,
//! where that is known to happen, to the host's own code, as does all of division.

use bezam_emu::besm6::fast_alu::{self, GUARD_BITS};
use bezam_emu::besm6::{Besm6, Group, Mode, Operation, Trap, Word, layout};
use cranelift_codegen::ir::types::I64;

use super::FRACTION;
use super::flow::Cursor;
use super::key::Reason;
use super::lazy::{Accumulator, LowOrder, Number, SPARE, Tail};
use crate::Optimisation;
use crate::builder::Path;
use crate::value::{Flag, Int};

const GUARD: i64 = GUARD_BITS as i64;
const SIGN: i64 = 1 << 40;

impl<'a> Cursor<'a, '_> {
    /// Returns whether control goes on.
    pub(super) fn arithmetic(&mut self, x: Int<'a>, group: Group) -> bool {
        use Operation::*;
        let (operation, mode) = (self.node.instruction.opcode.operation(), self.node.key.mode);
        let style = self.style();
        let expects_integers =
            !mode.normalises() && self.has(Optimisation::IntegerSums) && !self.expects_unusual();
        let attempt = match operation {
            Add | Sub | Rsub if expects_integers => {
                integer_sum(operation, self.state.acc.word(), x)
            }
            Div => Attempt {
                acc: self.state.acc,
                rmr: self.state.rmr,
                failures: [Flag::Known(true); 2],
            },
            _ => {
                let (a, b, top) = (self.state.acc.number(), Number::from(x), self.state.rmr.top());
                // With one bit of room, the mantissa +1 can be held.
                let (p, q) = (a.mantissa >> 1, b.mantissa >> 1);
                let scale = |mantissa, change| {
                    Guarded::exact(mantissa, a.exponent + change).finish(0.into(), style)
                };
                match operation {
                    Add => add(p, a.exponent, q, b.exponent).finish(top, style),
                    Sub => add(p, a.exponent, -q, b.exponent).finish(top, style),
                    Rsub => add(-p, a.exponent, q, b.exponent).finish(top, style),
                    Amx => add(p.abs(), a.exponent, -q.abs(), b.exponent).finish(top, style),

                    Mul => multiply(a, b, mode).finish(top, style),
                    Avx => scale(b.mantissa.lt(0).select(-p, p), 0.into()),
                    EaddX | EaddN => scale(p, b.exponent - 64),
                    _ => scale(p, Int::Known(64) - b.exponent),
                }
            }
        };
        let goes_on = self.settle(attempt, x);
        self.state.group = Int::Known(group as i64);
        goes_on
    }

    /// YTA, which is arithmetic unless the group is the logical one.
    pub(super) fn read_low_order(&mut self, count: Int<'a>) -> bool {
        let (rmr, is_logical) = (self.state.rmr.word(), self.state.group.eq(Group::Logical as i64));
        let exponent = self.state.acc.number().exponent + ((count >> 41) - 64);
        let mut attempt =
            Guarded::exact((rmr & FRACTION) << GUARD, exponent).finish(0.into(), self.style());
        if !matches!(is_logical, Flag::Known(false)) {
            attempt.acc = Accumulator::Word(is_logical.select(rmr, attempt.acc.word()));
            attempt.failures = attempt.failures.map(|failure| failure & !is_logical);
        }
        self.settle(Attempt { rmr: self.state.rmr, ..attempt }, count)
    }

    fn style(&self) -> Style {
        Style { mode: self.node.key.mode, expects_zero: self.node.habits.is_unusual }
    }

    /// Takes the results from the attempt, or else from the interpreter or the host.
    fn settle(&mut self, attempt: Attempt<'a>, x: Int<'a>) -> bool {
        let builder = self.builder;
        let operation = self.node.instruction.opcode.operation();
        if operation == Operation::Div {
            let results = self.ask_host(x, Path::Common);
            self.take_words(results);
        } else if self.node.habits.is_unusual {
            let done = builder.block(Path::Common, 2);
            let offer = |mut attempt: Attempt<'a>, path| {
                let (otherwise, [first, second]) = (builder.block(path, 0), attempt.failures);
                builder.branch(
                    first | second,
                    otherwise,
                    done,
                    &[attempt.acc.word(), attempt.rmr.word()],
                );
                builder.enter(otherwise);
            };
            let mode = self.node.key.mode;
            if operation == Operation::Mul && mode.normalises() {
                offer(attempt, Path::Common);
                offer(
                    multiply_integers(
                        self.state.acc.number(),
                        x.into(),
                        self.state.rmr.top(),
                        self.style(),
                    ),
                    Path::Rare,
                );
            } else {
                offer(attempt, Path::Rare);
            }
            builder.jump(done, &self.ask_host(x, Path::Rare));
            let results = builder.enter(done);
            self.take_words([results[0], results[1]]);
        } else {
            let leave = || {
                let mut before = self.at_start();
                // The interpreter is about to overwrite the rest.
                if operation != Operation::Yta {
                    before.state.rmr = LowOrder::Word(before.state.rmr.top());
                }
                before.leave_unexecuted(Reason::Interpret);
            };
            if !builder.fork_any(&attempt.failures, leave) {
                return false;
            }
            (self.state.acc, self.state.rmr) = (attempt.acc, attempt.rmr);
        }
        true
    }

    fn take_words(&mut self, [acc, rmr]: [Int<'a>; 2]) {
        (self.state.acc, self.state.rmr) = (Accumulator::Word(acc), LowOrder::Word(rmr));
    }

    fn ask_host(&self, x: Int<'a>, path: Path) -> [Int<'a>; 2] {
        let builder = self.builder;
        let mut after = self.branch();
        let operation = Int::Known(self.node.instruction.opcode.operation() as i64);
        let arguments =
            [builder.machine(), operation, after.state.acc.word(), x, after.state.rmr.word()];
        let reason = builder.call_host(evaluate as _, &arguments);
        let results = [layout::ACC, layout::RMR].map(|offset| builder.load(I64, offset, 0));
        after.take_words(results);

        let (trapped, done) = (builder.block(Path::Rare, 0), builder.block(path, 0));
        builder.branch(reason.ne(0), trapped, done, &[]);
        builder.enter(trapped);
        after.leave(self.node.key.next(), reason, 0.into());
        builder.enter(done);
        results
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
    let division = machine.division();
    let registers = &mut machine.registers;
    let outcome = fast_alu::evaluate_with(operation, acc, x, rmr, registers.mode, division);
    (registers.acc, registers.rmr) = (outcome.acc, outcome.rmr);
    match outcome.trap {
        None => 0,
        Some(Trap::DivideByZero) => Reason::DivideByZero as u64,
        Some(_) => Reason::Overflow as u64,
    }
}

/// What the inline code is made for.
#[derive(Clone, Copy)]
struct Style {
    mode: Mode,
    /// Otherwise a normalised result of zero is a failure, and the code is shorter.
    expects_zero: bool,
}

/// Results that hold unless one of the `failures` does.
struct Attempt<'a> {
    acc: Accumulator<'a>,
    rmr: LowOrder<'a>,
    failures: [Flag<'a>; 2],
}

fn integer_sum<'a>(operation: Operation, acc: Int<'a>, x: Int<'a>) -> Attempt<'a> {
    let mantissa = |word: Int<'a>| word << SPARE >> SPARE;
    // With its sign inverted a mantissa is a plain binary number, so a carry shows in the exponent.
    let sum = match operation {
        Operation::Add => (acc ^ SIGN) + mantissa(x),
        Operation::Sub => (acc ^ SIGN) - mantissa(x),
        _ => (x ^ SIGN) - mantissa(acc),
    };
    let failed = (sum ^ acc | acc ^ x).ushr(41).ne(0);
    Attempt {
        acc: Accumulator::Word(sum ^ SIGN),
        rmr: LowOrder::Word(0.into()),
        failures: [failed, Flag::Known(false)],
    }
}

/// The mantissas have [`GUARD`] bits below them.
fn add<'a>(a: Int<'a>, a_exponent: Int<'a>, b: Int<'a>, b_exponent: Int<'a>) -> Guarded<'a> {
    let swap = a_exponent.lt(b_exponent);
    let (large, small) = (swap.select(b, a), swap.select(a, b));
    let exponent = swap.select(b_exponent, a_exponent);
    let distance = exponent - swap.select(a_exponent, b_exponent);
    let sum = large + (small >> distance.min(63));
    Guarded {
        high: sum,
        tail: Tail::Sum { sum, small: small >> GUARD, distance },
        exponent,
        is_zero: Flag::Known(false),
    }
}

fn multiply<'a>(a: Number<'a>, b: Number<'a>, mode: Mode) -> Guarded<'a> {
    let is_zero = match mode.normalises() {
        // Normalising finds a zero product by itself.
        true => Flag::Known(false),
        false => (a.mantissa | a.exponent).eq(0).select(0, b.mantissa | b.exponent).eq(0),
    };
    let high = a.mantissa.mul_high(b.mantissa);
    Guarded {
        high,
        tail: Tail::Product(a.mantissa, b.mantissa),
        exponent: a.exponent + (b.exponent - 64),
        is_zero,
    }
}

/// A normalised product that fits into a mantissa whole, as that of two integers does.
fn multiply_integers<'a>(a: Number<'a>, b: Number<'a>, top: Int<'a>, style: Style) -> Attempt<'a> {
    let whole = Tail::Product(a.mantissa, b.mantissa).bits();
    let mut attempt =
        Guarded::exact(whole << GUARD, a.exponent + b.exponent - 64 - 40).finish(top, style);
    let high = a.mantissa.mul_high(b.mantissa);
    attempt.failures[1] = attempt.failures[1] | (high + (1 << (GUARD - 1))).ushr(GUARD).ne(0);
    attempt
}

/// A result that is not yet normalised.
struct Guarded<'a> {
    /// The carry, the mantissa and the guard bits.
    high: Int<'a>,
    tail: Tail<'a>,
    exponent: Int<'a>,
    /// The result is machine zero, whatever the mode.
    is_zero: Flag<'a>,
}

impl<'a> Guarded<'a> {
    fn exact(high: Int<'a>, exponent: Int<'a>) -> Self {
        Self { high, tail: Tail::Zero, exponent, is_zero: Flag::Known(false) }
    }

    /// `top` is the top of the old low-order register.
    fn finish(self, top: Int<'a>, Style { mode, expects_zero }: Style) -> Attempt<'a> {
        let Self { high, tail, exponent, mut is_zero } = self;
        let sign_changes = high ^ (high + high);
        // The shift is 0 after a carry, and 1 for a normal result.
        let (shift, is_beyond) = match (mode.normalises(), expects_zero) {
            (false, _) => (1.into(), sign_changes.lt(0)),
            (true, false) => {
                let shift = sign_changes.leading_zeros();
                let limit = if matches!(tail, Tail::Zero) { 63 } else { GUARD + 1 };
                (shift, shift.gt(limit))
            }
            (true, true) => {
                is_zero = high.eq(0);
                let shift = sign_changes.leading_zeros();
                (shift, self.needs_unguarded_bits(shift))
            }
        };
        let exponent = is_zero
            .select(0, if shift.known() == Some(1) { exponent } else { exponent + 1 - shift });
        let mut mantissa = high << shift & -1 << SPARE;
        if mode.rounds() && !matches!(tail, Tail::Zero) {
            mantissa = mantissa | self.rounding(mantissa, shift);
        }
        Attempt {
            acc: Accumulator::Number(Number { mantissa, exponent }),
            rmr: LowOrder::Remainder { tail, shift, kept: is_zero.select(top, 0) },
            failures: [exponent.above(127), is_beyond],
        }
    }

    /// Whether normalising by `shift` might bring in bits that lie below the guard bits.
    fn needs_unguarded_bits(&self, shift: Int<'a>) -> Flag<'a> {
        let unguarded = match self.tail {
            Tail::Zero => return Flag::Known(false),
            Tail::Sum { small, distance, .. } => distance.gt(GUARD).select(small, 0),
            Tail::Product(a, b) => a.eq(0).select(0, b),
        };
        shift.gt(GUARD + 1).select(unguarded, 0).ne(0)
    }

    /// The last bit of a mantissa, if the result is inexact and no one has entered from below.
    fn rounding(&self, mantissa: Int<'a>, shift: Int<'a>) -> Int<'a> {
        let lost = match self.tail {
            // Bits are lost unless shifting the mantissa back restores it.
            Tail::Sum { small, distance, .. } => {
                distance.gt(40).select(small, small ^ small >> distance << distance)
            }
            other => other.bits() & FRACTION,
        };
        let dropped = shift.eq(0).select(self.high & 1 << GUARD, 0);
        let entered = mantissa.ushr(SPARE) & ((Int::Known(1) << shift) - 1).ushr(1);
        entered.eq(0).select(lost | dropped, 0).ne(0).select(1 << SPARE, 0)
    }
}
