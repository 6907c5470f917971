//! The additive and multiplicative groups: which inline code each operation gets, and what happens
//! to the cases that it declines.

use bezam_emu::besm6::{Division, Group, Operation, layout};
use cranelift_codegen::ir::types::I64;

use super::float::{Attempt, Doubt, GUARD, Guarded, Style, integer_sum};
use super::flow::Cursor;
use super::helpers::Helper;
use super::lazy::{Accumulator, LowOrder, Number, SPARE};
use super::state::State;
use super::{FRACTION, division};
use crate::emit::{Flag, Int};
use crate::guest::Cases;
use crate::options::Optimisation;

impl<'a> Cursor<'a, '_> {
    pub(super) fn arithmetic(&mut self, mut x: Accumulator<'a>, group: Group) {
        use Operation::*;
        let operation = self.node.instruction.opcode.operation();
        if operation == Div && self.node.key.division == Division::Hardware {
            // The host remembers quotients, which is far quicker than 42 steps of inline code.
            let [mantissa, exponent, rmr] = self.by_host(self.state, x);
            self.state.acc = Accumulator::Number(Number { mantissa, exponent });
            (self.state.rmr, self.state.group) = (LowOrder::Word(rmr), Int::Known(group as i64));
            return self.doubt(Doubt(exponent));
        }
        let style = self.style();
        let expects_integers = !style.mode.normalises()
            && self.has(Optimisation::IntegerSums)
            && !(style.is_wide && self.has(Optimisation::SideExits));
        let attempt = match operation {
            Add | Sub | Rsub if expects_integers => {
                integer_sum(operation, self.state.acc.word(), x.word())
            }
            _ => self.floating(operation, self.state.acc.number(), x.number()),
        };
        self.settle(attempt, x);
        self.state.group = Int::Known(group as i64);
    }

    /// YTA, which is arithmetic unless the group is the logical one.
    pub(super) fn read_low_order(&mut self, count: Accumulator<'a>) {
        let (rmr, is_logical) = (self.state.rmr.word(), self.state.group.eq(Group::Logical as i64));
        if let Flag::Known(true) = is_logical {
            self.state.acc = Accumulator::Word(rmr);
            return;
        }
        let exponent = self.state.acc.number().exponent + (count.number().exponent - 64);
        let fraction = (rmr & FRACTION) << GUARD;
        let mut attempt = Guarded::exact(fraction, exponent).finish(0.into(), self.style());
        if !self.node.key.mode.normalises() {
            // A fraction has no carry.
            let number = Number { mantissa: fraction << 1, exponent };
            (attempt.acc, attempt.doubt) = (Accumulator::Number(number), Doubt(exponent));
        }
        if !matches!(is_logical, Flag::Known(false)) {
            attempt.acc = Accumulator::Word(is_logical.select(rmr, attempt.acc.word()));
            attempt.doubt = Doubt(is_logical.select(0, attempt.doubt.0));
        }
        self.settle(Attempt { rmr: self.state.rmr, ..attempt }, count);
    }

    fn floating(&self, operation: Operation, a: Number<'a>, b: Number<'a>) -> Attempt<'a> {
        use Operation::*;
        let (style, top) = (self.style(), self.state.rmr.top());
        // With one bit of room, the mantissa +1 can be held.
        let (p, q) = (a.mantissa >> 1, b.mantissa >> 1);
        let sum = |p, q| Guarded::sum(p, a.exponent, q, b.exponent).finish(top, style);
        let scale = |mantissa, change| {
            Guarded::exact(mantissa, a.exponent + change).finish(0.into(), style)
        };
        match operation {
            Add => sum(p, q),
            Sub => sum(p, -q),
            Rsub => sum(-p, q),
            Amx => sum(p.abs(), -q.abs()),
            Mul => Guarded::product(a, b, style).finish(top, style),
            Div => {
                let (dividend, divisor) = (a.mantissa >> SPARE, b.mantissa >> SPARE);
                let (quotient, power) = division::quotient(self.builder, dividend, divisor);
                let exponent = a.exponent - b.exponent + 64 + power;
                let attempt = Guarded::exact(quotient << GUARD, exponent).finish(top, style);
                let is_not_normal = Doubt::if_negative(b.mantissa ^ (b.mantissa << 1) ^ -1);
                Attempt { doubt: attempt.doubt.or(is_not_normal), ..attempt }
            }
            Avx => scale(b.mantissa.lt(0).select(-p, p), 0.into()),
            EaddX | EaddN => scale(p, b.exponent - 64),
            _ => scale(p, Int::Known(64) - b.exponent),
        }
    }

    fn style(&self) -> Style {
        let (mode, habits) = (self.node.key.mode, self.node.habits);
        let meets_unnormalised = habits.meets_unnormalised || habits.cases == Cases::All;
        Style {
            mode,
            is_wide: habits.is_unusual(),
            normalises_factors: mode.normalises() && meets_unnormalised,
        }
    }

    /// Takes the results of the attempt. If it may often fail, the host makes up for it at once.
    fn settle(&mut self, attempt: Attempt<'a>, x: Accumulator<'a>) {
        let (builder, before) = (self.builder, self.state);
        (self.state.acc, self.state.rmr) = (attempt.acc, attempt.rmr);
        if self.node.habits.cases < Cases::All {
            return self.doubt(attempt.doubt);
        }
        let operation = self.node.instruction.opcode.operation();
        let Number { mantissa, exponent } = attempt.acc.number();
        let [mantissa, exponent, rmr] = builder.unless(
            attempt.doubt.is_confirmed(),
            [mantissa, exponent, Int::Known(-1)],
            || self.by_host(before, x),
        );
        self.state.acc = Accumulator::Number(Number { mantissa, exponent });
        match &mut self.state.rmr {
            _ if operation == Operation::Yta => {}
            LowOrder::Remainder { from_host, .. } => *from_host = rmr,
            other => *other = LowOrder::Word(rmr.lt(0).select(other.word(), rmr)),
        }
        self.doubt(Doubt(exponent));
    }

    /// The mantissa, the exponent and the low-order register as the host finds them. What it
    /// declines has a negative exponent.
    fn by_host(&self, mut before: State<'a>, mut x: Accumulator<'a>) -> [Int<'a>; 3] {
        let (builder, operation) = (self.builder, self.node.instruction.opcode.operation());
        let rmr = if operation == Operation::Yta { before.rmr.word() } else { before.rmr.top() };
        let (operation, mode) = (Int::Known(operation as i64), before.mode(builder));
        let arguments = [builder.machine(), operation, mode, before.acc.word(), x.word(), rmr];
        let acc = Number::from(builder.call_helper(Helper::Evaluate as usize, &arguments));
        [acc.mantissa, acc.exponent, builder.load(I64, layout::RMR, 0)]
    }
}
