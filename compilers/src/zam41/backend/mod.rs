//! Turns the IR into ZAM-41 assembly.
//!
//! The machine has one index register and no stack, so this takes programs of static routines only.
//! An address is the magnitude of a word, so a pointer may carry a mark in its sign.

mod address;
mod arithmetic;
mod conditions;
mod externals;
mod pieces;
mod real;
mod redundancy;
mod statements;
mod variables;

use std::collections::BTreeSet;
use std::mem;

use bezam_emu::image::{Link, Note};
use bezam_emu::zam41::Operation::{self, Sko};
use bezam_emu::zam41::{Address, Instruction};
use rustc_hash::FxHashMap;

use self::externals::Externals;
pub use self::pieces::Pieces;
use self::pieces::{FREE_CORE, FREE_DRUM, part_label};
pub use self::real::{PRECISION, encode as encode_real};
use self::variables::Variables;
use super::{Assembly, Item, Mnemonic, Order, library};
use crate::assembler::Sum;
use crate::ir::{Data, DataId, FaultId, Label, Landmark, PartId, Program, Reach, RoutineId};
use crate::optimiser::{self, Abilities, Passes};

const FAULTS: &str = include_str!("faults.msas");

/// The causes of faults start above those that the manual of EOL-2 lists. 99 is a normal stop.
const FIRST_CAUSE: usize = 103;

const ABILITIES: Abilities = Abilities {
    largest_integer: (1 << 23) - 1,
    real_words: 2,
    index_registers: |_| 0,
    has_short_forms: false,
    overflows_quietly: false,
};

/// Optimises `program` and translates it. `libraries` are the user's own routines in assembly.
pub fn generate(program: &mut Program, libraries: Vec<Item>, passes: Passes) -> Assembly {
    generate_pieces(program, libraries, passes).link()
}

/// Generates the code, and leaves it to the caller to place it in core.
pub fn generate_pieces(program: &mut Program, libraries: Vec<Item>, passes: Passes) -> Pieces {
    optimiser::optimise(program, &ABILITIES, passes);
    let (program, optimise) = (&*program, passes.is_optimising());
    let reach = Reach::of(program);
    let mut generator = Generator {
        program,
        reach: &reach,
        optimise,
        variables: Variables::of(program, &reach),
        externals: Externals::new(library(&program.externals).chain(libraries).collect()),
        items: Vec::new(),
        constants: Vec::new(),
        pooled: FxHashMap::default(),
        labels: 0,
        line: 0,
        stubs: Vec::new(),
        faults: BTreeSet::new(),
    };
    let parts = (0..program.parts.len()).map(|part| Some(PartId(part)));
    let mut layers: Vec<_> =
        [None].into_iter().chain(parts).map(|part| generator.layer(part)).collect();
    if optimise {
        redundancy::remove(&mut layers, &generator.variables);
    }
    generator.finish(layers)
}

struct Generator<'a> {
    program: &'a Program,
    reach: &'a Reach,
    optimise: bool,
    variables: Variables,
    externals: Externals,
    items: Vec<Item>,
    /// The constants of the layer being generated, which it keeps to itself.
    constants: Vec<Item>,
    pooled: FxHashMap<String, String>,
    labels: usize,
    line: u32,
    /// The current routine's jumps to faults.
    stubs: Vec<(String, u32, FaultId)>,
    /// The numbers of the faults that the code can raise.
    faults: BTreeSet<usize>,
}

