//! Writes formulas in SMT-LIB, the language that all the solvers read.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::nonlinear::{is_nonlinear, laws};
use super::{Operator, Term, nodes_under};

/// What the solver is told of products and quotients.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Multiplier {
    /// Only their laws, which is quick. A solution may then be no true one.
    Laws,
    /// How they are computed.
    Circuit,
}

/// The question whether some formulas can all be true.
pub struct Query {
    /// The commands, up to `check-sat`.
    pub text: String,
    /// The variables, with their names in the text.
    pub variables: Vec<(Term, String)>,
}

impl Query {
    pub fn new(formulas: &[Term], multiplier: Multiplier) -> Self {
        let mut formulas = formulas.to_vec();
        if multiplier == Multiplier::Laws {
            formulas.extend(laws(&formulas));
        }
        let nodes = nodes_under(&formulas);
        let numbers: FxHashMap<_, _> = nodes.iter().zip(0..).collect();
        let name = |term: &Term| match term.bits() {
            Some(bits) => format!("(_ bv{bits} {})", term.width),
            None => format!("t{}", numbers[term]),
        };
        let mut text = String::from("(set-option :produce-models true)\n(set-logic QF_BV)\n");
        let mut variables = Vec::new();
        for term in &nodes {
            let head = format!("{} () (_ BitVec {})", name(term), term.width);
            let is_variable = matches!(term.operator(), Some(Operator::Variable(..)));
            variables.extend(is_variable.then(|| (*term, name(term))));
            _ = if is_variable || multiplier == Multiplier::Laws && is_nonlinear(*term) {
                writeln!(text, "(declare-fun {head})")
            } else {
                writeln!(text, "(define-fun {head} {})", expression(*term, name))
            };
        }
        formulas
            .iter()
            .for_each(|formula| _ = writeln!(text, "(assert (= {} #b1))", name(formula)));
        Self { text: text + "(check-sat)\n", variables }
    }
}

fn expression(term: Term, name: impl Fn(&Term) -> String) -> String {
    use Operator::*;
    let node = term.node().expect("a constant needs no definition");
    let names: Vec<_> = node.operands.iter().map(name).collect();
    let apply = |function: &str| format!("({function} {})", names.join(" "));
    let test = |relation: &str| format!("(ite {} #b1 #b0)", apply(relation));
    let extended = |index: usize| {
        format!("((_ sign_extend {}) {})", term.width - node.operands[index].width, names[index])
    };
    match node.operator {
        Variable(..) | Element(_) => unreachable!("only operations are defined"),
        And => apply("bvand"),
        Or => apply("bvor"),
        Xor => apply("bvxor"),
        Add => apply("bvadd"),
        Subtract => apply("bvsub"),
        Product => format!("(bvmul {} {})", extended(0), extended(1)),
        Quotient => apply("bvudiv"),
        Remainder => apply("bvurem"),
        ShiftLeft => apply("bvshl"),
        ShiftRight => apply("bvlshr"),
        ShiftRightSigned => apply("bvashr"),
        Equal => test("="),
        Below => test("bvult"),
        LessSigned => test("bvslt"),
        Select => format!("(ite (= {} #b1) {} {})", names[0], names[1], names[2]),
        Concatenate => apply("concat"),
        Slice(lowest) => apply(&format!("(_ extract {} {lowest})", lowest + term.width - 1)),
        SignExtend => extended(0),
    }
}
