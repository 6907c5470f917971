//! Random programs in ALGAMS, with parameters of every kind, side effects, for lists and jumps.
//!
//! The program and every procedure have the same names. In a procedure N is an integer called by
//! value, K an integer and Y a real called by name, and V an array that is called either way.

use std::fmt::{self, Display};

use super::Choices;

/// Of the arrays A and V, and of both dimensions of M.
pub const LOW: i64 = -2;
pub const LENGTH: i64 = 5;

pub struct Program {
    /// Each calls only those before it.
    pub procedures: Vec<Procedure>,
    pub body: Vec<Statement>,
}

pub struct Procedure {
    pub copies_array: bool,
    pub body: Vec<Statement>,
    pub result: Expr,
}

pub enum Variable {
    Simple(&'static str),
    Element(&'static str, Vec<Expr>),
}

pub enum Expr {
    Integer(i64),
    Quarters(i64),
    Variable(Variable),
    Infix(&'static str, Box<[Expr; 2]>),
    Function(&'static str, Vec<Expr>),
    If(Box<[Expr; 3]>),
    /// With N, K and Y, and then the name of the array.
    Call(usize, Box<(Expr, Variable, Expr)>, &'static str),
}

pub enum Statement {
    Assign(Vec<Variable>, Expr),
    Print(Expr),
    If(Expr, Vec<Statement>, Vec<Statement>),
    /// Each element is a value, or also has a step and a limit. The variable is the block's own J.
    For(Vec<(Expr, Option<(i64, Expr)>)>, Vec<Statement>),
    /// A block with an array and the label OUT at its end. It may be a part.
    Block(bool, Vec<Statement>),
    Leave(Expr),
}

pub fn program(choices: &mut Choices) -> Program {
    let mut generator = Generator { choices, callable: 0, is_in_procedure: true };
    let mut procedures = Vec::new();
    for _ in 0..generator.choices.below(4) {
        let copies_array = generator.choices.one_in(2);
        procedures.push(Procedure {
            copies_array,
            body: generator.statements(1),
            result: generator.integer(1),
        });
        generator.callable += 1;
    }
    generator.is_in_procedure = false;
    Program {
        procedures,
        body: (0..3).map(|_| Statement::Block(false, generator.statements(2))).collect(),
    }
}

struct Generator<'c, 'a> {
    choices: &'c mut Choices<'a>,
    callable: usize,
    is_in_procedure: bool,
}

impl Generator<'_, '_> {
    fn statements(&mut self, depth: usize) -> Vec<Statement> {
        (0..=self.choices.below(4)).map(|_| self.statement(depth)).collect()
    }

    fn statement(&mut self, depth: usize) -> Statement {
        match self.choices.below(if depth == 0 { 7 } else { 11 }) {
            0 | 1 => Statement::Print(self.number(2)),
            2..=4 => {
                let targets =
                    (0..=self.choices.below(2)).map(|_| self.variable(false, 1)).collect();
                Statement::Assign(targets, self.small(2))
            }
            5 => Statement::Assign(vec![self.variable(true, 1)], self.number(1)),
            6 if self.choices.one_in(2) => Statement::Leave(self.condition(1)),
            6 => Statement::Assign(vec![self.variable(false, 1)], self.number(1)),
            7 => Statement::If(
                self.condition(2),
                self.statements(depth - 1),
                self.statements(depth - 1),
            ),
            8 => Statement::Block(self.choices.one_in(2), self.statements(depth - 1)),
            _ => {
                let elements = (0..=self.choices.below(3)).map(|_| {
                    let steps = self
                        .choices
                        .one_in(2)
                        .then(|| (self.choices.pick(&[1, -1, 2, -3]), self.subscript(1)));
                    (self.subscript(1), steps)
                });
                Statement::For(elements.collect(), self.statements(depth - 1))
            }
        }
    }

    fn variable(&mut self, is_real: bool, depth: usize) -> Variable {
        let visible = |names: &'static [&'static str]| {
            &names[..if self.is_in_procedure { names.len() } else { names.len().div_ceil(2) }]
        };
        match (is_real, depth > 0 && self.choices.one_in(3)) {
            (true, false) => Variable::Simple(self.choices.pick(&["X", "Z"])),
            (false, false) => Variable::Simple(self.choices.pick(visible(&["G", "H", "N", "K"]))),
            (true, true) => {
                Variable::Element("M", vec![self.subscript(depth - 1), self.subscript(depth - 1)])
            }
            (false, true) => Variable::Element(
                self.choices.pick(visible(&["A", "V"])),
                vec![self.subscript(depth - 1)],
            ),
        }
    }

    fn subscript(&mut self, depth: usize) -> Expr {
        Expr::Function("RES", vec![self.integer(depth), Expr::Integer(1 - LOW)])
    }

    fn small(&mut self, depth: usize) -> Expr {
        Expr::Function(
            "RES",
            vec![self.integer(depth), Expr::Integer(self.choices.pick(&[16, 37, -11]))],
        )
    }

    fn integer(&mut self, depth: usize) -> Expr {
        let Some(inner) = depth.checked_sub(1) else {
            return match self.choices.below(4) {
                0 => Expr::Integer(self.choices.within(-9..=9)),
                1 => Expr::Variable(Variable::Simple("J")),
                _ => Expr::Variable(self.variable(false, 0)),
            };
        };
        match self.choices.below(10) {
            0 => self.integer(0),
            1 => Expr::Variable(self.variable(false, depth)),
            2 => Expr::Function(self.choices.pick(&["SIGN", "ENTIER"]), vec![self.number(inner)]),
            3 => Expr::Function(
                "DIV",
                vec![self.integer(inner), Expr::Integer(self.choices.pick(&[3, 4, -2, -7]))],
            ),
            4 => Expr::If(Box::new([
                self.condition(inner),
                self.integer(inner),
                self.integer(inner),
            ])),
            5..=7 if self.callable > 0 => self.call(inner),
            _ => Expr::Infix(
                self.choices.pick(&["+", "-", "×"]),
                Box::new([self.integer(inner), self.integer(inner)]),
            ),
        }
    }

    fn number(&mut self, depth: usize) -> Expr {
        let inner = depth.saturating_sub(1);
        match self.choices.below(if depth == 0 { 5 } else { 9 }) {
            0 | 1 => self.integer(depth),
            2 => Expr::Quarters(self.choices.within(-20..=20)),
            3 if self.is_in_procedure => Expr::Variable(Variable::Simple("Y")),
            3 | 4 => Expr::Variable(self.variable(true, depth)),
            5 => Expr::Function(
                self.choices.pick(&["MAX", "MIN"]),
                vec![self.number(inner), self.number(inner)],
            ),
            6 => {
                Expr::If(Box::new([self.condition(inner), self.number(inner), self.number(inner)]))
            }
            7 => Expr::Infix(
                "×",
                Box::new([self.number(inner), Expr::Integer(self.choices.within(-2..=2))]),
            ),
            _ => Expr::Infix(
                self.choices.pick(&["+", "-"]),
                Box::new([self.number(inner), self.number(inner)]),
            ),
        }
    }

    fn condition(&mut self, depth: usize) -> Expr {
        if depth > 0 && self.choices.one_in(3) {
            return Expr::Infix(
                self.choices.pick(&["∧", "∨", "⊃", "≡"]),
                Box::new([self.condition(depth - 1), self.condition(depth - 1)]),
            );
        }
        Expr::Infix(
            self.choices.pick(&["<", "≤", "=", "≥", ">", "≠"]),
            Box::new([self.number(depth), self.number(depth)]),
        )
    }

    /// What is called by name calls nothing, or it might be a recursion.
    fn call(&mut self, depth: usize) -> Expr {
        let (callee, value) = (self.choices.below(self.callable), self.number(depth));
        let callable = std::mem::take(&mut self.callable);
        let actuals = Box::new((value, self.variable(false, 1), self.number(1)));
        self.callable = callable;
        Expr::Call(
            callee,
            actuals,
            if self.is_in_procedure && self.choices.one_in(2) { "V" } else { "A" },
        )
    }
}

fn joined<T: Display>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

impl Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let high = LOW + LENGTH - 1;
        writeln!(
            f,
            "begin integer G, H, J; real X, Z; integer array A[{LOW}:{high}]; G := {high};\nbegin array M[{LOW}:G, {LOW}:G];"
        )?;
        for (number, Procedure { copies_array, body, result }) in self.procedures.iter().enumerate()
        {
            let values = if *copies_array { "N, V" } else { "N" };
            writeln!(
                f,
                "integer procedure P{number}(N, K, Y, V); value {values}; integer N, K; real Y; integer array V;"
            )?;
            writeln!(
                f,
                "begin {};\nOUT: P{number} := RES({result}, 50) end;",
                joined(body, ";\n")
            )?;
        }
        writeln!(
            f,
            "G := 0; {};\nOUTPUT(1, 'ZB-D.2D', G, H, X, Z, A, M); OUTPUT(1, '/') end end",
            joined(&self.body, ";\n")
        )
    }
}

impl Display for Variable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Simple(name) => f.write_str(name),
            Self::Element(name, subscripts) => write!(f, "{name}[{}]", joined(subscripts, ", ")),
        }
    }
}

