//! Lowers formats whose repeats are expressions (2.7.3).
//!
//! The library takes only numbers as repeats, so their values are put into the text first. A
//! quotation that is not written as a format may still become one, by way of a variable or a
//! parameter. It keeps its address when it is assigned, and by that it is known again when it is used.

use bezam_emu::besm6::gost;

use crate::algol::ast::{Expression, Form, Kind};
use crate::algol::formats::algec::Format;
use crate::algol::lower::{Context, Lowerer};
use crate::algol::model::{Entity, Operand, ScopeId, Type, Value};
use crate::ir::{Callee, Data, Expr, Number, Relation, RoutineId};
use crate::source::Span;

#[derive(Default)]
pub struct Repeats<'a> {
    is_in_format: bool,
    /// The quotations that may become formats, each with its address.
    candidates: Vec<(Expr, Span, &'a [Expression], ScopeId)>,
    /// The routine that looks for them, and the word with the format that it works on.
    finder: Option<(RoutineId, Expr)>,
}

impl<'a> Lowerer<'a> {
    /// Evaluates the right operand of `text` or `sense`, or a declared format.
    pub fn format_operand(&mut self, expression: &'a Expression) -> Operand {
        if let Form::Quotation(inner, repeats) = &expression.form {
            return Operand::Single(Value::new(
                self.with_values_of_repeats(*inner, repeats),
                Type::String,
            ));
        }
        let outer = std::mem::replace(&mut self.repeats.is_in_format, true);
        let operand = self.operand(expression);
        self.repeats.is_in_format = outer;
        match operand {
            Operand::Single(Value { code, ty: Type::String, .. })
                if !matches!(code, Expr::Data(_)) =>
            {
                let (finder, format) = self.repeats.finder.take().map_or_else(
                    || (None, self.code.slot(1)),
                    |(finder, format)| (Some(finder), format),
                );
                self.code.store(&format, code);
                let finder =
                    finder.unwrap_or_else(|| self.new_routine("helper", expression.span, None));
                self.code.call(Callee::Routine(finder));
                self.repeats.finder = Some((finder, format.clone()));
                Operand::Single(Value::new(self.code.keep(format.load()), Type::String))
            }
            other => other,
        }
    }

    pub fn quotation_with_repeats(&mut self, inner: Span, repeats: &'a [Expression]) -> Expr {
        let text: Vec<_> = pieces(inner, repeats)
            .map(|piece| self.source().slice(piece).chars().map(gost::fold).collect::<String>())
            .collect();
        let is_plain = repeats.iter().all(|repeat| self.is_plain_arithmetic(repeat));
        if is_plain && self.repeats.is_in_format {
            return self.with_values_of_repeats(inner, repeats);
        }
        let codes = self.symbols(inner);
        let address = self.code.add_data(Data::Constant(self.packed(&codes)));
        if is_plain && Format::of(&text.join("1")).is_ok() {
            self.repeats.candidates.push((address.clone(), inner, repeats, self.scopes.current));
        }
        address
    }

    /// Fills the routine that finds the quotations, once they are all known.
    pub fn finish_repeats(&mut self) {
        let Some((finder, format)) = self.repeats.finder.clone() else { return };
        self.fill(finder, Context::default(), |this| {
            for (address, inner, repeats, scope) in std::mem::take(&mut this.repeats.candidates) {
                this.mark_line(inner);
                this.when(
                    format.clone().load().compare(Relation::Equal, Number::Integer, address),
                    |this| {
                        let text =
                            this.within(scope, |this| this.with_values_of_repeats(inner, repeats));
                        this.code.store(&format, text);
                    },
                );
            }
        });
    }

    fn with_values_of_repeats(&mut self, inner: Span, repeats: &'a [Expression]) -> Expr {
        let pieces: Vec<_> = pieces(inner, repeats).map(|piece| self.symbols(piece)).collect();
        let pieces: Vec<_> =
            pieces.iter().map(|codes| self.code.constant_data(self.packed(codes))).collect();
        let counts =
            self.values(repeats, |this, repeat| Value::new(this.integer(repeat), Type::Integer));
        let join = |text, (count, piece): (Value, &Expr)| {
            self.new_string("WITHREPEAT", [text, count.code, piece.clone()])
        };
        counts.into_iter().zip(&pieces[1..]).fold(pieces[0].clone(), join)
    }

    /// Tells whether it is made of integers and simple integer variables, and so means something here.
    fn is_plain_arithmetic(&mut self, expression: &'a Expression) -> bool {
        use crate::algol::token::Symbol::{Minus, Plus, Quotient, Times};
        match &expression.form {
            Form::Integer(_) => true,
            Form::Bracketed(inner) | Form::Prefix(Plus | Minus, inner) => {
                self.is_plain_arithmetic(inner)
            }
            Form::Infix(Plus | Minus | Times | Quotient, left, right) => {
                self.is_plain_arithmetic(left) && self.is_plain_arithmetic(right)
            }
            _ => match expression
                .identifier()
                .and_then(|name| self.scopes.meaning(&name.name))
                .cloned()
            {
                Some(Entity::Data(_, shape)) => {
                    shape.kind() == Kind::Variable && shape.ty() == Some(Type::Integer)
                }
                Some(Entity::Formal(_, ty)) => ty == Type::Integer,
                Some(Entity::Substituted(actual, scope)) => {
                    self.within(scope, |this| this.is_plain_arithmetic(actual))
                }
                _ => false,
            },
        }
    }
}

/// Gives the text before each repeat, and that after the last.
fn pieces(inner: Span, repeats: &[Expression]) -> impl Iterator<Item = Span> {
    let starts = [inner.start].into_iter().chain(repeats.iter().map(|repeat| repeat.span.end));
    let ends = repeats.iter().map(|repeat| repeat.span.start).chain([inner.end]);
    starts.zip(ends).map(|(start, end)| Span { start, end })
}
