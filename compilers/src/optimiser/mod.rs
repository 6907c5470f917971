//! Makes a program quicker without changing what it does. `docs/optimiser.md` is the guide.
//!
//! Every pass keeps the results, the order of side effects, and the cause and line of a fault. No
//! store to a variable that has a name is dropped or moved, so the debugger and the post-mortem
//! dump always find the true value in memory.
//!
//! This file holds the order of the passes. `passes` has a file for each, and `analysis` has what
//! they know about the program.

mod analysis;
mod passes;

pub use self::passes::{Abilities, Pass, Passes};
use self::passes::{Context, by_name, common, dead, flatten, hoist, inline, jumps, propagate};
use self::passes::{registers, rotate, statics, subscripts, versions};
use crate::ir::{self, Program};

/// The second round works on what the first has inlined.
const ROUNDS: usize = 2;
/// A parameter called by name takes two more: one to lose its address, and one to gain by that.
/// The library has no such parameters, and sits those rounds out.
const ROUNDS_BY_NAME: usize = 4;

pub fn optimise(program: &mut Program, abilities: &Abilities, passes: Passes) {
    check(program, "the front end");
    if !passes.is_optimising() {
        return;
    } else if program.parts_move {
        // The variables of a segment lie on top of the program's own, which no analysis can see.
        if passes.contains(Pass::Jumps) {
            jumps::run_alone(program);
        }
        return check(program, Pass::Jumps.name());
    }
    let mut context = Context::new(program, abilities, passes);
    let context = &mut context;

    if run(context, Pass::Statics, statics::run) | run(context, Pass::ByName, by_name::copy_callees)
    {
        context.analyse();
    }
    let rounds = if context.named_entries.is_empty() { ROUNDS } else { ROUNDS_BY_NAME };
    for round in 1..=rounds {
        run(context, Pass::Flatten, flatten::run);
        simplify(context);
        run(context, Pass::DeadStores, dead::run);
        if round < rounds {
            context.is_library_settled = round >= ROUNDS;
            inline::run(context);
            check(context.program, "inlining");
            context.analyse();
        }
    }
    context.is_library_settled = true;
    run(context, Pass::Flatten, flatten::run);

    run(context, Pass::Hoist, hoist::from_tests);
    if run(context, Pass::Versions, versions::run) {
        context.analyse();
        simplify(context);
    }
    context.is_library_settled = false;
    run(context, Pass::Rotate, rotate::run);
    run(context, Pass::Jumps, jumps::run);
    run(context, Pass::Hoist, hoist::from_bodies);
    run(context, Pass::Subscripts, subscripts::run);
    run(context, Pass::Registers, registers::run);
    run(context, Pass::Common, common::run);
    run(context, Pass::Jumps, jumps::finish);
}

fn simplify(context: &mut Context) {
    propagate::run(context);
    check(context.program, "propagation");
    run(context, Pass::Jumps, jumps::run);
}

/// Gives the pass's own answer, or its default if the pass is switched off.
fn run<T: Default>(context: &mut Context, pass: Pass, action: fn(&mut Context) -> T) -> T {
    if !context.passes.contains(pass) {
        return T::default();
    }
    let answer = action(context);
    check(context.program, pass.name());
    answer
}

fn check(program: &Program, culprit: &str) {
    if cfg!(debug_assertions)
        && let Err(broken) = ir::verify(program)
    {
        panic!("the IR is broken after {culprit}: {broken}\n{program}");
    }
}
