//! The standard functions and procedures, and the few more that the library is written with.

use super::{Entity, Lowerer, Type, Value};
use crate::algol::Dialect;
use crate::algol::ast::{Expression, Form, Ident};
use crate::algol::token::Symbol;
use crate::ir::{Binary, Call, Callee, Expr, Function, Number, Unary};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standard {
    Abs,
    Sign,
    Elementary(Function),
    /// A real function that the library computes, with the number of its arguments.
    Derived(&'static str, usize),
    Division(Binary),
    /// The argument that stands in this relation to all the others.
    Extreme(Symbol),
    /// A count that the library makes of a string.
    Measure(&'static str),
    Output,
    Input,
    Text,
    Copy,
    Marg,
    Lmarg,
    Library,

    /// Core as an array.
    Memory(Type),
    Address,
    Bits(Binary),
    Fault,
    External,
}

use Standard::*;

#[rustfmt::skip]
const COMMON: &[(&str, Standard)] = &[
    ("ABS", Abs), ("SIGN", Sign), ("ENTIER", Elementary(Function::Floor)),
    ("SQRT", Elementary(Function::Sqrt)), ("LN", Elementary(Function::Ln)), ("EXP", Elementary(Function::Exp)),
    ("SIN", Elementary(Function::Sin)), ("COS", Elementary(Function::Cos)),
    ("ARCTAN", Elementary(Function::Arctan)), ("LIBRARY", Library),
];
#[rustfmt::skip]
const ALGAMS: &[(&str, Standard)] = &[
    ("TAN", Derived("TANGENT", 1)), ("ARCSIN", Elementary(Function::Arcsin)),
    ("ARCCOS", Derived("ARCCOSINE", 1)), ("ARC", Derived("POLARANGLE", 2)),
    ("DIV", Division(Binary::TruncatedQuotient)), ("RES", Division(Binary::TruncatedRemainder)),
    ("MAX", Extreme(Symbol::Greater)), ("MIN", Extreme(Symbol::Less)),
    ("OUTPUT", Output), ("INPUT", Input), ("TEXT", Text), ("COPY", Copy), ("MARG", Marg), ("LMARG", Lmarg),
];
const ALGEC: &[(&str, Standard)] = &[
    ("ARCT", Elementary(Function::Arctan)),
    ("LENGTH", Measure("SYMBOLCOUNT")),
    ("SIZE", Measure("ELEMENTCOUNT")),
];
#[rustfmt::skip]
const PRIMITIVES: &[(&str, Standard)] = &[
    ("CORE", Memory(Type::Integer)), ("REALCORE", Memory(Type::Real)), ("ADDRESS", Address),
    ("SHIFT", Bits(Binary::ShiftRight)), ("BITAND", Bits(Binary::And)), ("BITOR", Bits(Binary::Or)),
    ("FAULT", Fault), ("EXTERNAL", External),
];

impl Standard {
    pub fn of(dialect: Dialect) -> impl Iterator<Item = (&'static str, Self)> {
        COMMON.iter().chain(dialect.select(ALGAMS, ALGEC)).copied()
    }

    pub fn is_function(self) -> bool {
        !matches!(self, Output | Input | Text | Copy | Marg | Lmarg | Library | Fault)
    }

    /// The least and the most parameters.
    fn arity(self) -> (usize, usize) {
        match self {
            Abs | Sign | Elementary(_) | Measure(_) | Memory(_) | Address => (1, 1),
            Derived(_, count) => (count, count),
            Division(_) | Text | Copy | Bits(_) => (2, 2),
            Extreme(_) | Library | Fault | External => (1, usize::MAX),
            Output | Input => (2, usize::MAX),
            Marg => (7, 8),
            Lmarg => (7, 7),
        }
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn declare_primitives(&mut self) {
        for &(name, standard) in PRIMITIVES {
            self.define(name, Entity::Standard(standard));
        }
        self.declare_constants();
    }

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
            Fault | External => {
                let Form::Quotation(text, _) = actuals[0].form else {
                    unreachable!("the library names what it means")
                };
                let text = self.source().slice(text).to_owned();
                let arguments = self
                    .values(&actuals[1..], Self::value)
                    .into_iter()
                    .map(|value| value.code)
                    .collect();
                if standard == External {
                    return integer(
                        self.keep(Expr::Call(Call { callee: Callee::External(text), arguments })),
                    );
                }
                self.fail_with(text, arguments);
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
            Bits(operator) => Value::new(value.code.binary(operator, last.0.code), Type::Integer),
            Extreme(relation) => {
                let place = self.temporary();
                let best = Value::new(Type::Real.load(place.clone()), Type::Real);
                self.store(&place, value.real());
                for rival in values.into_iter().skip(1) {
                    let rival = self.reusable(Value::new(rival.real(), Type::Real));
                    let wins = self.infix(relation, (rival.clone(), span), (best.clone(), span));
                    self.when(wins.code, |this| this.store(&place, rival.code));
                }
                best
            }
            _ => unreachable!("it is not a function of numbers"),
        }
    }
}
