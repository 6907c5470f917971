//! Lowers the standard procedures of ALGAMS (section 6).

use super::Lowerer;
use super::designators::Element;
use crate::algol::ast::{Expression, Kind};
use crate::algol::formats::algams::Format;
use crate::algol::model::{Layout, Operand, Type, Value};
use crate::ir::Expr;

/// A string, or an integer array from some element on. The second word is 0, or the array's end.
type Text = [Expr; 2];

impl<'a> Lowerer<'a> {
    pub(super) fn output(&mut self, actuals: &'a [Expression]) {
        let (channel, objects) = (self.channel(&actuals[0]), &actuals[2..]);
        let Some(text) = self.text_object(&actuals[1]) else { return };
        let format = self.known_text(&text[0]).map(|picture| Format::of(&picture));
        let problem = match (format, objects.len()) {
            (Some(Err(problem)), _) => Some(problem),
            (Some(Ok(Format::Layout)), 2..) => {
                Some("is a placement, and takes only the number of repetitions (6.3.1)")
            }
            (Some(Ok(Format::Number | Format::Logical | Format::Text)), 0) => {
                Some("is a format for objects, and none follow (6.3.1)")
            }
            _ => None,
        };
        if let Some(problem) = problem {
            self.refuse::<()>(actuals[1].span, problem);
            return;
        }
        let select = |this: &mut Self| {
            _ = this
                .library_call("SELECTFORMAT", [channel.clone(), text[0].clone(), text[1].clone()])
        };
        if objects.is_empty() {
            select(self);
            self.library_call("OUTPLACEMENT", [Expr::Integer(1)]);
        }
        for (place, object) in objects.iter().enumerate() {
            self.with_own_temporaries(|this| {
                let mut prepared = None;
                // The code that an object calls may itself have written, in another format.
                if this.has_effects(|this| {
                    prepared = this.output_object(object, format.and_then(Result::ok))
                }) || place == 0
                {
                    select(this);
                }
                match prepared {
                    Some(Object::Text(routine, text)) => _ = this.library_call(routine, text),
                    Some(Object::Values(operand)) => {
                        this.each_value(&operand, object.span, &mut |this, value| {
                            this.output_value(value, format.and_then(Result::ok), object);
                        })
                    }
                    None => {}
                }
            });
        }
    }

    pub(super) fn input(&mut self, actuals: &'a [Expression]) {
        let channel = self.channel(&actuals[0]);
        actuals[1..].iter().for_each(|object| {
            self.with_own_temporaries(|this| _ = this.input_object(channel.clone(), object))
        });
    }

    pub(super) fn text(&mut self, string: &'a Expression, start: &'a Expression) {
        let value = self.value(string);
        let string = self.convert(value, Type::String, None, string.span);
        let string = self.code.keep(string);
        if let Some([start, end]) = self.codes_from(start) {
            self.library_call("SPELL", [string, start, end]);
        }
    }

    pub(super) fn copy(&mut self, from: &'a Expression, to: &'a Expression) {
        let is_read = self.element_kind(from).is_some();
        let (outer, inner) = if is_read { (from, to) } else { (to, from) };
        let element = self.element(outer).filter(|element| element.is_external);
        let array = self
            .whole_quantity(inner)
            .filter(|(_, shape)| matches!(shape.layout, Layout::Array { is_external: false, .. }));
        match (element, array) {
            (Some(Element { address, end_of_array, ty, .. }), Some((start, shape)))
                if shape.ty() == Some(ty) =>
            {
                self.library_call(
                    "EXCHANGE",
                    [
                        address,
                        end_of_array,
                        start,
                        shape.size.clone(),
                        Expr::Integer(is_read.into()),
                    ],
                );
            }
            (Some(_), Some(_)) => {
                _ = self.error(to.span, "the two arrays of COPY must have one type (6.2.2)")
            }
            (None, _) => self.unsuitable(outer, "is not an element of an external array (6.2.2)"),
            (_, None) => self.unsuitable(inner, "is not the name of an array in core (6.2.2)"),
        }
    }

    pub(super) fn set_margins(&mut self, actuals: &'a [Expression]) {
        let values =
            self.values(actuals, |this, actual| Value::new(this.integer(actual), Type::Integer));
        self.library_call(
            "SETMARGINS",
            values.into_iter().map(|value| value.code).chain([Expr::Integer(1)]),
        );
    }

