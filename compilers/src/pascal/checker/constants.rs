//! Literals and constants.

use bezam_emu::besm6::Word;

use super::scope::Entity;
use super::types::TypeId;
use super::{Checker, NIL, Value};
use crate::ir::Expr;
use crate::pascal::ast::{self, ExprKind};
use crate::pascal::errors::{Code, FACTOR, SCANNER};
use crate::pascal::token::Symbol;

impl Checker<'_> {
    /// `code` is the error for anything that is not a constant.
    pub(super) fn constant(&mut self, constant: &ast::Expr, code: Code) -> Value {
        let value = match &constant.kind {
            ExprKind::Name(name) => match self.look_up(*name, code) {
                Entity::Constant(value) => return value,
                Entity::Error => return Value::ERROR,
                _ => None,
            },
            ExprKind::Unary(sign, operand) => {
                let operand = self.constant(operand, code);
                Some(self.signed(*sign, operand, constant.span))
            }
            ExprKind::Binary(operator, _, left, right) => {
                let (left, right) = (self.constant(left, code), self.constant(right, code));
                if left.ty == TypeId::ERROR || right.ty == TypeId::ERROR {
                    return Value::ERROR;
                }
                arithmetic(*operator, &left, &right)
            }
            _ => Some(self.literal(constant)),
        };
        value
            .filter(|value| matches!(value.code, Expr::Integer(_) | Expr::Real(_) | Expr::Bits(_)))
            .unwrap_or_else(|| {
                self.error(
                    code,
                    constant.span,
                    format!("{} is not a constant", self.quote(constant.span)),
                )
            })
    }

    pub(super) fn literal(&mut self, literal: &ast::Expr) -> Value {
        match &literal.kind {
            ExprKind::Integer(word) => Value::new(word_constant(*word), TypeId::INTEGER),
            ExprKind::Real(value) => Value::new(Expr::Real(*value), TypeId::REAL),
            ExprKind::Nil => Value::new(Expr::Integer(NIL), TypeId::ANY_POINTER),
            ExprKind::String(codes) => match codes[..] {
                [] if self.is_late() => Value::new(Expr::Integer(0), TypeId::ALFA),
                [] => self.error(Code(FACTOR, 2), literal.span, "an empty string is not a value"),
                [code] => Value::new(Expr::Integer(code.into()), TypeId::CHAR),
                _ if codes.len() <= 6 => {
                    let unfilled = if self.is_late() { 6 - codes.len() } else { 0 };
                    Value::new(
                        word_constant(Word::new(pack(codes)[0] >> (8 * unfilled))),
                        TypeId::ALFA,
                    )
                }
                _ => self.error(
                    Code(SCANNER, 4),
                    literal.span,
                    "a string of more than six characters can only be written",
                ),
            },
            _ => Value::ERROR,
        }
    }
}

/// Six characters to a word, with zeros on the right of the last.
pub(super) fn pack(codes: &[u8]) -> Vec<u64> {
    Word::pack(codes, 0).map(Word::bits).collect()
}

/// The bits of a constant that is discrete or an ALFA.
pub(super) fn constant_bits(value: &Value) -> u64 {
    match value.code {
        Expr::Bits(bits) => bits,
        _ => Word::from_parts(0, value.code.integer().unwrap_or(0)).bits(),
    }
}

/// A word that is an integer is given as one, so that it can be folded and be a bound.
fn word_constant(word: Word) -> Expr {
    if word.exponent() == 0 { Expr::Integer(word.mantissa()) } else { Expr::Bits(word.bits()) }
}

fn arithmetic(operator: Symbol, left: &Value, right: &Value) -> Option<Value> {
    let integer = |value: &Value| value.code.integer().filter(|_| value.ty == TypeId::INTEGER);
    let (a, b) = (integer(left)?, integer(right)?);
    let result = match operator {
        Symbol::Plus => a.checked_add(b),
        Symbol::Minus => a.checked_sub(b),
        Symbol::Star => a.checked_mul(b),
        _ => a.checked_div(b),
    };
    let fits = |&result: &i64| Word::from_parts(0, result).mantissa() == result;
    Some(Value::new(Expr::Integer(result.filter(fits)?), TypeId::INTEGER))
}
