//! Dissolves simple parameters that are called by name.
//!
//! Such a parameter is an address, and the entry of a routine that finds a new one. This pass gives
//! each call its own copy of the procedure, in which both are therefore constants. `constants` then
//! turns the call of the entry into a direct one, and `inline` puts the routine in its place.

use super::context::Context;
use crate::ir::{Call, Callee, RoutineId, Statement};

/// A procedure of more nodes than this is shared by all its calls.
const LARGEST_COPY: usize = 400;

/// Tells whether anything has been copied.
pub fn copy_callees(context: &mut Context) -> bool {
    let count = context.program.routines.len();
    let size_if_worth_copying = |id: RoutineId| {
        let body = &context.program.routines[id.0].body;
        let calls_entry = |statement: &Statement| {
            matches!(statement, Statement::Call(Call { callee: Callee::Entry(_), .. }))
        };
        let is_worth_it =
            !context.is_library(id) && body.iter().any(calls_entry) && context.can_copy(id, body);
        is_worth_it.then(|| Statement::size_of(body)).filter(|&size| size <= LARGEST_COPY)
    };
    let sizes: Vec<_> = (0..count).map(RoutineId).map(size_if_worth_copying).collect();
    let mut is_taken = vec![false; count];
    // The copies are visited too, since they have calls of their own.
    let mut caller = 0;
    while caller < context.program.routines.len() {
        for place in 0..context.program.routines[caller].body.len() {
            if let Some(callee) = context.program.routines[caller].body[place].callee()
                && let Some(&Some(size)) = sizes.get(callee.0)
                && std::mem::replace(&mut is_taken[callee.0], true)
                && context.grow(size / 2)
            {
                let mut copy = context.program.routines[callee.0].clone();
                context.relabel(&mut copy.body);
                let callee = Callee::Routine(RoutineId(context.program.routines.len()));
                context.program.routines.push(copy);
                context.program.routines[caller].body[place] =
                    Statement::Call(Call { callee, arguments: Vec::new() });
            }
        }
        caller += 1;
    }
    context.program.routines.len() > count
}
