//! Writes the IR for people to read. `docs/optimiser.md` explains the notation.
//!
//! Labels, unnamed slots and data are numbered in the order in which they appear, and the
//! program's own routines come first. So their text does not depend on the size of the library.

use std::fmt;
use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::{Binary, Call, Callee, Check, DataId, Expr, Label, Landmark, Number, Program};
use super::{Reach, Relation, RoutineId, Slot, Statement, Unary};

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let reach = Reach::of(self);
        let mut ids: Vec<_> =
            (0..self.routines.len()).filter(|&id| reach.routines[id].is_some()).collect();
        ids.sort_by_key(|&id| (self.routines[id].line.is_none(), id == RoutineId::MAIN.0));
        let variables = self.routines.iter().flat_map(|routine| &routine.variables);
        let names = variables.filter_map(|variable| match variable.address.variable() {
            Some(pointer) => Some((pointer, format!("{}'", variable.name))),
            None => Some((variable.address.slot()?, variable.name.clone())),
        });
        let mut printer =
            Printer { program: self, names: names.collect(), numbers: <_>::default() };
        for routine in ids.into_iter().map(|id| &self.routines[id]) {
            let owner = if routine.line.is_none() { "library " } else { "" };
            let kind = if routine.is_static { "static " } else { "" };
            writeln!(f, "{owner}{kind}routine {}", routine.name)?;
            let mut line = None;
            for statement in &routine.body {
                let text = printer.statement(statement);
                match statement {
                    Statement::Line(_) => line = Some(text),
                    Statement::Label(_) | Statement::Landing(_) => writeln!(f, "{text}")?,
                    _ => match line.take() {
                        Some(line) => writeln!(f, "    {text:<63} % {line}")?,
                        None => writeln!(f, "    {text}")?,
                    },
                }
            }
            writeln!(f)?;
        }
        Ok(())
    }
}

struct Printer<'a> {
    program: &'a Program,
    names: FxHashMap<Slot, String>,
    numbers: (Numbers<Slot>, Numbers<Label>, Numbers<DataId>),
}

type Numbers<K> = FxHashMap<K, usize>;

fn number_of<K: Eq + Hash>(numbers: &mut Numbers<K>, key: K) -> usize {
    let next = numbers.len() + 1;
    *numbers.entry(key).or_insert(next)
}

