//! Literals and constants.

use bezam_emu::besm6::Word;

use super::scope::Entity;
use super::types::TypeId;
use super::{Checker, NIL, Value};
use crate::ir::{Data, Expr};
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
            ExprKind::Parenthesised(inner) => return self.constant(inner, code),
            ExprKind::Refused => return Value::ERROR,
            ExprKind::String(_) => return self.literal(constant),
            ExprKind::Call(..) | ExprKind::Set(_) | ExprKind::Unary(Symbol::Not, _) => {
                Some(self.expression(constant))
            }
            ExprKind::Index(..) | ExprKind::Field(..) | ExprKind::Dereference(_) => None,
            ExprKind::Unary(sign, operand) => {
                let operand = self.constant(operand, code);
                Some(self.signed(*sign, operand, constant.span))
            }
            ExprKind::Binary(operator, _, left, right) => {
                let (left, right) = (self.constant(left, code), self.constant(right, code));
                if left.ty == TypeId::ERROR || right.ty == TypeId::ERROR {
                    return Value::ERROR;
                }
                match self.is_plain() {
                    true => plain_arithmetic(*operator, &left, &right),
                    false => arithmetic(*operator, &left, &right),
                }
            }
            _ => Some(self.literal(constant)),
        };
        value
            .filter(|value| {
                matches!(value.code, Expr::Integer(_) | Expr::Real(_) | Expr::Bits(_))
                    || self.constant_words(value).is_some()
            })
            .unwrap_or_else(|| {
                self.error(
                    code,
                    constant.span,
                    format!("{} is not a constant", self.quote(constant.span)),
                )
            })
    }

    /// The words of a constant string or set of plain Pascal.
    pub(super) fn constant_words(&self, value: &Value) -> Option<&[u64]> {
        let Expr::Load(address) = &value.code else { return None };
        let Expr::Data(id) = **address else { return None };
        if let Data::Constant(words) = &self.data[id.0] { Some(words) } else { None }
    }

    pub(super) fn literal(&mut self, literal: &ast::Expr) -> Value {
        match &literal.kind {
            ExprKind::Integer(word) => Value::new(word_constant(*word), TypeId::INTEGER),
            ExprKind::Real(value) => Value::new(Expr::Real(*value), TypeId::REAL),
            ExprKind::Nil => Value::new(Expr::Integer(NIL), TypeId::ANY_POINTER),
            ExprKind::String(codes) if self.is_plain() && codes.len() != 1 => {
                self.string(codes.iter().map(|&code| code.into()).collect())
            }
            ExprKind::String(codes) => match codes[..] {
                [] if self.is_1988() => Value::new(Expr::Integer(0), TypeId::ALFA),
                [] => self.error(Code(FACTOR, 2), literal.span, "an empty string is not a value"),
                [code] => {
                    self.signs.has_end_of_message |= code == 0o377;
                    Value::new(Expr::Integer(code.into()), TypeId::CHAR)
                }
                _ if codes.len() <= 6 => {
                    self.signs.has_short_alfa |= codes.len() < 6;
                    let unfilled = if self.is_1988() { 6 - codes.len() } else { 0 };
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
        Symbol::Slash | Symbol::Div => a.checked_div(b),
        Symbol::Mod => a.checked_rem_euclid(b),
        _ => None,
    };
    let fits = |&result: &i64| Word::from_parts(0, result).mantissa() == result;
    Some(Value::new(Expr::Integer(result.filter(fits)?), TypeId::INTEGER))
}

/// Plain Pascal also computes with reals, and its `/` always gives one.
fn plain_arithmetic(operator: Symbol, left: &Value, right: &Value) -> Option<Value> {
    let real = |value: &Value| match (&value.code, value.ty) {
        (&Expr::Integer(number), TypeId::INTEGER) => Some(number as f64),
        (&Expr::Real(number), _) => Some(number),
        _ => None,
    };
    if operator != Symbol::Slash && ![left.ty, right.ty].contains(&TypeId::REAL) {
        return arithmetic(operator, left, right);
    }
    let (a, b) = (real(left)?, real(right)?);
    let result = match operator {
        Symbol::Plus => a + b,
        Symbol::Minus => a - b,
        Symbol::Star => a * b,
        Symbol::Slash if b != 0.0 => a / b,
        _ => return None,
    };
    Word::from_f64(result).map(|_| Value::new(Expr::Real(result), TypeId::REAL))
}
