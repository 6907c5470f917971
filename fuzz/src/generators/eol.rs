//! EOL programs that use every instruction in every form, on a few variables and a few words.
//!
//! Jumps go only forwards, and calls only to routines that call none, so every program ends.

use std::fmt;

use super::Choices;

/// How many expressions there are to work on, and how many files.
pub const EXPRESSIONS: usize = 4;
pub const FILES: usize = 2;
/// The words of the switch by name. Entry `n` of either switch leads to routine `n`.
pub const KEYS: [&str; 3] = ["AB", "12", "ABCDE"];

const TEXTS: [&str; 12] =
    ["AB", "12", "ABCDE", "ABCD", "A", " ", "-07", "Z9", "+", "8388607", "ABCDEFGHI", "L"];
const NUMBERS: [i32; 9] = [1, 2, 0, 3, -1, 7, -4096, 40_000, 8_388_607];

/// After the keyword, each word lists the forms of one argument: a letter takes an index, `0` is a
/// number, `1` a count, `'` a text, `L` classes, `>` a label ahead, `&` a routine, `n` and `i` the
/// switches, and `?` nothing.
#[rustfmt::skip]
const FORMS: &[&str] = &[
    "SET 0' ABYZ", "SET ' ABYZ", "SET ' ABYZ", "SET 0 ABYZ", "SET 0' CD", "SET ' Q",
    "MOVE AB ABYZ ?1N'LBT", "MOVE B ABYZ ?", "READ I ABYZ 1N'LBT", "WRITE AB Q ?1N'LBT",
    "COPY CD CD ?1N'BTE", "PUT AB CD", "PUT B CD", "GET CD ABYZ", "SAVE P ABYZ", "RESTORE AB P",
    "EXCHANGE E E", "EXCHANGE P P", "CLEAR A ?1N'LBT", "CLEAR I 1N'LBT", "DELETE C ?1N'BTE",
    "EQ ABT 0N'LBT", "EQ I 'LBT", "GT B 0B", "LT B 0B", "PR B 'B", "FL B 'B", "ER P 0N'BTE",
    "ADD A 0B", "SUB A 0B", "MULT A 0B", "DIV A 0B", "WORD AB", "NUMBER AB",
    "COMPRESS AB ?1N'LBT", "SPLIT AB ?1N'LBT", "SEARCH AB n", "SEC AB K n", "FIND AB K ?1N'LBT",
    "SHIFT P ?1N'BTE", "SHIC P K ?1N'BTE", "RESET P", "RESET P", "PACK",
];
const CONTROL: &[&str] =
    &["GOMI >", "GOPL >", "CAMI &", "CAPL &", "CAMI &", "CALL &", "CANA AB n", "CAIN AB i"];

#[derive(Clone)]
pub struct Program {
    pub input: String,
    pub main: Vec<Instruction>,
    pub routines: [Vec<Instruction>; KEYS.len()],
}

#[derive(Clone)]
pub struct Instruction {
    pub keyword: &'static str,
    pub arguments: Vec<Argument>,
}

#[derive(Clone, Copy)]
pub enum Argument {
    Variable(char, usize),
    Number(i32),
    Text(&'static str),
    Classes(&'static str),
    /// A place in the main program.
    Label(usize),
    Routine(usize),
    Switch(char),
}

pub fn program(choices: &mut Choices) -> Program {
    let input = (0..12).map(|_| choices.pick(&TEXTS)).collect::<String>() + "\n";
    let routines =
        std::array::from_fn(|_| (0..3).map(|_| instruction(choices, FORMS, 0)).collect());
    let mut main = Vec::new();
    while !choices.is_spent() {
        let forms = if choices.one_in(4) { CONTROL } else { FORMS };
        main.push(instruction(choices, forms, main.len()));
    }
    Program { input, main, routines }
}

fn instruction(choices: &mut Choices, forms: &[&'static str], place: usize) -> Instruction {
    let mut words = choices.pick(forms).split(' ');
    let keyword = words.next().expect("a form has its keyword");
    let arguments = words.filter_map(|forms| {
        Some(match char::from(choices.pick(forms.as_bytes())) {
            '?' => return None,
            '0' => Argument::Number(choices.pick(&NUMBERS)),
            '1' => Argument::Number(choices.below(4) as i32),
            '\'' => Argument::Text(choices.pick(&TEXTS)),
            'L' => Argument::Classes(choices.pick(&["L", "D", "B", "R", "LD", "RB"])),
            '>' => Argument::Label(place + 1 + choices.below(3)),
            '&' => Argument::Routine(choices.below(KEYS.len())),
            switch @ ('n' | 'i') => Argument::Switch(switch),
            letter @ ('I' | 'Q') => Argument::Variable(letter, 1),
            letter @ ('C' | 'D' | 'P') => Argument::Variable(letter, 1 + choices.below(FILES)),
            letter => Argument::Variable(letter, 1 + choices.below(EXPRESSIONS)),
        })
    });
    Instruction { keyword, arguments: arguments.collect() }
}

/// At its end the program copies H to E10, and file `n` to E(10 + n): a slash for its pointer, and a
/// comma after each record.
impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "SECTION RANDOM\nSI: INDEX R0,R1,R2\nSN: NAME R0:'{}',R1:'{}',R2:'{}'",
            KEYS[0], KEYS[1], KEYS[2]
        )?;
        for (place, instruction) in self.main.iter().enumerate() {
            writeln!(f, "L{place}: {instruction}")?;
        }
        (self.main.len()..self.main.len() + 3).try_for_each(|place| write!(f, "L{place}: "))?;
        writeln!(f, "GOPL F1; SET '-',A10")?;
        for file in 1..=FILES {
            let (copy, next) = (10 + file, file + 1);
            writeln!(f, "F{file}: SET '/',D{file}; RESET P{file}")?;
            writeln!(
                f,
                "G{file}: GET D{file},Z{copy}; GOMI F{next}; SET ',',Z{copy}; GOTO G{file}"
            )?;
        }
        writeln!(f, "F{}: STOP", FILES + 1)?;
        for (number, routine) in self.routines.iter().enumerate() {
            writeln!(f, "R{number}: PROC")?;
            routine.iter().try_for_each(|instruction| writeln!(f, "{instruction}"))?;
            writeln!(f, "RETURN; END")?;
        }
        writeln!(f, "ENDS\nKONP RANDOM")
    }
}

impl fmt::Display for Instruction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.keyword)?;
        self.arguments.iter().try_for_each(|argument| match argument {
            Argument::Variable(letter, index) => write!(f, " {letter}{index}"),
            Argument::Number(number) => write!(f, " {number}"),
            Argument::Text(text) => write!(f, " '{text}'"),
            Argument::Classes(classes) => write!(f, " {classes}"),
            Argument::Label(place) => write!(f, " L{place}"),
            Argument::Routine(number) => write!(f, " R{number}"),
            Argument::Switch(kind) => write!(f, " S{kind}"),
        })
    }
}
