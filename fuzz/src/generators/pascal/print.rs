//! The text of a program.

use super::{
    Argument, Bounds, Call, Callee, Condition, Expr, Name, Place, Program, RATION, Set, Statement,
    Step, Type, Variable,
};

impl Program {
    pub fn text(&self, switches: &str) -> String {
        let [row, table, grid] =
            self.arrays.map(|Bounds { low, count }| format!("_ARRAY [{low}..{}]", low + count - 1));
        // The variables Z are never assigned, and give the others their first values.
        let zeros = Type::ALL.map(|ty| format!("Z{0}: T{0};", ty as usize)).join(" ");
        format!(
            "(*={switches}*) _PROGRAM RANDOM;\n_LABEL 0;\n_TYPE T0 = INTEGER; T1 = _SET _OF 0..47; T2 = {row} _OF T0;\n\
             T3 = _RECORD F0: T0; F1: T2; F2: T1 _END; T4 = {table} _OF T3; T5 = {grid} _OF T2;\n\
             _VAR RATION: T0; {zeros}{}\n_FUNCTION R0(N: T0): T0; _BEGIN R0 := N + 1 _END;\n{}.\n",
            self.locals(0),
            self.routines_and_body(0),
        )
    }

    fn variables(&self, id: usize) -> impl Iterator<Item = (String, Variable)> {
        self.routines[id]
            .variables
            .iter()
            .enumerate()
            .map(move |(index, &variable)| (name((id, index)), variable))
    }

    fn locals(&self, id: usize) -> String {
        let declaration = |(name, variable)| match variable {
            Variable::Local(ty) => format!(" {name}: T{};", ty as usize),
            Variable::Dynamic(ty) => format!(" {name}: @T{};", ty as usize),
            Variable::Counter => format!(" {name}: T0;"),
            _ => String::new(),
        };
        self.variables(id).map(declaration).collect()
    }

    fn routine(&self, id: usize) -> String {
        let parameter = |(name, variable)| match variable {
            Variable::Value => Some(format!("{name}: T0")),
            Variable::Reference(ty) => Some(format!("_VAR {name}: T{}", ty as usize)),
            Variable::Formal => Some(format!("_FUNCTION {name}: T0")),
            _ => None,
        };
        let parameters = bracketed(self.variables(id).filter_map(parameter), "; ");
        let (keyword, result) =
            if self.routines[id].is_function { ("_FUNCTION", ": T0") } else { ("_PROCEDURE", "") };
        format!(
            "{keyword} R{id}{parameters}{result};\n_LABEL {id};\n_VAR{}\n{};\n",
            self.locals(id),
            self.routines_and_body(id)
        )
    }

    fn routines_and_body(&self, id: usize) -> String {
        let routine = &self.routines[id];
        let children: String = routine.children.iter().map(|&child| self.routine(child)).collect();
        let first_value = |(name, variable)| match variable {
            Variable::Local(ty) => format!("{name} := Z{}; ", ty as usize),
            Variable::Dynamic(ty) => format!("NEW({name}); {name}@ := Z{}; ", ty as usize),
            _ => String::new(),
        };
        let first_values: String = self.variables(id).map(first_value).collect();
        let result = if routine.is_function { format!("R{id} := 0;") } else { String::new() };
        format!(
            "{children}_BEGIN {first_values}{result}\n{};\n{id}: _END",
            self.block(&routine.body)
        )
    }

    fn block(&self, statements: &[Statement]) -> String {
        format!(
            "_(\n{} _)",
            statements
                .iter()
                .map(|statement| self.statement(statement))
                .collect::<Vec<_>>()
                .join(";\n")
        )
    }

