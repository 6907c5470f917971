//! Lets the front end of another language use a run-time library that is written in ALGAMS.

use super::{Lowerer, Sources};
use crate::algol::code::Code;
use crate::algol::model::{Entity, ProcedureId};
use crate::algol::{Dialect, library};
use crate::ir::{self, Callee, Expr};
use crate::source::{Source, Span};
use crate::target::Target;

/// A library whose declarations are in force, and the program that is being built with it.
pub struct Library<'a>(Lowerer<'a>);

/// Gives the constants that a library may name, having added its tables to the code.
type Constants<'a> = &'a dyn Fn(&mut Code) -> Vec<(&'static str, Expr)>;

impl Library<'_> {
    /// Gives the program that `build` makes of `source`, and what `build` returns.
    ///
    /// `texts` are lists of declarations. They see the devices of ALGAMS, and must declare a procedure
    /// FINISH, which is called before a fault stops the program.
    pub fn link<T>(
        source: &Source,
        target: &'static Target,
        texts: &[&str],
        constants: Constants,
        build: impl FnOnce(&mut Library) -> T,
    ) -> (ir::Program, T) {
        let outline = library::outline_around(texts, target);
        let sources = Sources { program: source, library: &outline, assembled: &[] };
        let mut lowerer = Lowerer::new(Dialect::Algams, target, sources);
        lowerer.code.add_routine("program", Span::NOWHERE, Some(0), None);
        let mut all = library::constants(Dialect::Algams, target, &mut lowerer.code);
        all.extend(constants(&mut lowerer.code));
        lowerer.declare_library(all);
        lowerer.scopes.current = lowerer.scopes.library;

        let mut library = Library(lowerer);
        let result = build(&mut library);
        let Library(mut lowerer) = library;
        let (on_fault, _) = lowerer.apart(Lowerer::call_finish);
        lowerer.lower_procedures();
        let externals = library::externals(target).into();
        (ir::Program { externals, ..lowerer.code.finish(source.name(), on_fault) }, result)
    }

    pub fn code(&mut self) -> &mut Code {
        &mut self.0.code
    }

    /// Gives the address of a variable or an array.
    pub fn variable(&mut self, name: &str) -> Expr {
        self.0.library_variable(name)
    }

    /// Calls a procedure that has no parameters.
    pub fn call(&mut self, name: &str) {
        self.0.library_call(name, []);
    }

    /// Expands a macro here. An argument is evaluated wherever the macro names its parameter.
    pub fn expand(&mut self, name: &str, arguments: Vec<Expr>) {
        let procedure = self.procedure(name);
        self.0.with_own_temporaries(|this| this.expand_with(procedure, arguments));
    }

    /// Calls a routine that holds the expansion. All calls with equal arguments share it.
    pub fn call_expansion(&mut self, name: &str, arguments: Vec<Expr>) {
        let routine = self.0.routine_for(self.procedure(name), arguments);
        self.0.code.call(Callee::Routine(routine));
    }

    fn procedure(&self, name: &str) -> ProcedureId {
        match self.0.scopes.meaning_in_library(name) {
            Some(&Entity::Procedure(procedure)) => procedure,
            _ => panic!("the library has no macro {name}"),
        }
    }
}

#[cfg(test)]
impl Library<'_> {
    /// Panics if there is a mistake in the syntax of `texts`.
    pub fn read_whole(texts: &[&str], target: &Target) {
        library::outline_around(texts, target).read_whole();
    }
}
