//! Lowers calls of the standard functions and procedures, and of the library's primitives.

use super::Lowerer;
use crate::algol::ast::{Expression, Form, Ident};
use crate::algol::model::Standard::{self, *};
use crate::algol::model::{Type, Value};
use crate::algol::token::Symbol;
use crate::ir::{Binary, Call, Callee, Check, Expr, Function, Number, Unary};

impl<'a> Lowerer<'a> {
    pub(super) fn standard(
        &mut self,
        standard: Standard,
        name: &Ident,
        actuals: &'a [Expression],
    ) -> Option<Value> {
        if !self.check_arity(name, standard.arity(), actuals.len()) {
            return Some(Value::ERROR);
        }
        let integer = |code| Some(Value::new(code, Type::Integer));
        match standard {
            Output => self.output(actuals),
            Input => self.input(actuals),
            Text => self.text(&actuals[0], &actuals[1]),
            Copy => self.copy(&actuals[0], &actuals[1]),
            Marg => self.set_margins(actuals),
            Lmarg => self.get_margins(actuals),
            Library => return self.library_routine(&actuals[0], &actuals[1..]),
            Measure(routine) => {
                let value = self.value(&actuals[0]);
                let string = self.string_value(value, actuals[0].span);
                return integer(self.library_call(routine, [string]));
            }
            Address => return integer(self.whole_quantity(&actuals[0])?.0),
            Once => self.call_once(&actuals[0], &actuals[1..]),
            Fault | Fitting | External => {
                let Form::Quotation(text, _) = actuals[0].form else {
                    unreachable!("the library names what it means")
                };
                let text = self.source().slice(text).to_owned();
                let mut arguments: Vec<_> = self
                    .values(&actuals[1..], Self::value)
                    .into_iter()
                    .map(|value| value.code)
                    .collect();
                if standard == Fitting {
                    let fault = self.code.fault(text);
                    return integer(arguments.remove(0).checked(Check::Fits, fault));
                } else if standard == External {
                    return integer(
                        self.code
                            .keep(Expr::Call(Call { callee: Callee::External(text), arguments })),
                    );
                }
                self.code.fail_with(text, arguments);
            }
            _ => return Some(self.numerical(standard, actuals)),
        }
        None
    }

    pub(super) fn check_arity(
        &mut self,
        name: &Ident,
        (least, most): (usize, usize),
        given: usize,
    ) -> bool {
        let wanted = match (least, most) {
            _ if (least..=most).contains(&given) => return true,
            (0, 0) => "no parameters".into(),
            (1, 1) => "one parameter".into(),
            (_, usize::MAX) => format!("{least} or more parameters"),
            _ if least == most => format!("{least} parameters"),
            _ => format!("{least} or {most} parameters"),
        };
        self.error(
            name.span,
            format!("{} takes {wanted}, not {given} (4.7.4)", self.quote(name.span)),
        );
        false
    }

    fn numerical(&mut self, standard: Standard, actuals: &'a [Expression]) -> Value {
        let values = self.values(actuals, Self::arithmetic);
        let [first, last] =
            [0, values.len() - 1].map(|place| (values[place].clone(), actuals[place].span));
        let (value, span) = first.clone();
        match standard {
            Abs => Value::new(value.real().unary(Unary::Abs(Number::Real)), Type::Real),
            Sign => {
                let (value, zero) =
                    (self.reusable(value), Value::new(Expr::Integer(0), Type::Integer));
                let [above, below] = [Symbol::Greater, Symbol::Less].map(|relation| {
                    self.infix(relation, (value.clone(), span), (zero.clone(), span)).code
                });
                Value::new(above.binary(Binary::Subtract(Number::Integer), below), Type::Integer)
            }
            Elementary(Function::Floor) if value.ty == Type::Integer => {
                Value::new(value.code, Type::Integer)
            }
            Elementary(function) => {
                let ty = if function == Function::Floor { Type::Integer } else { Type::Real };
                Value::new(value.real().unary(Unary::Function(function)), ty)
            }
            Derived(routine, _) => Value::new(
                self.library_call(routine, values.into_iter().map(Value::real)),
                Type::Real,
            ),
            Division(operator) => self.divide_integers(operator, first, last),
            Bits(operator) | Truncated(operator) => {
                Value::new(value.code.binary(operator, last.0.code), Type::Integer)
            }
            Extreme(relation) => {
                let place = self.code.temporary();
                let best = Value::new(Type::Real.load(place.clone()), Type::Real);
                self.code.store(&place, value.real());
                for rival in values.into_iter().skip(1) {
                    let rival = self.reusable(Value::new(rival.real(), Type::Real));
                    let wins = self.infix(relation, (rival.clone(), span), (best.clone(), span));
                    self.when(wins.code, |this| this.code.store(&place, rival.code));
                }
                best
            }
            _ => unreachable!("it is not a function of numbers"),
        }
    }
}
