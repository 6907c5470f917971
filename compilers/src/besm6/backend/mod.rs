//! Turns the IR into BESM-6 assembly.
//!
//! Memory holds, from the bottom: the assembly routines, small data and the literals, all within
//! reach of a short address; library code; the program's code; other data; the overlays; the main
//! frame; and the stack. The last quarter page is left free as a buffer for drum transfers.

mod accumulator;
mod address;
mod arithmetic;
mod calls;
mod checks;
mod conditions;
mod division;
mod emitter;
mod frames;
mod inserts;
mod registers;
mod returns;
mod statements;
mod statics;

use bezam_emu::besm6::{Address, Operation, Register, gost};
use bezam_emu::image::{Link, Note};
use rustc_hash::FxHashMap;

use self::emitter::Emitter;
use self::frames::Frames;
use self::returns::Exit;
use crate::besm6::assembly::{Assembly, Item, Sum};
use crate::diagnostic::Diagnostic;
use crate::ir::{Data, DataId, Entries, FaultId, Label, Program, Reach, RoutineId, Statement};
use crate::optimiser::{self, Abilities, Passes};

const RUNTIME: &str = include_str!("runtime.madlen");

const TRANSFER_BUFFER_WORDS: usize = 256;
/// Stack for library routines, which do not test for its end.
const LIBRARY_STACK_WORDS: usize = 128;
/// Stack for the back end's own routines, above that of static ones.
const RUNTIME_STACK_WORDS: usize = 8;
/// No frame of the program's own reaches beyond this.
const STACK_LIMIT: usize = Address::COUNT - TRANSFER_BUFFER_WORDS - LIBRARY_STACK_WORDS;
/// Variables of the libraries up to this size are placed where a short address reaches them.
const NEAR_DATA_WORDS: usize = 32;

const MAIN_FRAME: &str = "rt/frame";

const ABILITIES: Abilities = Abilities {
    largest_integer: (1 << 40) - 1,
    real_words: 1,
    index_registers: |program| spare_registers(program).len(),
    has_short_forms: true,
    overflows_quietly: true,
};

/// Optimises `program` and translates it. `libraries` are the user's own routines in assembly.
pub fn generate(
    program: &mut Program,
    libraries: Vec<Item>,
    passes: Passes,
) -> Result<Assembly, Diagnostic> {
    frames::check_limits(program, STACK_LIMIT)?;
    let declared = program.routines[RoutineId::MAIN.0].slots.len();
    optimiser::optimise(program, &ABILITIES, passes);
    let (program, optimise) = (&*program, passes.is_optimising());
    let reach = Reach::of(program);
    let mut generator = Generator {
        program,
        frames: Frames::lay_out(program, &reach, declared, optimise && !is_observed(program)),
        reach: &reach,
        optimise,
        code: Emitter::new(optimise),
        current: RoutineId::MAIN,
        line: 0,
        stubs: Vec::new(),
        faults: Vec::new(),
        divisors: FxHashMap::default(),
        links: 0,
        entered_from_outside: statics::entered_from_outside(program, &reach),
        stack_words: 0,
        stack_limit: if inserts::borrows_library_cells(program) {
            inserts::LIBRARY_CELLS - LIBRARY_STACK_WORDS
        } else {
            STACK_LIMIT
        },
        spare_registers: spare_registers(program),
        entries: Entries::of(program),
        exit: Exit::default(),
        kept_registers: Vec::new(),
    };
    let reachable = || reach.routines_in(program, None);
    let is_library = |id: &RoutineId| program.routines[id.0].line.is_none();
    let (statics, framed): (Vec<_>, Vec<_>) =
        reachable().filter(is_library).partition(|id| program.routines[id.0].is_static);
    statics.into_iter().for_each(|id| generator.routine(id));
    generator.code.label("rt/framed");
    framed.into_iter().for_each(|id| generator.routine(id));
    generator.code.label("rt/user");
    let mut own: Vec<_> =
        reachable().filter(|id| !is_library(id) && *id != RoutineId::MAIN).collect();
    // Assembly may name its own labels by a short address.
    own.sort_by_cached_key(|id| program.exports.iter().all(|(_, exported)| exported != id));
    own.into_iter().for_each(|id| generator.routine(id));
    generator.main_program();
    Ok(generator.link(libraries))
}

/// Whether the program can see the order of its variables and the use of the registers.
fn is_observed(program: &Program) -> bool {
    let mut statements = program.routines.iter().flat_map(|routine| &routine.body);
    program.parts_move || statements.any(Statement::reads_accumulator)
}

/// The index registers that the optimiser may have.
fn spare_registers(program: &Program) -> Vec<Register> {
    let mut spare = Vec::from(registers::UNUSED);
    if is_observed(program) {
        let named: Vec<_> = program.routines.iter().flat_map(inserts::registers_to_keep).collect();
        spare.retain(|register| !named.contains(register));
    } else {
        // The deepest routines have none within them, and so need no display register.
        let deepest = frames::depths(program).into_iter().max().unwrap_or(0);
        spare.extend((deepest.max(1)..=registers::MAX_DEPTH).map(registers::display));
    }
    spare
}

struct Generator<'a> {
    program: &'a Program,
    reach: &'a Reach,
    frames: Frames,
    optimise: bool,
    code: Emitter,
    current: RoutineId,
    line: u32,
    /// The current routine's jumps to faults: label, line and the name of the stop code.
    stubs: Vec<(String, u32, String)>,
    faults: Vec<FaultId>,
    /// The label of the table for each constant divisor.
    divisors: FxHashMap<i64, String>,
    /// How many static routines there are.
    links: usize,
    /// Tells for each routine whether something other than static library code calls it.
    entered_from_outside: Vec<bool>,
    /// The most words that an expression has on the stack above the main frame.
    stack_words: usize,
    stack_limit: usize,
    /// The index registers that the optimiser may use. The IR numbers them from 0.
    spare_registers: Vec<Register>,
    entries: Entries,
    exit: Exit,
    /// The registers that the current routine's assembly names, and so expects to be kept.
    kept_registers: Vec<Register>,
}

