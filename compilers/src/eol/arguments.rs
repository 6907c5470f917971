//! The arguments that each instruction of chapter 5 takes.

use bezam_emu::Console;
use bezam_emu::zam41::Word;

use super::ast::{
    Arithmetic, Filed, Index, Instruction, List, Name, Number, Onto, SwitchKind, Taken, Test,
};
use super::errors::Code;
use super::keywords::{Keyword, Version};
use super::lexer::{Kind, Token};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::{Cursor, Parsed};

const VARIABLES: usize = 32;

/// The tokens after a keyword, which are taken from the left.
pub struct Arguments<'a> {
    pub rest: Cursor<'a, Kind>,
    pub keyword: Span,
    pub version: Version,
}

impl<'a> Arguments<'a> {
    pub fn instruction(mut self, keyword: Keyword) -> Parsed<Instruction> {
        use Instruction as I;
        use Keyword::*;
        let instruction = match keyword {
            Move => I::Move(self.from("AB")?, self.onto()?, self.transfer_test()?),
            Read => I::Read(self.index("I")?, self.onto()?, self.transfer_test()?),
            Write => I::Write(self.from("AB")?, self.index("Q")?, self.transfer_test()?),
            Copy => I::Copy(self.from("CD")?, self.filed()?, self.copy_test()?),
            Put => I::Put(self.from("AB")?, self.filed()?),
            Get => I::Get(self.from("CD")?, self.onto()?),
            Save => I::Save(self.index("P")?, self.onto()?),
            Restore => I::Restore(self.from("AB")?, self.index("P")?),
            Exchange => match self.variable("EP")? {
                ('E', first) => I::ExchangeExpressions(first, self.index("E")?),
                (_, first) => I::ExchangeFiles(first, self.index("P")?),
            },
            Set => self.set()?,
            Clear => match self.variable("AI")? {
                ('A', index) => I::Clear(index, self.transfer_test()?),
                (_, index) => I::ClearInput(index, self.transfer_test()?),
            },
            Delete => I::Delete(self.index("C")?, self.copy_test()?),
            Eq => match self.variable("ABTI")? {
                ('I', index) => I::EqualInput(index, self.comparand("'LBT")?),
                ('T', index) => I::EqualAny(index, self.comparand("0'LNBT")?),
                (letter, index) => {
                    I::Equal(Taken { index, removes: letter == 'A' }, self.comparand("0'LNBT")?)
                }
            },
            Er => I::EqualRecord(self.index("P")?, self.comparand("0'BENT")?),
            Gt | Lt => {
                let (operator, index) = (
                    if keyword == Gt { Arithmetic::Greater } else { Arithmetic::Less },
                    self.index("B")?,
                );
                I::Arithmetic(operator, index, number_of(self.comparand("0B")?))
            }
            Pr | Fl => {
                let first = List::Expression(self.index("B")?);
                let Test::First(second) = self.comparand("'B")? else {
                    unreachable!("both forms give a list")
                };
                if keyword == Pr { I::Precedes(first, second) } else { I::Precedes(second, first) }
            }
            Add => self.arithmetic(Arithmetic::Add)?,
            Sub => self.arithmetic(Arithmetic::Subtract)?,
            Mult => self.arithmetic(Arithmetic::Multiply)?,
            Div => self.arithmetic(Arithmetic::Divide)?,
            Goto | Call | Gomi | Gopl | Cami | Capl => I::Jump {
                label: self.name("a label")?,
                calls: matches!(keyword, Call | Cami | Capl),
                if_plus: (!matches!(keyword, Goto | Call))
                    .then_some(matches!(keyword, Gopl | Capl)),
            },
            Gona | Goin | Cana | Cain => I::Select {
                kind: if matches!(keyword, Gona | Cana) {
                    SwitchKind::Name
                } else {
                    SwitchKind::Index
                },
                calls: matches!(keyword, Cana | Cain),
                key: self.from("AB")?,
                switch: self.name("the name of a switch")?,
            },
            Return => I::Return,
            Word => I::Word(self.from("AB")?),
            Number => I::Number(self.from("AB")?),
            Compress => I::Compress(self.from("AB")?, self.transfer_test()?),
            Split => I::Split(self.from("AB")?, self.transfer_test()?),
            Search => I::Search(self.from("AB")?, None, self.name("the name of a switch")?),
            Sec => I::Search(
                self.from("AB")?,
                Some(self.index("K")?),
                self.name("the name of a switch")?,
            ),
            Shift => I::Shift(self.index("P")?, None, self.copy_test()?),
            Shic => I::Shift(self.index("P")?, Some(self.index("K")?), self.copy_test()?),
            Find => I::Find(self.from("AB")?, self.index("K")?, self.transfer_test()?),
            Reset => I::Reset(self.index("P")?),
            Pack => I::Pack,
            Stop => I::Stop,
            Gosec => I::Gosec(self.name("the name of a section")?),
            Index | Name | Workspace | Start | Space | Proc | End | Section | Ends | Konp
            | Sest => {
                let message = format!("`{}` is not an instruction", keyword.spelling(self.version));
                return Err(Code::WrongInstruction.at(self.keyword, message));
            }
        };
        self.end().map(|()| instruction)
    }

