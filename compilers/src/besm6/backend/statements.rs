//! Statements.

use bezam_emu::besm6::{Group, Operation, Register, Word};

use super::accumulator::Operand;
use super::address::{constant, wrapped};
use super::arithmetic::is_pure;
use super::registers::{COUNTER, FRAME, POINTER, SCRATCH};
use super::{Generator, label_name};
use crate::besm6::assembly::Sum;
use crate::ir::{Expr, Label, Range, Statement};

/// Fewer cases than this are quicker to compare one by one than to look up.
const TABLE_CASES: usize = 5;
/// Longer copies are loops.
const UNROLLED_WORDS: usize = 4;

impl Generator<'_> {
    pub(super) fn statements(&mut self, statements: &[Statement]) {
        for statement in statements {
            match statement {
                Statement::Line(line) => self.set_line(*line),
                Statement::Label(label) if self.exit.makes_needless(*label) => {}
                Statement::Label(label) => self.code.label(label_name(*label)),
                Statement::Jump(label) if self.exit.lies_at(*label) => self.leave_early(),
                Statement::Jump(label) => self.code.jump(&label_name(*label)),
                Statement::Branch { condition, when, target } => {
                    self.branch(condition, *when, &label_name(*target))
                }
                Statement::Switch { value, cases, default } => {
                    self.switch(value, cases, &label_name(*default))
                }
                Statement::Escape { routine, target } => {
                    self.code.naming(Operation::Mtj, self.frame_register(*routine), FRAME);
                    self.cut_stack(*routine);
                    self.code.jump(&label_name(*target));
                }
                Statement::Landing(label) => self.landing(label_name(*label)),
                Statement::Resume(resumption) => self.resume(resumption),
                Statement::Assembly(text) => self.insert(text),
                Statement::Check(check) => self.check(check),
                Statement::Point(register, address) => {
                    self.point(self.spare_registers[register.0], address)
                }
                Statement::Advance(register, words) => self.code.emit(
                    Operation::Utm,
                    self.spare_registers[register.0],
                    wrapped(*words),
                ),
                Statement::Store { address, value } => self.store(address, value),
                Statement::Copy { to, from, words } => self.copy(to, from, *words),
                Statement::Call(call) => self.call(call),
                Statement::Fault(fault) => {
                    let stub = self.fault_stub(*fault);
                    self.code.jump(&stub);
                }
                Statement::Halt => self.code.extracode(0o74, 0.into()),
            }
        }
    }

    fn store(&mut self, address: &Expr, value: &Expr) {
        // A modifier is read after the value has been computed, which must not change it.
        let can_wait = |place: &Operand| {
            place.modifier.is_none() || *value == Expr::Accumulator || is_pure(value)
        };
        let place = if let Some(place) = self.place(address).filter(can_wait) {
            self.value(value);
            place
        } else if let Expr::Accumulator = value {
            self.code.push();
            let place = self.computed_place(address);
            self.code.apply(Operation::Xta, &Operand::stack());
            place
        } else if let Some(operand) = self.operand(value) {
            let place = self.computed_place(address);
            self.code.load(&operand);
            place
        } else {
            let rest = self.varying_part(address);
            self.code.push();
            self.value(value);
            Operand { modifier: Some(Box::new(Operand::stack())), ..rest }
        };
        self.code.store(&place);
    }

    fn copy(&mut self, to: &Expr, from: &Expr, words: usize) {
        // A modifier is ruled out because the copy might overwrite it half way.
        let is_fixed = |place: Option<Operand>| place.is_some_and(|place| place.modifier.is_none());
        if self.optimise
            && words <= UNROLLED_WORDS
            && is_fixed(self.place(to))
            && is_fixed(self.place(from))
        {
            for word in 0..words {
                self.store(&to.clone().plus_words(word), &from.clone().plus_words(word).load());
            }
            return;
        }
        self.value(to);
        self.code.push();
        self.value(from);
        self.code.naming(Operation::Sti, Register::ZERO, POINTER);
        self.code.account(-1);
        self.code.naming(Operation::Ati, Register::ZERO, SCRATCH);

        let last = words as i64 - 1;
        let again = self.code.fresh_label();
        self.code.emit(Operation::Vtm, COUNTER, -last);
        self.code.label(again.clone());
        self.code.apply(Operation::Xta, &Operand { index: COUNTER, ..Operand::new(POINTER, last) });
        self.code.apply(Operation::Atx, &Operand { index: COUNTER, ..Operand::new(SCRATCH, last) });
        self.code.emit(Operation::Vlm, COUNTER, Sum::name(again));
    }

    fn switch(&mut self, value: &Expr, cases: &[(Expr, Label)], default: &str) {
        self.value(value);
        if let Some(range) = dense_range(cases).filter(|_| self.optimise) {
            let mut targets = vec![default.to_owned(); range.count() as usize];
            for (case, label) in cases {
                targets[(case.integer().unwrap_or(range.low) - range.low) as usize] =
                    label_name(*label);
            }
            self.jump_if_outside(range, default);
            let labels: Vec<_> = targets.iter().map(|_| self.code.fresh_label()).collect();
            self.code.naming(Operation::Ati, Register::ZERO, POINTER);
            self.code.emit(Operation::Uj, POINTER, Sum::name(&labels[0]));
            // A label makes each jump start a word.
            for (label, target) in labels.into_iter().zip(targets) {
                self.code.label(label);
                self.code.jump(&target);
            }
            return;
        }

        // Each comparison undoes the one before it.
        let mut previous = Word::ZERO;
        for (case, label) in cases {
            let case = constant(case).expect("a case is a constant");
            self.code.with_constant(Operation::Aex, previous ^ case);
            self.code.jump_if(Group::Logical, false, &label_name(*label));
            previous = case;
        }
        self.code.jump(default);
    }
}

fn dense_range(cases: &[(Expr, Label)]) -> Option<Range> {
    let values = cases
        .iter()
        .map(|(case, _)| i32::try_from(case.integer()?).ok())
        .collect::<Option<Vec<_>>>()?;
    let range = Range { low: (*values.iter().min()?).into(), high: (*values.iter().max()?).into() };
    (cases.len() >= TABLE_CASES && range.count() <= 3 * cases.len() as i64).then_some(range)
}
