//! Lowers labels, switches and `go to`.

use super::{Context, Lowerer};
use crate::algol::ast::{Designator, Expression, Form, Ident, Range};
use crate::algol::model::{Entity, ScopeId, Type, Value};
use crate::ir::{self, Callee, Expr, Landmark, RoutineId, Statement};
use crate::source::Span;

#[derive(Default)]
pub struct Jumps<'a> {
    labels: Vec<Label>,
    switches: Vec<(&'a [Expression], ScopeId)>,
}

struct Label {
    place: ir::Label,
    block: ScopeId,
    for_statement: Option<Span>,
    /// The routine that stands for the label when it is a value.
    jumper: Option<RoutineId>,
}

/// What a designational expression has come to.
enum Target {
    Label(usize),
    Value(Expr),
}

impl<'a> Lowerer<'a> {
    pub(super) fn new_label(&mut self, for_statement: Option<Span>) -> Entity<'a> {
        let place = self.code.fresh_label();
        self.jumps.labels.push(Label {
            place,
            block: self.scopes.current,
            for_statement,
            jumper: None,
        });
        Entity::Label(self.jumps.labels.len() - 1)
    }

    pub(super) fn new_switch(&mut self, labels: &'a [Expression]) -> Entity<'a> {
        self.jumps.switches.push((labels, self.scopes.current));
        Entity::Switch(self.jumps.switches.len() - 1)
    }

    pub(super) fn check_switch(&mut self, labels: &'a [Expression]) {
        for label in labels {
            if label.identifier().is_none() {
                let clause = self.dialect.clause("Appendix 5, item 6", "5.4.1");
                self.error(label.span, format!("a switch lists only labels ({clause})"));
            } else {
                self.apart(|this| this.designate(label, &mut |_, _| {}));
            }
        }
    }

    pub(super) fn place_label(&mut self, name: &Ident) {
        if let Some(&Entity::Label(label)) = self.scopes.meaning(&name.name) {
            self.code.emit(Statement::Label(self.jumps.labels[label].place));
        }
    }

    pub(super) fn go_to(&mut self, target: &'a Expression) {
        if let Some(&Entity::Label(label)) =
            target.identifier().and_then(|name| self.scopes.meaning(&name.name))
            && self.jumps.labels[label]
                .for_statement
                .is_some_and(|span| !(span.start..span.end).contains(&target.span.start))
        {
            self.error(
                target.span,
                "a jump cannot lead into a for statement from outside it (4.6.6)",
            );
        }
        self.designate(target, &mut |this, target| match target {
            Target::Label(label) => this.jump(label),
            Target::Value(entry) => this.code.call(Callee::Entry(Box::new(entry))),
        });
    }

    pub(super) fn label_value(&mut self, expression: &'a Expression) -> Value {
        let result = self.code.temporary();
        self.designate(expression, &mut |this, target| {
            let entry = match target {
                Target::Label(label) => {
                    Expr::Landmark(Landmark::Entry(this.jumper(label, expression.span)))
                }
                Target::Value(entry) => entry,
            };
            this.code.store(&result, entry);
        });
        Value::new(result.load(), Type::Label)
    }

    /// Emits the choice among labels, and leaves each outcome to `use_target`.
    fn designate(
        &mut self,
        expression: &'a Expression,
        use_target: &mut dyn FnMut(&mut Self, Target),
    ) {
        let (expression, scope) = self.scopes.unsubstituted(expression);
        self.within(scope, |this| {
            let Form::Designator(Designator { name, subscripts, .. }) = &expression.form else {
                let clause = this.dialect.clause("Appendix 5, item 6", "3.6.1");
                this.error(
                    expression.span,
                    format!("expected a label or an element of a switch ({clause})"),
                );
                return;
            };
            match (
                this.resolve(name),
                &subscripts.iter().map(Vec::as_slice).collect::<Vec<_>>()[..],
            ) {
                (Entity::Label(label), []) => use_target(this, Target::Label(label)),
                (Entity::Switch(switch), [[Range { first, last: None }]]) => {
                    this.switch_to(switch, first, use_target)
                }
                (Entity::Switch(_), _) => {
                    _ = this.error(expression.span, "a switch takes one subscript")
                }
                _ => {
                    let value = this.value(expression);
                    let entry = this.convert(value, Type::Label, None, expression.span);
                    use_target(this, Target::Value(entry));
                }
            }
        });
    }

    fn switch_to(
        &mut self,
        switch: usize,
        index: &'a Expression,
        use_target: &mut dyn FnMut(&mut Self, Target),
    ) {
        let (labels, scope) = self.jumps.switches[switch];
        let value = self.integer(index);
        let cases: Vec<_> = (1..=labels.len() as i64)
            .map(|number| (Expr::Integer(number), self.code.fresh_label()))
            .collect();
        let (default, end) = (self.code.fresh_label(), self.code.fresh_label());
        self.code.emit(Statement::Switch { value, cases: cases.clone(), default });
        for (label, (_, case)) in labels.iter().zip(cases) {
            self.code.emit(Statement::Label(case));
            if label.identifier().is_some() && self.spend(label.span) {
                self.within(scope, |this| this.designate(label, use_target));
            }
            self.code.emit(Statement::Jump(end));
        }
        self.code.emit(Statement::Label(default));
        self.code.fail(format!("the subscript of the switch is outside 1..{}", labels.len()));
        self.code.emit(Statement::Label(end));
    }

    /// Leaving blocks gives back their arrays.
    fn jump(&mut self, label: usize) {
        let Label { place, block, .. } = self.jumps.labels[label];
        if self.context.block != Some(block) {
            let marks = self.scopes.get_mut(block).marks.clone();
            self.restore_marks(marks);
        }
        self.code.emit(Statement::Jump(place));
    }

    fn jumper(&mut self, label: usize, span: Span) -> RoutineId {
        self.jumps.labels[label].jumper.unwrap_or_else(|| {
            let part = self.scopes.get_mut(self.jumps.labels[label].block).part;
            let routine = self.new_routine("label", span, part);
            self.fill(routine, Context::default(), |this| this.jump(label));
            *self.jumps.labels[label].jumper.insert(routine)
        })
    }
}
