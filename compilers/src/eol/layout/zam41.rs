//! On the ZAM-41 a program lies in the order of Appendix B.
//!
//! From address 0 come the system's words, the directory of sections, the one section of EOL that is
//! in core, its workspace, the sections in MSAS, and the run-time library, which ends at PPAO. The
//! manual's example fixes PPAO at 7680. The core above that is more workspace, and takes whatever
//! does not fit below.

use bezam_emu::zam41::Address;
use bezam_emu::zam41::Operation::{Oda, Pza, Sko, Ssl, Uma};
use rustc_hash::FxHashSet;

use super::{Layout, Linked, check_workspace};
use crate::Compiled;
use crate::assembler::{Sum, Term, with_lines};
use crate::eol::ast::{Name, Resident};
use crate::eol::errors::Code;
use crate::eol::library::{BLOCK, MARK, VARIABLES};
use crate::eol::lower::{entry_name, no_such_section};
use crate::ir::{self, PartId};
use crate::source::Span;
use crate::zam41::{self, Assembly, Item, Order, Pieces, Statement};

const DIRECTORY: usize = 128;
const DIRECTORY_ENTRY_WORDS: usize = 4;
const PPAO: usize = 7680;
/// The last block stays free, so that the end of the workspace is an address.
const END_OF_CORE: usize = Address::COUNT - BLOCK;

/// Appendix B gives MSAS these two words for its way back, and the expressions follow them.
const FIXED_WORDS: &str = "
            POCZ 7428
            ADR POSITION
            ADR RESUME
POSITION:   ADR 0
RESUME:     SNA RESUME.1
RESUME.1:   SKO POSITION*
            POCZ 7609";
const FIRST_FIXED_WORD: usize = 7428;
/// The way back that Appendix B gives adds this to the position.
const GOSEC_WORDS: u64 = 5;

type Items = Vec<(Item, Span)>;

pub fn link(mut layout: Layout, mut lowered: ir::Program) -> Linked {
    let mut resident = assembly_sections(&mut layout);
    layout.stop_at_errors()?;
    let pieces = zam41::generate_pieces(&mut lowered, Vec::new(), layout.options.passes());
    resident.extend(generated(
        [Item::Line(0)].into_iter().chain(pieces.resident.into_iter().map(with_cause)),
    ));

    let everything = resident.iter().map(|(item, _)| item).chain(pieces.parts.iter().flatten());
    let literals: FxHashSet<_> = everything.flat_map(Item::literals).collect();
    let size = literals.len() + resident.iter().map(|(item, _)| words(item)).sum::<usize>();
    let floor = DIRECTORY + DIRECTORY_ENTRY_WORDS * layout.program.sections.len();
    let (origin, gap, above) = match FIRST_FIXED_WORD.checked_sub(size) {
        Some(origin) if origin >= floor => (origin, origin, PPAO),
        _ => (PPAO, FIRST_FIXED_WORD, PPAO + size),
    };
    if floor > gap || above > Address::DIRECT {
        return Err(vec![
            Code::TooLarge.at(Span::NOWHERE, "the sections that stay in core do not fit into it"),
        ]);
    }

    let mut items = generated(pieces.head.into_iter().chain(zam41::library(FIXED_WORDS)));
    items.extend(generated(vec![Item::Word(MARK); 2 * VARIABLES]));
    items.extend(generated([Item::Origin(sum(origin))]).into_iter().chain(resident));
    items.extend(generated([Item::Origin(sum(DIRECTORY))]));
    let mut overlays = Vec::new();
    for ((part, section), code) in layout.program.sections.iter().enumerate().zip(pieces.parts) {
        let length: usize = code.iter().map(words).sum();
        let (origin, low, high) = if floor + length <= gap {
            (floor, floor + length, above)
        } else {
            (above, floor, above + length)
        };
        let low_blocks = (gap - low) / BLOCK;
        let room = low_blocks + END_OF_CORE.saturating_sub(high) / BLOCK;
        if high > Address::DIRECT {
            let message = format!(
                "the section has {length} words of code, and only {} can be reached directly",
                Address::DIRECT - above
            );
            layout.errors.push(Code::TooLarge.at(section.name.span, message));
        } else {
            check_workspace(section, room, &mut layout.errors);
        }
        let entry = [gap - low_blocks * BLOCK, gap, high, room];
        items.extend(generated(entry.map(|number| Item::Constant(sum(number)))));
        overlays.extend(Pieces::overlay(PartId(part), sum(origin), code));
    }
    layout.stop_at_errors()?;
    items.extend(generated(overlays.into_iter().chain(Pieces::end())));
    Ok(Compiled::assemble(layout.annotated(Assembly { items }))?.with_ir(lowered))
}

/// Gives a fault the number that Appendix D has for it, which its text names.
fn with_cause(mut item: Item) -> Item {
    if let Item::Fault { code, cause, .. } = &mut item {
        *code = (100..=102).find(|number| cause.contains(&format!("(cause {number})"))).or(*code);
    }
    item
}

/// A section in MSAS sees its own labels, other such sections and numbers, but not the library.
fn assembly_sections(layout: &mut Layout) -> Items {
    let sections = std::mem::take(&mut layout.program.resident);
    let assembled: FxHashSet<_> =
        sections.iter().map(|section| section.name.text.clone()).collect();
    let own: FxHashSet<_> =
        layout.program.sections.iter().map(|section| &*section.name.text).collect();
    let mut items = Vec::new();
    for Resident { name, statements } in sections {
        items.extend(generated(way_in(&name.text)));
        let mut written = Vec::new();
        for (statement, span) in statements {
            match statement {
                Statement::GoToSection(name) if assembled.contains(&*name) => {
                    written.push((Item::Instruction(Order::new(Sko, Sum::name(private(&name)))), span))
                }
                Statement::GoToSection(name) if own.contains(&*name) => {
                    written.push((Item::Instruction(Order::new(Ssl, Sum::name(entry_name(&name)))), span))
                }
                Statement::GoToSection(name) => layout.errors.push(no_such_section(&Name { text: name.into(), span })),
                Statement::Item(mut item) if is_relocatable(&item) => {
                    zam41::rename(&mut item, |name| *name = private(name));
                    written.push((item, span));
                }
                _ => layout.errors.push(Code::WrongInstruction.at(span, "a section within EOL cannot choose its place or its size by name, or declare stops")),
            }
        }
        items.extend(with_lines(layout.source, written));
    }
    items
}

/// EOL calls a section in MSAS through these words, which note the position to come back to.
fn way_in(section: &str) -> impl Iterator<Item = Item> {
    let entry = entry_name(section);
    let orders = [
        Order::new(Uma, Sum::name(&entry)),
        Order::new(Oda, Term::Literal(GOSEC_WORDS)),
        Order::new(Pza, Sum::name("POSITION")),
        Order::new(Sko, Sum::name(private(section))),
    ];
    [Item::Line(0), Item::Label(entry), Item::Word(0)]
        .into_iter()
        .chain(orders.map(Item::Instruction))
}

/// Gives what the labels of a section start with. No name of the library does.
fn private(section: &str) -> String {
    format!("_{section}")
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
