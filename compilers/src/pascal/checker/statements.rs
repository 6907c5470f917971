//! Statements.

use super::scope::{Entity, Place};
use super::types::{Kind, TypeId};
use super::{Checker, Value};
use crate::ir::{Expr, Label, Number, Relation, Statement};
use crate::pascal::ast::{self, ExprKind, Ident, StatementKind};
use crate::pascal::errors::{Code, STATEMENT};

impl Checker<'_> {
    pub(super) fn statements(&mut self, statements: &[ast::Statement]) {
        statements.iter().for_each(|statement| self.statement(statement));
    }

    pub(super) fn statement(&mut self, statement: &ast::Statement) {
        if self.errors.is_full() {
            return;
        }
        let busy_temporaries = self.frame().busy_temporaries;
        self.mark_line(statement.span);
        match &statement.kind {
            StatementKind::Empty => {}
            StatementKind::Labelled(label, inner) => {
                self.set_label(*label);
                self.statement(inner);
            }
            StatementKind::Named(name, inner) => {
                let (start, end) = (self.label_here(), self.fresh_label());
                let choices = self.frame().choices.len();
                self.frame_mut().named.push((name.name, start, end, choices));
                self.statement(inner);
                self.frame_mut().named.pop();
                self.emit(Statement::Label(end));
            }
            StatementKind::Assign(target, source) => self.assignment(target, source),
            StatementKind::Call(name, arguments) => self.procedure_call(*name, arguments),
            StatementKind::Compound(inner) => self.statements(inner),
            StatementKind::Choice { arms, otherwise } => self.choice(arms, otherwise.as_deref()),
            StatementKind::Case { selector, arms, otherwise } => {
                self.case(selector, arms, otherwise)
            }
            StatementKind::While(condition, body) => {
                let (again, done) = (self.label_here(), self.fresh_label());
                self.jump_unless(condition, "WHILE", done);
                self.statement(body);
                self.emit(Statement::Jump(again));
                self.emit(Statement::Label(done));
            }
            StatementKind::Repeat(body, condition) => {
                let again = self.label_here();
                self.statements(body);
                self.jump_unless(condition, "REPEAT", again);
            }
            StatementKind::For { variable, first, last, is_down, body } => {
                self.for_loop(*variable, first.as_ref(), last, *is_down, body);
            }
            StatementKind::With(records, body) => {
                let opened = records.iter().filter(|record| self.open_record(record)).count();
                // Without its record, the body would be a string of unknown names.
                if opened == records.len() {
                    self.statement(body);
                }
                (0..opened).for_each(|_| _ = self.scopes.close());
            }
            StatementKind::Goto(label) => self.go_to(*label),
            StatementKind::Restart(name) => self.jump_to_named(*name, |start, _| start),
            StatementKind::Exit(name) => self.jump_to_named(*name, |_, end| end),
            StatementKind::Branch(tag, arms) => self.branch(tag, arms),
            StatementKind::Back(tag) => self.back(tag),
            StatementKind::Code(text) => self.insert(*text),
        }
        self.frame_mut().busy_temporaries = busy_temporaries;
    }

    fn label_here(&mut self) -> Label {
        let label = self.fresh_label();
        self.emit(Statement::Label(label));
        label
    }

    fn jump_unless(&mut self, condition: &ast::Expr, keyword: &'static str, target: Label) {
        self.mark_line(condition.span);
        let condition = self.value_of(condition, TypeId::BOOLEAN, Code(keyword, 0));
        self.emit(Statement::Branch { condition, when: false, target });
    }

    fn jump_to_named(&mut self, name: Ident, choose: fn(Label, Label) -> Label) {
        match self.frame().named.iter().rev().find(|(label, ..)| *label == name.name) {
            Some(&(_, start, end, choices)) => {
                self.leave_choices(choices);
                self.emit(Statement::Jump(choose(start, end)));
            }
            None => {
                let message =
                    format!("no statement around this one is labelled {}", self.quote(name.span));
                self.error(Code("GOTO", 1), name.span, message);
            }
        }
    }

    fn assignment(&mut self, target: &ast::Expr, source: &ast::Expr) {
        let result = match target.kind {
            ExprKind::Name(name) => match self.look_up(name, Code(STATEMENT, 5)) {
                Entity::Routine(function) => self.result_of(function),
                _ => None,
            },
            _ => None,
        };
        let place = result.unwrap_or_else(|| self.variable(target, Code(STATEMENT, 6)));
        match (&source.kind, self.types.kind(place.ty)) {
            (ExprKind::Gap, _) => return self.emit(place.address.store(Expr::Accumulator)),
            (ExprKind::Set(items), Kind::Record(_) | Kind::Array { .. }) if !self.is_plain() => {
                return self.fill(place, items);
            }
            _ => {}
        }
        let value = self.expression(source);
        if self.types.is_file(place.ty) {
            self.error(Code(STATEMENT, 0), target.span, "a file cannot be assigned");
        } else if !self.switches(source.span).type_checks
            && !self.fits(value.ty, place.ty, source.span)
        {
            self.emit(place.address.store(value.code));
        } else {
            let value = self.convert(value, place.ty, source.span, Code(STATEMENT, 1));
            self.assign(place, value);
        }
    }

    /// `R := [a, , c]` fills words in turn, whatever their types.
    fn fill(&mut self, record: Place, items: &[ast::Member]) {
        self.signs.has_late_construct = true;
        let address = self.fix(record.address);
        for (word, (item, last)) in items.iter().enumerate() {
            if matches!(item.kind, ExprKind::Gap) {
                continue;
            }
            if last.is_some() || word >= self.types.size(record.ty) && !self.is_1988() {
                self.error(
                    Code(STATEMENT, 1),
                    item.span,
                    "a list has at most one value for each word, and no ranges",
                );
            } else {
                let value = self.word(item, Code(STATEMENT, 1)).code;
                self.emit(address.clone().plus_words(word).store(value));
            }
        }
    }

    /// Stores a value that has been converted to the type of `place`.
    pub(super) fn assign(&mut self, place: Place, value: Expr) {
        self.emit(match (self.types.size(place.ty), value) {
            (0, _) => return,
            (words @ 2.., Expr::Load(from)) => {
                Statement::Copy { to: place.address, from: *from, words }
            }
            (_, value) => place.address.store(value),
        });
    }

    fn choice(&mut self, arms: &[(ast::Expr, ast::Statement)], otherwise: Option<&ast::Statement>) {
        let done = self.fresh_label();
        for (index, (condition, body)) in arms.iter().enumerate() {
            let next = self.fresh_label();
            self.jump_unless(condition, "IF", next);
            self.statement(body);
            if index + 1 < arms.len() || otherwise.is_some() {
                self.emit(Statement::Jump(done));
            }
            self.emit(Statement::Label(next));
        }
        otherwise.inspect(|otherwise| self.statement(otherwise));
        self.emit(Statement::Label(done));
    }

    /// Pascal-Autocode evaluates the bound before every pass, and plain Pascal only once.
    fn for_loop(
        &mut self,
        name: Ident,
        first: Option<&ast::Expr>,
        last: &ast::Expr,
        is_down: bool,
        body: &ast::Statement,
    ) {
        let place = match self.look_up(name, Code("FOR", 1)) {
            Entity::Variable(place) if self.types.is_discrete(place.ty) => place,
            Entity::Variable(place) => Place::after(self.mistyped(
                Code("FOR", 0),
                name.span,
                "a discrete variable",
                place.ty,
            )),
            Entity::Error => Place::after(Value::ERROR),
            _ => Place::after(self.error(
                Code("FOR", 0),
                name.span,
                format!("{} is not a variable", self.quote(name.span)),
            )),
        };
        let ty = self.types.base(place.ty);
        let first =
            first.map_or(Expr::Integer(1), |first| self.value_of(first, ty, Code("FOR", 2)));
        let last = self.value_of(last, ty, Code("FOR", 5));
        let (first, last) = match self.is_plain() && last.integer().is_none() {
            true => (self.fix(first), self.fix(last)),
            false => (first, last),
        };
        self.emit(place.address.clone().store(first));

        let (again, done) = (self.label_here(), self.fresh_label());
        let (beyond, step) = if is_down { (Relation::Less, -1) } else { (Relation::Greater, 1) };
        let current = place.address.clone().load();
        let condition = current.clone().compare(beyond, Number::Integer, last);
        self.emit(Statement::Branch { condition, when: true, target: done });
        self.statement(body);
        self.mark_line(name.span);
        self.emit(place.address.store(current.plus(step)));
        self.emit(Statement::Jump(again));
        self.emit(Statement::Label(done));
    }

    /// Opens a scope for the fields of a record, unless there is an error.
    fn open_record(&mut self, syntax: &ast::Expr) -> bool {
        let Place { address, ty } = self.variable(syntax, Code("WITH", 2));
        let Kind::Record(record) = self.types.kind(ty).clone() else {
            self.mistyped(Code("WITH", 3), syntax.span, "a record", ty);
            return false;
        };
        // The address is fixed on entry, except that `P@` follows a simple pointer variable.
        let is_simple = |name: &Ident| matches!(self.scopes.find(name.name), Some(Entity::Variable(Place { address: Expr::Slot(..), ty })) if self.types.is_pointer(ty));
        let follows_variable = matches!(&syntax.kind, ExprKind::Dereference(pointer) if matches!(&pointer.kind, ExprKind::Name(name) if is_simple(name)));
        let address =
            if follows_variable && !self.is_plain() { address } else { self.fix(address) };
        self.scopes.open_record(record, address);
        true
    }
}
