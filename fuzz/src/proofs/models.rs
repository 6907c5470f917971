//! Tests the models that the proofs use against the reference interpreters.
//!
//! A model is run on an unknown state, as in a proof, and the machine's values are put into its
//! formulas only afterwards. So the simplifying of formulas is tested with it.

use bezam_emu::besm6::vector::Vector;

use super::logic::{Rewriter, Term};
use super::memory::element;
use super::state::State;
use super::subject::{Ending, Subject};

/// Panics if the model and the reference differ on a vector. Gives whether there is a model.
pub fn try_vector(vector: &Vector) -> bool {
    [false, true].into_iter().all(|is_patched| step(vector.machine().as_mut(), is_patched))
}

/// Executes the next instruction, and panics if the model would not do the same. Gives whether it
/// has a model.
pub(crate) fn step<M: Subject>(machine: &mut M, is_patched: bool) -> bool {
    let mut state = State::new(&[]);
    let Some(ending) = machine.model(&mut state, machine.position(), is_patched) else {
        return false;
    };
    let mut rewriter = Rewriter::default();
    let mut value_of = |formula| {
        let value = rewriter.rewrite(formula, &mut |term| match element::<M>(term) {
            Some((array, index)) => array.word(machine.peek(array, known(index) as usize)),
            None => term,
        });
        Term::known(formula.width, known(value))
    };
    let (ending, mut expected) = (value_of(ending), machine.copy());
    for mut cell in state.changes() {
        (cell.index, cell.value) = (value_of(cell.index), value_of(cell.value));
        expected.poke_cell(cell);
    }

    let before = format!("{}{}", machine.listing(), machine.describe_registers());
    let trap = machine.step().err();
    let actual = trap.map_or(Some(Ending::Completed), M::ending).map(Term::from);
    assert_eq!(Some(ending), actual, "the model does not end with {trap:?}:\n{before}");
    expected.count(trap.is_none().into());
    if let Some(difference) = machine.first_difference(&expected) {
        panic!("the model differs: {difference}\n{before}");
    }
    true
}

fn known(term: Term) -> u128 {
    term.bits().expect("the whole state is known")
}
