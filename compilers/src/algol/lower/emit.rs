//! The routine that is being filled, and the pieces that its code is made of.

use std::mem;

use bezam_emu::image::MachineKind;

use super::instances::InstanceId;
use super::{Entity, Lowerer, ScopeId, Type, Value};
use crate::ir::{
    self, Binary, Call, Callee, DataId, Expr, FaultId, Label, Landmark, Number, PartId, Relation,
    RoutineId, Statement,
};
use crate::source::Span;

pub struct Body {
    pub routine: RoutineId,
    pub statements: Vec<Statement>,
    /// The copy of a procedure that it belongs to.
    pub instance: Option<InstanceId>,
    /// The block that control is in, where that is known.
    pub block: Option<ScopeId>,
    /// Words for intermediate values, and how many the current statement has taken.
    temporaries: Vec<Expr>,
    taken: usize,
    most_taken: usize,
}

impl Body {
    pub fn new(routine: RoutineId, instance: Option<InstanceId>) -> Self {
        Self {
            routine,
            statements: Vec::new(),
            instance,
            block: None,
            temporaries: Vec::new(),
            taken: 0,
            most_taken: 0,
        }
    }
}

impl Lowerer<'_> {
    pub fn emit(&mut self, statement: Statement) {
        self.body.statements.push(statement);
    }

    pub fn store(&mut self, address: &Expr, value: Expr) {
        self.emit(address.clone().store(value));
    }

    pub fn mark_line(&mut self, span: Span) {
        if !self.is_in_library() {
            self.emit(Statement::Line(self.source().line_of(span)));
        }
    }

    pub(super) fn call(&mut self, callee: Callee) {
        self.emit(Statement::Call(Call { callee, arguments: Vec::new() }));
    }

    pub fn fresh_label(&mut self) -> Label {
        self.labels += 1;
        Label(self.labels)
    }

    pub fn fault(&mut self, cause: impl Into<String>) -> FaultId {
        let fresh = FaultId(self.faults.len());
        *self.faults.entry(cause.into()).or_insert(fresh)
    }

    pub fn fail(&mut self, cause: impl Into<String>) {
        let fault = self.fault(cause);
        self.emit(Statement::Fault(fault));
    }

    /// The cause shows the details as `{1}` and `{2}`.
    pub fn fail_with(&mut self, cause: String, details: Vec<Expr>) {
        for (place, detail) in details.into_iter().enumerate() {
            self.store(&Expr::Landmark(Landmark::Details).plus_words(place), detail);
        }
        self.fail(cause);
    }

    pub fn when(&mut self, condition: Expr, then: impl FnOnce(&mut Self)) {
        let target = self.fresh_label();
        self.emit(Statement::Branch { condition, when: false, target });
        then(self);
        self.emit(Statement::Label(target));
    }

    pub fn either(
        &mut self,
        condition: Expr,
        then: impl FnOnce(&mut Self),
        otherwise: impl FnOnce(&mut Self),
    ) {
        let end = self.fresh_label();
        self.when(condition, |this| {
            then(this);
            this.emit(Statement::Jump(end));
        });
        otherwise(self);
        self.emit(Statement::Label(end));
    }

    /// Gives `body` the numbers from 0 up to `count`, which must not change meanwhile.
    pub fn repeat(&mut self, count: &Expr, body: impl FnOnce(&mut Self, Expr)) {
        if count.integer() == Some(1) {
            return body(self, Expr::Integer(0));
        }
        let (counter, again) = (self.temporary(), self.fresh_label());
        self.store(&counter, Expr::Integer(0));
        self.emit(Statement::Label(again));
        let number = counter.clone().load();
        self.when(number.clone().compare(Relation::Less, Number::Integer, count.clone()), |this| {
            body(this, number);
            this.increase(&counter, Expr::Integer(1));
            this.emit(Statement::Jump(again));
        });
    }

    pub fn increase(&mut self, address: &Expr, amount: Expr) {
        self.store(address, address.clone().load().binary(Binary::Add(Number::Integer), amount));
    }

    pub fn words_of(&self, ty: Type) -> usize {
        if ty.is_real() && self.machine == MachineKind::Zam41 { 2 } else { 1 }
    }

    /// The address of a new variable.
    pub fn slot(&mut self, words: usize) -> Expr {
        self.slots.push(words);
        Expr::Slot(RoutineId::MAIN, self.slots.len() - 1)
    }

    /// The address of a variable that lasts until the end of the statement.
    pub fn temporary(&mut self) -> Expr {
        if self.body.taken == self.body.temporaries.len() {
            let slot = self.slot(self.words_of(Type::Real));
            self.body.temporaries.push(slot);
        }
        self.body.taken += 1;
        self.body.most_taken = self.body.most_taken.max(self.body.taken);
        self.body.temporaries[self.body.taken - 1].clone()
    }

    pub fn with_own_temporaries(&mut self, inner: impl FnOnce(&mut Self)) {
        let taken = self.body.taken;
        inner(self);
        self.body.taken = taken;
    }

    /// The present value, for use anywhere in the rest of the statement.
    pub fn keep(&mut self, value: Expr) -> Expr {
        self.copy_to(value, Self::temporary)
    }

    /// The same for use after the statement too.
    pub fn fix(&mut self, value: Expr) -> Expr {
        self.copy_to(value, |this| this.slot(this.words_of(Type::Real)))
    }

    /// Like [`Lowerer::keep`], but a string is copied, since its variable may drop it.
    pub fn keep_value(&mut self, value: Value) -> Value {
        let code = match value.ty {
            _ if is_constant(&value.code) => value.code,
            ty if self.is_on_heap(ty) => self.new_string("ASSIGN", [value.code]),
            _ => self.keep(value.code),
        };
        Value { code, ..value }
    }

    /// Lowers something that is evaluated after the `earlier` values, and keeps those from its effects.
    pub fn later<T>(&mut self, earlier: &mut [Value], inner: impl FnOnce(&mut Self) -> T) -> T {
        let effects = self.effects;
        let (result, statements) = self.apart(inner);
        if self.effects != effects {
            for value in earlier.iter_mut().filter(|value| !value.is_kept) {
                *value = Value { is_kept: true, ..self.keep_value(value.clone()) };
            }
        }
        self.body.statements.extend(statements);
        result
    }

    /// Gives the statements of `inner` without emitting them. Their temporaries stay taken, since
    /// what is lowered next may run before them.
    pub fn apart<T>(&mut self, inner: impl FnOnce(&mut Self) -> T) -> (T, Vec<Statement>) {
        let outer = mem::take(&mut self.body.statements);
        let most_taken = mem::replace(&mut self.body.most_taken, self.body.taken);
        let result = inner(self);
        self.body.taken = self.body.most_taken;
        self.body.most_taken = most_taken.max(self.body.taken);
        (result, mem::replace(&mut self.body.statements, outer))
    }

    pub fn emit_all(&mut self, statements: Vec<Statement>) {
        self.body.statements.extend(statements);
    }

    /// Tells whether `inner` calls the program's own code.
    pub fn has_effects(&mut self, inner: impl FnOnce(&mut Self)) -> bool {
        let effects = self.effects;
        inner(self);
        self.effects != effects
    }

    /// The address of words on the stack, which the nearest [`Lowerer::with_storage`] gives back.
    pub fn borrow(&mut self, words: Expr) -> Expr {
        self.borrowings += 1;
        self.library_call("ALLOCATE", [words])
    }

    pub(super) fn with_storage<T>(&mut self, inner: impl FnOnce(&mut Self) -> T) -> T {
        let borrowings = self.borrowings;
        let (result, statements) = self.apart(inner);
        let top = self.library_variable("TOP");
        let mark = (mem::replace(&mut self.borrowings, borrowings) != borrowings)
            .then(|| self.keep(top.clone().load()));
        self.emit_all(statements);
        mark.into_iter().for_each(|mark| self.store(&top, mark));
        result
    }

    pub fn library_variable(&mut self, name: &str) -> Expr {
        match self.within(self.library, |this| this.meaning(name).cloned()) {
            Some(Entity::Data(address, _)) => address,
            _ => panic!("the library has no variable {name}"),
        }
    }

    pub fn add_data(&mut self, data: ir::Data) -> Expr {
        self.data.push(data);
        Expr::Data(DataId(self.data.len() - 1))
    }

    /// The address of constant words. Equal blocks are stored once.
    pub fn constant_data(&mut self, words: Vec<u64>) -> Expr {
        let fresh = DataId(self.data.len());
        Expr::Data(*self.constants.entry(words).or_insert_with_key(|words| {
            self.data.push(ir::Data::Constant(words.clone()));
            fresh
        }))
    }

    /// The words of a constant.
    pub fn constant_words(&self, address: &Expr) -> Option<&[u64]> {
        let Expr::Data(id) = address else { return None };
        if let ir::Data::Constant(words) = &self.data[id.0] { Some(words) } else { None }
    }

    /// A routine that is filled later, and a call of it.
    pub fn call_helper(&mut self, helper: Option<RoutineId>, span: Span) -> RoutineId {
        let routine = helper.unwrap_or_else(|| self.new_routine("helper", span, None));
        self.call(Callee::Routine(routine));
        routine
    }

    pub fn fill_helper(&mut self, helper: RoutineId, inner: impl FnOnce(&mut Self)) {
        self.fill(Body::new(helper, None), inner);
    }

    pub(super) fn new_routine(
        &mut self,
        name: &str,
        span: Span,
        part: Option<PartId>,
    ) -> RoutineId {
        let is_main = self.routines.is_empty();
        self.routines.push(ir::Routine {
            name: name.into(),
            span,
            parent: (!is_main).then_some(RoutineId::MAIN),
            slots: Vec::new(),
            returns: false,
            parameters: 0,
            line: (!self.is_in_library()).then(|| self.source().line_of(span)),
            is_static: !is_main,
            part,
            variables: Vec::new(),
            body: Vec::new(),
        });
        RoutineId(self.routines.len() - 1)
    }

    /// Turns to another routine for a while.
    pub(super) fn fill<T>(&mut self, body: Body, inner: impl FnOnce(&mut Self) -> T) -> T {
        let outer = (mem::replace(&mut self.body, body), self.effects, self.borrowings);
        let result = inner(self);
        self.routines[self.body.routine.0].body = mem::take(&mut self.body.statements);
        (self.body, self.effects, self.borrowings) = outer;
        result
    }

    pub(super) fn current_part(&self) -> Option<PartId> {
        self.routines[self.body.routine.0].part
    }

    fn copy_to(&mut self, value: Expr, place: impl FnOnce(&mut Self) -> Expr) -> Expr {
        if is_constant(&value) {
            return value;
        }
        let (place, is_real) = (place(self), value.number() == Number::Real);
        self.store(&place, value);
        if is_real { Expr::LoadReal(Box::new(place)) } else { place.load() }
    }
}

fn is_constant(value: &Expr) -> bool {
    matches!(
        value,
        Expr::Integer(_) | Expr::Real(_) | Expr::Data(_) | Expr::Slot(..) | Expr::Landmark(_)
    )
}
