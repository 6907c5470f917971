//! Laws of multiplication and division, which stand in for the circuits.
//!
//! No solver can compare two multipliers of 41 bits. So it is told only that a product or quotient
//! of two unknowns is some number that obeys these laws. What holds for every such number holds for
//! the true one. The tests below check each law for all operands of a few bits.

use super::{Operator, Term, nodes_under};

/// A product or a quotient with its operands.
#[derive(Clone, Copy)]
struct Operation {
    result: Term,
    a: Term,
    b: Term,
}

impl Operation {
    fn of(term: Term, operator: Operator) -> Option<Self> {
        let node = term.node().filter(|node| node.operator == operator)?;
        let (a, b) = (node.operands[0], node.operands[1]);
        (a.bits().is_none() && b.bits().is_none()).then_some(Self { result: term, a, b })
    }
}

/// Whether the term is left to the laws.
pub fn is_nonlinear(term: Term) -> bool {
    [Operator::Product, Operator::Quotient].iter().any(|&kind| Operation::of(term, kind).is_some())
}

/// The laws, applied to each product and quotient in the `formulas`.
pub fn laws(formulas: &[Term]) -> Vec<Term> {
    let all = |operator, formulas: &[Term]| -> Vec<_> {
        nodes_under(formulas).into_iter().filter_map(|term| Operation::of(term, operator)).collect()
    };
    let quotients = all(Operator::Quotient, formulas);
    let mut laws: Vec<_> = quotients.iter().map(|&quotient| division(quotient)).collect();
    laws.extend(
        pairs(&quotients)
            .map(|(x, y)| (x.a.equals(y.a) & x.b.equals(y.b)).implies(x.result.equals(y.result))),
    );

    // Factors that are scaled are computed from those that are not, so they have more nodes.
    let mut products = all(Operator::Product, &[formulas, &laws].concat());
    products.sort_by_cached_key(|product| nodes_under(&[product.result]).len());
    laws.extend(products.iter().map(|&product| sign_and_range(product)));
    if products.len() > 1 {
        laws.extend(products.iter().map(|&product| size(product)));
        laws.extend(pairs(&products).map(|(plain, scaled)| scaling(plain, scaled)));
    }
    laws
}

fn pairs(all: &[Operation]) -> impl Iterator<Item = (Operation, Operation)> {
    (0..all.len()).flat_map(move |later| (0..later).map(move |earlier| (all[earlier], all[later])))
}

fn sign_and_range(Operation { result, a, b }: Operation) -> Term {
    let largest = result.constant(1 << (result.width - 2));
    let is_zero = a.equals(0) | b.equals(0);
    let sign = is_zero
        .select(result.equals(0), result.differs(0) & result.sign().equals(a.sign() ^ b.sign()));
    sign & (-largest).lt(result) & !largest.lt(result)
}

/// A product is as long as its factors together, or one bit shorter. Only that of two negative
/// powers of two is longer.
fn size(Operation { result, a, b }: Operation) -> Term {
    let (both, own) = (length(a) + length(b), length(result));
    let is_power = result.equals(result.constant(1) << both.sign_extend(128).low(result.width));
    result.equals(0) | own.equals(both) | own.equals(both - 1) | is_power
}

/// Shifting the factors left shifts the product left. The lengths of the factors tell how far.
fn scaling(plain: Operation, scaled: Operation) -> Term {
    let is_shifted = |from: Term, to: Term, count: Term| {
        let width = from.width.max(to.width);
        let count = count.zero_extend(128).low(width);
        to.sign_extend(width).equals(from.sign_extend(width) << count)
    };
    let (s, t) = (length(scaled.a) - length(plain.a), length(scaled.b) - length(plain.b));
    (!s.sign() & !t.sign() & is_shifted(plain.a, scaled.a, s) & is_shifted(plain.b, scaled.b, t))
        .implies(is_shifted(plain.result, scaled.result, s + t))
}

/// The remainder is below the divisor, and a quotient has no more bits than the dividend allows.
fn division(Operation { result, a, b }: Operation) -> Term {
    let bounds =
        (1..a.width).map(|bits| a.ushr(i128::from(bits)).below(b).implies(result.fits(bits)));
    b.differs(0).implies((a - result.times(b)).below(b) & Term::all(bounds))
}

/// How many bits a signed number has after its sign and the copies of that.
fn length(number: Term) -> Term {
    let zeros =
        (number ^ number.sign().sign_extend(number.width)).leading_zeros().zero_extend(128).low(9);
    zeros.constant(number.width.into()) - zeros
}

#[cfg(test)]
mod tests {
    use super::*;

    fn every(operator: Operator, [p, q]: [u32; 2]) -> impl Iterator<Item = Operation> + Clone {
        let width = if operator == Operator::Product { p + q } else { p };
        (0..1 << (p + q)).map(move |bits| {
            let (a, b) = (Term::known(p, bits), Term::known(q, bits >> p));
            Operation { result: Term::new(operator, width, &[a, b]), a, b }
        })
    }

    #[test]
    fn the_laws_hold_for_all_small_operands() {
        let holds = |law: Term| assert_eq!(law, true.into());
        for product in every(Operator::Product, [7, 6]) {
            holds(sign_and_range(product) & size(product));
        }
        for plain in every(Operator::Product, [3, 3]) {
            for scaled in every(Operator::Product, [5, 4]) {
                holds(scaling(plain, scaled) & scaling(scaled, plain));
            }
        }
        every(Operator::Quotient, [7, 7]).map(division).for_each(holds);
    }
}
