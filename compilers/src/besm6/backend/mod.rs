//! Turns the IR into BESM-6 assembly.
//!
//! Memory holds, from the bottom: the assembly routines, small data and the literals, all within
//! reach of a short address; library code; the program's code; other data; the main frame; and the
//! stack. The last quarter page is left free as a buffer for drum transfers.

mod address;
mod arithmetic;
mod calls;
mod conditions;
mod emitter;
mod frames;
mod statements;

use std::collections::HashMap;

use bezam_emu::besm6::{Address, Operation};

use self::emitter::Emitter;
pub(super) use self::emitter::integer;
use self::frames::Frames;
use super::assembly::{Assembly, Item, Sum};
use super::madlen::parse_items;
use crate::Options;
use crate::diagnostic::Diagnostic;
use crate::ir::{Data, DataId, FaultId, Program, Reach, RoutineId};

const RUNTIME: &str = include_str!("runtime.madlen");

const TRANSFER_BUFFER_WORDS: usize = 256;
/// Stack for library routines, which do not test for its end.
const LIBRARY_STACK_WORDS: usize = 128;
/// No frame of the program's own reaches beyond this.
const STACK_LIMIT: usize = Address::COUNT - TRANSFER_BUFFER_WORDS - LIBRARY_STACK_WORDS;
/// Variables of the libraries up to this size are placed where a short address reaches them.
const NEAR_DATA_WORDS: usize = 32;

const MAIN_FRAME: &str = "rt/frame";

pub fn generate(program: &Program, options: &Options) -> Result<Assembly, Diagnostic> {
    let reach = Reach::of(program);
    let mut generator = Generator {
        program,
        frames: Frames::lay_out(program, &reach)?,
        reach: &reach,
        optimise: options.optimise,
        code: Emitter::new(options.optimise),
        current: RoutineId::MAIN,
        line: 0,
        stubs: Vec::new(),
        faults: Vec::new(),
        divisors: HashMap::new(),
    };
    let reachable =
        || (0..program.routines.len()).filter(|&id| reach.routines[id].is_some()).map(RoutineId);
    let is_library = |id: &RoutineId| program.routines[id.0].line.is_none();
    reachable().filter(is_library).for_each(|id| generator.routine(id));
    generator.code.label("rt/user");
    reachable()
        .filter(|id| !is_library(id) && *id != RoutineId::MAIN)
        .for_each(|id| generator.routine(id));
    let main_stack = generator.main_program();
    Ok(generator.link(main_stack))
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
    divisors: HashMap<i64, String>,
}

impl Generator<'_> {
    fn link(self, main_stack: usize) -> Assembly {
        let program = self.program;
        let mut items = vec![
            Item::Source(program.source.clone()),
            Item::Start(Sum::name(self.routine_label(RoutineId::MAIN))),
            Item::Equate("rt/tidy".into(), Sum::name(self.routine_label(program.on_fault))),
        ];
        for text in [RUNTIME, program.externals] {
            items.extend(
                parse_items(text)
                    .expect("the libraries assemble")
                    .into_iter()
                    .map(|(item, _)| item),
            );
        }
        let fault = |name, cause: &str| Item::Fault { name, code: None, cause: cause.into() };
        items.push(fault(calls::STACK_FAULT.into(), "the stack is exhausted"));
        items.extend(self.faults.iter().map(|&id| fault(fault_label(id), &program.faults[id.0])));

        let used = (0..program.data.len()).filter(|&id| self.reach.data[id]).map(DataId);
        let (near, far): (Vec<_>, Vec<_>) = used.partition(|&id| self.is_near(id));
        let data = |id: DataId| {
            let content = match &program.data[id.0] {
                Data::Constant(words) => words.iter().map(|&bits| Item::Word(bits)).collect(),
                Data::Zeros(words) => vec![Item::Reserve((*words as i64).into())],
            };
            [Item::Label(data_label(id))].into_iter().chain(content)
        };
        items.extend(near.into_iter().flat_map(data));
        items.push(Item::Literals);
        let main_words = self.frames.size(RoutineId::MAIN) + main_stack;
        items.extend(self.code.finish());
        items.extend(far.into_iter().flat_map(data));
        items.push(Item::Label(MAIN_FRAME.into()));
        items.push(Item::Reserve(((main_words + Address::COUNT - STACK_LIMIT) as i64).into()));
        Assembly::generated(items)
    }

    fn is_near(&self, id: DataId) -> bool {
        matches!(self.program.data[id.0], Data::Zeros(..=NEAR_DATA_WORDS))
    }

    fn routine_label(&self, id: RoutineId) -> String {
        format!("{}/{}", self.program.routines[id.0].name.to_lowercase(), id.0)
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

    fn emit_stubs(&mut self) {
        for (label, line, code) in std::mem::take(&mut self.stubs) {
            self.set_line(line);
            self.code.label(label);
            self.code.emit(Operation::Vtm, frames::SCRATCH, Sum::name(code));
            self.code.call(Sum::name("rt/fault"));
        }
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

fn fault_label(id: FaultId) -> String {
    format!("/f/{}", id.0)
}