    pub fn end(&self) -> Parsed<()> {
        self.rest.upcoming().first().map_or(Ok(()), |extra| {
            Err(Code::TooManyArguments.at(extra.span, "there are too many arguments"))
        })
    }

    pub fn name(&mut self, wanted: &str) -> Parsed<Name> {
        let token = self.next(Code::WrongArgument, wanted)?;
        let text = token.name().ok_or_else(|| expected(Code::WrongArgument, token, wanted))?;
        Ok(Name { text: text.clone(), span: token.span })
    }

    pub fn blocks(&mut self) -> Parsed<usize> {
        let token = self.next(Code::WrongArgument, "a number of blocks")?;
        match &token.kind {
            Kind::Integer(digits) if !digits.starts_with('-') => {
                Ok(digits.parse().unwrap_or(usize::MAX))
            }
            _ => Err(expected(Code::WrongArgument, token, "a number of blocks")),
        }
    }

    fn set(&mut self) -> Parsed<Instruction> {
        let token = self.next(Code::WrongArgument, "a number or a text")?;
        let Test::First(value) = self.form(token, "0'", Code::WrongArgument)? else {
            unreachable!("both forms give a list")
        };
        Ok(
            match self.variable(if matches!(value, List::Text(_)) {
                "ABYZCDQ"
            } else {
                "ABYZCD"
            })? {
                ('Q', index) => Instruction::SetOutput(value, index),
                (letter @ ('C' | 'D'), index) => {
                    Instruction::SetRecord(value, Filed { index, advances: letter == 'D' })
                }
                (letter, index) => Instruction::Set(value, onto(letter, index)),
            },
        )
    }

    fn arithmetic(&mut self, operator: Arithmetic) -> Parsed<Instruction> {
        let index = self.index("A")?;
        let token = self.next(Code::WrongArgument, &describe("0B"))?;
        Ok(Instruction::Arithmetic(
            operator,
            index,
            number_of(self.form(token, "0B", Code::WrongArgument)?),
        ))
    }

    fn from(&mut self, letters: &str) -> Parsed<Taken> {
        self.variable(letters)
            .map(|(letter, index)| Taken { index, removes: matches!(letter, 'A' | 'C') })
    }

    fn onto(&mut self) -> Parsed<Onto> {
        self.variable("ABYZ").map(|(letter, index)| onto(letter, index))
    }

    fn filed(&mut self) -> Parsed<Filed> {
        self.variable("CD").map(|(letter, index)| Filed { index, advances: letter == 'D' })
    }

    fn index(&mut self, letters: &str) -> Parsed<Index> {
        self.variable(letters).map(|(_, index)| index)
    }

    fn variable(&mut self, letters: &str) -> Parsed<(char, Index)> {
        let wanted = describe(letters);
        let token = self.next(Code::WrongArgument, &wanted)?;
        indexed(token, letters, Code::WrongArgument)?
            .ok_or_else(|| expected(Code::WrongArgument, token, &wanted))
    }

    fn transfer_test(&mut self) -> Parsed<Test> {
        self.stopping_test("0'LNBT")
    }

    fn copy_test(&mut self) -> Parsed<Test> {
        self.stopping_test("0'NBTE")
    }

