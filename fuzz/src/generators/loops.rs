//! Programs that give an optimiser much to do: counted loops over arrays, small routines, copies,
//! repeated expressions and aliases. Some of them fault. They come in Pascal or in ALGAMS.
//!
//! Nothing here knows what a program prints. It is only sure to end, to set each variable before
//! reading it, and to keep its integers far below the size of a BESM-6 word.

use super::Choices;

const GLOBALS: [&str; 4] = ["G", "H", "P", "Q"];
/// These are only ever given values from 0 to 9, so that they can be the limits of loops.
const LIMITS: [&str; 2] = ["M", "N"];
const COUNTERS: [&str; 3] = ["I", "J", "K"];
const ROUTINES: usize = 4;

pub fn program(choices: &mut Choices, is_pascal: bool) -> String {
    let mut writer = Writer { choices, is_pascal, routine: None, loops: 0, repeated: Vec::new() };
    let routines: String = (0..ROUTINES).map(|number| writer.routine(number)).collect();
    writer.routine = None;
    let (count, last) = (writer.choices.within(2..=7), writer.choices.within(8..=10));
    let statements: String = (0..count).map(|_| writer.statement(3) + ";\n").collect();
    let start = "G := 3; H := 0; P := 7; Q := 1; M := 4; N := 8; X := 1.5; Y := 0.3;\n";
    if is_pascal {
        format!(
            "_PROGRAM RANDOM;\n_VAR G, H, P, Q, M, N, I, J, K: INTEGER; X, Y: REAL;\n\
             A, B: _ARRAY [-1..{last}] _OF INTEGER; C: _ARRAY [0..9, 0..9] _OF INTEGER;\n\
             {routines}_BEGIN {start}{statements}WRITELN(G, H, P, Q, M, N, X, Y);\n\
             _FOR I := 0 _TO 8 _DO WRITELN(A[I], B[I], C[I, I], C[8 - I, 2]) _END."
        )
    } else {
        format!(
            "begin integer G, H, P, Q, M, N, I, J, K; real X, Y;\n{start}I := J := K := 0;\n\
             begin integer array A[-1:{last}], B[M - 5:N + {last} - 8], C[0:9, H:N + 1];\n\
             {routines}{statements}OUTPUT(1, 'Z', G, H, P, Q, M, N); OUTPUT(1, 'E', X, Y);\n\
             for I := 0 step 1 until 8 do OUTPUT(1, 'ZI', A[I], B[I], C[I, I], C[8 - I, 2])\n\
             end end"
        )
    }
}

struct Writer<'a, 'b> {
    choices: &'a mut Choices<'b>,
    is_pascal: bool,
    /// A routine calls only those before it. In Pascal it may also call itself, with a lower V.
    routine: Option<usize>,
    /// How many loops are open.
    loops: usize,
    /// Expressions that may be used again.
    repeated: Vec<String>,
}

impl Writer<'_, '_> {
    /// `F0` and `F2` are functions. `V` is called by value, and `W` by reference or by name.
    fn routine(&mut self, number: usize) -> String {
        (self.routine, self.repeated) = (Some(number), Vec::new());
        let is_function = number.is_multiple_of(2);
        let count = self.choices.within(0..=3);
        let mut body = String::from("L := V; I := 0; J := 1; K := 2;\n");
        (0..count).for_each(|_| body += &(self.statement(2) + ";\n"));
        if self.is_pascal && !is_function && self.choices.one_in(3) {
            body += &format!("_IF (V > 0) _AND (V < 3) _THEN F{number}(V - 1, L);\nG := L;\n");
        }
        if is_function {
            body += &format!("F{number} := {}\n", self.reduced(2, 50));
        }
        self.repeated.clear();
        match (self.is_pascal, is_function) {
            (true, _) => {
                let (word, ty) =
                    if is_function { ("FUNCTION", ": INTEGER") } else { ("PROCEDURE", "") };
                format!(
                    "_{word} F{number}(V: INTEGER; _VAR W: INTEGER){ty};\n\
                     _VAR L, I, J, K: INTEGER;\n_BEGIN {body}_END;\n"
                )
            }
            (false, _) => format!(
                "{}procedure F{number}(V, W); value V; integer V, W;\n\
                 begin integer L, I, J, K; {body}end;\n",
                if is_function { "integer " } else { "" }
            ),
        }
    }

