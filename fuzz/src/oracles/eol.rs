//! Compiled EOL against its direct evaluation: the output, H, the files, and every cell of every
//! expression as Appendix B lays it out. Each program runs on both machines, optimised and not.

use std::collections::HashSet;

use bezam_compilers::{Language, Options};
use bezam_emu::besm6::{Dubna, Job, Site};
use bezam_emu::check::Capture;
use bezam_emu::image::{Image, Locator, MachineKind};
use bezam_emu::zam41::{System, Word};
use bezam_emu::{Console, Engine, Interpreter, Machine, Stop, Supervisor};

use super::eol_evaluator::{Component, evaluate, spelling};
use crate::Tally;
use crate::generators::{Choices, eol};

const LIMIT: u64 = 50_000_000;

/// The components that each expression must end with, by its index.
type Expected = [(usize, Vec<Component>)];

pub fn judge(choices: &mut Choices) {
    let mut program = eol::program(choices);
    let state = evaluate(&mut program);
    let text = program.to_string();

    let word = |text: &str| Component::Word(text.into());
    let mut expected: Vec<_> = state.expressions.into_iter().enumerate().skip(1).collect();
    expected.push((10, Vec::from_iter(state.is_minus.then(|| word("-")))));
    for (index, mut file) in state.files.into_iter().enumerate().skip(1) {
        file.records.insert(file.pointer, (0, vec![word("/")]));
        let records =
            file.records.into_iter().flat_map(|(_, record)| record.into_iter().chain([word(",")]));
        expected.push((10 + index, records.collect()));
    }

    let mut options = Options::default();
    for (&machine, optimise) in
        Language::Eol.machines().iter().flat_map(|machine| [(machine, true), (machine, false)])
    {
        (options.machine, options.optimise) = (Some(machine), optimise);
        let compiled = super::compile_valid(Language::Eol, &text, &options);
        let (image, output) = (compiled.image(), Capture::default());
        let console = Console::new(program.input.as_bytes(), output.clone());
        let case = format!("{text}{options:?}\n");
        if machine == MachineKind::Zam41 {
            run(System::start(image, console), image, &expected, &case);
        } else {
            let started = Dubna::start(&Job::Image(image.clone()), &Site::default(), console);
            run(started.expect("an image needs no tapes"), image, &expected, &case);
        }
        assert_eq!(output.take(), state.output, "{case}");
    }
}

fn run<M: Machine>(
    (machine, mut supervisor): (Box<M>, impl Supervisor<M>),
    image: &Image,
    expected: &Expected,
    case: &str,
) {
    let mut engine = Interpreter::new(machine);
    assert_eq!(bezam_emu::run(&mut engine, &mut supervisor, LIMIT), Stop::Finished, "{case}");
    for (index, components) in expected {
        let Locator::Sum(_, head) = image.variables[index - 1].address else {
            panic!("E{index} has no fixed address")
        };
        let found = expression(engine.machine(), head as usize, case);
        let matches = |(component, cells): (&Component, &Vec<Word>)| match component {
            Component::Word(word) => Word::pack(&spelling(word)).eq(cells.iter().copied()),
            Component::Number(number) => {
                cells[..] == [Word::from_parts(*number < 0, number.unsigned_abs().into())]
            }
            Component::Address(..) => cells.len() == 1,
        };
        assert!(
            found.len() == components.len() && components.iter().zip(&found).all(matches),
            "{case}E{index} is {found:?}, expected {components:?}"
        );
    }
    Tally::update(|tally| tally.instructions += engine.machine().instructions());
}

/// Gives the contents of the cells of each component. Both machines keep words of the ZAM-41 in them.
fn expression(machine: &impl Machine, head: usize, case: &str) -> Vec<Vec<Word>> {
    let load = |address| {
        assert!(machine.word(address) >> Word::BITS == 0, "{case}word {address} is too wide");
        Word::new(machine.word(address) as u32)
    };
    let (mut link, mut last) = (load(head), Word::SIGN);
    let mut components: Vec<Vec<Word>> = Vec::new();
    let mut seen = HashSet::new();
    while link != Word::SIGN {
        let cell = link.address().index();
        assert!(seen.insert(cell), "{case}the list at {head} is a ring");
        if link.is_negative() {
            components.push(Vec::new());
        }
        components.last_mut().expect("the head has its sign").push(load(cell + 1));
        (link, last) = (load(cell), link | Word::SIGN);
    }
    assert_eq!(load(head + 1), last, "{case}the tail of the list at {head}");
    components
}
