//! Makes a program from choices.

use super::{
    Argument, Bounds, Call, Callee, Condition, Expr, Name, Place, Program, Routine, Set, Statement,
    Step, Type, Variable,
};
use crate::generators::Choices;

const MAX_DEPTH: usize = 6;
const MAX_ROUTINES: usize = 9;

pub fn program(choices: &mut Choices) -> Program {
    let arrays = [(); 3]
        .map(|()| Bounds { low: choices.pick(&[1, 0, -3, 5000]), count: choices.within(1..=4) });
    let shows_accumulator = choices.one_in(4);
    let program = Program { arrays, routines: Vec::new() };
    let mut generator = Generator {
        choices,
        program,
        open: Vec::new(),
        visible: Vec::new(),
        callable: Vec::new(),
        may_call: true,
        shows_accumulator,
        counters: Vec::new(),
        named: 0,
        branches: 0,
    };
    generator.routine();
    generator.program
}

struct Generator<'c, 'a> {
    choices: &'c mut Choices<'a>,
    program: Program,
    /// The routines that enclose the present place.
    open: Vec<usize>,
    visible: Vec<Name>,
    callable: Vec<usize>,
    /// Not where Pascal leaves the order of evaluation open.
    may_call: bool,
    /// That keeps the optimiser from the loops, so most programs do without.
    shows_accumulator: bool,
    /// The FOR statements around the present place, and how many labelled and BRANCH statements are.
    counters: Vec<(Name, Bounds)>,
    named: usize,
    branches: usize,
}

impl Generator<'_, '_> {
    fn routine(&mut self) -> usize {
        let id = self.program.routines.len();
        self.program
            .routines
            .push(Routine { is_function: id > 0 && self.choices.one_in(2), ..Routine::default() });
        self.open.push(id);
        let (visible, callable) = (self.visible.len(), self.callable.len());
        if id == 0 {
            Type::ALL.iter().for_each(|&ty| _ = self.declare(Variable::Local(ty)));
            self.declare(Variable::Dynamic(Type::Record));
        } else {
            for _ in 0..self.choices.pick(&[1, 1, 0, 2, 3]) {
                let ty = self.choices.pick(&Type::ALL);
                let parameter = self.choices.pick(&[
                    Variable::Value,
                    Variable::Value,
                    Variable::Reference(ty),
                    Variable::Formal,
                ]);
                self.declare(parameter);
            }
        }
        for _ in 0..=self.choices.below(3) {
            let ty =
                if self.choices.one_in(2) { self.choices.pick(&Type::ALL) } else { Type::Integer };
            self.declare(Variable::Local(ty));
        }
        for _ in 0..self.choices.below(4) {
            if self.open.len() <= MAX_DEPTH && self.program.routines.len() < MAX_ROUTINES {
                let child = self.routine();
                self.program.routines[id].children.push(child);
                self.callable.push(child);
            }
        }

        let mut body = self.statements(2);
        for child in self.program.routines[id].children.clone() {
            body.push(self.call_statement(child));
        }
        body.extend(self.statements(1));
        // What the routine has done to the variables around it must show.
        body.extend(
            [(); 2].map(|()| Statement::Write(Expr::Variable(self.place(Type::Integer, false, 0)))),
        );
        self.program.routines[id].body = body;
        self.open.pop();
        self.visible.truncate(visible);
        self.callable.truncate(callable);
        id
    }

    fn declare(&mut self, variable: Variable) -> Name {
        let routine = self.open[self.open.len() - 1];
        self.program.routines[routine].variables.push(variable);
        let name = (routine, self.program.routines[routine].variables.len() - 1);
        self.visible.push(name);
        name
    }

    fn variable(&self, (routine, index): Name) -> Variable {
        self.program.routines[routine].variables[index]
    }

    fn statements(&mut self, depth: usize) -> Vec<Statement> {
        let visible = self.visible.clone();
        let statements = (0..=self.choices.below(3)).map(|_| self.statement(depth)).collect();
        self.visible = visible;
        statements
    }

