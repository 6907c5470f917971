//! Places a program in core, in the order of Appendix B.
//!
//! From address 0: the system's words; the directory of sections, for the executor; the one section
//! of EOL that is in core; its workspace; the sections in MSAS; and the run-time library, which ends
//! at PPAO. The manual's example fixes PPAO at 7680. The core above that is more workspace, and
//! takes a section that does not fit below.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use bezam_emu::image::{Base, Link, Locator, Note, Routine, Shape, Variable};
use bezam_emu::zam41::{Address, Operation, Word};

use super::ast::{Name, Program, Resident};
use super::errors::Code;
use super::generate::generate;
use crate::assembler::{Sum, with_lines};
use crate::diagnostic::{Diagnostic, Errors};
use crate::source::{Source, Span};
use crate::zam41::{self, Assembly, Item, Order, Statement};

const RUNTIME: &str = include_str!("runtime.msas");

const DIRECTORY: usize = 128;
const DIRECTORY_ENTRY_WORDS: usize = 7;
const INTERPRETER: usize = 4864;
const HEADS: i64 = 7609;
const PPAO: usize = 7680;
const BLOCK: usize = 128;
/// The last block stays free, so that the end of the workspace is an address.
const END_OF_CORE: usize = Address::COUNT - BLOCK;
const VARIABLES: usize = 32;
/// The number of a file lies above a drum address.
const FILE_NUMBER_SHIFT: usize = 17;

type Items = Vec<(Item, Span)>;

/// The way to each section.
pub struct Sections(HashMap<Rc<str>, Order>);

impl Sections {
    pub fn passage(&self, name: &Name) -> Result<Order, Diagnostic> {
        let missing =
            || Code::UndeclaredLabel.at(name.span, format!("there is no section `{}`", name.text));
        self.0.get(&name.text).cloned().ok_or_else(missing)
    }
}

/// What the labels of a section start with. No name of the library does.
pub fn private(section: &str) -> String {
    format!("_{section}")
}

/// Describes a section or a procedure. The library makes SAR the base of the globals.
pub fn note_on(name: &str) -> Item {
    let (name, variables) = (name.into(), Vec::new());
    Item::Note(Note::Routine(Routine { name, is_library: false, link: Link::Stack(0), variables }))
}

fn expression(index: i64) -> Variable {
    let address = Locator::Sum(Base::Zero, HEADS + 2 * index);
    Variable { name: format!("E{}", index + 1), address, shape: 0, lines: (0, u32::MAX) }
}

pub fn link(source: &Source, program: Program, errors: &mut Errors) -> Assembly {
    let sections = passages(&program, errors);
    let mut library = Assembly::generated(library(source)).items;
    match program.first.map(|name| (sections.passage(&name), name)) {
        Some((Ok(passage), _)) => {
            library.extend(generated([Item::Label("BOOT".into()), Item::Instruction(passage)]))
        }
        Some((Err(error), name)) => {
            errors.push(Code::WrongEndOfProgram.at(name.span, error.message()))
        }
        None => {}
    }

    let mut resident = Vec::new();
    for section in program.resident {
        resident.extend(resident_items(source, section, &sections, errors));
    }
    let literals: HashSet<_> =
        library.iter().chain(&resident).flat_map(|(item, _)| item.literals()).collect();
    let resident_words =
        literals.len() + resident.iter().map(|(item, _)| words(item)).sum::<usize>();
    let floor = DIRECTORY + DIRECTORY_ENTRY_WORDS * program.sections.len();
    let (resident_origin, gap, above) = match INTERPRETER.checked_sub(resident_words) {
        Some(origin) if origin >= floor => (origin, origin, PPAO),
        _ => (PPAO, INTERPRETER, PPAO + resident_words),
    };
    if floor > gap || above > Address::DIRECT {
        errors.push(
            Code::TooLarge.at(Span::NOWHERE, "the sections that stay in core do not fit into it"),
        );
        return Assembly { items: library };
    }
    library.extend(generated([
        Item::Label("GAP".into()),
        constant(gap),
        Item::Origin(sum(resident_origin)),
    ]));
    library.extend(resident);
    library.extend(generated([Item::Line(0), Item::Literals, Item::Origin(sum(DIRECTORY))]));

    let mut overlays = Vec::new();
    for section in &program.sections {
        let name = private(&section.name.text);
        let [drum, start] = ["DRUM", "START"].map(|part| format!("{name}..{part}"));
        let code = generate(source, section, &start, &sections, errors);
        let length: usize = code.iter().map(words).sum();
        let (origin, low, high) = if floor + length <= gap {
            (floor, floor + length, above)
        } else {
            (above, floor, above + length)
        };
        let low_blocks = (gap - low) / BLOCK;
        let room = low_blocks + END_OF_CORE.saturating_sub(high) / BLOCK;
        let (blocks, span) = section.workspace.unwrap_or((room, section.name.span));
        if high > Address::DIRECT {
            let message = format!(
                "the section has {length} words of code, and only {} can be reached directly",
                Address::DIRECT - above
            );
            errors.push(Code::TooLarge.at(section.name.span, message));
        } else if blocks > room {
            errors.push(Code::TooLarge.at(
                span,
                format!("beside this section, core has room for {room} blocks of workspace"),
            ));
        }
        library.extend(generated([
            Item::Label(name),
            Item::Constant(Sum::name(&drum)),
            constant(length),
            constant(origin),
            Item::Constant(Sum::name(start)),
            constant(gap - low_blocks * BLOCK),
            constant(high),
            constant(blocks.min(room)),
        ]));
        overlays.extend([Item::Overlay(drum, sum(origin))].into_iter().chain(code));
    }
    library.extend(generated(overlays.into_iter().chain([Item::Resident("FILES.BASE".into())])));
    Assembly { items: library }
}

