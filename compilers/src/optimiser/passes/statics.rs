//! Makes a routine static if it cannot recurse: its slots move to the main frame, and its callers
//! store the arguments there. That saves building a frame, and lets the other passes follow values
//! into and out of the call. Single words of data become slots for the same reason.

use super::context::Context;
use crate::ir::{Call, Callee, Data, Expr, Number, RoutineId, Statement};
use crate::ir::{rewrite, rewrite_statements, walk};

/// A static frame takes its room for the whole run. This limit also keeps files on the stack,
/// where the library expects them.
const LARGEST_FRAME: usize = 40;
/// All of them together must stay within the reach of a short address.
const MOST_WORDS: usize = 1500;

pub fn run(context: &mut Context) -> bool {
    let places = move_frames(context);
    let words = move_words(context);
    if places.iter().chain(&words).all(Option::is_none) {
        return false;
    }
    let mut relocate = |expression: &mut Expr| {
        let slot = match *expression {
            Expr::Slot(routine, slot) => places[routine.0].map(|first| first + slot),
            Expr::Data(id) => words[id.0],
            _ => None,
        };
        slot.inspect(|&slot| *expression = Expr::Slot(RoutineId::MAIN, slot));
    };
    context.each_body(|context, id, body| {
        for variable in &mut context.program.routines[id.0].variables {
            variable.address.operands_mut(&mut relocate);
            relocate(&mut variable.address);
        }
        rewrite(body, &mut relocate);
        rewrite(body, &mut |expression| {
            if let Expr::Call(call) = expression
                && let Some((statements, result)) = static_call(context, id, call, &places)
            {
                *expression = result.load().after(statements);
            }
        });
        rewrite_statements(body, &mut |statements| {
            for mut statement in std::mem::take(statements) {
                match &mut statement {
                    Statement::Call(call) => match static_call(context, id, call, &places) {
                        Some((instead, _)) => statements.extend(instead),
                        None => statements.push(statement),
                    },
                    _ => statements.push(statement),
                }
            }
        });
    });
    for (id, routine) in context.program.routines.iter_mut().enumerate() {
        routine.parent.take_if(|parent| places[parent.0].is_some()).inspect(|_| {
            routine.parent = Some(RoutineId::MAIN);
        });
        if places[id].is_some() {
            (routine.slots, routine.returns, routine.parameters) = (Vec::new(), false, 0);
        }
    }
    true
}

/// Gives the main frame's slot at which each routine that is now static has its own.
fn move_frames(context: &mut Context) -> Vec<Option<usize>> {
    let (program, calls) = (&mut *context.program, &context.effects.calls);
    let mut places = vec![None; program.routines.len()];
    let mut is_pinned = vec![false; program.routines.len()];
    for routine in &program.routines {
        for statement in &routine.body {
            if let Statement::Escape { routine, .. } = statement {
                is_pinned[routine.0] = true;
            }
        }
    }
    program.exports.iter().for_each(|(_, id)| is_pinned[id.0] = true);
    // The library is settled from the callees up, and the program's own routines from the outside in.
    let is_library = |id: &RoutineId| program.routines[id.0].line.is_none();
    let own = (1..program.routines.len()).map(RoutineId).filter(|id| !is_library(id));
    let order: Vec<_> = calls.callees_first().filter(is_library).chain(own).collect();
    let mut room = MOST_WORDS;
    for id in order {
        let (routine, summary) = (&program.routines[id.0], calls.routine(id));
        let is_static = |id: RoutineId| places[id.0].is_some() || id == RoutineId::MAIN;
        let words = routine.slots.iter().sum::<usize>();
        let mut is_fit = summary.is_reachable
            && !(routine.is_static || summary.is_recursive || is_pinned[id.0])
            && (!summary.has_other_callers || id == program.on_fault)
            && routine.parent.is_some_and(is_static)
            && words <= room.min(LARGEST_FRAME)
            && (routine.line.is_none() || !calls.is_observed)
            && !routine.body.iter().any(|statement| matches!(statement, Statement::Landing(_)));
        if is_fit && routine.line.is_none() {
            // A fault in static library code is blamed on the one call that has entered it, so
            // that code must not lead out again.
            walk(&routine.body, &mut |node| match node.call().map(|call| &call.callee) {
                Some(Callee::Routine(callee)) => is_fit &= is_static(*callee),
                Some(Callee::Closure { .. } | Callee::Entry(_)) => is_fit = false,
                Some(Callee::External(_)) | None => {}
            });
        }
        if is_fit {
            let slots = routine.slots.clone();
            room -= words;
            places[id.0] = Some(program.routines[RoutineId::MAIN.0].slots.len());
            program.routines[RoutineId::MAIN.0].slots.extend(slots);
            program.routines[id.0].is_static = true;
        }
    }
    places
}

/// Gives the slot that stands for each block of data that is a single variable.
fn move_words(context: &mut Context) -> Vec<Option<usize>> {
    let slots = &mut context.program.routines[RoutineId::MAIN.0].slots;
    let mut new_slot = || {
        slots.push(1);
        slots.len() - 1
    };
    let data = context.program.data.iter();
    data.map(|block| matches!(block, Data::Zeros(1)).then(&mut new_slot)).collect()
}

/// The statements that make a call of a routine that has become static, and where its result is.
fn static_call(
    context: &mut Context,
    caller: RoutineId,
    call: &mut Call,
    places: &[Option<usize>],
) -> Option<(Vec<Statement>, Expr)> {
    let Callee::Routine(callee) = call.callee else { return None };
    let first = places[callee.0]?;
    let routine = &context.program.routines[callee.0];
    // The statement within a function call has been through here already.
    if call.arguments.len() != routine.parameters {
        return None;
    }
    let parameters =
        (first + usize::from(routine.returns)..).map(|slot| Expr::Slot(RoutineId::MAIN, slot));
    // A later argument may call the same routine, so those before it wait in temporaries.
    let waiting = call.arguments.iter().rposition(Expr::has_effects).unwrap_or(0);
    let (mut statements, mut late) = (Vec::new(), Vec::new());
    for (index, (argument, parameter)) in call.arguments.drain(..).zip(parameters).enumerate() {
        if index >= waiting {
            statements.push(parameter.store(argument));
        } else if argument.is_constant() {
            late.push(parameter.store(argument));
        } else {
            let temporary = context.temporary(caller, Number::Integer);
            statements.push(temporary.clone().store(argument));
            late.push(parameter.store(temporary.load()));
        }
    }
    statements.extend(late.into_iter().chain([Statement::Call(call.clone())]));
    Some((statements, Expr::Slot(RoutineId::MAIN, first)))
}
