//! Generates statements and calls.

use bezam_emu::zam41::Operation::*;

use super::address::{Operand, may_wait};
use super::{Generator, label_name, place_of};
use crate::assembler::Sum;
use crate::ir::{Call, Callee, Expr, Label, Number, Range, Statement};
use crate::zam41::Item;

/// The cause of a normal stop, as in EOL.
const FINISHED: i64 = 99;
/// Fewer cases than this are quicker to compare one by one than to look up.
const TABLE_CASES: usize = 4;

impl Generator<'_> {
    pub(super) fn statements(&mut self, mut statements: &[Statement]) {
        while let [statement, rest @ ..] = statements {
            statements = rest;
            // A branch around a fault becomes a branch to it.
            if let Statement::Branch { condition, when, target } = statement
                && let [Statement::Fault(fault), Statement::Label(onward), ..] = rest
                && onward == target
            {
                let stub = self.fault_stub(*fault);
                self.branch(condition, !when, stub);
                statements = &rest[1..];
            } else {
                self.statement(statement);
            }
        }
    }

    /// An assembly routine takes up to three integers, in A, M and B, and gives one in A.
    pub(super) fn call(&mut self, call: &Call) {
        match &call.callee {
            Callee::Routine(id) => self.emit(Ssl, self.entry(*id)),
            Callee::Entry(entry) => {
                let routine = self.computed_place(entry);
                self.apply(Ssl, &routine);
            }
            Callee::External(name) => {
                match &call.arguments[..] {
                    [only] => self.value(only),
                    arguments => self.pass(arguments, &mut Vec::new()),
                }
                if let Some(request) = self.externals.request(name).filter(|_| self.optimise) {
                    return self.items.push(Item::Instruction(request));
                }
                self.externals.note_call(name);
                self.emit(Ssl, Sum::name(name));
            }
            Callee::Closure { .. } => unreachable!("a static routine has no closure"),
        }
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Line(line) => self.set_line(*line),
            Statement::Label(label) | Statement::Landing(label) => self.label(label_name(*label)),
            Statement::Jump(label) => self.emit(Sko, place_of(*label)),
            Statement::Resume(address) => {
                let landing = self.computed_place(address);
                self.apply(Sko, &landing);
            }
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
            _ => unreachable!("a program of static routines has no {statement:?}"),
        }
    }

    fn pass(&mut self, arguments: &[Expr], ready: &mut Vec<Operand>) {
        match arguments.split_first() {
            Some((first, rest)) => {
                self.with_operand(first, &Vec::from_iter(rest), |this, operand| {
                    ready.push(operand);
                    this.pass(rest, ready);
                })
            }
            None => [Uma, Umm, Umb]
                .into_iter()
                .zip(ready)
                .for_each(|(load, operand)| self.apply(load, operand)),
        }
    }

    fn assign(&mut self, address: &Expr, value: &Expr) {
        let number = value.number();
        let may_come_last = self.fixed(address).is_some() || may_wait(address, &[value]);
        if let Some(place) = self.place(address).filter(|_| may_come_last) {
            self.value(value);
            return self.store(place, number);
        }
        if let Some(source) = self.operand(value).filter(|source| source.spares_b(number)) {
            let place = self.computed_place(address);
            self.load(source, number);
            return self.store(place, number);
        }
        let rest = self.varying_part(address);
        self.with_kept(Number::Integer, |this, varying| {
            this.value(value);
            this.store(Operand::indexed(rest, varying), number);
        });
    }

    fn switch(&mut self, value: &Expr, cases: &[(Expr, Label)], default: Label) {
        if let Some(range) = dense_range(cases).filter(|_| self.optimise) {
            let mut targets = vec![default; range.count() as usize];
            for (case, label) in cases {
                targets[(case.integer().unwrap_or(range.low) - range.low) as usize] = *label;
            }
            let addresses = targets.into_iter().map(|label| Item::Constant(place_of(label)));
            let table = self.constant(addresses.collect());
            let [low, length] = [range.low, range.count()].map(Expr::Integer);
            self.distance_from_end(value, &low, &length, place_of(default), |this, _| {
                this.emit(Zab, 0);
                this.apply(Sko, &Operand::modified(table.plus(range.count())).pointed());
            });
            return;
        }
        self.value(value);
        for (case, label) in cases {
            let case = self.operand(case).expect("a case is a constant");
            self.apply(Sra, &case);
            self.unless(Sko, |this| this.emit(Sko, place_of(*label)));
        }
        self.emit(Sko, place_of(default));
    }
}

fn dense_range(cases: &[(Expr, Label)]) -> Option<Range> {
    let values = cases.iter().map(|(case, _)| case.integer()).collect::<Option<Vec<_>>>()?;
    let range = Range { low: *values.iter().min()?, high: *values.iter().max()? };
    (cases.len() >= TABLE_CASES && range.count() <= 3 * cases.len() as i64).then_some(range)
}
