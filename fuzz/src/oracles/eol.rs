//! Compiled EOL against its direct evaluation: the output, H, the files, and every cell of every
//! expression as Appendix B lays it out.

use std::collections::HashSet;

use bezam_compilers::{Language, Options};
use bezam_emu::check::Capture;
use bezam_emu::zam41::{Address, System, Word, Zam41};
use bezam_emu::{Console, Engine, Interpreter, Machine, Stop};

use super::eol_evaluator::{Component, evaluate, spelling};
use crate::Tally;
use crate::generators::{Choices, eol};

const LIMIT: u64 = 50_000_000;

pub fn judge(choices: &mut Choices) {
    let mut program = eol::program(choices);
    let state = evaluate(&mut program);
    let text = program.to_string();
    let compiled = super::compile_valid(Language::Eol, &text, &Options::default());
    let output = Capture::default();
    let console = Console::new(program.input.as_bytes(), output.clone());
    let (machine, mut system) = System::start(compiled.image(), console);
    let mut engine = Interpreter::new(machine);
    assert_eq!(bezam_emu::run(&mut engine, &mut system, LIMIT), Stop::Finished, "{text}");
    assert_eq!(output.take(), state.output, "{text}");

    let word = |text: &str| Component::Word(text.into());
    let mut expected: Vec<_> = state.expressions.into_iter().enumerate().skip(1).collect();
    expected.push((10, Vec::from_iter(state.is_minus.then(|| word("-")))));
    for (index, mut file) in state.files.into_iter().enumerate().skip(1) {
        file.records.insert(file.pointer, (0, vec![word("/")]));
        let records =
            file.records.into_iter().flat_map(|(_, record)| record.into_iter().chain([word(",")]));
        expected.push((10 + index, records.collect()));
    }
    for (index, components) in expected {
        let found = expression(engine.machine(), index);
        let matches = |(component, cells): (&Component, &Vec<Word>)| match component {
            Component::Word(word) => Word::pack(&spelling(word)).eq(cells.iter().copied()),
            Component::Number(number) => {
                cells[..] == [Word::from_parts(*number < 0, number.unsigned_abs().into())]
            }
            Component::Address(..) => cells.len() == 1,
        };
        assert!(
            found.len() == components.len() && components.iter().zip(&found).all(matches),
            "{text}E{index} is {found:?}, expected {components:?}"
        );
    }
    Tally::update(|tally| tally.instructions += engine.machine().instructions());
}

/// The data words of each component.
fn expression(machine: &Zam41, index: usize) -> Vec<Vec<Word>> {
    let head = Address::new(7680 - 73 + 2 * index);
    let (mut link, mut last) = (machine.memory.load(head), Word::SIGN);
    let mut components: Vec<Vec<Word>> = Vec::new();
    let mut seen = HashSet::new();
    while link != Word::SIGN {
        assert!(seen.insert(link.address().index()), "E{index} is a ring");
        if link.is_negative() {
            components.push(Vec::new());
        }
        let component = components.last_mut().expect("the head has its sign");
        component.push(machine.memory.load(link.address().offset(1)));
        (link, last) = (machine.memory.load(link.address()), link | Word::SIGN);
    }
    assert_eq!(machine.memory.load(head.offset(1)), last, "the tail of E{index}");
    components
}