    fn statement(&mut self, depth: usize) -> Statement {
        let inner = depth.saturating_sub(1);
        match self.choices.below(if depth == 0 { 8 } else { 24 }) {
            0..=2 => self
                .assignment(Type::Integer, |this, place| Statement::Assign(place, this.bounded(3))),
            3 => self.assignment(Type::Set, |this, place| Statement::AssignSet(place, this.set(2))),
            4 => {
                let ty = self.choices.pick(&Type::ALL[2..]);
                self.assignment(ty, |this, place| Statement::Copy(place, this.place(ty, false, 1)))
            }
            5 => match self.choices.pick(&self.open) {
                routine if self.program.routines[routine].is_function => {
                    Statement::Result(routine, self.bounded(2))
                }
                _ => Statement::Write(self.expression(2)),
            },
            6 => self.jump(),
            7 => Statement::Write(self.expression(3)),
            8 | 9 => {
                Statement::If(self.condition(2), self.statements(inner), self.statements(inner))
            }
            10 => {
                let (first, step) = (self.choices.within(-2..=1), self.choices.pick(&[1, 1, 2, 5]));
                let selector =
                    Expr::Binary("_MOD", Box::new(self.expression(1)), Box::new(Expr::Constant(8)));
                let arms = (0..=self.choices.within(0..=6))
                    .map(|arm| (first + arm * step, vec![self.statement(0)]));
                Statement::Case(selector, arms.collect())
            }
            11 | 15..=17 => self.within(Variable::Counter, |this, counter| {
                let (first, last) = (this.choices.within(-2..=2), this.choices.within(-2..=2));
                this.counters.push((
                    counter,
                    Bounds { low: first.min(last), count: (last - first).abs() + 1 },
                ));
                let body = this.statements(inner);
                this.counters.pop();
                Statement::For { counter, first, last, body }
            }),
            12 => self.within(Variable::Counter, |this, counter| {
                Statement::While(counter, this.condition(1), this.statements(inner))
            }),
            13 => {
                let record = self.place(Type::Record, true, 1);
                // The fields of one record hide those of another.
                let outer = self.visible.clone();
                self.visible = outer
                    .iter()
                    .copied()
                    .filter(|&name| self.variable(name) != Variable::Opened)
                    .collect();
                let statement = self.within(Variable::Opened, |this, name| {
                    Statement::With(name, record, this.statements(inner))
                });
                self.visible = outer;
                statement
            }
            14 => match self.choices.pick(&self.open) {
                0 => Statement::Write(self.expression(1)),
                routine => Statement::Rationed(vec![self.call_statement(routine)]),
            },
            18 => {
                let arms = 0..=self.choices.below(3);
                Statement::Select(
                    arms.map(|_| (self.condition(1), self.statements(inner))).collect(),
                )
            }
            19 => {
                self.named += 1;
                let body = self.statements(inner);
                self.named -= 1;
                Statement::Named(self.named, body)
            }
            20 | 21 => {
                let tag = self.tag();
                self.branches += 1;
                let arms = (0..=self.choices.below(3)).map(|_| self.statements(inner)).collect();
                self.branches -= 1;
                Statement::Branch(tag, arms)
            }
            22 if self.shows_accumulator => self.assignment(Type::Integer, |this, first| {
                let value = this.bounded(2);
                Statement::AssignTwice(first, value, this.place(Type::Integer, true, 1))
            }),
            22 => self.assignment(Type::Row, |this, row| {
                let places = 0..this.program.arrays[0].count;
                Statement::Fill(
                    row,
                    places.map(|_| (!this.choices.one_in(3)).then(|| this.bounded(1))).collect(),
                )
            }),
            _ if self.branches > 0 => self.jump(),
            _ => {
                let routine = self.choices.pick(&self.open[usize::from(self.open.len() > 2)..]);
                Statement::If(self.condition(1), vec![Statement::Leave(routine)], Vec::new())
            }
        }
    }

    /// A structured jump or BACK, where one has a chance of a target.
    fn jump(&mut self) -> Statement {
        let jump = match self.choices.below(8) {
            0..=2 if self.named > 0 => Statement::Exit(self.choices.below(self.named)),
            3 if self.named > 0 => {
                Statement::Rationed(vec![Statement::Restart(self.choices.below(self.named))])
            }
            4..=6 if self.branches > 0 => Statement::Back(self.tag()),
            7 if self.open.len() > 2 => Statement::Back(self.tag()),
            _ => return Statement::Write(self.expression(3)),
        };
        Statement::If(self.condition(1), vec![jump], Vec::new())
    }

    fn tag(&mut self) -> Expr {
        Expr::Binary("_MOD", Box::new(self.expression(0)), Box::new(Expr::Constant(3)))
    }

    /// Makes a statement in which a new variable is visible.
    fn within(
        &mut self,
        variable: Variable,
        make: impl FnOnce(&mut Self, Name) -> Statement,
    ) -> Statement {
        let name = self.declare(variable);
        let statement = make(self, name);
        self.visible.pop();
        statement
    }

    /// A call on the right could change a subscript on the left.
    fn assignment(
        &mut self,
        ty: Type,
        make: impl FnOnce(&mut Self, Place) -> Statement,
    ) -> Statement {
        let place = self.place(ty, true, 1);
        self.may_call = place.steps.is_empty();
        let statement = make(self, place);
        self.may_call = true;
        statement
    }