    fn statement(&mut self, depth: usize) -> String {
        match self.choices.below(if depth == 0 { 8 } else { 14 }) {
            0 | 1 => format!("{} := {}", self.element(), self.reduced(2, 97)),
            2 => format!("{} := {}", self.scalar(), self.reduced(2, 1000)),
            3 => format!("{} := {}", self.scalar(), self.leaf()),
            4 => {
                let (variable, step) = (self.scalar(), self.choices.pick(&["+ 1", "- 1", "+ 2"]));
                format!("{variable} := {variable} {step}")
            }
            5 => format!("{} := {}", self.choices.pick(&LIMITS), self.below(10)),
            6 => {
                let value =
                    self.choices.pick(&["X * 0.5 + Y / M", "(X - Y) * (X - Y) / 9", "Y / 3"]);
                format!("{} := {value} + {}", self.choices.pick(&["X", "Y"]), self.leaf())
            }
            7 => self
                .call(1)
                .unwrap_or_else(|| format!("{} := {}", self.scalar(), self.choices.within(0..=9))),
            8 | 9 => {
                let (condition, chosen) = (self.condition(2), self.block(depth - 1));
                let other = self.choices.one_in(2).then(|| self.block(depth - 1));
                let other = other.map(|other| self.words("\nelse ") + &other).unwrap_or_default();
                format!("{} {condition} {}\n{chosen}{other}", self.words("if"), self.words("then"))
            }
            _ if self.loops < 2 || self.loops < 3 && self.routine.is_none() => {
                self.counted_loop(depth)
            }
            _ => self.statement(0),
        }
    }

    fn counted_loop(&mut self, depth: usize) -> String {
        let counter = COUNTERS[self.loops];
        let low = self.choices.pick(&["0", "1", "1", "2", "-1", "M"]);
        let high = self.choices.pick(&["N", "N", "8", "7", "N - 1", "M", "3", "9", "N + 1"]);
        let form = self.choices.below(5);
        self.loops += 1;
        let body = self.block(depth - 1);
        self.loops -= 1;
        let (first, last) = if form == 1 { (high, low) } else { (low, high) };
        match (form, self.is_pascal) {
            (1, true) => format!("_FOR {counter} := {first} _DOWNTO {last} _DO\n{body}"),
            (2, true) => format!(
                "_BEGIN {counter} := {first}; _WHILE {counter} < {last} _DO\n\
                 _BEGIN {body}; {counter} := {counter} + 2 _END _END"
            ),
            (3, true) => format!(
                "_BEGIN {counter} := {first}; _REPEAT {body};\n\
                 {counter} := {counter} + 1 _UNTIL {counter} >= {last} _END"
            ),
            (_, true) => format!("_FOR {counter} := {first} _TO {last} _DO\n{body}"),
            (_, false) => {
                let step = ["1", "-1", "2", "M + 1", "1"][form];
                format!("for {counter} := {first} step {step} until {last} do\n{body}")
            }
        }
    }

    fn block(&mut self, depth: usize) -> String {
        let count = self.choices.within(1..=3);
        let statements: Vec<_> = (0..count).map(|_| self.statement(depth)).collect();
        format!("{} {} {}", self.words("begin"), statements.join(";\n"), self.words("end"))
    }

    /// A call of a function if `parity` is 0, and of a procedure if it is 1.
    fn call(&mut self, parity: usize) -> Option<String> {
        let number = 2 * self.choices.below(ROUTINES / 2) + parity;
        // Calls within loops within routines would multiply the time without end.
        if self.routine.is_some_and(|own| number >= own || self.loops > 1) {
            return None;
        }
        let value = self.leaf();
        let variable = if self.choices.one_in(3) { self.element() } else { self.scalar() };
        Some(format!("F{number}({value}, {variable})"))
    }