impl Generator<'_> {
    /// Generates the routines and constants of a part, or the resident ones.
    fn layer(&mut self, part: Option<PartId>) -> Vec<Item> {
        let (library, own): (Vec<_>, Vec<_>) = self
            .reach
            .routines_in(self.program, part)
            .partition(|id| self.program.routines[id.0].line.is_none());
        library.iter().for_each(|&id| self.routine(id));
        if part.is_none() {
            self.label("RT.USER");
            let entries = library.iter().rev().map(|&id| Item::Constant(self.entry(id)));
            let table = [Item::Label("RT.ENTRIES".into())].into_iter().chain(entries);
            self.constants.extend(table.chain([Item::Word(0)]).collect::<Vec<_>>());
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
        mem::take(&mut self.items)
    }

    fn routine(&mut self, id: RoutineId) {
        let routine = &self.program.routines[id.0];
        self.variables.begin_routine();
        self.set_line(routine.line.unwrap_or(0));
        let link = if id == RoutineId::MAIN { Link::None } else { Link::Entry };
        let note = self.program.note_on(id, link, &|_, slot| self.variables.offset(slot));
        let name = routine_label(self.program, id);
        self.items.extend([Item::Note(note), Item::Label(name), Item::Word(0)]);
        self.statements(&routine.body);
        let back = Order { is_indirect: true, ..Order::new(Sko, self.entry(id)) };
        self.items.push(Item::Instruction(back));
        for (label, line, fault) in mem::take(&mut self.stubs) {
            self.set_line(line);
            self.label(label);
            self.emit("RT.FAULT", Sum::name(fault_label(fault)));
        }
    }

    fn finish(self, mut layers: Vec<Vec<Item>>) -> Pieces {
        let program = self.program;
        let mut head = vec![
            Item::Source(program.source.clone()),
            Item::Start(self.entry(RoutineId::MAIN).plus(1)),
            Item::Equate("RT.TIDY".into(), self.entry(program.on_fault)),
            Item::Origin((Instruction::ENTRIES.index() as i64).into()),
            Item::Label("RT.FAULT".into()),
            Item::Instruction(Order::new(Sko, Sum::name("RT.FAULT.DO"))),
        ];
        let export = |(name, id): &(String, RoutineId)| Item::Equate(name.clone(), self.entry(*id));
        head.extend(program.exports.iter().map(export));
        let faults = self.faults.iter().zip(FIRST_CAUSE..).map(|(&id, code)| Item::Fault {
            name: fault_label(FaultId(id)),
            code: Some(code),
            cause: program.faults[id].clone(),
        });
        let notes = program
            .notes(&|_, slot| self.variables.offset(slot))
            .map(Item::Note)
            .collect::<Vec<_>>();
        let resident = library(FAULTS)
            .chain(self.externals.into_items())
            .chain(layers.remove(0))
            .chain(faults)
            .chain([Item::Literals])
            .chain(self.variables.items())
            .chain(notes);
        Pieces {
            head,
            resident: resident.collect(),
            parts: layers,
            levels: program.parts_by_level(),
        }
    }

    fn entry(&self, id: RoutineId) -> Sum {
        Sum::name(routine_label(self.program, id))
    }

    fn landmark(&self, landmark: Landmark) -> Sum {
        Sum::name(match landmark {
            Landmark::Entry(id) => return self.entry(id),
            Landmark::PartOnDrum(part) => part_label("DRUM", part),
            Landmark::PartStart(part) => part_label("START", part),
            Landmark::PartEnd(part) | Landmark::RelocationsEnd(part) => part_label("END", part),
            Landmark::FreeCore => FREE_CORE.into(),
            Landmark::EndOfCore => return (Address::COUNT as i64).into(),
            Landmark::FreeDrum => FREE_DRUM.into(),
            Landmark::Details => "RT.DETAILS".into(),
        })
    }

    /// Gives the address of words with this content.
    fn constant(&mut self, words: Vec<Item>) -> Sum {
        let fresh = variables::constant_label(self.fresh_number());
        Sum::name(&*self.pooled.entry(format!("{words:?}")).or_insert_with(|| {
            self.constants.push(Item::Label(fresh.clone()));
            self.constants.extend(words);
            fresh
        }))
    }

    /// Gives the address to jump to for raising a fault on the current line.
    fn fault_stub(&mut self, fault: FaultId) -> Sum {
        self.faults.insert(fault.0);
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
        if mem::replace(&mut self.line, line) != line {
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
        format!("G.{}", self.fresh_number())
    }

    fn fresh_number(&mut self) -> usize {
        self.labels += 1;
        self.labels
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
