//! Computes values in the accumulator, with the machine's stack for what has to wait.

use bezam_emu::besm6::{Operation, Register, Word};

use super::Generator;
use super::accumulator::Operand;
use super::registers::SCRATCH;
use crate::besm6::assembly::{Sum, integer};
use crate::ir::{Binary, Check, Expr, Number, Unary};

/// The exponent under which a mantissa is read as an integer.
const INTEGER_SCALE: Word = Word::from_parts(64 + 40, 0);
/// A product's exponent is the sum of two, less 64. This in one factor keeps it at zero.
pub(super) const PRODUCT_BIAS: Word = Word::from_parts(64, 0);

impl Generator<'_> {
    pub(super) fn value(&mut self, expression: &Expr) {
        if let Some(operand) = self.operand(expression) {
            return self.code.load(&operand);
        }
        match expression {
            Expr::Integer(_) | Expr::Real(_) | Expr::Bits(_) | Expr::Landmark(_) => {
                unreachable!("a constant is an operand")
            }
            Expr::Slot(..) | Expr::Data(_) | Expr::Register(_) | Expr::Offset { .. } => {
                self.load_address(expression)
            }
            Expr::Load(address) | Expr::LoadReal(address) => {
                let operand = self.computed_place(address);
                self.code.load(&operand);
            }
            Expr::Unary(operator, operand) => self.unary(*operator, operand),
            Expr::Binary(operator, left, right) => self.binary(*operator, left, right),
            Expr::Compare(..) | Expr::Within(..) | Expr::AndThen(..) | Expr::OrElse(..) => {
                self.truth(expression)
            }
            Expr::Checked(value, check, fault) => self.checked(value, *check, *fault, Some(0)),
            Expr::Index { value, low, length, fault } => {
                let length = self.index(value, low, length, *fault);
                self.code.apply(Operation::Add, &length);
            }
            Expr::Call(call) => self.call(call),
            Expr::Closure(routine) => self.closure(*routine),
            Expr::Resumption(label) => self.resumption(&super::label_name(*label)),
            Expr::Accumulator => {}
            Expr::After(statements, value) => {
                self.statements(statements);
                self.value(value);
            }
        }
    }

    /// Applies `operation` to two values. `reversed` does the same with the sides exchanged.
    pub(super) fn combine(
        &mut self,
        left: &Expr,
        right: &Expr,
        (operation, reversed): (Operation, Operation),
        mode: Option<Number>,
    ) {
        let (operand, is_reversed) = self.operands(left, right);
        mode.inspect(|&number| self.code.mode(number));
        self.code.apply(if is_reversed { reversed } else { operation }, &operand);
    }

    /// Leaves one value in the accumulator and gives the other, with whether that is the left one.
    pub(super) fn operands(&mut self, left: &Expr, right: &Expr) -> (Operand, bool) {
        if let Some(operand) = self.operand(right) {
            self.value(left);
            return (operand, false);
        }
        // A variable may be read late only if nothing on the right can change it.
        if let Some(operand) = self.operand(left).filter(|_| {
            self.optimise && (!matches!(left, Expr::Load(_) | Expr::LoadReal(_)) || is_pure(right))
        }) {
            self.value(right);
            return (operand, true);
        }
        self.value(left);
        self.code.push();
        self.value(right);
        (Operand::stack(), true)
    }

    fn unary(&mut self, operator: Unary, operand: &Expr) {
        self.value(operand);
        match operator {
            Unary::Negate(number) => {
                self.code.mode(number);
                self.code.immediate(Operation::Rsub, 0);
            }
            Unary::Abs(number) => {
                self.code.mode(number);
                self.code.immediate(Operation::Amx, 0);
            }
            Unary::ToReal => {
                self.code.with_constant(Operation::Aox, INTEGER_SCALE);
                self.code.mode(Number::Real);
                self.code.immediate(Operation::EaddN, 64);
            }
            Unary::Not => self.code.with_constant(Operation::Aex, integer(1)),
            Unary::Function(function) => {
                self.code.call(Sum::name(format!("rt/{function:?}").to_lowercase()));
            }
            Unary::CountOnes => self.code.immediate(Operation::Acx, 0),
            Unary::HighestOne => {
                self.code.immediate(Operation::Anx, 0);
                self.add_constant(-1);
            }
        }
    }

    pub(super) fn add_constant(&mut self, amount: i64) {
        if amount != 0 {
            self.code.mode(Number::Integer);
            self.code.with_constant(Operation::Add, integer(amount));
        }
    }

    fn binary(&mut self, operator: Binary, left: &Expr, right: &Expr) {
        use Operation::*;
        match (operator, left, right.integer()) {
            (Binary::Subtract(Number::Integer), Expr::Checked(value, check, fault), Some(low))
                if matches!(check, Check::Within(range) if range.low == low)
                    || matches!(check, Check::AtLeast(_) | Check::AtMost(_))
                        && low.unsigned_abs() < 1 << 38 =>
            {
                self.checked(value, *check, *fault, Some(low));
            }
            (Binary::Add(number), ..) => self.combine(left, right, (Add, Add), Some(number)),
            (Binary::Subtract(number), ..) => self.combine(left, right, (Sub, Rsub), Some(number)),
            (Binary::Multiply(Number::Real), ..) => {
                self.combine(left, right, (Mul, Mul), Some(Number::Real))
            }
            (Binary::Multiply(Number::Integer), ..) => self.multiply(left, right, true),
            (Binary::NaturalProduct, ..) => self.multiply(left, right, false),
            (Binary::Divide, ..) => {
                let divisor = self.in_order(left, right);
                self.code.mode(Number::Real);
                self.code.apply(Div, &divisor);
            }
            (Binary::Quotient, ..) => self.divide(left, right, true),
            (Binary::Remainder, ..) => self.divide(left, right, false),
            (Binary::TruncatedQuotient, ..) => self.truncating(left, right, true),
            (Binary::TruncatedRemainder, ..) => self.truncating(left, right, false),
            (Binary::ShortQuotient | Binary::ShortRemainder, _, divisor) => {
                let divisor = divisor.expect("a short division has a constant divisor");
                self.divide_short(left, divisor, operator == Binary::ShortQuotient)
            }
            (Binary::And, ..) => self.combine(left, right, (Aax, Aax), None),
            (Binary::Or, ..) => self.combine(left, right, (Aox, Aox), None),
            (Binary::Xor, ..) => self.combine(left, right, (Aex, Aex), None),
            (Binary::ShiftRight, _, Some(count)) => {
                self.value(left);
                self.code.immediate(Asn, 64 + count.clamp(-48, 48));
            }
            (Binary::ShiftRight, ..)
                if self.optimise
                    && self.operand(right).is_none()
                    && (left.is_constant() || is_pure(right))
                    && let Some(word) = self.operand(left) =>
            {
                self.value(right);
                self.code.naming(Ati, Register::ZERO, SCRATCH);
                self.code.load(&word);
                self.code.emit(Asn, SCRATCH, 64);
            }
            (Binary::ShiftRight, ..) => {
                let count = self.in_order(left, right);
                self.code.apply(Wtc, &count);
                self.code.immediate(Asn, 64);
            }
        }
    }

    /// Leaves the left value in the accumulator and gives the right one.
    fn in_order(&mut self, left: &Expr, right: &Expr) -> Operand {
        let (operand, is_reversed) = self.operands(left, right);
        if !is_reversed {
            return operand;
        }
        let cell = Operand::cell("rt/t");
        self.code.store(&cell);
        self.code.load(&operand);
        cell
    }

    /// The low 40 bits of the product come from the low-order register and its sign from the
    /// accumulator, so a product that is too large wraps around.
    pub(super) fn multiply(&mut self, left: &Expr, right: &Expr, is_signed: bool) {
        let factor = match (left.integer(), right.integer()) {
            (_, Some(factor)) => Some((left, factor)),
            (Some(factor), _) => Some((right, factor)),
            _ => None,
        };
        let operand = match factor {
            Some((value, factor)) => {
                self.value(value);
                self.code.constant(integer(factor) | PRODUCT_BIAS)
            }
            None => {
                let (operand, _) = self.operands(left, right);
                self.code.with_constant(Operation::Aox, PRODUCT_BIAS);
                operand
            }
        };
        let high = Operand::cell("rt/t");
        self.code.mode(Number::Integer);
        self.code.apply(Operation::Mul, &operand);
        if !is_signed {
            return self.code.immediate(Operation::Yta, 64);
        }
        self.code.store(&high);
        self.code.immediate(Operation::Yta, 64);
        self.code.apply(Operation::Aex, &high);
        self.code.with_constant(Operation::Aax, Word::FRACTION);
        self.code.apply(Operation::Aex, &high);
    }
}

/// Whether evaluating an expression is sure to store nothing. A large tree is not looked through,
/// since this is asked at each of its levels.
pub(super) fn is_pure(expression: &Expr) -> bool {
    let mut nodes = 0;
    !expression.any(&mut |part| {
        nodes += 1;
        nodes > 100 || part.acts()
    })
}