impl Generator<'_> {
    fn link(mut self, libraries: Vec<Item>) -> Assembly {
        let program = self.program;
        let code = self.code.take();
        let overlays = self.overlays();
        let mut items = vec![
            Item::Source(program.source.clone()),
            Item::Start(Sum::name(self.routine_label(RoutineId::MAIN))),
            Item::Equate("rt/tidy".into(), Sum::name(self.routine_label(program.on_fault))),
        ];
        items.extend([RUNTIME, &program.externals].into_iter().flat_map(inserts::items));
        let exports = program.exports.iter();
        items.extend(
            exports
                .map(|(name, id)| Item::Equate(name.clone(), Sum::name(self.routine_label(*id)))),
        );
        let fault = |name, cause: &str| Item::Fault { name, code: None, cause: cause.into() };
        items.push(fault(calls::STACK_FAULT.into(), "the stack is exhausted"));
        items.extend(self.faults.iter().map(|&id| fault(fault_label(id), &program.faults[id.0])));

        let (near, far): (Vec<_>, Vec<_>) =
            self.reach.data_in(None).partition(|&id| self.is_near(id));
        items.extend(near.into_iter().flat_map(|id| self.data(id)));
        items.extend(libraries);
        items.push(Item::Literals);
        items.extend(code);
        items.extend(far.into_iter().flat_map(|id| self.data(id)));
        let (fixed, moving) =
            if program.parts_move { (Vec::new(), overlays) } else { (overlays, Vec::new()) };
        items.extend(self.code.tables().into_iter().chain(fixed));
        let reserve = |words: usize| Item::Reserve((words as i64).into());
        items.extend([
            reserve(self.links + self.frames.words_below),
            Item::Note(Note::Globals),
            Item::Label(MAIN_FRAME.into()),
            reserve(self.frames.size(RoutineId::MAIN) + self.stack_words + RUNTIME_STACK_WORDS),
            Item::Label(format!("{MAIN_FRAME}/end")),
            reserve(Address::COUNT - self.stack_limit),
        ]);
        items.extend(moving);
        items.extend(
            program.notes(&|routine, slot| self.frames.offset(routine, slot)).map(Item::Note),
        );
        Assembly::generated(items)
    }

    fn data(&self, id: DataId) -> Vec<Item> {
        let mut items = vec![Item::Label(data_label(id))];
        match &self.program.data[id.0] {
            Data::Constant(words) => items.extend(words.iter().copied().map(Item::Word)),
            Data::Zeros(words) => items.push(Item::Reserve((*words as i64).into())),
        }
        items
    }

    fn is_near(&self, id: DataId) -> bool {
        matches!(self.program.data[id.0], Data::Zeros(..=NEAR_DATA_WORDS))
    }

    fn routine_label(&self, id: RoutineId) -> String {
        let name: String = self.program.routines[id.0].name.chars().map(gost::fold).collect();
        format!("{}/{}", name.to_lowercase(), id.0)
    }

    /// A label to jump to for raising a fault on the current line.
    fn fault_stub(&mut self, fault: FaultId) -> String {
        if !self.faults.contains(&fault) {
            self.faults.push(fault);
        }
        self.stub(fault_label(fault))
    }

    fn stub(&mut self, code: String) -> String {
        let on_this_line = self.stubs.iter().rev().take_while(|(_, line, _)| *line == self.line);
        if let Some((label, ..)) = on_this_line.into_iter().find(|(.., earlier)| *earlier == code) {
            return label.clone();
        }
        let label = self.code.fresh_label();
        self.stubs.push((label.clone(), self.line, code));
        label
    }

    fn begin(&mut self, id: RoutineId, link: Link) {
        let routine = &self.program.routines[id.0];
        self.current = id;
        self.code.deepest = 0;
        self.exit = if self.optimise { Exit::of(routine, &self.entries) } else { Exit::default() };
        self.kept_registers = inserts::registers_to_keep(routine);
        if routine.part.is_none() || !self.program.parts_move {
            let note =
                self.program.note_on(id, link, &|routine, slot| self.frames.offset(routine, slot));
            self.code.mark(Item::Note(note));
        }
        self.set_line(routine.line.unwrap_or(0));
    }

    fn end_routine(&mut self) {
        if self.current == RoutineId::MAIN || self.program.routines[self.current.0].is_static {
            self.stack_words = self.stack_words.max(self.code.deepest);
        }
        for (label, line, code) in std::mem::take(&mut self.stubs) {
            self.set_line(line);
            self.code.label(label);
            self.code.emit(Operation::Vtm, registers::SCRATCH, Sum::name(code));
            self.code.call(Sum::name("rt/fault"));
        }
        self.code.mark(Item::Note(Note::End));
    }

    fn set_line(&mut self, line: u32) {
        if std::mem::replace(&mut self.line, line) != line {
            self.code.mark(Item::Line(line));
        }
    }
}

// A generated name has two strokes, or ends in a stroke and a number, so no two can clash.
fn data_label(id: DataId) -> String {
    format!("/d/{}", id.0)
}

fn label_name(label: Label) -> String {
    format!("/l/{}", label.0)
}

fn fault_label(id: FaultId) -> String {
    format!("/f/{}", id.0)
}
