//! Turns the arguments of an instruction into those of the library's macros.

use bezam_emu::zam41::Word;

use super::Lowerer;
use super::steps::Argument;
use crate::eol::ast::{Index, List, Number, Test};
use crate::eol::library::{BLOCK, Kind, MARK};
use crate::ir::Expr;

impl Lowerer<'_, '_> {
    pub(super) fn step(&mut self, name: &str, arguments: impl AsRef<[Argument]>) {
        self.steps.emit(self.library, name, arguments.as_ref());
    }

    /// Emits a step whose last two arguments are a test.
    pub(super) fn tested<const N: usize>(
        &mut self,
        name: &str,
        arguments: [Argument; N],
        test: &Test,
    ) {
        let (kind, what) = self.test(test);
        self.step(name, [&arguments[..], &[Argument::Choice(kind as i64), what]].concat());
    }

    /// Lowers a step that finds a prefix. Such a step has a quicker form for a count of one.
    pub(super) fn scanning<const N: usize>(
        &mut self,
        name: &str,
        arguments: [Argument; N],
        test: &Test,
    ) {
        if let Test::Count(Number::Constant(1)) = test {
            let single = [Argument::Choice(Kind::Single as i64), Argument::Choice(1)];
            return self.step(name, [&arguments[..], &single].concat());
        }
        self.tested(name, arguments, test);
    }

    pub(super) fn head(&self, index: Index) -> Argument {
        Expr::Integer(self.devices.heads + 2 * (index as i64 - 1)).into()
    }

    pub(super) fn file(&mut self, index: Index) -> Expr {
        self.files.insert(index);
        self.library.variable("FILES").plus_words(3 * (index - 1))
    }

    /// Gives a number to compute with.
    pub(super) fn number(&mut self, number: Number) -> Argument {
        match number {
            Number::Constant(value) => Expr::Integer(value.into()).into(),
            found => self.found("TAKENUMBER", found),
        }
    }

    /// Gives the content of the cell, if the list is a single one.
    pub(super) fn only_cell(&mut self, list: &List) -> Option<Argument> {
        let word = match list {
            &List::Number(Number::Constant(value)) => Word::from_number(value.into())?,
            &List::Number(found) => return Some(self.found("TAKECONTENT", found)),
            List::Text(codes) if codes.len() <= 4 => Word::pack(codes).next()?,
            List::Text(_) | List::Expression(_) => return None,
        };
        Some(Expr::Bits(word.bits().into()).into())
    }

    /// Gives the address of an expression or of the cells of a text, and whether it is a text.
    pub(super) fn list(&mut self, list: &List) -> [Argument; 2] {
        match list {
            List::Expression(index) => [self.head(*index), false.into()],
            List::Text(codes) => [self.words([&**codes].into_iter()).into(), true.into()],
            List::Number(_) => unreachable!("a number is a single cell"),
        }
    }

    /// Gives the address of constant cells that hold these words, or 0 if there are none.
    pub(super) fn words<'w>(&mut self, words: impl Iterator<Item = &'w [u8]>) -> Expr {
        let mut cells = Vec::new();
        for codes in words.filter(|codes| !codes.is_empty()) {
            cells.extend(Word::pack(codes).map(|content| [1, content.bits().into()]));
            cells.last_mut().into_iter().for_each(|[link, _]| *link |= MARK);
        }
        let Some([link, _]) = cells.last_mut() else { return Expr::Integer(0) };
        *link = MARK;
        self.library.code().constant_data(cells.concat())
    }

    fn test(&mut self, test: &Test) -> (Kind, Argument) {
        match test {
            Test::None => (Kind::Untested, Argument::Choice(0)),
            Test::Count(number) => (Kind::Counted, self.number(*number)),
            Test::Class(classes) => (Kind::ByClass, Expr::Integer((*classes).into()).into()),
            // Nothing equals an empty text, as nothing belongs to an empty set of classes.
            Test::First(List::Text(codes)) if codes.is_empty() => self.test(&Test::Class(0)),
            Test::First(List::Expression(index)) => (Kind::ByFirst, self.head(*index)),
            Test::First(list) => match self.only_cell(list) {
                Some(content) => (Kind::ByCell, content),
                None => (Kind::ByText, self.list(list)[0].clone()),
            },
            Test::Any(index) => (Kind::ByAny, self.head(*index)),
            Test::Whole(index) => (Kind::ByWhole, self.head(*index)),
        }
    }

    /// Emits the step that finds a number at run time. `step` takes it from an expression.
    fn found(&mut self, step: &str, number: Number) -> Argument {
        match number {
            Number::Of(index) => self.step(step, [self.head(index)]),
            _ => self.step("TAKESPACE", [Argument::Choice(BLOCK as i64)]),
        }
        Argument::Fixed(self.library.variable("OPERAND").load())
    }
}

/// By Appendix C, the input or output with the index n is the system's unit n - 1.
pub fn unit(index: Index) -> Argument {
    Expr::Integer(index as i64 - 1).into()
}
