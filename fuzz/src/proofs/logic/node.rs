//! The graph that terms are made of: what each operator means, and how a node is simplified.
//!
//! Equal nodes are one node, so work that the code and the model do alike is shared, and the solver
//! never has to compare two copies of it. Masks and constant shifts become slices for that reason.

use std::cell::RefCell;

use rustc_hash::{FxHashMap, FxHashSet};

/// From 1 to 128 bits. A truth value is one bit, and `>>` is the arithmetic shift.
///
/// Two terms are `==` if they are built alike. [`Term::equals`] is the formula for equal values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Term {
    pub width: u32,
    pub(super) form: Form,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Form {
    Known(u128),
    Node(usize),
}

/// What a node computes. The meanings are those of SMT-LIB, but truth values are single bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    /// An unknown, by its name and number.
    Variable(&'static str, usize),
    /// What an array, given by its name, holds at first. The operand is the index.
    Element(&'static str),
    And,
    Or,
    Xor,
    Add,
    Subtract,
    /// The whole product of two signed numbers, as wide as both together.
    Product,
    Quotient,
    Remainder,
    ShiftLeft,
    ShiftRight,
    ShiftRightSigned,
    Equal,
    Below,
    LessSigned,
    Select,
    Concatenate,
    /// The bits from this one up.
    Slice(u32),
    SignExtend,
}

/// An operator with its operands.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Node {
    pub operator: Operator,
    pub operands: Vec<Term>,
}

#[derive(Default)]
struct Graph {
    nodes: Vec<Node>,
    numbers: FxHashMap<(u32, Node), usize>,
}

thread_local! {
    static GRAPH: RefCell<Graph> = RefCell::default();
}

impl Term {
    /// The simplest term that is known for the operation.
    pub fn new(operator: Operator, width: u32, operands: &[Self]) -> Self {
        if let Some(bits) = compute(operator, operands) {
            return Self::known(width, bits);
        }
        simplify(operator, width, operands).unwrap_or_else(|| {
            let node = Node { operator, operands: operands.into() };
            GRAPH.with_borrow_mut(|Graph { nodes, numbers }| {
                let number = *numbers.entry((width, node.clone())).or_insert_with(|| {
                    nodes.push(node);
                    nodes.len() - 1
                });
                Self { width, form: Form::Node(number) }
            })
        })
    }

    /// How the term is computed, unless it is a constant.
    pub fn node(self) -> Option<Node> {
        let Form::Node(number) = self.form else { return None };
        Some(GRAPH.with_borrow(|graph| graph.nodes[number].clone()))
    }

    pub fn operator(self) -> Option<Operator> {
        let Form::Node(number) = self.form else { return None };
        Some(GRAPH.with_borrow(|graph| graph.nodes[number].operator))
    }

    /// The two parts of a concatenation, the high one first.
    pub fn parts(self) -> Option<(Self, Self)> {
        let node = self.node().filter(|node| node.operator == Operator::Concatenate)?;
        Some((node.operands[0], node.operands[1]))
    }
}

/// The result, if all the operands are known.
fn compute(operator: Operator, operands: &[Term]) -> Option<u128> {
    use Operator::*;
    if operands.is_empty() || operands.iter().any(|operand| operand.bits().is_none()) {
        return None;
    }
    let (first, last) = (operands[0], operands[operands.len() - 1]);
    let (a, b) = (first.bits()?, last.bits()?);
    let signed =
        |term: Term, bits: u128| (bits << (128 - term.width)) as i128 >> (128 - term.width);
    let (p, q, count) = (signed(first, a), signed(last, b), b.min(128) as u32);
    Some(match operator {
        Variable(..) | Element(_) | Select => return None,
        And => a & b,
        Or => a | b,
        Xor => a ^ b,
        Add => a.wrapping_add(b),
        Subtract => a.wrapping_sub(b),
        Product => (p * q) as u128,
        Quotient => a.checked_div(b).unwrap_or(!0),
        Remainder => a.checked_rem(b).unwrap_or(a),
        ShiftLeft => a.unbounded_shl(count),
        ShiftRight => a.unbounded_shr(count),
        ShiftRightSigned => p.unbounded_shr(count) as u128,
        Equal => (a == b).into(),
        Below => (a < b).into(),
        LessSigned => (p < q).into(),
        Concatenate => a << last.width | b,
        Slice(lowest) => a >> lowest,
        SignExtend => p as u128,
    })
}

