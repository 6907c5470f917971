//! Turns the IR into ZAM-41 assembly.
//!
//! The machine has one index register and no stack, so this takes programs of static routines only.
//! Memory holds, from the bottom: the assembly routines; library code; the program's code; variables
//! and constants; and the overlays. All that is addressed directly, and the rest of core is free.

mod address;
mod arithmetic;
mod conditions;
mod real;
mod statements;

use std::collections::HashMap;

use bezam_emu::image::{Link, Note};
use bezam_emu::zam41::Address;
use bezam_emu::zam41::Operation::{self, Sko};

pub use self::real::{PRECISION, encode as encode_real};
use crate::assembler::Sum;
use crate::ir::{Data, DataId, FaultId, Label, Landmark, PartId, Program, Reach, RoutineId};
use crate::optimiser;
use crate::zam41::assembly::{Assembly, Item, Mnemonic, Order, library};

const RUNTIME: &str = include_str!("runtime.msas");

/// `libraries` are the user's own routines in assembly.
pub fn generate(mut program: Program, libraries: Vec<Item>, optimise: bool) -> Assembly {
    if optimise {
        optimiser::optimise(&mut program, 0);
    }
    let program = &program;
    let reach = Reach::of(program);
    let mut offsets = vec![0];
    for words in &program.routines[RoutineId::MAIN.0].slots {
        offsets.push(offsets[offsets.len() - 1] + *words as i64);
    }
    let mut generator = Generator {
        program,
        reach: &reach,
        optimise,
        offsets,
        items: vec![
            Item::Source(program.source.clone()),
            Item::Start(Sum::name(routine_label(program, RoutineId::MAIN)).plus(1)),
            Item::Equate("RT.TIDY".into(), Sum::name(routine_label(program, program.on_fault))),
        ],
        constants: Vec::new(),
        pooled: HashMap::new(),
        is_in_library: true,
        labels: 0,
        line: 0,
        stubs: Vec::new(),
        faults: Vec::new(),
        depth: 0,
        deepest: 0,
    };
    generator.items.extend(library(RUNTIME).chain(library(&program.externals)).chain(libraries));
    generator.layer(None);
    generator.link()
}

struct Generator<'a> {
    program: &'a Program,
    reach: &'a Reach,
    optimise: bool,
    /// Of each variable, and last their size.
    offsets: Vec<i64>,
    items: Vec<Item>,
    /// The constants of the layer being generated, which it keeps to itself.
    constants: Vec<Item>,
    pooled: HashMap<String, String>,
    is_in_library: bool,
    labels: usize,
    line: u32,
    /// The current routine's jumps to faults.
    stubs: Vec<(String, u32, FaultId)>,
    faults: Vec<FaultId>,
    /// The words that hold what has to wait within an expression.
    depth: i64,
    deepest: i64,
}

