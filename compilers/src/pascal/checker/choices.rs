//! BRANCH and BACK. A BRANCH statement keeps the library's record `CHOICE` in its frame.

use super::Checker;
use crate::ir::{Expr, Statement};
use crate::pascal::ast;
use crate::pascal::errors::Code;

// The record holds the earlier choice, the tag and the next arm, in that order.
const EARLIER: usize = 0;
const ARM: usize = 2;

impl Checker<'_> {
    pub(super) fn branch(&mut self, tag: &ast::Expr, arms: &[ast::Statement]) {
        let record = self.allocate(ARM + 1);
        let tag = self.word(tag, Code("BRANCH", 0)).code;
        self.call_library("CHOOSE", [record.clone(), tag]);
        self.frame_mut().choices.push(record.clone());
        let done = self.fresh_label();
        for arm in arms {
            let next = self.fresh_label();
            self.emit(record.clone().plus_words(ARM).store(Expr::Resumption(next)));
            self.statement(arm);
            self.emit(Statement::Jump(done));
            self.emit(Statement::Landing(next));
        }
        self.emit(Statement::Label(done));
        self.leave_choices(self.frame().choices.len() - 1);
        self.frame_mut().choices.pop();
    }

    pub(super) fn back(&mut self, tag: &ast::Expr) {
        let tag = self.word(tag, Code("BACK", 0)).code;
        self.emit(Statement::Resume(Expr::Call(self.library_call("UNWIND", [tag]))));
    }

    /// Forgets the choices that a jump leaves. Only `kept` of this routine's BRANCH statements
    /// surround its target.
    pub(super) fn leave_choices(&mut self, kept: usize) {
        if let Some(outermost) = self.frame().choices.get(kept).cloned() {
            self.emit(self.library_variable("LATEST").store(outermost.plus_words(EARLIER).load()));
        }
    }
}
