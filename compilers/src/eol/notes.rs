//! Describes a program's expressions, sections and procedures, for the debugger.
//!
//! Control runs freely into and out of a procedure, so the IR has only a routine for each section.
//! The notes on procedures are put into the assembly afterwards, by the lines that its code has.

use std::collections::BTreeMap;

use bezam_emu::image::{Base, Cells, Link, Locator, Note, Packing, Routine, Shape, Variable};
use bezam_emu::zam41::kw;

use super::ast::{Section, Statement};
use super::library::{Devices, MARK, VARIABLES};
use crate::assembler::{Assembly, Item};
use crate::source::{Source, Span};

/// The overlays of the assembly must be the sections, in their order.
pub fn annotate<I>(
    assembly: Assembly<I>,
    source: &Source,
    sections: &[Section],
    devices: &Devices,
) -> Assembly<I> {
    let link = Link::Listed { head: Locator::Sum(Base::Zero, devices.calls()), return_address: 1 };
    let note_on = |name: &str| {
        let routine = Routine { name: name.into(), is_library: false, link, variables: Vec::new() };
        (Item::Note(Note::Routine(routine)), Span::NOWHERE)
    };
    let mut items = Vec::from(expressions(devices).map(|note| (Item::Note(note), Span::NOWHERE)));
    let mut sections = sections.iter();
    let (mut names, mut current) = (BTreeMap::new(), "");
    for (item, span) in assembly.items {
        match &item {
            Item::Overlay(..) => {
                names =
                    sections.next().map(|section| procedures(source, section)).unwrap_or_default()
            }
            Item::Resident(_) => names.clear(),
            Item::Note(Note::Routine(_)) if names.contains_key(&0) => {
                current = names[&0];
                items.push(note_on(current));
                continue;
            }
            Item::Line(line @ 1..) => {
                if let Some(&name) = names.get(line).filter(|&&name| name != current) {
                    current = name;
                    items.push(note_on(current));
                }
            }
            _ => {}
        }
        items.push((item, span));
    }
    Assembly { items }
}

fn expressions(devices: &Devices) -> [Note; 2] {
    let glyph = |code| match kw::glyph(code) {
        Some('\n') => '␤',
        other => other.filter(|glyph| !glyph.is_control()).unwrap_or('·'),
    };
    let text = Packing {
        bits: 6,
        per_word: 4,
        starts_on_left: true,
        glyphs: (0..64).map(glyph).collect(),
    };
    let expression = |index: usize| Variable {
        name: format!("E{}", index + 1),
        address: Locator::Sum(Base::Zero, devices.heads + 2 * index as i64),
        shape: 0,
        lines: (0, u32::MAX),
    };
    [
        Note::Shape(Shape::List(Cells { mark: MARK, content: 1, text })),
        Note::Everywhere((0..VARIABLES).map(expression).collect()),
    ]
}

/// Names the procedure that the first instruction of each line is in. Line 0 gives the section.
fn procedures<'a>(source: &Source, section: &'a Section) -> BTreeMap<u32, &'a str> {
    let own = &*section.name.text;
    let mut names = BTreeMap::from([(0, own), (source.line_of(section.end), own)]);
    let (mut open, mut first_label) = (Vec::new(), None);
    for (statement, span) in &section.statements {
        let inner = open.last().copied().unwrap_or(own);
        match statement {
            Statement::Label(name) => {
                first_label.get_or_insert(&*name.text);
                continue;
            }
            Statement::Procedure => open.push(first_label.unwrap_or(inner)),
            Statement::End => _ = open.pop(),
            Statement::Instruction(_) => _ = names.entry(source.line_of(*span)).or_insert(inner),
            Statement::Start | Statement::Switch { .. } => {}
        }
        first_label = None;
    }
    names
}