    fn condition(&mut self, depth: usize) -> String {
        if depth > 0 && self.choices.one_in(3) {
            let (left, right) = (self.condition(depth - 1), self.condition(depth - 1));
            let word = self.choices.pick(&["and", "or", "and not"]);
            return format!("({left}) {} ({right})", self.words(word));
        }
        let relation = self.choices.pick(&["<", "<=", "=", "<>", ">", ">="]);
        let left = if self.choices.one_in(3) { self.expression(1) } else { self.leaf() };
        format!("{left} {relation} {}", self.leaf())
    }

    /// A value whose magnitude is below `modulus`.
    fn reduced(&mut self, depth: usize, modulus: i64) -> String {
        let value = self.expression(depth);
        self.divided(&value, &modulus.to_string(), false)
    }

    fn expression(&mut self, depth: usize) -> String {
        let made = match self.choices.below(if depth == 0 { 3 } else { 10 }) {
            0 => return self.leaf(),
            1 => self.element(),
            2 => format!("({} * {})", self.leaf(), self.leaf()),
            3 | 4 => {
                let sign = self.choices.pick(&["+", "-"]);
                format!("({} {sign} {})", self.expression(depth - 1), self.expression(depth - 1))
            }
            5 | 6 => {
                let divisor = self.choices.pick(&["3", "4", "7", "10", "2", "N"]);
                let (dividend, wants_quotient) =
                    (self.expression(depth - 1), self.choices.one_in(2));
                self.divided(&dividend, divisor, wants_quotient)
            }
            7 => return self.call(0).unwrap_or_else(|| self.leaf()),
            _ if self.repeated.is_empty() => return self.leaf(),
            _ => return self.choices.pick(&self.repeated[self.repeated.len().saturating_sub(3)..]),
        };
        if !made.contains('F') {
            self.repeated.push(made.clone());
        }
        made
    }

    fn divided(&self, dividend: &str, divisor: &str, wants_quotient: bool) -> String {
        match (self.is_pascal, wants_quotient) {
            (true, true) => format!("({dividend} _DIV {divisor})"),
            (true, false) => format!("({dividend} _MOD {divisor})"),
            (false, true) => format!("DIV({dividend}, {divisor})"),
            (false, false) => format!("RES({dividend}, {divisor})"),
        }
    }

    /// A value from 0 up to `count`, which is left out.
    fn below(&mut self, count: i64) -> String {
        let value = self.reduced(1, count);
        if self.is_pascal { value } else { format!("RES({value} + {count}, {count})") }
    }

    fn element(&mut self) -> String {
        match self.choices.pick(&["A", "B", "C"]) {
            "C" => format!("C[{}, {}]", self.subscript(), self.subscript()),
            array => format!("{array}[{}]", self.subscript()),
        }
    }

    fn subscript(&mut self) -> String {
        let counter = (self.loops > 0).then(|| self.choices.pick(&COUNTERS[..self.loops]));
        match (self.choices.below(12), counter) {
            (0..=5, Some(counter)) => counter.into(),
            (6 | 7, Some(counter)) => format!("{counter} {}", self.choices.pick(&["+ 1", "- 1"])),
            (0..=3, _) => self.choices.within(0..=8).to_string(),
            (4..=9, _) => self.choices.pick(&LIMITS).into(),
            (10, _) => self.below(9),
            _ => self.choices.pick(&["Q", "H", "N - M", "G"]).into(),
        }
    }

    fn scalar(&mut self) -> String {
        match self.routine {
            Some(_) if self.choices.one_in(2) => self.choices.pick(&["L", "W"]).into(),
            _ => self.choices.pick(&GLOBALS).into(),
        }
    }

    fn leaf(&mut self) -> String {
        match self.choices.below(6) {
            0 | 1 => self.choices.pick(&[0, 1, 2, 4, 5, 8, 9, 16]).to_string(),
            2 => self.choices.pick(&COUNTERS[..self.loops.max(1)]).into(),
            3 if self.routine.is_some() => "V".into(),
            3 => self.choices.pick(&LIMITS).into(),
            _ => self.scalar(),
        }
    }

    /// Keywords as the language spells them.
    fn words(&self, text: &str) -> String {
        if !self.is_pascal {
            return text.into();
        }
        let underlined = text.split_whitespace().map(|word| format!(" _{}", word.to_uppercase()));
        underlined.collect::<String>() + " "
    }
}
