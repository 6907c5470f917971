//! Statements and calls.

use bezam_emu::zam41::Operation::*;

use super::address::Operand;
use super::{Generator, label_name, place_of, routine_label};
use crate::assembler::Sum;
use crate::ir::{Call, Callee, Expr, Label, Number, Statement};

/// The cause of a normal stop, as in EOL.
const FINISHED: i64 = 99;

impl Generator<'_> {
    pub(super) fn statements(&mut self, statements: &[Statement]) {
        for statement in statements {
            match statement {
                Statement::Line(line) => self.set_line(*line),
                Statement::Label(label) => self.label(label_name(*label)),
                Statement::Jump(label) => self.emit(Sko, place_of(*label)),
                Statement::Branch { condition, when, target } => {
                    self.branch(condition, *when, place_of(*target))
                }
                Statement::Switch { value, cases, default } => self.switch(value, cases, *default),
                Statement::Store { address, value } => self.assign(address, value),
                Statement::Call(call) => self.call(call),
                Statement::Fault(fault) => {
                    let stub = self.fault_stub(*fault);
                    self.emit(Sko, stub);
                }
                Statement::Halt => self.emit(Stp, FINISHED),
                Statement::Escape { .. }
                | Statement::Copy { .. }
                | Statement::Landing(_)
                | Statement::Resume(_)
                | Statement::Assembly(_)
                | Statement::Hold(_) => {
                    unreachable!("a program of static routines has no {statement:?}")
                }
            }
        }
    }

    /// An assembly routine takes up to three integers, in A, M and B, and gives one in A.
    pub(super) fn call(&mut self, call: &Call) {
        match &call.callee {
            Callee::Routine(id) => {
                let enters_library =
                    !self.is_in_library && self.program.routines[id.0].line.is_none();
                let entry = Sum::name(routine_label(self.program, *id));
                if enters_library { self.emit("RT.LIB", entry) } else { self.emit(Ssl, entry) }
            }
            Callee::Entry(entry) => {
                let routine = self.computed_place(entry);
                self.apply(Ssl, &routine);
            }
            Callee::External(name) => {
                self.pass(&call.arguments, &mut Vec::new());
                self.emit(Ssl, Sum::name(name));
            }
            Callee::Closure { .. } => unreachable!("a static routine has no closure"),
        }
    }

    fn pass(&mut self, arguments: &[Expr], ready: &mut Vec<Operand>) {
        match arguments.split_first() {
            Some((first, rest)) => self.with_operand(first, |this, operand| {
                ready.push(operand);
                this.pass(rest, ready);
            }),
            None => [Uma, Umm, Umb]
                .into_iter()
                .zip(ready)
                .for_each(|(load, operand)| self.apply(load, operand)),
        }
    }

    fn assign(&mut self, address: &Expr, value: &Expr) {
        let number = value.number();
        if let Some(place) = self.place(address) {
            self.value(value);
            return self.store(place, number);
        }
        if let Some(source @ Operand::Direct(_)) = self.operand(value) {
            let place = self.computed_place(address);
            self.load(source, number);
            return self.store(place, number);
        }
        let rest = self.varying_part(address);
        self.with_kept(Number::Integer, |this, varying| {
            this.value(value);
            this.apply(Umb, &varying);
            this.store(Operand::Modified(rest), number);
        });
    }

    fn switch(&mut self, value: &Expr, cases: &[(Expr, Label)], default: Label) {
        self.value(value);
        for (case, label) in cases {
            let case = self.operand(case).expect("a case is a constant");
            self.apply(Sra, &case);
            self.unless(Sko, |this| this.emit(Sko, place_of(*label)));
        }
        self.emit(Sko, place_of(default));
    }
}