impl Generator<'_> {
    /// The routines and constants of a part, or the resident ones.
    fn layer(&mut self, part: Option<PartId>) {
        let (library, own): (Vec<_>, Vec<_>) = self
            .reach
            .routines_in(self.program, part)
            .partition(|id| self.program.routines[id.0].line.is_none());
        library.into_iter().for_each(|id| self.routine(id));
        if part.is_none() {
            self.label("RT.USER");
        }
        own.into_iter().for_each(|id| self.routine(id));
        self.set_line(0);
        self.items.push(Item::Note(Note::End));
        self.items.append(&mut self.constants);
        self.pooled.clear();
        for id in self.reach.data_in(part) {
            self.label(data_label(id));
            match &self.program.data[id.0] {
                Data::Constant(words) => self.items.extend(words.iter().copied().map(Item::Word)),
                Data::Zeros(words) => self.items.push(Item::Reserve((*words as i64).into())),
            }
        }
    }

    fn routine(&mut self, id: RoutineId) {
        let routine = &self.program.routines[id.0];
        let name = routine_label(self.program, id);
        self.is_in_library = routine.line.is_none();
        self.set_line(routine.line.unwrap_or(0));
        let link = if id == RoutineId::MAIN { Link::None } else { Link::Entry };
        let note = self.program.note_on(id, link, &|_, slot| self.offsets[slot]);
        self.items.extend([Item::Note(note), Item::Label(name.clone()), Item::Word(0)]);
        self.statements(&routine.body);
        self.items.push(Item::Instruction(Order {
            is_indirect: true,
            ..Order::new(Sko, Sum::name(name))
        }));
        for (label, line, fault) in std::mem::take(&mut self.stubs) {
            self.set_line(line);
            self.label(label);
            self.emit("RT.FAULT", Sum::name(fault_label(fault)));
        }
    }

    fn link(mut self) -> Assembly {
        // How many words wait in expressions is known only after the overlays have been generated.
        let resident = std::mem::take(&mut self.items);
        for (level, parts) in self.program.parts_by_level().into_iter().enumerate() {
            self.label(format!("G.AREA{level}"));
            for part in parts {
                self.items.push(Item::Overlay(
                    format!("G.DRUM{}", part.0),
                    Sum::name(format!("G.AREA{level}")),
                ));
                self.label(format!("G.START{}", part.0));
                self.layer(Some(part));
                self.label(format!("G.END{}", part.0));
            }
            self.items.push(Item::Resident(format!("G.LEVEL{level}")));
        }
        let faults = self.faults.iter().map(|&id| Item::Fault {
            name: fault_label(id),
            code: None,
            cause: self.program.faults[id.0].clone(),
        });
        let variables = [
            Item::Literals,
            Item::Label("G.WAITING".into()),
            Item::Reserve(self.deepest.into()),
            Item::Note(Note::Globals),
            Item::Label("G.VARIABLES".into()),
            Item::Reserve(self.offsets[self.offsets.len() - 1].into()),
        ];
        let notes: Vec<_> =
            self.program.notes(&|_, slot| self.offsets[slot]).map(Item::Note).collect();
        let end = [Item::Resident("G.FREEDRUM".into()), Item::Label("G.FREECORE".into())];
        Assembly::generated(
            resident
                .into_iter()
                .chain(faults)
                .chain(variables)
                .chain(self.items)
                .chain(end)
                .chain(notes),
        )
    }

    fn landmark(&self, landmark: Landmark) -> Sum {
        Sum::name(match landmark {
            Landmark::Entry(id) => routine_label(self.program, id),
            Landmark::PartOnDrum(part) => format!("G.DRUM{}", part.0),
            Landmark::PartStart(part) => format!("G.START{}", part.0),
            Landmark::PartEnd(part) | Landmark::RelocationsEnd(part) => format!("G.END{}", part.0),
            Landmark::FreeCore => "G.FREECORE".into(),
            Landmark::EndOfCore => return (Address::COUNT as i64).into(),
            Landmark::FreeDrum => "G.FREEDRUM".into(),
            Landmark::Details => "RT.DETAILS".into(),
        })
    }

    /// The address of words with this content.
    fn constant(&mut self, words: Vec<Item>) -> Sum {
        let fresh = self.fresh_label();
        Sum::name(&*self.pooled.entry(format!("{words:?}")).or_insert_with(|| {
            self.constants.push(Item::Label(fresh.clone()));
            self.constants.extend(words);
            fresh
        }))
    }

    /// The address to jump to for raising a fault on the current line.
    fn fault_stub(&mut self, fault: FaultId) -> Sum {
        if !self.faults.contains(&fault) {
            self.faults.push(fault);
        }
        let mut on_this_line =
            self.stubs.iter().rev().take_while(|(_, line, _)| *line == self.line);
        if let Some((label, ..)) = on_this_line.find(|(.., earlier)| *earlier == fault) {
            return Sum::name(label);
        }
        let label = self.fresh_label();
        self.stubs.push((label.clone(), self.line, fault));
        Sum::name(label)
    }

    fn set_line(&mut self, line: u32) {
        if std::mem::replace(&mut self.line, line) != line {
            self.items.push(Item::Line(line));
        }
    }

    fn emit(&mut self, mnemonic: impl Into<Mnemonic>, address: impl Into<Sum>) {
        self.items.push(Item::Instruction(Order::new(mnemonic, address)));
    }

    /// Emits what `skipped` does, behind a conditional jump over it.
    fn unless(&mut self, jump: Operation, skipped: impl FnOnce(&mut Self)) {
        let onward = self.fresh_label();
        self.emit(jump, Sum::name(&onward));
        skipped(self);
        self.label(onward);
    }

    fn label(&mut self, name: impl Into<String>) {
        self.items.push(Item::Label(name.into()));
    }

    fn fresh_label(&mut self) -> String {
        self.labels += 1;
        format!("G.{}", self.labels)
    }
}

/// MSAS has only Latin letters, and the number keeps names apart.
fn routine_label(program: &Program, id: RoutineId) -> String {
    let name =
        program.routines[id.0].name.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
    format!("{}.R{}", name.to_uppercase(), id.0)
}

fn data_label(id: DataId) -> String {
    format!("G.D{}", id.0)
}

fn fault_label(id: FaultId) -> String {
    format!("G.F{}", id.0)
}

fn place_of(label: Label) -> Sum {
    Sum::name(label_name(label))
}

fn label_name(label: Label) -> String {
    format!("G.L{}", label.0)
}
