//! Collects the IR of a program of static routines. It knows nothing of names, types or syntax.

use std::mem;

use rustc_hash::FxHashMap;

use crate::ir::{
    self, Binary, Call, Callee, DataId, Expr, FaultId, Label, Landmark, Number, PartId, RoutineId,
    Statement,
};
use crate::source::Span;

pub struct Code {
    body: Body,
    routines: Vec<ir::Routine>,
    /// The size of each variable.
    slots: Vec<usize>,
    data: Vec<ir::Data>,
    constants: FxHashMap<Vec<u64>, DataId>,
    faults: FxHashMap<String, FaultId>,
    labels: usize,
    /// A temporary must be able to hold any value, and a real is the widest.
    real_words: usize,
}

/// A routine that is being filled.
pub struct Body {
    routine: RoutineId,
    statements: Vec<Statement>,
    /// Words for intermediate values. The current statement has taken the first `taken` of them.
    temporaries: Vec<Expr>,
    taken: usize,
    most_taken: usize,
}

/// The statements that [`Code::divert`] has put aside.
pub struct Diversion {
    statements: Vec<Statement>,
    most_taken: usize,
}

impl Body {
    fn new(routine: RoutineId) -> Self {
        Self { routine, statements: Vec::new(), temporaries: Vec::new(), taken: 0, most_taken: 0 }
    }
}

impl Code {
    /// The first routine that is added is the main program, and statements go to it.
    pub fn new(real_words: usize) -> Self {
        Self {
            body: Body::new(RoutineId::MAIN),
            routines: Vec::new(),
            slots: Vec::new(),
            data: Vec::new(),
            constants: FxHashMap::default(),
            faults: FxHashMap::default(),
            labels: 0,
            real_words,
        }
    }

    /// Gives the program, as yet without parts, shapes or assembly.
    pub fn finish(mut self, source: &str, on_fault: RoutineId) -> ir::Program {
        let main = &mut self.routines[RoutineId::MAIN.0];
        (main.body, main.slots) = (self.body.statements, self.slots);
        let mut faults: Vec<_> = self.faults.into_iter().collect();
        faults.sort_by_key(|(_, id)| id.0);
        ir::Program {
            source: source.into(),
            routines: self.routines,
            data: self.data,
            faults: faults.into_iter().map(|(cause, _)| cause).collect(),
            on_fault,
            externals: String::new(),
            exports: Vec::new(),
            parts: Vec::new(),
            parts_move: false,
            labels: self.labels,
            shapes: Vec::new(),
            post_mortem: false,
        }
    }

    /// Adds an empty routine. One without a line belongs to the library.
    pub fn add_routine(
        &mut self,
        name: &str,
        span: Span,
        line: Option<u32>,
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
            line,
            is_static: !is_main,
            part,
            variables: Vec::new(),
            body: Vec::new(),
        });
        RoutineId(self.routines.len() - 1)
    }

    pub fn routine_count(&self) -> usize {
        self.routines.len()
    }

    /// Sends statements to another routine, until [`Code::close`] gets back what this returns.
    pub fn open(&mut self, routine: RoutineId) -> Body {
        mem::replace(&mut self.body, Body::new(routine))
    }

    pub fn close(&mut self, outer: Body) {
        let inner = mem::replace(&mut self.body, outer);
        self.routines[inner.routine.0].body = inner.statements;
    }

    /// The routine that statements go to.
    pub fn routine(&self) -> RoutineId {
        self.body.routine
    }

    pub fn current_part(&self) -> Option<PartId> {
        self.routines[self.body.routine.0].part
    }

    /// What has been emitted into the current routine, or since [`Code::divert`].
    pub fn statements(&self) -> &[Statement] {
        &self.body.statements
    }

    /// Tells the debugger of a variable of the current routine.
    pub fn add_variable(&mut self, variable: ir::Variable) {
        self.routines[self.body.routine.0].variables.push(variable);
    }

    /// Collects the statements that follow apart from the routine, for [`Code::collect`].
    pub fn divert(&mut self) -> Diversion {
        Diversion {
            statements: mem::take(&mut self.body.statements),
            most_taken: mem::replace(&mut self.body.most_taken, self.body.taken),
        }
    }

    /// Ends a diversion and gives its statements. Their temporaries stay taken, because what is
    /// emitted next may run before them.
    pub fn collect(&mut self, diversion: Diversion) -> Vec<Statement> {
        self.body.taken = self.body.most_taken;
        self.body.most_taken = diversion.most_taken.max(self.body.taken);
        mem::replace(&mut self.body.statements, diversion.statements)
    }

    pub fn emit(&mut self, statement: Statement) {
        self.body.statements.push(statement);
    }

    pub fn emit_all(&mut self, statements: Vec<Statement>) {
        self.body.statements.extend(statements);
    }

    pub fn store(&mut self, address: &Expr, value: Expr) {
        self.emit(address.clone().store(value));
    }

    pub fn increase(&mut self, address: &Expr, amount: Expr) {
        self.store(address, address.clone().load().binary(Binary::Add(Number::Integer), amount));
    }

    pub fn call(&mut self, callee: Callee) {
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

    /// Gives the address of a new variable.
    pub fn slot(&mut self, words: usize) -> Expr {
        self.slots.push(words);
        Expr::Slot(RoutineId::MAIN, self.slots.len() - 1)
    }

    /// Gives the address of a variable that lasts until the end of the statement.
    pub fn temporary(&mut self) -> Expr {
        if self.body.taken == self.body.temporaries.len() {
            let slot = self.slot(self.real_words);
            self.body.temporaries.push(slot);
        }
        self.body.taken += 1;
        self.body.most_taken = self.body.most_taken.max(self.body.taken);
        self.body.temporaries[self.body.taken - 1].clone()
    }

    pub fn temporaries_taken(&self) -> usize {
        self.body.taken
    }

    /// Frees all temporaries but the first `kept`.
    pub fn release_temporaries(&mut self, kept: usize) {
        self.body.taken = kept;
    }

    /// Saves the present value, for use anywhere in the rest of the statement.
    pub fn keep(&mut self, value: Expr) -> Expr {
        self.copy_to(value, Self::temporary)
    }

    /// Saves the present value, for use after the statement too.
    pub fn fix(&mut self, value: Expr) -> Expr {
        self.copy_to(value, |this| this.slot(this.real_words))
    }

    pub fn add_data(&mut self, data: ir::Data) -> Expr {
        self.data.push(data);
        Expr::Data(DataId(self.data.len() - 1))
    }

    /// Gives the address of constant words. Equal blocks are stored once.
    pub fn constant_data(&mut self, words: Vec<u64>) -> Expr {
        let fresh = DataId(self.data.len());
        Expr::Data(*self.constants.entry(words).or_insert_with_key(|words| {
            self.data.push(ir::Data::Constant(words.clone()));
            fresh
        }))
    }

    /// Gives the words at an address, if they are constants.
    pub fn constant_words(&self, address: &Expr) -> Option<&[u64]> {
        let Expr::Data(id) = address else { return None };
        if let ir::Data::Constant(words) = &self.data[id.0] { Some(words) } else { None }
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

pub fn is_constant(value: &Expr) -> bool {
    matches!(
        value,
        Expr::Integer(_) | Expr::Real(_) | Expr::Data(_) | Expr::Slot(..) | Expr::Landmark(_)
    )
}