    fn call_statement(&mut self, routine: usize) -> Statement {
        let call = self.call(routine, 1);
        if !self.program.routines[routine].is_function {
            return Statement::Call(call);
        }
        // The function may well change the variable, which must have been read by then.
        let variable = Expr::Variable(self.place(Type::Integer, true, 0));
        Statement::Write(Expr::Binary("+", Box::new(variable), Box::new(Expr::Call(call))))
    }

    fn call(&mut self, routine: usize, depth: usize) -> Call {
        let parameters = self.program.routines[routine]
            .variables
            .clone()
            .into_iter()
            .filter(|variable| variable.is_parameter());
        let argument = |parameter| match parameter {
            Variable::Reference(ty) => Argument::Reference(self.place(ty, true, depth)),
            Variable::Formal => Argument::Routine(self.simple_function()),
            _ => Argument::Value(self.bounded(depth)),
        };
        Call { callee: Callee::Routine(routine), arguments: parameters.map(argument).collect() }
    }

    /// A function of one integer. Routine 0 stands for one that is always there.
    fn simple_function(&mut self) -> Callee {
        let is_simple = |&&id: &&usize| {
            let Routine { is_function, variables, .. } = &self.program.routines[id];
            *is_function
                && variables
                    .iter()
                    .filter(|variable| variable.is_parameter())
                    .eq([&Variable::Value])
        };
        let routines = self.callable.iter().filter(is_simple).map(|&id| Callee::Routine(id));
        let formals = self
            .visible
            .iter()
            .filter(|&&name| self.variable(name) == Variable::Formal)
            .map(|&name| Callee::Formal(name));
        let candidates: Vec<_> = formals.chain(routines).chain([Callee::Routine(0)]).collect();
        self.choices.pick(&candidates)
    }

    fn place(&mut self, wanted: Type, is_changed: bool, depth: usize) -> Place {
        let suits = |&name: &Name| match self.variable(name) {
            Variable::Counter if is_changed => false,
            Variable::Opened if wanted == Type::Record => false,
            variable => variable.ty().is_some_and(|ty| contains(ty, wanted)),
        };
        let candidates: Vec<_> = self.visible.iter().rev().copied().filter(suits).collect();
        let root = self.choices.pick(&candidates);
        let mut ty = self.variable(root).ty().expect("it suits");
        let mut steps = Vec::new();
        while ty != wanted {
            if let Some((bounds, element)) = ty.element() {
                steps.push(Step::Element(self.subscript(self.program.arrays[bounds], depth)));
                ty = element;
            } else {
                let fields: Vec<_> =
                    (0..3).filter(|&field| contains(Type::FIELDS[field], wanted)).collect();
                let field = self.choices.pick(&fields);
                steps.push(Step::Field(field));
                ty = Type::FIELDS[field];
            }
        }
        Place { root, steps }
    }

    /// Now and then one that can miss either bound by one.
    fn subscript(&mut self, Bounds { low, count }: Bounds, depth: usize) -> Expr {
        let slack = i64::from(self.choices.one_in(40));
        let fitting: Vec<_> = self
            .counters
            .iter()
            .filter(|(_, range)| range.count <= count + slack)
            .copied()
            .collect();
        if !fitting.is_empty() && !self.choices.one_in(4) {
            let (root, range) = self.choices.pick(&fitting);
            let counter = Expr::Variable(Place { root, steps: Vec::new() });
            let shift = low - range.low + self.choices.within(-slack..=count - range.count);
            return Expr::Binary("+", Box::new(counter), Box::new(Expr::Constant(shift)));
        }
        if depth == 0 || self.choices.one_in(3) {
            return Expr::Constant(low + self.choices.within(0..=count - 1));
        }
        let variable = Expr::Variable(self.place(Type::Integer, false, depth - 1));
        let offset =
            Expr::Binary("_MOD", Box::new(variable), Box::new(Expr::Constant(count + 2 * slack)));
        Expr::Binary("+", Box::new(offset), Box::new(Expr::Constant(low - slack)))
    }

    /// A value that is small enough to be stored and multiplied again.
    fn bounded(&mut self, depth: usize) -> Expr {
        let modulus = self.choices.pick(&[1009, -997, 256]);
        Expr::Binary("_MOD", Box::new(self.expression(depth)), Box::new(Expr::Constant(modulus)))
    }

