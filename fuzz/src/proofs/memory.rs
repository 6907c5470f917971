//! Turns the elements of arrays that a theorem reads into variables, so that the solver needs only
//! bit vectors.
//!
//! Two reads become one variable if their indices are proved equal. So the code and the model have
//! the very same operand, however each has computed its address, and the hard part of a proof is
//! the same formula for every way of addressing.

use rustc_hash::FxHashMap;

use super::logic::{Operator, Rewriter, Term};
use super::state::{Array, Cell};
use super::subject::Subject;

/// The elements of a first state that have been given variables.
#[derive(Default)]
pub struct Reads {
    cells: Vec<Cell>,
    rewriter: Rewriter,
}

impl Reads {
    /// The same formula without arrays. `are_equal` tells whether two indices always are.
    pub fn resolve<M: Subject>(
        &mut self,
        formula: Term,
        are_equal: &mut impl FnMut(Term, Term) -> bool,
    ) -> Term {
        let cells = &mut self.cells;
        self.rewriter.rewrite(formula, &mut |term| {
            let Some((array, index)) = element::<M>(term) else { return term };
            let mut earlier = cells.iter().filter(|cell| cell.array == array);
            let number = earlier.clone().count();
            if let Some(cell) = earlier.find(|cell| are_equal(cell.index, index)) {
                return cell.value;
            }
            let value = Term::variable(array.name, number, array.bits);
            cells.push(Cell { array, index, value });
            value
        })
    }

    /// That reads of one place give one value, and the value that is `known` there.
    pub fn consistency(&self, known: &[Cell]) -> Vec<Term> {
        let mut facts = Vec::new();
        for (number, read) in self.cells.iter().enumerate() {
            let others = self.cells[..number].iter().chain(known);
            facts.extend(others.filter(|other| other.array == read.array).map(|other| {
                read.index.equals(other.index).implies(read.value.equals(other.value))
            }));
        }
        facts
    }

    pub fn cells(&self) -> &[Cell] {
        &self.cells
    }
}

/// The array and the index, if the term is an element of a first state.
pub fn element<M: Subject>(term: Term) -> Option<(Array, Term)> {
    let Operator::Element(name) = term.operator()? else { return None };
    Some((*M::ARRAYS.iter().find(|array| array.name == name)?, term.node()?.operands[0]))
}

/// Values for variables. Any other variable is zero.
pub struct Values(pub FxHashMap<Term, Term>);

impl Values {
    /// A function that gives the value of any formula without arrays.
    pub fn evaluator(&self) -> impl FnMut(Term) -> Term {
        let mut rewriter = Rewriter::default();
        move |formula| {
            rewriter.rewrite(formula, &mut |term| match term.bits() {
                Some(_) => term,
                None => self.0.get(&term).copied().unwrap_or(term.constant(0)),
            })
        }
    }
}
