//! The CASE statement.

use std::collections::BTreeMap;

use super::constants::constant_bits;
use super::types::TypeId;
use super::{Checker, Value};
use crate::ir::{Expr, Range, Statement};
use crate::pascal::ast::{self, Member};
use crate::pascal::errors::Code;

impl Checker<'_> {
    /// If no label matches and there is no default arm, nothing is done.
    pub(super) fn case(
        &mut self,
        selector: &ast::Expr,
        arms: &[(Vec<Member>, ast::Statement)],
        otherwise: &[ast::Statement],
    ) {
        let Value { code: mut value, mut ty } = self.expression(selector);
        if !self.types.is_discrete(ty) && ty != TypeId::ALFA {
            let wanted =
                if self.is_plain() { "a discrete value" } else { "a discrete value or an ALFA" };
            ty = self.mistyped(Code("CASE", 0), selector.span, wanted, ty).ty;
        }
        let starts: Vec<_> = arms.iter().map(|_| self.fresh_label()).collect();
        let (mut cases, mut ranges, mut taken) = (Vec::new(), Vec::new(), BTreeMap::new());
        for ((labels, _), &start) in arms.iter().zip(&starts) {
            for (first, last) in labels {
                let Some((code, low)) = self.case_label(first, ty) else { continue };
                let high = last.as_ref().and_then(|last| self.case_label(last, ty));
                let high = high.map_or(low, |(_, high)| high);
                if low > high {
                    self.error(Code("CASE", 7), first.span, "this range of labels is reversed");
                } else if taken.range(..=high).next_back().is_some_and(|(_, &end)| end >= low) {
                    self.error(Code("CASE", 2), first.span, "this label has been used");
                } else if low == high {
                    cases.push((code, start));
                } else {
                    ranges.push((Range { low, high }, start));
                }
                taken.insert(low, high);
            }
        }

        if !ranges.is_empty() {
            value = self.fix(value);
        }
        for (range, target) in ranges {
            self.emit(Statement::Branch {
                condition: value.clone().within(range),
                when: true,
                target,
            });
        }
        let done = self.fresh_label();
        let default = if otherwise.is_empty() { done } else { self.fresh_label() };
        self.emit(Statement::Switch { value, cases, default });
        for ((_, body), start) in arms.iter().zip(starts) {
            self.emit(Statement::Label(start));
            self.statement(body);
            self.emit(Statement::Jump(done));
        }
        if !otherwise.is_empty() {
            self.emit(Statement::Label(default));
            self.statements(otherwise);
        }
        self.emit(Statement::Label(done));
    }

    /// The constant, and a number that orders it among the labels. `None` after an error.
    fn case_label(&mut self, label: &ast::Expr, selector: TypeId) -> Option<(Expr, i64)> {
        let constant = self.constant(label, Code("CASE", 7));
        if !self.fits(constant.ty, selector, label.span) {
            let wanted = self.types.describe(self.types.base(selector));
            self.mistyped(Code("CASE", 4), label.span, &wanted, constant.ty);
            return None;
        }
        let order = constant.code.integer().unwrap_or_else(|| constant_bits(&constant) as i64);
        (constant.ty != TypeId::ERROR && selector != TypeId::ERROR)
            .then_some((constant.code, order))
    }
}
