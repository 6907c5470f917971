//! Formulas over bit vectors, and the solver that decides them. Nothing here knows a machine.

mod node;
mod nonlinear;
mod smt;
mod solver;
mod term;

pub use self::node::{Operator, Rewriter, Term, nodes_under};
pub use self::nonlinear::is_nonlinear;
pub use self::smt::Multiplier;
pub use self::solver::{Answer, Solver};
