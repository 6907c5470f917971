//! Turns the instructions of a section into calls of the programmed instructions in `runtime.msas`.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use bezam_emu::image::Note;
use bezam_emu::zam41::Operation::{Doa, Pza, Sko, Snz, Stp, Sze, Uaa, Uma, Umb};
use bezam_emu::zam41::Word;

use super::ast::{
    Arithmetic, Filed, Index, Instruction, List, Name, Number, Onto, Section, Statement,
    SwitchKind, Taken, Test,
};
use super::labels::Labels;
use super::layout::{self, Sections, note_on};
use crate::assembler::Sum;
use crate::diagnostic::{Diagnostic, Errors};
use crate::source::Source;
use crate::zam41::{Item, Mnemonic, Order};

/// The cause of a normal stop (Appendix D).
const FINISHED: i64 = 99;
/// The code that Appendix B gives for the way back from MSAS skips this many words.
const GOSEC_WORDS: usize = 5;

/// The code of a section and then its constants. It starts at the label `start`.
pub fn generate(
    source: &Source,
    section: &Section,
    start: &str,
    sections: &Sections,
    errors: &mut Errors,
) -> Vec<Item> {
    let mut generator = Generator {
        section,
        sections,
        labels: Labels::of(section, errors),
        place: 0,
        code: Vec::new(),
        constants: Vec::new(),
        texts: HashMap::new(),
        made: HashSet::new(),
    };
    let mut open = vec![&*section.name.text];
    generator.code.push(note_on(open[0]));
    if !section.statements.iter().any(|(statement, _)| matches!(statement, Statement::Start)) {
        generator.code.push(Item::Label(start.into()));
    }
    for (place, (statement, span)) in section.statements.iter().enumerate() {
        generator.place = place;
        match statement {
            Statement::Label(_) => generator.code.push(Item::Label(generator.label(place))),
            Statement::Start => generator.code.push(Item::Label(start.into())),
            Statement::Procedure => {
                let labels =
                    section.statements[..place].iter().rev().map_while(|(statement, _)| {
                        match statement {
                            Statement::Label(name) => Some(&*name.text),
                            _ => None,
                        }
                    });
                open.push(labels.last().unwrap_or(open[open.len() - 1]));
                generator.code.push(note_on(open[open.len() - 1]));
            }
            Statement::End => {
                open.truncate(1.max(open.len() - 1));
                generator.code.push(note_on(open[open.len() - 1]));
            }
            Statement::Switch { .. } => {}
            Statement::Instruction(instruction) => {
                generator.code.push(Item::Line(source.line_of(*span)));
                if let Err(error) = generator.instruction(instruction) {
                    errors.push(error);
                }
            }
        }
    }
    generator.code.push(Item::Line(source.line_of(section.end)));
    generator.emit(Stp, Sum::name("CAUSE.END"));
    [generator.code, vec![Item::Line(0), Item::Note(Note::End)], generator.constants].concat()
}

struct Generator<'a> {
    section: &'a Section,
    sections: &'a Sections,
    labels: Labels<'a>,
    /// The statement being translated.
    place: usize,
    code: Vec<Item>,
    constants: Vec<Item>,
    texts: HashMap<Rc<[u8]>, String>,
    /// The labels of the other constants.
    made: HashSet<String>,
}

