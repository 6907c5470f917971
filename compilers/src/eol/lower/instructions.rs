//! Chooses the library's macros for each instruction of chapter 5.

use super::Lowerer;
use super::jumps::Targets;
use super::operands::unit;
use super::steps::Argument;
use crate::diagnostic::Diagnostic;
use crate::eol::ast::{Arithmetic, Filed, Index, Instruction, List, Onto};
use crate::ir::Statement;

impl Lowerer<'_, '_> {
    /// `place` is that of the instruction in its section.
    pub(super) fn instruction(
        &mut self,
        instruction: &Instruction,
        place: usize,
        targets: &mut Targets,
    ) -> Result<(), Diagnostic> {
        use Instruction as I;
        match instruction {
            I::Move(from, onto, test) => {
                let [head, at_front, reverses] = self.onto(*onto);
                self.scanning(
                    "DOMOVE",
                    [self.head(from.index), from.removes.into(), head, at_front, reverses],
                    test,
                );
            }
            I::Read(input, onto, test) => self.tested(
                "DOREAD",
                [unit(*input), self.head(onto.index), onto.at_front.into()],
                test,
            ),
            I::Write(from, output, test) => self.scanning(
                "DOWRITE",
                [self.head(from.index), from.removes.into(), unit(*output)],
                test,
            ),
            I::Copy(from, into, test) => {
                let (file, [into, advances]) = (self.file(from.index), self.filed(*into));
                self.tested("DOCOPY", [file.into(), from.removes.into(), into, advances], test);
            }
            I::Put(from, into) => {
                let [into, advances] = self.filed(*into);
                self.step("DOPUT", [self.head(from.index), from.removes.into(), into, advances]);
            }
            I::Get(from, onto) => {
                let (file, [head, at_front, reverses]) = (self.file(from.index), self.onto(*onto));
                self.step("DOGET", [file.into(), from.removes.into(), head, at_front, reverses]);
            }
            I::Save(index, onto) => {
                let file = self.file(*index).into();
                self.step("DOSAVE", [file, self.head(onto.index), onto.at_front.into()]);
            }
            I::Restore(from, index) => {
                let file = self.file(*index).into();
                self.step("DORESTORE", [self.head(from.index), from.removes.into(), file]);
            }
            I::ExchangeExpressions(first, second) => self
                .step("DOEXCHANGE", [self.head(*first), self.head(*second), Argument::Choice(2)]),
            I::ExchangeFiles(first, second) => {
                let files = [*first, *second].map(|index| self.file(index).into());
                self.step("DOEXCHANGEFILES", files);
            }
            I::Set(List::Text(codes), _) | I::SetOutput(List::Text(codes), _)
                if codes.is_empty() => {}
            I::Set(value, onto) => {
                let [head, at_front, _] = self.onto(*onto);
                if let Some(content) = self.only_cell(value) {
                    self.step("ADDCELL", [head, content, at_front]);
                } else {
                    let [text, _] = self.list(value);
                    self.step("DOSETTEXT", [text, head, at_front]);
                }
            }
            I::SetRecord(value, into) => {
                let [into, advances] = self.filed(*into);
                if let Some(content) = self.only_cell(value) {
                    self.step("DOPUTCELL", [content, into, advances]);
                } else {
                    let [text, _] = self.list(value);
                    self.step("DOPUTTEXT", [text, into, advances]);
                }
            }
            I::SetOutput(value, output) => {
                let [text, _] = self.list(value);
                self.step("DOWRITETEXT", [text, unit(*output)]);
            }
            I::Clear(index, test) => self.scanning("DOCLEAR", [self.head(*index)], test),
            I::ClearInput(input, test) => self.tested("DOSKIP", [unit(*input)], test),
            I::Delete(index, test) => {
                let file = self.file(*index).into();
                self.tested("DOPASS", [file, true.into()], test);
            }
            I::Equal(from, test) => {
                self.tested("DOEQUAL", [self.head(from.index), from.removes.into()], test)
            }
            I::EqualAny(index, test) => self.tested("DOEQUALANY", [self.head(*index)], test),
            I::EqualInput(input, test) => self.tested("DOEQUALINPUT", [unit(*input)], test),
            I::EqualRecord(index, test) => {
                let file = self.file(*index).into();
                self.tested("DOEQUALRECORD", [file], test);
            }
            I::Precedes(first, second) => {
                let lists = [first, second].map(|list| self.list(list));
                self.step("DOPRECEDES", lists.concat());
            }
            I::Arithmetic(operator, index, number) => {
                let number = self.number(*number);
                self.step(arithmetic(*operator), [self.head(*index), number]);
            }
            I::Jump { label, calls, if_plus } => {
                let target = targets.named(label, place, self.library.code())?;
                self.jump(target, *calls, *if_plus);
            }
            I::Select { kind, calls, key, switch } => {
                self.select(*kind, *calls, *key, (switch, place), targets)?
            }
            I::Return => self.return_from_call(),
            I::Word(from) => self.step("DOWORD", [self.head(from.index), from.removes.into()]),
            I::Number(from) => self.step("DONUMBER", [self.head(from.index), from.removes.into()]),
            I::Compress(from, test) => {
                self.scanning("DOCOMPRESS", [self.head(from.index), from.removes.into()], test)
            }
            I::Split(from, test) => {
                self.tested("DOSPLIT", [self.head(from.index), from.removes.into()], test)
            }
            I::Search(key, counter, switch) => {
                self.search(*key, *counter, (switch, place), targets)?
            }
            I::Shift(index, counter, test) => {
                let file = self.file(*index).into();
                self.tested("DOPASS", [file, false.into()], test);
                counter.iter().for_each(|&counter| self.add_count(counter));
            }
            I::Find(from, counter, test) => self.tested(
                "DOFIND",
                [self.head(from.index), from.removes.into(), self.head(*counter)],
                test,
            ),
            I::Reset(index) => {
                let file = self.file(*index).into();
                self.step("DORESET", [file]);
            }
            I::Pack => self.library.call("PACK"),
            I::Stop => {
                self.library.call("FINISH");
                self.emit(Statement::Halt);
            }
            I::Gosec(name) => self.go_to_section(name)?,
        }
        Ok(())
    }

    /// Puts the count that the last step has left at the front of an expression.
    pub(super) fn add_count(&mut self, counter: Index) {
        let count = Argument::Fixed(self.library.variable("N").load());
        self.step("ADDCELL", [self.head(counter), count, true.into()]);
    }

    fn onto(&self, onto: Onto) -> [Argument; 3] {
        [self.head(onto.index), onto.at_front.into(), onto.reverses.into()]
    }

    fn filed(&mut self, into: Filed) -> [Argument; 2] {
        [self.file(into.index).into(), into.advances.into()]
    }
}

fn arithmetic(operator: Arithmetic) -> &'static str {
    match operator {
        Arithmetic::Add => "DOADD",
        Arithmetic::Subtract => "DOSUBTRACT",
        Arithmetic::Multiply => "DOMULTIPLY",
        Arithmetic::Divide => "DODIVIDE",
        Arithmetic::Greater => "DOGREATER",
        Arithmetic::Less => "DOLESS",
    }
}
