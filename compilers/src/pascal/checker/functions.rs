//! The standard functions.

use super::standard::Function;
use super::types::TypeId;
use super::{Checker, Value, external};
use crate::ir::{self, Binary, Expr, Unary};
use crate::pascal::ast::{self, Argument, Ident};
use crate::pascal::errors::{Code, FACTOR, STANDARD_FUNCTION};

const fn code(number: i8) -> Code {
    Code(STANDARD_FUNCTION, number)
}

impl Checker<'_> {
    pub(super) fn standard_function(
        &mut self,
        function: Function,
        name: Ident,
        arguments: &[Argument],
    ) -> Value {
        use Function::*;
        let arguments: Vec<_> = arguments.iter().map(|argument| self.plain(argument)).collect();
        let integer = |code| Value::new(code, TypeId::INTEGER);
        match (function, &arguments[..]) {
            (Eof | Eoln, [] | [_]) => {
                self.file_test(matches!(function, Eoln), arguments.first().copied())
            }
            (Abs | Sqr, [x]) => self.abs_or_sqr(function, x),
            (Elementary(function), [x]) => Value::new(
                self.value_of(x, TypeId::REAL, code(4)).unary(Unary::Function(function)),
                TypeId::REAL,
            ),
            (Round, [x]) if self.is_plain() => {
                let real = self.value_of(x, TypeId::REAL, code(4));
                integer(Expr::Call(self.library_call("NEAREST", [real])))
            }
            (Round, [x]) => integer(
                self.value_of(x, TypeId::REAL, code(4)).unary(Unary::Function(ir::Function::Round)),
            ),
            (Trunc, [x]) if self.is_1988() => integer(
                self.value_of(x, TypeId::REAL, code(4)).unary(Unary::Function(ir::Function::Floor)),
            ),
            (Trunc, [x]) => {
                integer(Expr::Call(external("trunc", [self.value_of(x, TypeId::REAL, code(4))])))
            }
            (Odd, [x]) => {
                Value::new(self.integer(x).binary(Binary::And, Expr::Integer(1)), TypeId::BOOLEAN)
            }
            (Chr, [x]) => Value::new(self.integer(x), TypeId::CHAR),
            (Ptr, [x]) => Value::new(self.integer(x), TypeId::ANY_POINTER),
            (Ref, [x]) => Value::new(self.variable(x, code(9)).address, TypeId::ANY_POINTER),
            (Ord | Step(_), [x]) => {
                let Value { code: word, ty } = self.expression(x);
                let is_countable = self.types.is_discrete(ty) || self.types.is_pointer(ty);
                match function {
                    Step(step) if is_countable => Value::new(word.plus(step), self.types.base(ty)),
                    Ord if is_countable
                        || self.types.is_set(ty) && !self.is_plain()
                        || self.fits(ty, TypeId::INTEGER, x.span) =>
                    {
                        integer(word)
                    }
                    _ => self.mistyped(
                        code(if ty == TypeId::REAL { 6 } else { 2 }),
                        x.span,
                        "a discrete value",
                        ty,
                    ),
                }
            }
            (Card, [x]) => {
                integer(self.value_of(x, TypeId::ANY_SET, code(2)).unary(Unary::CountOnes))
            }
            (Minel, [x]) => {
                integer(self.value_of(x, TypeId::ANY_SET, code(2)).unary(Unary::HighestOne))
            }
            (Shift, [x, count]) => {
                let Value { code: word, ty } = self.word(x, code(2));
                Value::new(
                    word.binary(Binary::ShiftRight, self.integer(count)),
                    self.types.base(ty),
                )
            }
            (Sel, [x, count, width]) => {
                let shifted =
                    self.word(x, code(2)).code.binary(Binary::ShiftRight, self.integer(count));
                integer(shifted.binary(Binary::And, self.bit_mask(width, code(5))))
            }
            _ => {
                let wanted = match function {
                    Shift => "two arguments",
                    Sel => "three arguments",
                    _ => "one argument",
                };
                let code = if arguments.is_empty() { Code(FACTOR, 9) } else { code(1) };
                self.error(code, name.span, format!("{} takes {wanted}", self.quote(name.span)))
            }
        }
    }

    /// Checks a value that may be of any type that takes one word.
    pub(super) fn word(&mut self, syntax: &ast::Expr, code: Code) -> Value {
        match self.expression(syntax) {
            value if self.types.is_one_word(value.ty) => value,
            value => self.mistyped(code, syntax.span, "a value of one word", value.ty),
        }
    }

    /// Gives a mask with as many ones at the low end of a word as the constant `width` says.
    pub(super) fn bit_mask(&mut self, width: &ast::Expr, code: Code) -> Expr {
        match self.value_of(width, TypeId::INTEGER, code).integer() {
            Some(bits @ 1..48) => Expr::Bits((1 << bits) - 1),
            _ => self.error(code, width.span, "the width must be a constant from 1 to 47").code,
        }
    }

    fn integer(&mut self, syntax: &ast::Expr) -> Expr {
        self.value_of(syntax, TypeId::INTEGER, code(5))
    }

    fn abs_or_sqr(&mut self, function: Function, syntax: &ast::Expr) -> Value {
        let value = self.expression(syntax);
        let Some(number) = self.types.number(value.ty) else {
            return self.mistyped(code(2), syntax.span, "a number", value.ty);
        };
        let result = if matches!(function, Function::Abs) {
            value.code.unary(Unary::Abs(number))
        } else {
            let mut setup = Vec::new();
            let factor = self.once(value.code, &mut setup);
            self.fitting(factor.clone().binary(Binary::Multiply(number), factor), syntax.span)
                .after(setup)
        };
        Value::new(result, self.types.base(value.ty))
    }
}
