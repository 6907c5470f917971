//! Entering, leaving and calling routines.
//!
//! A caller leaves room for the frame's header and result, pushes the arguments but the last, which
//! stays in the accumulator, and calls through M15. A result comes back in the accumulator.

use bezam_emu::besm6::{Mode, Operation, Register};
use bezam_emu::image::Link;

use super::accumulator::Operand;
use super::frames::{HEADER_WORDS, RETURN_ADDRESS, STATIC_LINK};
use super::registers::{FRAME, LINK, POINTER, SCRATCH, display};
use super::{Generator, MAIN_FRAME};
use crate::besm6::assembly::{Sum, integer};
use crate::ir::{Call, Callee, Expr, Number, RoutineId};

pub const STACK_FAULT: &str = "rt/stack";

/// A closure holds an entry address, and above it the frame of the routine's parent.
const CLOSURE_SHIFT: i64 = 15;

impl Generator<'_> {
    pub(super) fn main_program(&mut self) {
        self.begin(RoutineId::MAIN, Link::None);
        self.code.label(self.routine_label(RoutineId::MAIN));
        self.code.immediate(Operation::Ntr, (Mode::NO_NORMALISING | Mode::NO_ROUNDING).into());
        let size = self.frames.size(RoutineId::MAIN) as i64;
        self.code.emit(Operation::Vtm, display(0), Sum::name(MAIN_FRAME));
        self.code.naming(Operation::Mtj, display(0), FRAME);
        self.code.emit(Operation::Vtm, Register::STACK, Sum::name(MAIN_FRAME).plus(size));
        // Writing the trap vector through the supervisor is what arms it.
        self.code.load(&Operand::cell("rt/trap"));
        self.code.extracode(0o75, Sum::name("rt/trap"));

        self.statements(&self.program.routines[0].body);
        self.end_routine();
        self.set_line(0);
    }

    pub(super) fn routine(&mut self, id: RoutineId) {
        let routine = &self.program.routines[id.0];
        if routine.is_static {
            return self.static_routine(id);
        }
        let depth = self.frames.depth(id);
        self.begin(
            id,
            Link::Framed {
                register: FRAME.index() as u8,
                caller: 0,
                return_address: RETURN_ADDRESS,
            },
        );
        // A debugger stops at lines, and can make nothing of a frame that is half built.
        self.set_line(0);
        if self.reach.closures[id.0] {
            self.code.label(self.closure_label(id));
            if depth > 1 {
                self.code.naming(Operation::Mtj, POINTER, display(depth - 1));
                self.follow_static_links(display(depth - 1), depth - 1, 1);
            }
        }

        self.code.label(self.routine_label(id));
        let passed = (HEADER_WORDS + usize::from(routine.returns) + routine.parameters) as i64;
        let push_and_fetch = if routine.parameters > 0 { Operation::Its } else { Operation::Ita };
        self.code.naming(push_and_fetch, Register::ZERO, FRAME);
        self.code.naming(Operation::Mtj, Register::STACK, FRAME);
        self.code.emit(Operation::Utm, FRAME, -passed);
        self.code.emit(Operation::Atx, FRAME, 0);
        self.save(LINK, RETURN_ADDRESS);
        if depth > 1 {
            self.save(display(depth - 1), STATIC_LINK);
        }
        if self.frames.has_children(id) {
            self.code.naming(Operation::Mtj, FRAME, display(depth));
        }

        self.set_line(routine.line.unwrap_or(0));
        let size = self.frames.size(id) as i64;
        let stack_test = routine.line.map(|_| {
            self.code.naming(Operation::Ita, Register::ZERO, FRAME);
            let position = self.code.position();
            let stub = self.stub(STACK_FAULT.into());
            self.code.jump_after_insertion(&stub);
            position
        });
        if size > passed {
            self.code.emit(Operation::Utm, Register::STACK, size - passed);
        }

        self.statements(&routine.body);
        self.leave();
        if let Some(position) = stack_test {
            let highest_frame = self.stack_limit as i64 - size - self.code.deepest as i64;
            self.code.insert_with_constant(position, Operation::Rsub, integer(highest_frame));
        }
        self.end_routine();
    }

    pub(super) fn call(&mut self, call: &Call) {
        let header = match &call.callee {
            Callee::Routine(id) if self.program.routines[id.0].is_static => {
                self.call_static(*id);
                if self.frames.disturbs_display(*id) {
                    self.restore_display(1);
                }
                return;
            }
            Callee::Entry(entry) => return self.call_entry(entry),
            Callee::Routine(id) => HEADER_WORDS + usize::from(self.program.routines[id.0].returns),
            Callee::Closure { returns, .. } => HEADER_WORDS + usize::from(*returns),
            Callee::External(_) => 0,
        };
        if header > 0 {
            self.code.emit(Operation::Utm, Register::STACK, header as i64);
            self.code.account(header as isize);
        }
        for (index, argument) in call.arguments.iter().enumerate() {
            if index > 0 {
                self.code.push();
            }
            self.value(argument);
        }

        let disturbed_from = match &call.callee {
            Callee::Routine(id) => {
                self.code.call(Sum::name(self.routine_label(*id)));
                (self.frames.disturbs_display(*id) || !self.optimise)
                    .then(|| self.frames.depth(*id))
            }
            Callee::Closure { value, .. } => {
                self.code.push();
                self.value(value);
                self.code.mode(Number::Integer);
                self.code.naming(Operation::Ati, Register::ZERO, SCRATCH);
                self.code.immediate(Operation::Asn, 64 + CLOSURE_SHIFT);
                self.code.naming(Operation::Sti, Register::ZERO, POINTER);
                self.code.account(-1);
                self.code.emit(Operation::Utc, SCRATCH, 0);
                self.code.call(0.into());
                Some(1)
            }
            Callee::Entry(_) => unreachable!("the routine is static"),
            Callee::External(name) => {
                self.code.call(Sum::name(name));
                None
            }
        };
        self.code.account(-((header + call.arguments.len().saturating_sub(1)) as isize));
        if let Some(lowest) = disturbed_from {
            self.restore_display(lowest);
        }
    }

    pub(super) fn closure(&mut self, id: RoutineId) {
        let parent = self.program.routines[id.0].parent.expect("the main program is not passed");
        self.pair(self.frame_register(parent), &self.closure_label(id));
    }

    pub(super) fn resumption(&mut self, label: &str) {
        self.pair(FRAME, label);
    }

    pub(super) fn resume(&mut self, resumption: &Expr) {
        self.value(resumption);
        self.code.mode(Number::Integer);
        self.code.naming(Operation::Ati, Register::ZERO, SCRATCH);
        self.code.immediate(Operation::Asn, 64 + CLOSURE_SHIFT);
        self.code.naming(Operation::Ati, Register::ZERO, FRAME);
        self.code.emit(Operation::Uj, SCRATCH, 0);
    }

    pub(super) fn landing(&mut self, label: String) {
        self.code.label(label);
        let is_static = self.program.routines[self.current.0].is_static;
        self.cut_stack(if is_static { RoutineId::MAIN } else { self.current });
        self.restore_display(1);
    }

    /// Sets the stack to the end of the current frame, which is one of `routine`.
    pub(super) fn cut_stack(&mut self, routine: RoutineId) {
        self.code.naming(Operation::Mtj, FRAME, Register::STACK);
        self.code.emit(Operation::Utm, Register::STACK, self.frames.size(routine) as i64);
    }

    fn pair(&mut self, frame: Register, label: &str) {
        self.code.naming(Operation::Ita, Register::ZERO, frame);
        self.code.immediate(Operation::Asn, 64 - CLOSURE_SHIFT);
        self.code.emit(Operation::Vtm, SCRATCH, Sum::name(label));
        self.code.naming(Operation::Its, Register::ZERO, SCRATCH);
        self.code.account(1);
        self.code.apply(Operation::Aox, &Operand::stack());
    }

    fn closure_label(&self, id: RoutineId) -> String {
        format!("/c/{}", id.0)
    }

    fn save(&mut self, register: Register, offset: i64) {
        self.code.naming(Operation::Ita, Register::ZERO, register);
        self.code.emit(Operation::Atx, FRAME, offset);
    }

    /// Sets the display right again from the current routine's depth down to `lowest`.
    fn restore_display(&mut self, lowest: usize) {
        let depth = self.frames.depth(self.current);
        if depth >= lowest && self.frames.has_children(self.current) {
            self.code.naming(Operation::Mtj, FRAME, display(depth));
        }
        self.follow_static_links(FRAME, depth, lowest);
    }

    /// Sets the display below `depth`, whose frame `frame` points at, down to `lowest`.
    fn follow_static_links(&mut self, mut frame: Register, depth: usize, lowest: usize) {
        for level in (lowest..depth).rev() {
            self.code.emit(Operation::Wtc, frame, STATIC_LINK);
            frame = display(level);
            self.code.emit(Operation::Vtm, frame, 0);
        }
    }
}