    /// Divides a number that nearly fills a word by one of any size, and brings the result down.
    fn wide_division(&mut self, depth: usize) -> Expr {
        let binary = |operator, a, b| Expr::Binary(operator, Box::new(a), Box::new(b));
        let size = (1 << 40) - 2000 - (self.choices.bits(39) >> self.choices.below(40)) as i64;
        let dividend =
            binary("+", self.bounded(depth), Expr::Constant(self.choices.pick(&[size, -size])));
        let size = 1 + (self.choices.bits(39) >> self.choices.below(40)) as i64;
        let divisor = Expr::Constant(self.choices.pick(&[size, size, -size]));
        binary(
            "_MOD",
            binary(self.choices.pick(&["_DIV", "_MOD"]), dividend, divisor),
            Expr::Constant(1009),
        )
    }

    fn expression(&mut self, depth: usize) -> Expr {
        let inner = depth.saturating_sub(1);
        let operand = |this: &mut Self| Box::new(this.expression(inner));
        match self.choices.below(if depth == 0 { 3 } else { 17 }) {
            0 => Expr::Constant(self.choices.within(-9..=60)),
            1..=3 => Expr::Variable(self.place(Type::Integer, false, depth)),
            4..=7 => {
                Expr::Binary(self.choices.pick(&["+", "-", "*"]), operand(self), operand(self))
            }
            8 | 9 => {
                let divisor = match self.choices.below(3) {
                    0 => Box::new(Expr::Constant(
                        self.choices.pick(&[1, 2, 3, 7, 8, 10, -1, -4, 1000]),
                    )),
                    1 if self.choices.one_in(8) => operand(self),
                    _ => {
                        let doubled = Expr::Binary("*", operand(self), Box::new(Expr::Constant(2)));
                        Box::new(Expr::Binary("+", Box::new(doubled), Box::new(Expr::Constant(1))))
                    }
                };
                Expr::Binary(self.choices.pick(&["_DIV", "_MOD"]), operand(self), divisor)
            }
            10 => Expr::Unary(self.choices.pick(&["-", "ABS", "SQR"]), operand(self)),
            11 => Expr::Ord(Box::new(self.condition(inner))),
            12 => Expr::OfSet(self.choices.pick(&["CARD", "MINEL"]), Box::new(self.set(inner))),
            13 => Expr::Rounded(
                self.choices.pick(&["TRUNC", "ROUND"]),
                Box::new([(); 3].map(|()| self.bounded(inner))),
            ),
            14 => self.wide_division(inner),
            _ if self.may_call => {
                let functions: Vec<_> = self
                    .callable
                    .iter()
                    .copied()
                    .filter(|&id| self.program.routines[id].is_function)
                    .collect();
                if functions.is_empty() || self.choices.one_in(2) {
                    return Expr::Call(Call {
                        callee: self.simple_function(),
                        arguments: vec![Argument::Value(self.bounded(inner))],
                    });
                }
                let function = self.choices.pick(&functions);
                Expr::Call(self.call(function, inner))
            }
            _ => Expr::Constant(1),
        }
    }

    fn condition(&mut self, depth: usize) -> Condition {
        let inner = depth.saturating_sub(1);
        match self.choices.below(if depth == 0 { 5 } else { 9 }) {
            0..=2 => Condition::Compare(
                self.choices.pick(&["=", "<>", "<", "<=", ">", ">="]),
                self.expression(inner),
                self.expression(inner),
            ),
            3 => Condition::Odd(self.expression(inner)),
            4 => Condition::In(self.expression(inner), self.set(inner)),
            5 => Condition::CompareSets(
                self.choices.pick(&["=", "<>", "<=", ">="]),
                self.set(inner),
                self.set(inner),
            ),
            6 => Condition::Not(Box::new(self.condition(inner))),
            _ => Condition::Junction(
                self.choices.pick(&["_AND", "_OR"]),
                Box::new(self.condition(inner)),
                Box::new(self.condition(inner)),
            ),
        }
    }

    fn set(&mut self, depth: usize) -> Set {
        let inner = depth.saturating_sub(1);
        match self.choices.below(if depth == 0 { 2 } else { 4 }) {
            0 => Set::Variable(self.place(Type::Set, false, depth)),
            1 => {
                let low = self.choices.within(0..=47);
                let member = Expr::Binary(
                    "_MOD",
                    Box::new(self.expression(inner)),
                    Box::new(Expr::Constant(48)),
                );
                Set::Of(low, self.choices.within(low..=47), member)
            }
            _ => Set::Binary(
                self.choices.pick(&["+", "*", "-", "_MOD"]),
                Box::new(self.set(inner)),
                Box::new(self.set(inner)),
            ),
        }
    }
}

fn contains(whole: Type, part: Type) -> bool {
    whole == part
        || whole.element().is_some_and(|(_, element)| contains(element, part))
        || whole == Type::Record && Type::FIELDS.iter().any(|&field| contains(field, part))
}
