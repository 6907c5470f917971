//! Lowers `LIBRARY`, which calls the routines in assembly that the user supplies.
//!
//! A routine gets the address of a block in the accumulator. Its first word is the address for the
//! value. Then each parameter has two: its address, and the number of its words.

use super::Lowerer;
use crate::algol::Dialect;
use crate::algol::ast::{Expression, Form};
use crate::algol::model::{Layout, Located, Operand, Type, Value};
use crate::ir::{Call, Callee, Expr, Statement};
use crate::source::Span;

impl<'a> Lowerer<'a> {
    pub(super) fn library_routine(
        &mut self,
        name: &'a Expression,
        actuals: &'a [Expression],
    ) -> Option<Value> {
        let (name, scope) = self.scopes.unsubstituted(name);
        let Form::Quotation(inner, _) = name.form else {
            return Some(self.error(name.span, "expected the name of the routine, in quotes"));
        };
        let text: String =
            self.within(scope, |this| this.source().slice(inner).split_whitespace().collect());
        let label =
            self.sources.assembled.iter().find(|label| label.to_uppercase() == text.to_uppercase());
        match (label, self.dialect) {
            (None, Dialect::Algec) if self.extension(&text, actuals, name.span) => None,
            (None, _) => Some(self.error(
                name.span,
                format!("no library defines `{text}`; name the file that does with --library"),
            )),
            (Some(label), Dialect::Algams) => self.code_body(label, name.span, actuals),
            (Some(label), Dialect::Algec) => {
                let parameters =
                    actuals.iter().map(|actual| self.place_of_actual(actual)).collect();
                let result = self.code.temporary();
                self.code.store(&result, Expr::Integer(0));
                self.call_assembled(label, result.clone(), parameters);
                Some(Value::new(result.load(), Type::Integer))
            }
        }
    }

    /// In ALGAMS the routine is the body of a procedure, and gets that procedure's parameters (5.4.3).
    fn code_body(&mut self, label: &str, span: Span, actuals: &[Expression]) -> Option<Value> {
        let Some((procedure, result)) = self
            .current_procedure()
            .filter(|(procedure, _)| procedure.is_code() && actuals.is_empty())
        else {
            return Some(self.error(
                span,
                "LIBRARY has only a name, and is the whole body of a procedure (5.4.1)",
            ));
        };
        let mut parameters = Vec::new();
        for formal in &procedure.formals {
            parameters.push(match self.locate_name(&formal.name)? {
                Located::Whole(_, shape)
                    if matches!(shape.layout, Layout::Array { is_external: true, .. })
                        || shape.ty() == Some(Type::Label) =>
                {
                    return self.refuse(
                        formal.name.span,
                        "is not in core, so a routine in assembly cannot take it",
                    );
                }
                Located::Whole(address, shape) => [self.code.keep(address), shape.size.clone()],
                Located::Part(_) => return Some(self.needs_subscripts(formal.name.span)),
            });
        }
        self.call_assembled(
            label,
            result.map_or(Expr::Integer(0), |result| result.code),
            parameters,
        );
        None
    }

    /// Gives the address and the size of an actual parameter. A computed value is first copied to a
    /// variable.
    fn place_of_actual(&mut self, actual: &'a Expression) -> [Expr; 2] {
        if let Some((address, shape)) = self.whole_quantity(actual) {
            let frozen = self.frozen(&shape);
            let address = self.start_of(address, &shape);
            return [self.code.keep(address), frozen.size.clone()];
        }
        match self.operand(actual) {
            Operand::Single(value) => {
                let words = self.words_of(value.ty);
                let copy = self.code.slot(words);
                self.put(&copy, value.ty, value.code);
                [copy, Expr::Integer(words as i64)]
            }
            Operand::Many(many) => {
                let gathered = self.gather(many, None, actual.span);
                [gathered.address, gathered.words]
            }
        }
    }

    fn call_assembled(&mut self, label: &str, result: Expr, parameters: Vec<[Expr; 2]>) {
        let block = self.code.slot(1 + 2 * parameters.len());
        for (place, word) in
            [result].into_iter().chain(parameters.into_iter().flatten()).enumerate()
        {
            self.code.store(&block.clone().plus_words(place), word);
        }
        self.context.effects += 1;
        self.code.emit(Statement::Call(Call {
            callee: Callee::External(label.into()),
            arguments: vec![block],
        }));
    }
}