impl Generator<'_> {
    fn instruction(&mut self, instruction: &Instruction) -> Result<(), Diagnostic> {
        use Instruction as I;
        match instruction {
            I::Move(from, onto, test) => {
                self.prefix(from.index, test);
                self.call(if from.removes { "CUT" } else { "DUP" });
                self.put(*onto, matches!(test, Test::Count(Number::Constant(1))));
            }
            I::Read(input, onto, test) => {
                self.tested("READ", unit(*input), test);
                self.put(*onto, true);
            }
            I::Write(from, output, test) => {
                self.prefix(from.index, test);
                self.emit("WRITE", unit(*output));
                self.drop_prefix(*from);
            }
            I::Copy(from, into, test) => {
                self.pass(from.index, test, if from.removes { -1 } else { 1 });
                self.insert(*into);
            }
            I::Put(from, into) => {
                self.emit("RECORD", head(from.index));
                self.insert(*into);
                if from.removes {
                    self.prefix(from.index, &Test::None);
                    self.call("DROP");
                }
            }
            I::Get(from, onto) => {
                self.load((!from.removes).into());
                self.emit("FETCH", file(from.index));
                self.put(*onto, false);
            }
            I::Save(index, onto) => {
                self.emit("MARK", file(*index));
                self.call("MAKE");
                self.put(*onto, true);
            }
            I::Restore(from, index) => {
                self.emit("VALUE", head(from.index));
                self.emit("SEEK", file(*index));
                self.pop(*from);
            }
            I::ExchangeExpressions(first, second) => {
                self.with_address("SWAP", head(*first), head(*second))
            }
            I::ExchangeFiles(first, second) => {
                self.with_address("TRADE", file(*first), file(*second))
            }
            I::Set(List::Number(number), onto) => {
                self.number(*number);
                self.call("MAKE");
                self.put(*onto, true);
            }
            I::Set(value, onto) => {
                self.with_list("ALL", value);
                self.call("DUP");
                self.put(*onto, true);
            }
            I::SetRecord(value, into) => {
                self.with_list("RECORD", value);
                self.insert(*into);
            }
            I::SetOutput(value, output) => {
                self.with_list("ALL", value);
                self.emit("WRITE", unit(*output));
            }
            I::Clear(index, test) => {
                self.prefix(*index, test);
                self.call("DROP");
            }
            I::ClearInput(input, test) => self.tested("SKIP", unit(*input), test),
            I::Delete(index, test) => {
                self.pass(*index, test, -1);
                self.call("DISCARD");
            }
            I::Equal(from, test) => {
                self.tested("EQUAL", head(from.index), test);
                self.pop_on_success(*from);
            }
            I::EqualAny(index, test) => self.tested("SCAN", head(*index), test),
            I::EqualInput(input, test) => self.tested("PEEK", unit(*input), test),
            I::EqualRecord(index, test) => self.tested("SAMERECORD", file(*index), test),
            I::Precedes(first, second) => {
                let (first, second) = (self.list(first), self.list(second));
                self.with_address("PRECEDES", first, second);
            }
            I::Arithmetic(operator, index, number) => {
                self.number(*number);
                self.emit(arithmetic(*operator), head(*index));
            }
            I::Jump { label, calls, if_plus } => self.jump(label, *calls, *if_plus)?,
            I::Select { kind, calls, key, switch } => self.select(*kind, *calls, *key, switch)?,
            I::Return => self.call("RETURN"),
            I::Word(from) => {
                self.emit("VALUE", head(from.index));
                self.call("SPELL");
                self.pop(*from);
                self.emit("FRONT", head(from.index));
            }
            I::Number(from) => {
                self.emit("NEED", head(from.index));
                self.call("PARSE");
                self.call("MAKE");
                self.replace_prefix(*from);
            }
            I::Compress(from, test) => {
                self.prefix(from.index, test);
                self.call("JOIN");
                self.replace_prefix(*from);
            }
            I::Split(from, test) => {
                self.emit("NEED", head(from.index));
                self.tested("SPLIT", 0.into(), test);
                self.replace_prefix(*from);
            }
            I::Search(key, counter, switch) => {
                self.look_up("SCAN", *key, switch)?;
                self.emit(Snz, self.after());
                self.pop(*key);
                counter.inspect(|&index| self.count(index, 1));
                self.end_instruction();
            }
            I::Shift(index, counter, test) => {
                self.pass(*index, test, 0);
                counter.inspect(|&index| self.count(index, 0));
            }
            I::Find(from, counter, test) => {
                self.tested("SCAN", head(from.index), test);
                self.emit(Snz, self.after());
                self.drop_prefix(*from);
                self.count(*counter, 0);
                self.end_instruction();
            }
            I::Reset(index) => self.emit("REWIND", file(*index)),
            I::Pack => self.call("PACK"),
            I::Stop => self.emit(Stp, FINISHED),
            I::Gosec(name) => self.go_to_section(name)?,
        }
        Ok(())
    }

    fn jump(&mut self, label: &Name, calls: bool, if_plus: Option<bool>) -> Result<(), Diagnostic> {
        let target = Sum::name(self.label(self.labels.label(label, self.place)?));
        let taken_if = |is_plus| if is_plus { Sze } else { Snz };
        if if_plus.is_some() {
            self.call("TAKEH");
        }
        if calls {
            if_plus.inspect(|is_plus| self.emit(taken_if(!is_plus), self.after()));
            self.emit("PUSH", self.after());
            self.emit(Sko, target);
            self.end_instruction();
        } else {
            self.emit(if_plus.map_or(Sko, taken_if), target);
        }
        Ok(())
    }

    fn select(
        &mut self,
        kind: SwitchKind,
        calls: bool,
        key: Taken,
        switch: &Name,
    ) -> Result<(), Diagnostic> {
        let (place, entries) = self.labels.switch(switch, kind, self.place)?;
        let table = format!("{}.JUMPS", self.label(place));
        if self.made.insert(table.clone()) {
            self.constants.push(Item::Label(table.clone()));
            for entry in entries {
                let target = self.label(self.labels.label(&entry.label, place)?);
                self.constants.push(Item::Constant(Sum::name(target)));
            }
        }
        if kind == SwitchKind::Name {
            // Only the calling form sets H when it finds nothing (5.5.3).
            self.look_up(if calls { "SCAN" } else { "LOOKUP" }, key, switch)?;
            self.emit(Snz, self.after());
        } else {
            self.emit("VALUE", head(key.index));
            self.emit("CHOOSE", entries.len() as i64);
        }
        self.pop_on_success(key);
        if calls {
            self.emit("PUSH", self.after());
        }
        self.emit(Umb, Sum::name("N"));
        let jump =
            Order { is_modified: true, is_indirect: true, ..Order::new(Sko, Sum::name(table)) };
        self.code.push(Item::Instruction(jump));
        self.end_instruction();
        Ok(())
    }

    /// Scans the words of a switch for the first component of `key`.
    fn look_up(&mut self, routine: &str, key: Taken, switch: &Name) -> Result<(), Diagnostic> {
        let (place, entries) = self.labels.switch(switch, SwitchKind::Name, self.place)?;
        let words = self.label(place);
        if self.made.insert(words.clone()) {
            self.constants.extend(constant_list(&words, entries.iter().map(|entry| &*entry.word)));
        }
        self.tested(routine, Sum::name(words), &Test::First(List::Expression(key.index)));
        Ok(())
    }

    fn go_to_section(&mut self, name: &Name) -> Result<(), Diagnostic> {
        let passage = self.sections.passage(name)?;
        if passage.mnemonic != Mnemonic::Wired(Sko) {
            self.code.push(Item::Instruction(passage));
            return Ok(());
        }
        self.emit(Uaa, self.after().plus(-(GOSEC_WORDS as i64)));
        self.emit(Pza, Sum::name("POSITION"));
        self.code
            .extend([Item::Instruction(passage), Item::Reserve((GOSEC_WORDS as i64 - 3).into())]);
        self.end_instruction();
        Ok(())
    }

    fn prefix(&mut self, index: Index, test: &Test) {
        match test {
            Test::None => self.emit("ALL", head(index)),
            Test::Count(Number::Constant(1)) => self.emit("ONE", head(index)),
            _ => self.tested("SCAN", head(index), test),
        }
    }

    fn pass(&mut self, index: Index, test: &Test, mode: i32) {
        self.test(test);
        self.load(mode);
        self.emit("PASS", file(index));
    }

    fn tested(&mut self, routine: &str, operand: Sum, test: &Test) {
        self.test(test);
        self.emit(routine, operand);
    }

    fn test(&mut self, test: &Test) {
        match test {
            Test::None => self.call("UNTESTED"),
            Test::Count(number) => {
                self.number(*number);
                self.call("COUNT");
            }
            Test::Class(classes) => self.emit("CLASS", i64::from(*classes)),
            Test::First(list) => self.with_list("FIRST", list),
            Test::Any(index) => self.emit("ANY", head(*index)),
            Test::Whole(index) => self.emit("WHOLE", head(*index)),
        }
    }

    /// Gives the hand to an expression. A single component need not be reversed.
    fn put(&mut self, onto: Onto, is_single: bool) {
        if onto.reverses && !is_single {
            self.call("REVERSE");
        }
        self.emit(if onto.at_front { "FRONT" } else { "BACK" }, head(onto.index));
    }

    fn insert(&mut self, into: Filed) {
        self.load(into.advances.into());
        self.emit("INSERT", file(into.index));
    }

    /// Puts the length of the last prefix, and `more`, at the front of an expression.
    fn count(&mut self, index: Index, more: i32) {
        self.load(more);
        self.emit(Doa, Sum::name("N"));
        self.call("MAKE");
        self.emit("FRONT", head(index));
    }

    fn drop_prefix(&mut self, from: Taken) {
        if from.removes {
            self.call("DROP");
        }
    }

    fn replace_prefix(&mut self, from: Taken) {
        self.drop_prefix(from);
        self.emit("FRONT", head(from.index));
    }

    fn pop(&mut self, from: Taken) {
        if from.removes {
            self.load(0);
            self.pop_on_success(from);
        }
    }

    fn pop_on_success(&mut self, from: Taken) {
        if from.removes {
            self.emit("POP", head(from.index));
        }
    }

    fn number(&mut self, number: Number) {
        match number {
            Number::Constant(value) => self.load(value),
            Number::Space => self.call("SPACE"),
            Number::Of(index) => self.emit("VALUE", head(index)),
        }
    }

    /// A constant stays with its section, so that only the section in core takes room.
    fn load(&mut self, value: i32) {
        if let Ok(small @ 0..=i16::MAX) = i16::try_from(value) {
            return self.emit(Uaa, i64::from(small));
        }
        let sign = if value < 0 { "MINUS" } else { "PLUS" };
        let label = format!("{}..{sign}{}", self.prefix_of_labels(), value.unsigned_abs());
        if self.made.insert(label.clone()) {
            self.constants
                .extend([Item::Label(label.clone()), Item::Constant(i64::from(value).into())]);
        }
        self.emit(Uma, Sum::name(label));
    }

    /// The address of the head of a list.
    fn list(&mut self, list: &List) -> Sum {
        match list {
            List::Expression(index) => head(*index),
            List::Number(number) => {
                self.number(*number);
                self.call("HOLD");
                Sum::name("HELD")
            }
            List::Text(codes) => {
                let fresh = format!("{}..TEXT{}", self.prefix_of_labels(), self.texts.len());
                Sum::name(&*self.texts.entry(codes.clone()).or_insert_with(|| {
                    self.constants.extend(constant_list(&fresh, [&**codes].into_iter()));
                    fresh
                }))
            }
        }
    }

    fn with_list(&mut self, routine: &str, list: &List) {
        let head = self.list(list);
        self.emit(routine, head);
    }

    fn with_address(&mut self, routine: &str, operand: Sum, other: Sum) {
        self.emit(Uaa, other);
        self.emit(routine, operand);
    }

    fn call(&mut self, routine: &str) {
        self.emit(routine, 0);
    }

    fn emit(&mut self, mnemonic: impl Into<Mnemonic>, address: impl Into<Sum>) {
        self.code.push(Item::Instruction(Order::new(mnemonic, address)));
    }

    /// The address after the current instruction, which [`Generator::end_instruction`] defines.
    fn after(&self) -> Sum {
        Sum::name(self.label(self.place))
    }

    fn end_instruction(&mut self) {
        self.code.push(Item::Label(self.label(self.place)));
    }

    /// The place tells apart the labels of one name in different procedures.
    fn label(&self, place: usize) -> String {
        let name = match &self.section.statements[place].0 {
            Statement::Label(name) => &name.text,
            Statement::Switch { names, .. } => &names[0].text,
            _ => "",
        };
        format!("{}.{name}.{place}", self.prefix_of_labels())
    }

    fn prefix_of_labels(&self) -> String {
        layout::private(&self.section.name.text)
    }
}

