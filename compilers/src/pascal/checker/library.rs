//! The run-time library as the checker sees it.
//!
//! Each of its routines has a number from the start, so that a program can call it. Only those
//! that are called are then read and checked.

use std::mem;

use super::scope::{Entity, Scopes};
use super::{Checker, Unit, direct};
use crate::ir::{self, Call, Callee, Expr, RoutineId, Statement, walk};
use crate::pascal::dialect::Dialect;
use crate::pascal::includes::Expanded;
use crate::pascal::library::{self, Routines};
use crate::pascal::switches::Switches;
use crate::pascal::token::Name;
use crate::source::Span;

/// What is kept of the library while the program is checked.
pub(super) struct Reserved {
    routines: Routines,
    /// The number of the first routine. The others follow it.
    first: usize,
    /// The standard names, as the library knows them.
    scopes: Scopes,
}

impl Reserved {
    pub fn new(routines: Routines) -> Self {
        Self { routines, first: 0, scopes: Scopes::default() }
    }

    pub fn id_of(&self, name: &str) -> Option<RoutineId> {
        self.routines.find(name).map(|place| RoutineId(self.first + place))
    }
}

impl<'a> Checker<'a> {
    /// Checks the library's constants, types and variables, and numbers its routines.
    pub(super) fn declare_library(&mut self) {
        self.reserved.first = self.routines.len();
        let unread = ir::Routine {
            name: String::new(),
            span: Span::NOWHERE,
            ..self.routines[super::program::ENDING.0].clone()
        };
        self.routines.resize(self.reserved.first + self.reserved.routines.count(), unread);
        self.declare_standard_names();
        self.scopes.open();
        self.declarations(&self.unit.program.block);
        self.library = self.scopes.close();
        self.reserved.scopes = mem::take(&mut self.scopes);
    }

    /// Checks the library's routines that the program needs, and then lets `finish` go on. One of
    /// them may need more than its text names, as `_BACK` does, so this is repeated.
    pub(super) fn with_library<T>(
        mut self,
        dialect: Dialect,
        finish: impl FnOnce(Checker) -> T,
    ) -> T {
        let needed = self.needed_routines();
        if needed.is_empty() {
            return finish(self);
        }
        let text = Expanded::new(&library::as_program(&needed), &[])
            .expect("the library includes nothing");
        let unit = Unit::read(&text, Dialect::Of1979, Switches::initial(dialect), &mut self.errors);
        let mut checker: Checker = self;
        if let Some(unit) = &unit {
            checker.check_library_routines(unit);
        }
        checker.with_library(dialect, finish)
    }

    /// The text of the routines that are called and have not been read.
    fn needed_routines(&mut self) -> String {
        let mut called: Vec<_> = self.exports.iter().map(|&(_, id)| id).collect();
        for routine in &self.routines {
            walk(&routine.body, &mut |node| {
                if let Some(Callee::Routine(id)) = node.call().map(|call| &call.callee) {
                    called.push(*id);
                }
            });
        }
        let Reserved { routines, first, .. } = &mut self.reserved;
        let count = routines.count();
        let places = called.into_iter().filter_map(|id| id.0.checked_sub(*first));
        routines.select(places.filter(|&place| place < count))
    }

    fn check_library_routines(&mut self, unit: &'a Unit<'a>) {
        self.unit = unit;
        if !self.is_in_library() {
            self.scopes = mem::take(&mut self.reserved.scopes);
            self.scopes.open();
            *self.scopes.block() = mem::take(&mut self.library);
            self.open_frame(RoutineId::MAIN);
        }
        self.declarations(&unit.program.block);
    }

    /// Moves a routine that has just been added to the place that was kept for it, if it has one.
    pub(super) fn settle_routine(&mut self, id: RoutineId, name: Span) -> RoutineId {
        let is_outermost = self.is_in_library() && self.frames.len() == 1;
        match is_outermost.then(|| self.reserved.id_of(self.unit.source.slice(name))).flatten() {
            Some(kept) => {
                self.routines.swap_remove(kept.0);
                kept
            }
            None => id,
        }
    }

    /// Looks up a name of the library. While that is being checked, its names are still in scope.
    pub(super) fn library_entity(&self, name: &str) -> Entity {
        let key = Name::new(name);
        let found = if self.is_in_library() {
            self.scopes.find(key)
        } else {
            self.library.get(&key).cloned()
        };
        found.unwrap_or_else(|| panic!("the library declares {name}"))
    }

    pub(super) fn library_routine(&self, name: &str) -> RoutineId {
        self.reserved.id_of(name).unwrap_or_else(|| panic!("{name} is a routine of the library"))
    }

    pub(super) fn library_variable(&self, name: &str) -> Expr {
        match self.library_entity(name) {
            Entity::Variable(place) => place.address,
            _ => panic!("{name} is a variable of the library"),
        }
    }

    pub(super) fn library_call(&self, name: &str, arguments: impl Into<Vec<Expr>>) -> Call {
        direct(self.library_routine(name), arguments)
    }

    pub(super) fn call_library(&mut self, name: &str, arguments: impl Into<Vec<Expr>>) {
        self.emit(Statement::Call(self.library_call(name, arguments)));
    }
}