fn simplify(operator: Operator, width: u32, operands: &[Term]) -> Option<Term> {
    use Operator::*;
    let zero = Term::known(width, 0);
    match (operator, operands) {
        (And | Or | Xor | Add, &[a, b]) if a.bits().is_some() => {
            Some(Term::new(operator, width, &[b, a]))
        }
        (Or | Xor | Add | Subtract, &[a, b]) if b == zero => Some(a),
        (And | Or, &[a, b]) if a == b => Some(a),
        (And | Or, &[a, b]) if b.bits().is_some() => Some(masked(operator, a, b)),
        (Or | Xor | Add, &[a, b]) => joined(a, b).or_else(|| joined(b, a)),
        (ShiftLeft | ShiftRight | ShiftRightSigned, &[a, _]) if a == zero => Some(a),
        (ShiftLeft | ShiftRight | ShiftRightSigned, &[a, count]) => {
            Some(shifted(operator, a, count.bits()?.min(width.into()) as u32))
        }
        (Equal, &[a, b]) if a == b => Some(true.into()),
        (Select, &[_, a, b]) if a == b => Some(a),
        (Select, &[condition, a, b]) => Some(if condition.bits()? == 1 { a } else { b }),
        (Concatenate, &[high, low]) => concatenated(high, low),
        (Slice(_) | SignExtend, &[a]) if a.width == width => Some(a),
        (Slice(lowest), &[a]) => sliced(a, lowest, width),
        (SignExtend, &[a]) if a.operator() == Some(SignExtend) => {
            Some(a.node()?.operands[0].sign_extend(width))
        }
        (SignExtend, &[a]) => (a.sign() == false.into()).then(|| a.zero_extend(width)),
        _ => None,
    }
}

/// `&` or `|` with a constant, run by run.
fn masked(operator: Operator, a: Term, mask: Term) -> Term {
    let bits = mask.bits().expect("the mask is known");
    let run = if bits & 1 == 0 { bits.trailing_zeros() } else { bits.trailing_ones() }.min(a.width);
    let passes = (bits & 1 == 1) == (operator == Operator::And);
    let low = if passes { a.low(run) } else { mask.low(run) };
    if run == a.width { low } else { masked(operator, a.above(run), mask.above(run)).concat(low) }
}

/// The sum of two terms, if `low` fits into the zeros at the end of `high`.
fn joined(high: Term, low: Term) -> Option<Term> {
    let zeros = high.trailing_known_zeros();
    let fits = (1..high.width).contains(&zeros) && low.above(zeros).bits() == Some(0);
    fits.then(|| high.above(zeros).concat(low.low(zeros)))
}

fn shifted(operator: Operator, a: Term, count: u32) -> Term {
    match operator {
        _ if count == 0 => a,
        Operator::ShiftRightSigned => a.above(count.min(a.width - 1)).sign_extend(a.width),
        _ if count == a.width => a.constant(0),
        Operator::ShiftLeft => a.low(a.width - count).concat(Term::known(count, 0)),
        _ => a.above(count).zero_extend(a.width),
    }
}

/// Concatenations lean to the right, and neighbouring constants or slices are merged.
fn concatenated(high: Term, low: Term) -> Option<Term> {
    if let Some((first, second)) = high.parts() {
        return Some(first.concat(second.concat(low)));
    }
    let merged = |next: Term| {
        if high.bits().is_some() && next.bits().is_some() {
            return Some(high.concat(next));
        }
        let source = |term: Term| match term.node()? {
            Node { operator: Operator::Slice(lowest), operands } => Some((operands[0], lowest)),
            _ => None,
        };
        let (whole, lowest) = source(next)?;
        (source(high)? == (whole, lowest + next.width))
            .then(|| whole.slice(lowest, high.width + next.width))
    };
    match low.parts() {
        Some((next, rest)) => Some(merged(next)?.concat(rest)),
        None => merged(low),
    }
}