/// A head and its cells, in the form of Appendix B.
fn constant_list<'w>(label: &str, words: impl Iterator<Item = &'w [u8]>) -> Vec<Item> {
    let cells: Vec<(Word, bool)> = words
        .flat_map(|codes| {
            Word::pack(codes).zip((0..codes.len().div_ceil(4)).rev().map(|left| left == 0))
        })
        .collect();
    let link = |cell: usize, is_marked: bool| match Sum::name(label).plus(2 + 2 * cell as i64) {
        _ if cell == cells.len() => Item::Word(Word::SIGN.bits().into()),
        address => Item::Constant(if is_marked { address.negated() } else { address }),
    };
    let mut items =
        vec![Item::Label(label.into()), link(0, true), link(cells.len().saturating_sub(1), true)];
    for (cell, &(word, ends_component)) in cells.iter().enumerate() {
        items.extend([link(cell + 1, ends_component), Item::Word(word.bits().into())]);
    }
    items
}

fn arithmetic(operator: Arithmetic) -> &'static str {
    match operator {
        Arithmetic::Add => "PLUS",
        Arithmetic::Subtract => "MINUS",
        Arithmetic::Multiply => "TIMES",
        Arithmetic::Divide => "DIVIDE",
        Arithmetic::Greater => "GREATER",
        Arithmetic::Less => "LESS",
    }
}

fn head(index: Index) -> Sum {
    Sum::name("HEADS").plus(2 * (index as i64 - 1))
}

fn file(index: Index) -> Sum {
    Sum::name("FILES").plus(3 * (index as i64 - 1))
}

/// Appendix C: the variable with index n is the system's unit n - 1.
fn unit(index: Index) -> Sum {
    (index as i64 - 1).into()
}
