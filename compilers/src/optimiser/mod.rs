//! Makes a program quicker or smaller without changing what it does.
//!
//! Every variable is in memory after each statement, and no store is dropped, so a debugger sees
//! the truth. A program with assembly in it can observe more than that, and only has its jumps
//! tidied.

mod flow;
mod loops;
mod slots;

use self::slots::Slots;
use crate::ir::{Expr, Node, Program, Statement, walk};

/// `index_registers` is how many the back end can spare for [`Statement::Hold`].
pub fn optimise(program: &mut Program, index_registers: usize) {
    flow::tidy(program);
    let mut is_observed = program.parts_move;
    for routine in &program.routines {
        walk(&routine.body, &mut |node| {
            is_observed |= matches!(
                node,
                Node::Statement(Statement::Assembly(_)) | Node::Expr(Expr::Accumulator)
            );
        });
    }
    if !is_observed {
        loops::improve(program, &Slots::of(program), index_registers);
        flow::tidy(program);
    }
}
