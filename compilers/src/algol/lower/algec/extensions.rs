//! Lowers PRINT, READ and SORT. The report leaves input and output to a library, so these are ours.

use crate::algol::ast::{Expression, Kind};
use crate::algol::lower::Lowerer;
use crate::algol::model::{Layout, Located, Selected, Selection, Shape, Type, Value, Variable};
use crate::ir::{Binary, Expr, Number, Statement};
use crate::source::Span;

impl<'a> Lowerer<'a> {
    /// Tells whether there is a procedure of that name.
    pub fn extension(&mut self, name: &str, actuals: &'a [Expression], span: Span) -> bool {
        match name.to_uppercase().as_str() {
            "PRINT" => self.print(actuals),
            "READ" => self.read_fields(actuals),
            "SORT" => _ = self.sort(actuals, span),
            _ => return false,
        }
        true
    }

    fn print(&mut self, actuals: &'a [Expression]) {
        for actual in actuals {
            self.with_own_temporaries(|this| {
                let operand = this.operand(actual);
                this.each_value(&operand, actual.span, &mut |this, value| {
                    this.print_value(value, actual.span)
                });
            });
        }
        self.library_call("ENDPRINT", []);
    }

    fn print_value(&mut self, value: Value, span: Span) {
        match (value.ty, value.format.clone()) {
            (Type::Integer | Type::Real | Type::Either, Some(format)) => {
                self.library_call("PRINTFORMATTED", [value.real(), format])
            }
            (Type::Integer | Type::Real | Type::Either | Type::Boolean, _) => {
                self.library_call("PRINTNUMBER", [value.real()])
            }
            _ => {
                let string = self.string_value(value, span);
                self.library_call("PRINTSTRING", [string])
            }
        };
    }

    fn sort(&mut self, actuals: &'a [Expression], span: Span) -> Option<()> {
        let [array, first, last] = actuals else {
            return self.refuse(span, "takes an array and the two ends of what is to be sorted");
        };
        let is_vector = |shape: &Shape| {
            shape.kind() == Kind::Array
                && matches!(&shape.layout, Layout::Array { dimensions, .. } if dimensions.len() == 1)
        };
        let Some((address, shape)) =
            self.whole_quantity(array).filter(|(_, shape)| is_vector(shape))
        else {
            return if self.is_unknown(array) {
                None
            } else {
                self.refuse(array.span, "is not an array of one dimension")
            };
        };
        let Layout::Array { dimensions, special, element, .. } = &shape.layout else {
            unreachable!("it is an array")
        };
        let address = self.code.keep(address);
        let [first, last] = [first, last].map(|end| {
            let end = self.integer(end);
            let index =
                self.fitting(end, Binary::Subtract(Number::Integer), dimensions[0].low.clone());
            self.code.keep(index)
        });
        let length = self.extent(dimensions, special.as_ref(), element).dimensions.remove(0).length;
        let kind =
            [Type::String, Type::Real].iter().position(|&ty| shape.ty() == Some(ty)).unwrap_or(2);
        let start = self.start_of(address, &shape);
        self.library_call("SORT", [start, length, first, last, Expr::Integer(kind as i64)]);
        Some(())
    }

    fn read_fields(&mut self, actuals: &'a [Expression]) {
        for actual in actuals {
            self.with_own_temporaries(|this| _ = this.read_into(actual));
        }
        self.library_call("ENDRECORD", []);
    }

    fn read_into(&mut self, actual: &'a Expression) -> Option<()> {
        let whole = self.apart(|this| this.whole_quantity(actual)).0;
        if whole.is_some_and(|(_, shape)| {
            matches!(shape.layout, Layout::Array { special: Some(_), .. })
        }) {
            let (address, shape) = self.whole_quantity(actual)?;
            return self.read_table(address, &shape, actual.span);
        }
        let selected = self.actual_target(actual)?;
        self.read_selected(selected, actual.span);
        Some(())
    }

    /// Adds rows to an array with a special bound, up to an empty line or the end of the input.
    fn read_table(&mut self, address: Expr, shape: &Shape, span: Span) -> Option<()> {
        let Layout::Array { dimensions, special: Some(bound), element, .. } = &shape.layout else {
            unreachable!("its bound is special")
        };
        let (address, low) = (self.code.keep(address), dimensions[0].low.clone());
        let row = match &dimensions[1..] {
            [] => element.clone(),
            inner => self.array(inner.to_vec(), None, element.clone(), false),
        };
        let before_first =
            self.fitting(low.clone(), Binary::Subtract(Number::Integer), Expr::Integer(1));
        self.code.store(bound, before_first);
        let (again, done) = (self.code.fresh_label(), self.code.fresh_label());
        self.code.emit(Statement::Label(again));
        let index = self.library_call("ROWS", [low, bound.clone().load()]);
        let condition = self.library_call("HASROW", [index.clone()]);
        self.code.emit(Statement::Branch { condition, when: false, target: done });
        self.code.increase(bound, Expr::Integer(1));
        let place = self.start_of(address, shape).offset(self.product(index, row.size.clone()), 1);
        let selected = self.selected(Located::Whole(place, row), span)?;
        match selected.selection {
            Selection::Members { .. } => self.read_record(&selected, span),
            _ => self.read_selected(selected, span),
        }
        self.code.emit_all(vec![Statement::Jump(again), Statement::Label(done)]);
        Some(())
    }

    /// Each component of a compound array has a line of its own.
    fn read_selected(&mut self, selected: Selected, span: Span) {
        let selected = self.settle(selected.address, selected.selection);
        if !matches!(selected.selection, Selection::Rows { .. })
            || selected.selection.types().len() == 1
        {
            return self.each(&selected, &mut |this, variable| this.read_field(&variable, span));
        }
        self.each_row(&selected, |this, row| {
            let row = this.settle(row.address, row.selection);
            if matches!(row.selection, Selection::Rows { .. }) {
                this.read_selected(row, span)
            } else {
                this.read_record(&row, span)
            }
        });
    }

    fn read_record(&mut self, record: &Selected, span: Span) {
        self.library_call("BEGINRECORD", []);
        self.each(record, &mut |this, variable| this.read_field(&variable, span));
        self.library_call("ENDRECORD", []);
    }

    fn read_field(&mut self, variable: &Variable, span: Span) {
        let format = variable
            .format
            .clone()
            .filter(|_| variable.positions.is_none())
            .unwrap_or(Expr::Integer(0));
        let value = match if variable.positions.is_some() { Type::String } else { variable.ty } {
            Type::String => Value::new(self.new_string("READSTRING", [format]), Type::String),
            Type::Boolean => Value::new(self.library_call("READTRUTH", []), Type::Boolean),
            ty => Value::new(
                self.library_call(
                    "READNUMBER",
                    [format, Expr::Integer((ty == Type::Integer).into())],
                ),
                Type::Real,
            ),
        };
        self.write(variable, value, span);
    }
}
