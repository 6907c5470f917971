//! Jumps, calls and switches (5.5).

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Lowerer;
use super::steps::Argument;
use crate::algol::Code;
use crate::diagnostic::Diagnostic;
use crate::eol::ast::{Entry, Index, Name, SwitchKind, Taken};
use crate::eol::labels::Labels;
use crate::ir::{Expr, Label, Statement};

/// The places in one section that control can go to.
pub struct Targets<'a> {
    names: Labels<'a>,
    /// The label of the IR for each place in the section that needs one.
    labels: FxHashMap<usize, Label>,
    /// The switches that are jumped through, by their place, each with the labels that it lists.
    switches: BTreeMap<usize, Vec<Label>>,
}

/// The name of a switch, and the place of the instruction that uses it.
type Mention<'a> = (&'a Name, usize);

impl<'a> Targets<'a> {
    pub fn new(names: Labels<'a>) -> Self {
        Self { names, labels: FxHashMap::default(), switches: BTreeMap::new() }
    }

    pub fn label(&mut self, place: usize, code: &mut Code) -> Label {
        *self.labels.entry(place).or_insert_with(|| code.fresh_label())
    }

    /// Finds the label that a name means in the statement at `user`.
    pub fn named(
        &mut self,
        name: &Name,
        user: usize,
        code: &mut Code,
    ) -> Result<Label, Diagnostic> {
        Ok(self.label(self.names.label(name, user)?, code))
    }
}

impl Lowerer<'_, '_> {
    /// `if_plus` is the value of H that the jump needs. Testing H makes it plus.
    pub(super) fn jump(&mut self, target: Label, calls: bool, if_plus: Option<bool>) {
        let Some(if_plus) = if_plus else { return self.transfer(target, calls) };
        let (failed, onward) = (self.library.variable("FAILED"), self.library.code().fresh_label());
        let on_plus = if if_plus && !calls { target } else { self.library.code().fresh_label() };
        self.emit(Statement::Branch {
            condition: failed.clone().load(),
            when: false,
            target: on_plus,
        });
        self.library.code().store(&failed, Expr::Integer(0));
        if !if_plus {
            self.transfer(target, calls);
            self.emit(Statement::Label(on_plus));
        } else if calls {
            self.library.code().emit_all(vec![Statement::Jump(onward), Statement::Label(on_plus)]);
            self.transfer(target, calls);
            self.emit(Statement::Label(onward));
        }
    }

    pub(super) fn return_from_call(&mut self) {
        self.step("POPCALL", [Argument::Choice(self.devices.calls())]);
        let landing = self.library.variable("FREE").load().plus_words(1).load();
        self.emit(Statement::Resume(landing));
    }

    /// Leaves the number of the label in the library's N, and goes to the switch's own dispatch.
    pub(super) fn select(
        &mut self,
        kind: SwitchKind,
        calls: bool,
        key: Taken,
        (switch, user): Mention,
        targets: &mut Targets,
    ) -> Result<(), Diagnostic> {
        let (place, entries) = targets.names.switch(switch, kind, user)?;
        if !targets.switches.contains_key(&place) {
            let code = self.library.code();
            let labels = entries.iter().map(|entry| targets.named(&entry.label, place, code));
            let labels = labels.collect::<Result<_, _>>()?;
            targets.switches.insert(place, labels);
        }
        let dispatch = targets.label(place, self.library.code());
        if kind == SwitchKind::Name {
            // Only the calling form sets H when it finds nothing (5.5.3).
            self.look_up(key, entries, calls);
            self.if_found(|this| this.transfer(dispatch, calls));
        } else {
            let labels = Expr::Integer(entries.len() as i64).into();
            self.step("DOCHOOSE", [self.head(key.index), key.removes.into(), labels]);
            self.transfer(dispatch, calls);
        }
        Ok(())
    }

    pub(super) fn search(
        &mut self,
        key: Taken,
        counter: Option<Index>,
        (switch, user): Mention,
        targets: &Targets,
    ) -> Result<(), Diagnostic> {
        self.look_up(key, targets.names.switch(switch, SwitchKind::Name, user)?.1, true);
        counter.into_iter().for_each(|counter| self.if_found(|this| this.add_count(counter)));
        Ok(())
    }

    /// Emits the one jump through each switch, which all its users share. N has been checked.
    pub(super) fn dispatch(&mut self, targets: Targets) {
        for (place, mut labels) in targets.switches {
            let Some(default) = labels.pop() else { continue };
            let cases = (1..).map(Expr::Integer).zip(labels).collect();
            let value = self.library.variable("N").load();
            self.emit(Statement::Label(targets.labels[&place]));
            self.emit(Statement::Switch { value, cases, default });
        }
    }

    fn transfer(&mut self, target: Label, calls: bool) {
        if !calls {
            return self.emit(Statement::Jump(target));
        }
        let landing = self.library.code().fresh_label();
        self.step("PUSHCALL", [Expr::Resumption(landing).into()]);
        self.library.code().emit_all(vec![Statement::Jump(target), Statement::Landing(landing)]);
    }

    fn look_up(&mut self, key: Taken, entries: &[Entry], may_fail: bool) {
        let words = self.words(entries.iter().map(|entry| &*entry.word)).into();
        self.step("DOLOOKUP", [self.head(key.index), key.removes.into(), words, may_fail.into()]);
    }

    fn if_found(&mut self, then: impl FnOnce(&mut Self)) {
        let (condition, target) =
            (self.library.variable("N").load(), self.library.code().fresh_label());
        self.emit(Statement::Branch { condition, when: false, target });
        then(self);
        self.emit(Statement::Label(target));
    }
}