fn sliced(a: Term, lowest: u32, width: u32) -> Option<Term> {
    let Node { operator, operands } = a.node()?;
    match (operator, &operands[..]) {
        (Operator::Slice(start), &[whole]) => Some(whole.slice(start + lowest, width)),
        (Operator::Concatenate, &[high, low]) => Some(if lowest >= low.width {
            high.slice(lowest - low.width, width)
        } else if lowest + width <= low.width {
            low.slice(lowest, width)
        } else {
            high.low(lowest + width - low.width).concat(low.above(lowest))
        }),
        (Operator::SignExtend, &[inner]) => {
            let rest = inner.above(lowest.min(inner.width - 1));
            Some(rest.low(width.min(rest.width)).sign_extend(width))
        }
        _ => None,
    }
}

/// Builds terms again from the leaves up, and lets a function replace each new node.
#[derive(Default)]
pub struct Rewriter(FxHashMap<Term, Term>);

impl Rewriter {
    pub fn rewrite(&mut self, term: Term, replace: &mut impl FnMut(Term) -> Term) -> Term {
        if let Some(&done) = self.0.get(&term) {
            return done;
        }
        let Some(Node { operator, mut operands }) = term.node() else { return term };
        operands.iter_mut().for_each(|operand| *operand = self.rewrite(*operand, replace));
        let result = replace(Term::new(operator, term.width, &operands));
        self.0.insert(term, result);
        result
    }
}

/// The nodes that some terms are made of, each after its operands.
pub fn nodes_under(terms: &[Term]) -> Vec<Term> {
    fn visit(term: Term, seen: &mut FxHashSet<Term>, order: &mut Vec<Term>) {
        if term.bits().is_none() && seen.insert(term) {
            let operands = term.node().into_iter().flat_map(|node| node.operands);
            operands.for_each(|operand| visit(operand, seen, order));
            order.push(term);
        }
    }
    let (mut seen, mut order) = Default::default();
    terms.iter().for_each(|&term| visit(term, &mut seen, &mut order));
    order
}

#[cfg(test)]
mod tests {
    use super::*;

    fn random_term(random: &mut fastrand::Rng, leaves: [Term; 2], depth: u32) -> Term {
        let count = random.u32(1..16);
        let run = leaves[0].constant(((1 << random.u32(..17)) - 1) << random.u32(..16));
        if depth == 0 {
            return [leaves[0], leaves[1], run][random.usize(..3)];
        }
        let [a, b] = [(); 2].map(|()| {
            let depth = random.u32(..depth);
            random_term(random, leaves, depth)
        });
        let places = a.constant(random.i128(0..18));
        match random.u8(..14) {
            0 => a & b,
            1 => a | b,
            2 => a ^ b,
            3 => a + b,
            4 => a - b,
            5 => a << places,
            6 => a >> places,
            7 => a.ushr(places),
            8 => a.low(count).sign_extend(16),
            9 => a.above(count).concat(b.low(count)),
            10 => a.equals(b).select(b, run),
            11 => a.times(b),
            12 => a.product(b).above(16),
            _ => (a << places) + b.low(count).zero_extend(16),
        }
    }

    /// With known leaves nothing is simplified, since every node is computed at once.
    #[test]
    fn simplifying_never_changes_a_value() {
        let unknowns = [0, 1].map(|number| Term::variable("x", number, 16));
        for seed in 0..30_000 {
            let mut random = fastrand::Rng::with_seed(seed);
            let values = [(); 2].map(|()| Term::known(16, random.u128(..)));
            let mut assign =
                |term| unknowns.iter().position(|&x| x == term).map_or(term, |n| values[n]);
            let term = random_term(&mut random.clone(), unknowns, 5);
            let value = Rewriter::default().rewrite(term, &mut assign);
            assert_eq!(value, random_term(&mut random, values, 5), "seed {seed}");
        }
    }
}
