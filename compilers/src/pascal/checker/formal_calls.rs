//! Calls through a routine parameter.
//!
//! A formal routine has no parameter list, so the caller cannot know what the callee takes. It
//! passes one list instead: a count, then the kind and the content of each argument. What a closure
//! holds is not the routine itself but an *adapter*, which checks the list and makes the real call.

use super::scope::Parameter;
use super::types::TypeId;
use super::{Checker, address_of};
use crate::ir::{Call, Callee, Check, Expr, Range, RoutineId, Statement};
use crate::pascal::ast::{Argument, Ident};
use crate::pascal::errors::{ARGUMENTS, Code};

/// The kinds of argument. `FETCH` in the library knows these numbers.
#[derive(Clone, Copy)]
enum Passed {
    Value = 0,
    IntegerValue = 1,
    IntegerVariable = 2,
    Variable = 3,
    Procedure = 4,
    Function = 5,
}

impl Checker<'_> {
    pub(super) fn formal_call(
        &mut self,
        closure: Expr,
        returns: bool,
        arguments: &[Argument],
    ) -> Call {
        let list = self.allocate(1 + 2 * arguments.len());
        let mut words = vec![Expr::Integer(arguments.len() as i64)];
        for argument in arguments {
            let (kind, content) = self.pass(argument);
            words.extend([Expr::Integer(kind as i64), content]);
        }
        let fill = words
            .into_iter()
            .enumerate()
            .map(|(index, word)| list.clone().plus_words(index).store(word))
            .collect();
        Call {
            callee: Callee::Closure { value: Box::new(closure), returns },
            arguments: vec![list.after(fill)],
        }
    }

    fn pass(&mut self, argument: &Argument) -> (Passed, Expr) {
        let syntax = self.plain(argument);
        if let Some((closure, result)) = self.routine_argument(syntax) {
            return (if result.is_some() { Passed::Function } else { Passed::Procedure }, closure);
        }
        if self.is_variable(syntax) {
            let place = self.variable(syntax, Code(ARGUMENTS, 4));
            let is_integer = self.types.base(place.ty) == TypeId::INTEGER;
            return (
                if is_integer { Passed::IntegerVariable } else { Passed::Variable },
                place.address,
            );
        }
        let value = self.expression(syntax);
        if self.is_plain() && !self.types.is_one_word(value.ty) {
            return (Passed::Variable, address_of(value.code));
        }
        (
            if self.types.base(value.ty) == TypeId::INTEGER {
                Passed::IntegerValue
            } else {
                Passed::Value
            },
            value.code,
        )
    }

    /// The adapter for a routine, which `name` refers to.
    pub(super) fn adapter(&mut self, target: RoutineId, name: Ident) -> RoutineId {
        if let Some(&adapter) = self.adapters.get(&target) {
            return adapter;
        }
        let signature = self.signatures[&target].clone();
        let returns = signature.result.is_some();
        let id = self.add_routine(
            name,
            self.routines[target.0].parent.unwrap_or(RoutineId::MAIN),
            returns,
            1,
        );
        self.adapters.insert(target, id);
        // Like library code, it blames its faults on the call.
        self.routines[id.0].line = None;
        self.open_frame(id);

        let list = Expr::Slot(id, returns.into()).load();
        let mismatch =
            self.fault("the arguments do not suit the routine that was passed as a parameter");
        let require = |this: &mut Self, word: usize, low: i64, high: i64| {
            let found = list
                .clone()
                .plus_words(word)
                .load()
                .checked(Check::Within(Range { low, high }), mismatch);
            let scratch = this.temporary();
            this.frame_mut().busy_temporaries = 0;
            this.emit(scratch.store(found));
        };
        let count = signature.parameters.len() as i64;
        require(self, 0, count, count);
        let mut arguments = Vec::new();
        for (word, &(_, parameter)) in (1..).step_by(2).zip(signature.parameters.iter()) {
            let (first, last) = match parameter {
                Parameter::Value(ty) if !self.types.is_one_word(ty) => {
                    (Passed::Variable, Passed::Variable)
                }
                Parameter::Value(_) => (Passed::Value, Passed::Variable),
                Parameter::Variable(_) => (Passed::IntegerVariable, Passed::Variable),
                Parameter::Routine(None) => (Passed::Procedure, Passed::Procedure),
                Parameter::Routine(Some(_)) => (Passed::Function, Passed::Function),
            };
            require(self, word, first as i64, last as i64);
            let [kind, content] = [word, word + 1].map(|word| list.clone().plus_words(word).load());
            arguments.push(match parameter {
                Parameter::Value(ty) if self.types.is_one_word(ty) => {
                    Expr::Call(self.library_call(
                        "FETCH",
                        [kind, content, Expr::Integer((ty == TypeId::REAL).into())],
                    ))
                }
                _ => content,
            });
        }

        let call = Call { callee: Callee::Routine(target), arguments };
        self.emit(if returns {
            Expr::Slot(id, 0).store(Expr::Call(call))
        } else {
            Statement::Call(call)
        });
        self.close_frame();
        id
    }
}