fn passages(program: &Program, errors: &mut Errors) -> Sections {
    let swapped = program.sections.iter().map(|section| {
        (&section.name, Order::new("ENTER", Sum::name(private(&section.name.text))))
    });
    let resident = program.resident.iter().map(|section| {
        (&section.name, Order::new(Operation::Sko, Sum::name(private(&section.name.text))))
    });
    let mut passages = HashMap::new();
    for (Name { text, span }, passage) in swapped.chain(resident) {
        if passages.insert(text.clone(), passage).is_some() {
            errors.push(Code::DoubleLabel.at(*span, format!("there is another section `{text}`")));
        }
    }
    Sections(passages)
}

/// The run-time library with its tables. It ends inside the interpreter's own area.
fn library(source: &Source) -> Vec<Item> {
    let mut items = vec![
        Item::Source(source.name().into()),
        Item::Start(Sum::name("BOOT")),
        Item::Equate("INTERPRETER".into(), sum(INTERPRETER)),
        Item::Note(Note::Shape(Shape::Chain)),
        Item::Note(Note::Everywhere((0..VARIABLES as i64).map(expression).collect())),
        Item::Origin(HEADS.into()),
    ];
    items.extend(vec![Item::Word(Word::SIGN.bits().into()); 2 * VARIABLES]);
    items.extend(zam41::library(RUNTIME));
    items.push(Item::Label("FILES".into()));
    items.extend(
        (0..VARIABLES).flat_map(|number| [0, 0, number << FILE_NUMBER_SHIFT]).map(constant),
    );
    items
}

/// A section in MSAS sees its own labels, other such sections and numbers, but not the library.
fn resident_items(
    source: &Source,
    section: Resident,
    sections: &Sections,
    errors: &mut Errors,
) -> Items {
    let mut items = Vec::new();
    for (statement, span) in section.statements {
        match statement {
            Statement::GoToSection(name) => match sections.passage(&Name { text: name.into(), span }) {
                Ok(passage) => items.push((Item::Instruction(passage), span)),
                Err(error) => errors.push(error),
            },
            Statement::Item(mut item) if is_relocatable(&item) => {
                zam41::rename(&mut item, |name| *name = private(name));
                items.push((item, span));
            }
            _ => errors.push(Code::WrongInstruction.at(span, "a section within EOL cannot choose its place or its size by name, or declare stops")),
        }
    }
    with_lines(source, items).collect()
}

fn is_relocatable(item: &Item) -> bool {
    match item {
        Item::Reserve(Sum { number, terms }) => terms.is_empty() && *number >= 0,
        other => matches!(
            other,
            Item::Label(_)
                | Item::Instruction(_)
                | Item::Word(_)
                | Item::Constant(_)
                | Item::Equate(..)
        ),
    }
}

fn words(item: &Item) -> usize {
    match item {
        Item::Instruction(_) | Item::Word(_) | Item::Constant(_) => 1,
        Item::Reserve(words) => words.number as usize,
        _ => 0,
    }
}

fn generated(items: impl IntoIterator<Item = Item>) -> Items {
    Assembly::generated(items).items
}

fn sum(number: usize) -> Sum {
    (number as i64).into()
}

fn constant(number: usize) -> Item {
    Item::Constant(sum(number))
}