impl Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(value) => write!(f, "({value})"),
            Self::Quarters(count) => write!(f, "({:.2})", *count as f64 / 4.0),
            Self::Variable(variable) => variable.fmt(f),
            Self::Infix(operator, operands) => {
                write!(f, "({} {operator} {})", operands[0], operands[1])
            }
            Self::Function(name, arguments) => write!(f, "{name}({})", joined(arguments, ", ")),
            Self::If(parts) => write!(f, "(if {} then {} else {})", parts[0], parts[1], parts[2]),
            Self::Call(callee, actuals, array) => {
                write!(f, "P{callee}({}, {}, {}, {array})", actuals.0, actuals.1, actuals.2)
            }
        }
    }
}

impl Display for Statement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Assign(targets, value) => write!(f, "{} := {value}", joined(targets, " := ")),
            Self::Print(value) => write!(f, "OUTPUT(1, 'ZB-D.2D', {value})"),
            Self::If(condition, chosen, other) => write!(
                f,
                "if {condition} then begin {} end else begin {} end",
                joined(chosen, ";\n"),
                joined(other, ";\n")
            ),
            Self::For(elements, body) => {
                let element = |(first, steps): &(Expr, Option<(i64, Expr)>)| match steps {
                    Some((step, limit)) => format!("{first} step {step} until {limit}"),
                    None => first.to_string(),
                };
                write!(
                    f,
                    "begin integer J; J := 0; for J := {} do begin {} end end",
                    joined(elements.iter().map(element), ", "),
                    joined(body, ";\n")
                )
            }
            Self::Block(is_part, body) => {
                let label = if *is_part { "PART:" } else { "" };
                write!(
                    f,
                    "begin integer U; {label} begin array ROOM[1:300]; {}; OUT: end end",
                    joined(body, ";\n")
                )
            }
            Self::Leave(condition) => write!(f, "begin if {condition} then go to OUT end"),
        }
    }
}