impl Printer<'_> {
    fn statement(&mut self, statement: &Statement) -> String {
        match statement {
            Statement::Line(line) => format!("line {line}"),
            Statement::Label(label) => format!("{}:", self.label(*label)),
            Statement::Landing(label) => format!("landing {}:", self.label(*label)),
            Statement::Jump(label) => format!("goto {}", self.label(*label)),
            Statement::Branch { condition, when, target } => {
                let word = if *when { "if" } else { "unless" };
                format!("{word} {} goto {}", self.value(condition), self.label(*target))
            }
            Statement::Switch { value, cases, default } => {
                let mut text = format!("switch {}:", self.value(value));
                for (case, label) in cases {
                    text += &format!(" {} to {},", self.value(case), self.label(*label));
                }
                format!("{text} else {}", self.label(*default))
            }
            Statement::Escape { routine, target } => {
                format!("escape to {} in {}", self.label(*target), self.name(*routine))
            }
            Statement::Resume(resumption) => format!("resume {}", self.value(resumption)),
            Statement::Assembly(text) => format!("assembly {:?}", text.trim()),
            Statement::Check(check) => format!("check {}", self.value(check)),
            Statement::Point(register, address) => {
                format!("r{} := {}", register.0, self.value(address))
            }
            Statement::Advance(register, words) => format!("r{} += {words}", register.0),
            Statement::Store { address, value } => {
                format!("{} := {}", self.place(address), self.value(value))
            }
            Statement::Copy { to, from, words } => {
                format!("{} := {words} words of {}", self.place(to), self.place(from))
            }
            Statement::Call(call) => self.call(call),
            Statement::Fault(fault) => format!("fault {:?}", self.program.faults[fault.0]),
            Statement::Halt => "halt".into(),
        }
    }

    fn value(&mut self, expression: &Expr) -> String {
        match expression {
            Expr::Integer(value) => value.to_string(),
            Expr::Real(value) => format!("{value:?}"),
            Expr::Bits(bits) => format!("{bits:o}b"),
            Expr::Slot(..) => format!("&{}", self.place(expression)),
            Expr::Data(id) => format!("&data{}", number_of(&mut self.numbers.2, *id)),
            Expr::Register(register) => format!("r{}", register.0),
            Expr::Offset { base, index, stride } => {
                let scale = if *stride == 1 { String::new() } else { format!(" by {stride}") };
                format!("{} @ {}{scale}", self.value(base), self.operand(index))
            }
            Expr::Landmark(Landmark::Entry(id)) => format!("entry({})", self.name(*id)),
            Expr::Landmark(landmark) => format!("{landmark:?}"),
            Expr::Load(address) | Expr::LoadReal(address) => self.place(address),
            Expr::Unary(operator, operand) => {
                format!("{}({})", unary_name(*operator), self.value(operand))
            }
            Expr::Binary(operator, left, right) => self.infix(left, &sign(*operator), right),
            Expr::Compare(relation, number, left, right) => {
                self.infix(left, &marked(relation_sign(*relation), *number), right)
            }
            Expr::Within(value, range) => {
                format!("{} in {}..{}", self.operand(value), range.low, range.high)
            }
            Expr::AndThen(left, right) => self.infix(left, "and then", right),
            Expr::OrElse(left, right) => self.infix(left, "or else", right),
            Expr::Checked(value, check, _) => {
                let demand = match check {
                    Check::Within(range) => format!("{}..{}", range.low, range.high),
                    Check::AtLeast(low) => format!("{low}.."),
                    Check::AtMost(high) => format!("..{high}"),
                    Check::Pointer { .. } => "pointer".into(),
                    Check::NotZero => "not zero".into(),
                    Check::Fits => "fits".into(),
                };
                format!("{{{}: {demand}}}", self.value(value))
            }
            Expr::Index { value, low, length, .. } => {
                let [value, low, length] = [value, low, length].map(|part| self.value(part));
                format!("{{{value} from {low}: below {length}}}")
            }
            Expr::Call(call) => self.call(call),
            Expr::Closure(id) => format!("closure({})", self.name(*id)),
            Expr::Resumption(label) => format!("resumption({})", self.label(*label)),
            Expr::Accumulator => "accumulator".into(),
            Expr::After(statements, value) => {
                let first: String =
                    statements.iter().map(|one| self.statement(one) + "; ").collect();
                format!("({first}{})", self.value(value))
            }
        }
    }

    fn place(&mut self, address: &Expr) -> String {
        match address.slot() {
            Some(slot) => self
                .names
                .get(&slot)
                .cloned()
                .unwrap_or_else(|| format!("t{}", number_of(&mut self.numbers.0, slot))),
            None => format!("[{}]", self.value(address)),
        }
    }

    fn operand(&mut self, operand: &Expr) -> String {
        use Expr::{AndThen, Binary, Compare, Offset, OrElse, Within};
        match operand {
            Binary(..) | Compare(..) | Within(..) | AndThen(..) | OrElse(..) | Offset { .. } => {
                format!("({})", self.value(operand))
            }
            _ => self.value(operand),
        }
    }

    fn infix(&mut self, left: &Expr, sign: &str, right: &Expr) -> String {
        format!("{} {sign} {}", self.operand(left), self.operand(right))
    }

    fn call(&mut self, call: &Call) -> String {
        let callee = match &call.callee {
            Callee::Routine(id) => self.name(*id),
            Callee::Closure { value, .. } | Callee::Entry(value) => {
                format!("[{}]", self.value(value))
            }
            Callee::External(name) => format!("{name:?}"),
        };
        let arguments: Vec<_> = call.arguments.iter().map(|one| self.value(one)).collect();
        format!("call {callee}({})", arguments.join(", "))
    }

    fn label(&mut self, label: Label) -> String {
        format!("L{}", number_of(&mut self.numbers.1, label))
    }

    fn name(&self, id: RoutineId) -> String {
        self.program.routines[id.0].name.clone()
    }
}

/// An operator on reals has a point after it.
fn marked(sign: &str, number: Number) -> String {
    format!("{sign}{}", if number == Number::Real { "." } else { "" })
}

fn unary_name(operator: Unary) -> String {
    match operator {
        Unary::Negate(number) => marked("negate", number),
        Unary::Abs(number) => marked("abs", number),
        Unary::ToReal => "real".into(),
        Unary::Not => "not".into(),
        Unary::CountOnes => "ones".into(),
        Unary::HighestOne => "highest".into(),
        Unary::Function(function) => format!("{function:?}").to_lowercase(),
    }
}

fn sign(operator: Binary) -> String {
    let plain = match operator {
        Binary::Add(number) => return marked("+", number),
        Binary::Subtract(number) => return marked("-", number),
        Binary::Multiply(number) => return marked("*", number),
        Binary::NaturalProduct => "natural *",
        Binary::Divide => "/.",
        Binary::Quotient => "div",
        Binary::Remainder => "mod",
        Binary::TruncatedQuotient => "quot",
        Binary::TruncatedRemainder => "rem",
        Binary::ShortQuotient => "short div",
        Binary::ShortRemainder => "short mod",
        Binary::And => "&",
        Binary::Or => "|",
        Binary::Xor => "xor",
        Binary::ShiftRight => ">>",
    };
    plain.into()
}

fn relation_sign(relation: Relation) -> &'static str {
    match relation {
        Relation::Equal => "=",
        Relation::NotEqual => "<>",
        Relation::Less => "<",
        Relation::LessOrEqual => "<=",
        Relation::Greater => ">",
        Relation::GreaterOrEqual => ">=",
    }
}