    fn statement(&self, statement: &Statement) -> String {
        match statement {
            Statement::Assign(place, value) => {
                format!("{} := {}", self.place(place), self.expression(value))
            }
            Statement::AssignSet(place, value) => {
                format!("{} := {}", self.place(place), self.set(value))
            }
            Statement::Copy(to, from) => format!("{} := {}", self.place(to), self.place(from)),
            Statement::Result(routine, value) => {
                format!("R{routine} := {}", self.expression(value))
            }
            Statement::Write(value) => format!("WRITELN({}:1)", self.expression(value)),
            Statement::Call(call) => self.call(call),
            Statement::If(condition, yes, no) => {
                format!(
                    "_IF {} _THEN {} _ELSE {}",
                    self.condition(condition),
                    self.block(yes),
                    self.block(no)
                )
            }
            Statement::Case(selector, arms) => {
                let arms: Vec<_> = arms
                    .iter()
                    .map(|(label, body)| format!("{label}: {}", self.block(body)))
                    .collect();
                format!("_CASE {} _OF {} _END", self.expression(selector), arms.join("; "))
            }
            Statement::For { counter, first: 1, last: last @ 1.., body } => {
                format!("_FOR {} _TO {last} _DO {}", name(*counter), self.block(body))
            }
            Statement::For { counter, first, last, body } => {
                let direction = if first <= last { "_TO" } else { "_DOWNTO" };
                format!(
                    "_FOR {} := {first} {direction} {last} _DO {}",
                    name(*counter),
                    self.block(body)
                )
            }
            Statement::While(counter, condition, body) => format!(
                "_( {0} := 0; _WHILE ({0} < 3) _AND {1} _DO _( {2}; {0} := {0} + 1 _) _)",
                name(*counter),
                self.condition(condition),
                self.block(body)
            ),
            Statement::With(_, record, body) => {
                format!("_WITH {} _DO {}", self.place(record), self.block(body))
            }
            Statement::Rationed(body) => format!(
                "_IF RATION < {RATION} _THEN _( RATION := RATION + 1; {} _)",
                self.block(body)
            ),
            Statement::Leave(routine) => format!("_GOTO {routine}"),
            Statement::Select(arms) => {
                let arm = |(condition, body): &(_, Vec<_>)| {
                    format!("{}: {}", self.condition(condition), self.block(body))
                };
                format!("_SELECT {} _END", arms.iter().map(arm).collect::<Vec<_>>().join("; "))
            }
            Statement::Named(label, body) => format!("(L{label}) {}", self.block(body)),
            Statement::Exit(label) => format!("_EXIT L{label}"),
            Statement::Restart(label) => format!("_GOTO L{label}"),
            Statement::Branch(tag, arms) => {
                let arms: Vec<_> = arms.iter().map(|arm| self.block(arm)).collect();
                format!("_BRANCH {} _OF {} _END", self.expression(tag), arms.join("; "))
            }
            Statement::Back(tag) => format!("_BACK {}", self.expression(tag)),
            Statement::AssignTwice(first, value, second) => {
                format!(
                    "_( {} := {}; {} := ; _)",
                    self.place(first),
                    self.expression(value),
                    self.place(second)
                )
            }
            Statement::Fill(row, values) => {
                let item = |value: &Option<Expr>| {
                    value.as_ref().map(|value| self.expression(value)).unwrap_or_default()
                };
                format!(
                    "{} := [{}]",
                    self.place(row),
                    values.iter().map(item).collect::<Vec<_>>().join(", ")
                )
            }
        }
    }

    fn place(&self, Place { root, steps }: &Place) -> String {
        let step = |step: &Step| match step {
            Step::Field(field) => format!(".F{field}"),
            Step::Element(index) => format!("[{}]", self.expression(index)),
        };
        let steps: String = steps.iter().map(step).collect();
        match self.routines[root.0].variables[root.1] {
            Variable::Opened => steps[1..].into(),
            Variable::Dynamic(_) => format!("{}@{steps}", name(*root)),
            _ => name(*root) + &steps,
        }
    }

    fn call(&self, Call { callee, arguments }: &Call) -> String {
        let argument = |argument: &Argument| match argument {
            Argument::Value(value) => self.expression(value),
            Argument::Reference(place) => self.place(place),
            Argument::Routine(routine) => routine_name(*routine),
        };
        routine_name(*callee) + &bracketed(arguments.iter().map(argument), ", ")
    }

    fn expression(&self, expression: &Expr) -> String {
        match expression {
            Expr::Constant(value) => format!("({value})"),
            Expr::Variable(place) => self.place(place),
            Expr::Binary(operator, a, b) => {
                format!("({} {operator} {})", self.expression(a), self.expression(b))
            }
            Expr::Unary(operator, a) => format!("({operator}({}))", self.expression(a)),
            Expr::Call(call) => self.call(call),
            Expr::Ord(condition) => format!("ORD({})", self.condition(condition)),
            Expr::OfSet(function, set) => format!("{function}({})", self.set(set)),
            Expr::Rounded(function, operands) => {
                let [a, b, c] = operands.each_ref().map(|operand| self.expression(operand));
                format!("{function}({a} / 4 * {b} - {c})")
            }
        }
    }

    fn condition(&self, condition: &Condition) -> String {
        match condition {
            Condition::Compare(relation, a, b) => {
                format!("({} {relation} {})", self.expression(a), self.expression(b))
            }
            Condition::Odd(a) => format!("ODD({})", self.expression(a)),
            Condition::In(a, set) => format!("({} _IN {})", self.expression(a), self.set(set)),
            Condition::CompareSets(relation, a, b) => {
                format!("({} {relation} {})", self.set(a), self.set(b))
            }
            Condition::Not(a) => format!("_NOT {}", self.condition(a)),
            Condition::Junction(operator, a, b) => {
                format!("({} {operator} {})", self.condition(a), self.condition(b))
            }
        }
    }

    fn set(&self, set: &Set) -> String {
        match set {
            Set::Variable(place) => self.place(place),
            Set::Of(low, high, member) => format!("[{low}..{high}, {}]", self.expression(member)),
            Set::Binary(operator, a, b) => format!("({} {operator} {})", self.set(a), self.set(b)),
        }
    }
}

fn name((routine, index): Name) -> String {
    format!("V{routine}X{index}")
}

fn routine_name(callee: Callee) -> String {
    match callee {
        Callee::Routine(id) => format!("R{id}"),
        Callee::Formal(formal) => name(formal),
    }
}

/// A list in brackets, or nothing if it is empty.
fn bracketed(items: impl Iterator<Item = String>, separator: &str) -> String {
    let list = items.collect::<Vec<_>>().join(separator);
    if list.is_empty() { list } else { format!("({list})") }
}
