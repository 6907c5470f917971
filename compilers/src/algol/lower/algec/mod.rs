//! Lowers the strings of ALGEC (3.4), and the transfers between strings and other values (4.2.7).
//!
//! The library keeps a string in the heap for as long as the word that owns it points at it. Each
//! operation here has a word of its own for its result, and an assignment copies.

mod extensions;
mod repeats;

pub use self::repeats::Repeats;
use super::Lowerer;
use crate::algol::ast::Expression;
use crate::algol::formats::algec::Format;
use crate::algol::model::{Operand, Type, Value, Variable};
use crate::algol::token::Symbol;
use crate::ir::{Expr, Number, Relation};
use crate::source::Span;

impl<'a> Lowerer<'a> {
    /// Calls a routine that takes the owner of its result first.
    pub fn new_string(&mut self, routine: &str, arguments: impl IntoIterator<Item = Expr>) -> Expr {
        let owner = self.code.slot(1);
        self.library_call(routine, [owner.clone()].into_iter().chain(arguments));
        owner.load()
    }

    /// Gives a string as it is, or the second value of a logical or a formatted variable (5.1.3.2).
    pub fn string_value(&mut self, value: Value, span: Span) -> Expr {
        match (value.ty, value.format.clone()) {
            (Type::String | Type::Sensed, _) => value.code,
            (Type::Boolean, _) => self.new_string("PLAINTEXT", [value.real()]),
            (ty, Some(format)) if ty.is_number() => {
                self.new_string("NUMBERTEXT", [value.real(), format])
            }
            (ty, _) => {
                self.mistyped(span, "a string, or a variable with a format (4.2.7.3)", ty).code
            }
        }
    }

    /// Does the part of a conversion that has to do with strings. `format` is that of the variable.
    pub fn transfer(&mut self, value: Value, to: Type, format: Option<&Expr>, span: Span) -> Value {
        match (value.ty, to, format.cloned()) {
            (Type::Error, ..) => value,
            (_, Type::String, format) => {
                let string = self.string_value(value, span);
                Value::new(
                    format.map_or(string.clone(), |format| {
                        self.new_string("STRINGTEXT", [string, format])
                    }),
                    to,
                )
            }
            (Type::String | Type::Sensed, Type::Boolean, _) => {
                Value::new(self.library_call("TRUTH", [value.code]), to)
            }
            (Type::String, _, Some(format)) => {
                Value::new(self.library_call("NUMBERSENSE", [value.code, format]), Type::Either)
            }
            (Type::String | Type::Sensed, ..) if to.is_number() => {
                Value::new(self.library_call("PLAINNUMBER", [value.code]), Type::Either)
            }
            _ => value,
        }
    }

    pub fn string_operation(
        &mut self,
        operator: Symbol,
        (left, left_span): (Value, Span),
        (right, span): (Value, Span),
    ) -> Value {
        let string = |code| Value::new(code, Type::String);
        let right = self.string_value(right, span);
        if operator == Symbol::Join {
            let left = self.string_value(left, left_span);
            return string(self.new_string("JOIN", [left, right]));
        }
        let Ok(kind) = self.kind_of_format(&right, span) else { return Value::ERROR };
        match (operator, left.ty, kind) {
            (Symbol::Text, Type::Sensed, None | Some(Format::Number)) => {
                string(self.new_string("SENSEDTEXT", [left.code, right]))
            }
            (Symbol::Text, ty, None | Some(Format::Number)) if ty.is_number() => {
                string(self.new_string("NUMBERTEXT", [left.real(), right]))
            }
            (Symbol::Text, ty, Some(Format::Number)) => {
                self.mistyped(left_span, "a number for this format (3.4.5)", ty)
            }
            (Symbol::Text, ..) => {
                let left = self.string_value(left, left_span);
                string(self.new_string("STRINGTEXT", [left, right]))
            }
            _ => {
                let arguments = [self.string_value(left, left_span), right.clone()];
                match kind {
                    Some(Format::Number) => {
                        Value::new(self.library_call("NUMBERSENSE", arguments), Type::Either)
                    }
                    Some(Format::String) => string(self.new_string("STRINGSENSE", arguments)),
                    None => Value {
                        format: Some(self.code.keep(right)),
                        ..Value::new(self.new_string("ANYSENSE", arguments), Type::Sensed)
                    },
                }
            }
        }
    }

    pub fn compare_strings(
        &mut self,
        relation: Relation,
        left: (Value, Span),
        right: (Value, Span),
    ) -> Value {
        let (texts, span) = ([left.0.code.clone(), right.0.code.clone()], right.1);
        let as_strings = |this: &mut Self| {
            Value::new(
                this.library_call("COMPARE", texts).compare(
                    relation,
                    Number::Integer,
                    Expr::Integer(0),
                ),
                Type::Boolean,
            )
        };
        // Two results of `sense` are numbers if the run finds a number format.
        let (Type::Sensed, Type::Sensed, Some(format)) =
            (left.0.ty, right.0.ty, left.0.format.clone())
        else {
            return as_strings(self);
        };
        let is_numerical = self.library_call("ISNUMBERFORMAT", [format]);
        let branches = [
            self.apart(|this| this.compare_numbers(relation, left, right)),
            self.apart(as_strings),
        ];
        self.choose(is_numerical, branches, span)
    }

    /// Evaluates the format of a declaration, for as long as the block lasts.
    pub fn declared_format(&mut self, expression: &'a Expression, ty: Type) -> Option<Expr> {
        let value = match self.format_operand(expression) {
            Operand::Single(value) => value,
            Operand::Many(_) => self.needs_subscripts(expression.span),
        };
        let string = self.string_value(value, expression.span);
        let wanted = match ty {
            Type::Boolean => {
                return self.refuse(
                    expression.span,
                    "cannot be the format of a logical variable, which has none (5.1.3.2)",
                );
            }
            Type::String => Format::String,
            _ => Format::Number,
        };
        match self.kind_of_format(&string, expression.span).ok()? {
            Some(kind) if kind == wanted => Some(string),
            Some(_) => self.refuse(
                expression.span,
                &format!("is not a format for {} (5.1.3.2)", ty.described()),
            ),
            None => {
                let format = self.new_string("ASSIGN", [string]);
                self.library_call(
                    if wanted == Format::Number { "TAKEPICTURE" } else { "FORMATWIDTH" },
                    [format.clone()],
                );
                Some(format)
            }
        }
    }

    /// A formatted string that has not been given a value still has its positions.
    pub fn fill_if_unset(&mut self, variable: &Variable) {
        if let (Type::String, Some(format)) = (variable.ty, &variable.format) {
            let is_unset = variable.address.clone().load().compare(
                Relation::Equal,
                Number::Integer,
                Expr::Integer(0),
            );
            self.when(is_unset, |this| {
                _ = this.library_call(
                    "STRINGTEXT",
                    [variable.address.clone(), Expr::Integer(0), format.clone()],
                )
            });
        }
    }

    /// Gives the kind of a constant format. `Err` means that it is none, which has been reported.
    fn kind_of_format(&mut self, format: &Expr, span: Span) -> Result<Option<Format>, ()> {
        let kind = self.known_text(format).map(|text| Format::of(&text)).transpose();
        kind.map_err(|problem| {
            _ = self.error(span, format!("{} is not a format: {problem} (2.7)", self.quote(span)))
        })
    }
}