    /// Here a number is a count, and no argument means "to the end".
    fn stopping_test(&mut self, forms: &str) -> Parsed<Test> {
        let Some(token) = self.rest.take() else { return Ok(Test::None) };
        match self.form(token, forms, Code::WrongTest)? {
            Test::First(List::Number(Number::Constant(..0))) => {
                Err(Code::WrongTest.at(token.span, "a count cannot be negative"))
            }
            Test::First(List::Number(count)) => Ok(Test::Count(count)),
            other => Ok(other),
        }
    }

    fn comparand(&mut self, forms: &str) -> Parsed<Test> {
        let token = self.next(Code::NoTest, &describe(forms))?;
        self.form(token, forms, Code::WrongTest)
    }

    /// `forms` has the letters that may take an index, `0` for a number, `'` for a text and `L` for
    /// classes.
    fn form(&self, token: &Token, forms: &str, code: Code) -> Parsed<Test> {
        let number = |number| Test::First(List::Number(number));
        Ok(match (&token.kind, indexed(token, &forms.replace('L', ""), code)?) {
            (_, Some(('N', index))) => number(Number::Of(index)),
            (_, Some(('B', index))) => Test::First(List::Expression(index)),
            (_, Some(('T', index))) => Test::Any(index),
            (_, Some((_, index))) => Test::Whole(index),
            (Kind::Text(codes), _) if forms.contains('\'') => {
                Test::First(List::Text(codes.clone()))
            }
            (Kind::Integer(digits), _) if forms.contains('0') => {
                let word = digits.parse().ok().and_then(Word::from_number);
                let too_large =
                    || code.at(token.span, format!("the number is beyond {}", Word::MAX.number()));
                number(Number::Constant(word.ok_or_else(too_large)?.number()))
            }
            (Kind::Name(name), _)
                if forms.contains('0') && **name == *Keyword::Space.spelling(self.version) =>
            {
                number(Number::Space)
            }
            (Kind::Name(name), _)
                if forms.contains('L') && name.chars().all(|letter| "LDBR".contains(letter)) =>
            {
                Test::Class(
                    name.chars()
                        .filter_map(|letter| "LDBR".find(letter))
                        .fold(0, |set, bit| set | 1 << bit),
                )
            }
            _ => return Err(expected(code, token, &describe(forms))),
        })
    }

    fn next(&mut self, code: Code, wanted: &str) -> Parsed<&'a Token> {
        self.rest
            .take()
            .ok_or_else(|| code.at(self.keyword, format!("an argument is missing: {wanted}")))
    }
}

/// The letter and the index, if the token is one of these letters with digits.
fn indexed(token: &Token, letters: &str, code: Code) -> Parsed<Option<(char, Index)>> {
    let Some((letter, digits)) =
        token.name().map(|name| (char::from(name.as_bytes()[0]), &name[1..]))
    else {
        return Ok(None);
    };
    if !letters.contains(letter)
        || digits.is_empty()
        || !digits.bytes().all(|digit| digit.is_ascii_digit())
    {
        return Ok(None);
    }
    let highest = if matches!(letter, 'I' | 'Q') { Console::UNITS } else { VARIABLES };
    match digits.parse() {
        Ok(index) if (1..=highest).contains(&index) => Ok(Some((letter, index))),
        _ => Err(code.at(token.span, format!("the index of {letter} runs from 1 to {highest}"))),
    }
}

fn onto(letter: char, index: Index) -> Onto {
    Onto { index, at_front: matches!(letter, 'A' | 'B'), reverses: matches!(letter, 'A' | 'Y') }
}

/// What a test of the forms `0B` stands for.
fn number_of(test: Test) -> Number {
    match test {
        Test::First(List::Number(number)) => number,
        Test::First(List::Expression(index)) => Number::Of(index),
        _ => unreachable!("no other form was allowed"),
    }
}

fn expected(code: Code, token: &Token, wanted: &str) -> Diagnostic {
    code.at(token.span, format!("expected {wanted}"))
}

fn describe(forms: &str) -> String {
    let mut names: Vec<String> = forms
        .chars()
        .map(|form| match form {
            '0' => "a number".into(),
            '\'' => "a text".into(),
            'L' => "classes".into(),
            letter => format!("{letter}n"),
        })
        .collect();
    let last = names.pop().unwrap_or_default();
    if names.is_empty() { last } else { format!("{} or {last}", names.join(", ")) }
}