    pub(super) fn get_margins(&mut self, actuals: &'a [Expression]) {
        let channel = self.channel(&actuals[0]);
        for (number, actual) in (0..).zip(&actuals[1..]) {
            match self.actual_target(actual).map(|selected| selected.into_variable()) {
                Some(Ok(variable)) => {
                    let size =
                        self.library_call("MARGIN", [channel.clone(), Expr::Integer(number)]);
                    self.write(&variable, Value::new(size, Type::Integer), actual.span);
                }
                Some(Err(_)) => _ = self.needs_subscripts(actual.span),
                None => {}
            }
        }
    }

    fn channel(&mut self, actual: &'a Expression) -> Expr {
        let channel = self.integer(actual);
        self.code.keep(channel)
    }

    /// Reports an unsuitable parameter, unless its name has been reported already.
    fn unsuitable(&mut self, actual: &'a Expression, problem: &str) {
        if !self.is_unknown(actual) {
            self.refuse::<()>(actual.span, problem);
        }
    }

    fn codes_from(&mut self, actual: &'a Expression) -> Option<Text> {
        match self.element(actual) {
            Some(Element { address, end_of_array, ty: Type::Integer, is_external: false }) => {
                Some([address, end_of_array])
            }
            _ => {
                self.unsuitable(actual, "is not an element of an integer array in core (6.6)");
                None
            }
        }
    }

    fn text_object(&mut self, actual: &'a Expression) -> Option<Text> {
        if self.element_kind(actual).is_some() {
            return self.codes_from(actual);
        }
        let value = self.value(actual);
        if value.ty != Type::String {
            self.mistyped(
                actual.span,
                "a string, or the element of an array where one starts (6.3.1)",
                value.ty,
            );
            return None;
        }
        Some([self.code.keep(value.code), Expr::Integer(0)])
    }

    fn output_object(&mut self, object: &'a Expression, format: Option<Format>) -> Option<Object> {
        Some(match format {
            Some(Format::Text) => Object::Text("OUTTEXT", self.text_object(object)?),
            None if self.element_kind(object) == Some((Type::Integer, false)) => {
                Object::Text("OUTELEMENT", self.codes_from(object)?)
            }
            _ => Object::Values(self.operand(object)),
        })
    }

    fn output_value(&mut self, value: Value, format: Option<Format>, object: &Expression) {
        match (value.ty, format) {
            (Type::String, None) => self.library_call("OUTTEXT", [value.code, Expr::Integer(0)]),
            (Type::Boolean, None | Some(Format::Logical)) => {
                self.library_call("OUTLOGICAL", [value.code])
            }
            (ty, Some(Format::Logical)) => {
                self.mistyped(object.span, "a logical value for this format (6.3.4)", ty).code
            }
            (ty, _) if ty.is_number() => self.library_call("OUTNUMBER", [value.real()]),
            (ty, _) => self.mistyped(object.span, "a number for this format (6.3.3)", ty).code,
        };
    }

    fn input_object(&mut self, channel: Expr, object: &'a Expression) -> Option<()> {
        let kind = |ty: Type| {
            [Type::Integer, Type::Real, Type::Boolean]
                .iter()
                .position(|&kind| kind == ty)
                .map(|kind| Expr::Integer(kind as i64))
        };
        if self.element_kind(object) == Some((Type::Integer, false)) {
            let [start, end] = self.codes_from(object)?;
            self.library_call("INTEXT", [channel, start, end]);
            return Some(());
        }
        let (address, words, ty) = match self.actual_target(object)?.into_variable() {
            Ok(variable) => {
                (variable.address, Expr::Integer(self.words_of(variable.ty) as i64), variable.ty)
            }
            Err(_) => {
                let (address, shape) =
                    self.whole_quantity(object).filter(|(_, shape)| shape.kind() == Kind::Array)?;
                (address, shape.size.clone(), shape.ty()?)
            }
        };
        let kind = kind(ty)
            .or_else(|| self.refuse(object.span, "is not a number or a logical value (6.5.2)"))?;
        self.library_call("INGROUP", [channel, address, words, kind]);
        Some(())
    }
}

enum Object {
    /// A text, with the name of the library's routine that writes it.
    Text(&'static str, Text),
    Values(Operand),
}
