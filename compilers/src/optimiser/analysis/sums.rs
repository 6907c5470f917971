//! Addresses as sums of variables, each times a constant stride.

use super::Bounds;
use crate::ir::{Binary, Expr, Number, Slot};

/// An address without its constant part.
#[derive(Clone, Default, PartialEq)]
pub struct Sum {
    /// A slot or a block of data.
    root: Option<Expr>,
    /// Each variable with its stride, in a fixed order.
    pub terms: Vec<(Slot, i64)>,
}

impl Sum {
    /// Gives the constant part too. `None` if the address is not that simple, or is constant.
    pub fn of(address: &Expr) -> Option<(Self, i64)> {
        let (mut sum, mut words) = (Self::default(), 0);
        sum.add(address, 1, &mut words)?;
        sum.terms.retain(|&(_, stride)| stride != 0);
        sum.terms.sort_by_key(|&((frame, slot), _)| (frame.0, slot));
        (!sum.terms.is_empty()).then_some((sum, words))
    }

    fn add(&mut self, part: &Expr, scale: i64, words: &mut i64) -> Option<()> {
        let times = |factor: i64| {
            scale
                .checked_mul(factor)
                .filter(|product| product.unsigned_abs() <= Bounds::SMALL.unsigned_abs())
        };
        match part {
            Expr::Integer(count) => *words += times(*count)?,
            Expr::Slot(..) | Expr::Data(_) if scale == 1 && self.root.is_none() => {
                self.root = Some(part.clone())
            }
            Expr::Load(address) => {
                let slot = address.slot()?;
                match self.terms.iter_mut().find(|(known, _)| *known == slot) {
                    Some((_, stride)) => *stride += scale,
                    None => self.terms.push((slot, scale)),
                }
            }
            Expr::Offset { base, index, stride } => {
                self.add(base, scale, words)?;
                self.add(index, times(*stride as i64)?, words)?;
            }
            Expr::Binary(operator, left, right) => {
                match (operator, left.integer(), right.integer()) {
                    (Binary::Add(Number::Integer) | Binary::Subtract(Number::Integer), ..) => {
                        self.add(left, scale, words)?;
                        self.add(
                            right,
                            if matches!(operator, Binary::Add(_)) { scale } else { -scale },
                            words,
                        )?;
                    }
                    (
                        Binary::Multiply(Number::Integer) | Binary::NaturalProduct,
                        Some(factor),
                        _,
                    ) => self.add(right, times(factor)?, words)?,
                    (
                        Binary::Multiply(Number::Integer) | Binary::NaturalProduct,
                        _,
                        Some(factor),
                    ) => self.add(left, times(factor)?, words)?,
                    (Binary::ShiftRight, _, Some(count @ -16..0)) => {
                        self.add(left, times(1 << -count)?, words)?
                    }
                    _ => return None,
                }
            }
            _ => return None,
        }
        Some(())
    }

    /// What is left to add if a register holds `held`. `None` if that is no part of this sum.
    pub fn beyond(&self, held: &Self) -> Option<Self> {
        let is_part =
            self.root == held.root && held.terms.iter().all(|term| self.terms.contains(term));
        let terms = self.terms.iter().filter(|term| !held.terms.contains(term));
        is_part.then(|| Self { root: None, terms: terms.copied().collect() })
    }

    /// About how many instructions it takes to find, beside the one that uses the address.
    pub fn cost(&self) -> i64 {
        match self.terms[..] {
            [] => 0,
            [(_, 1)] => 1,
            _ => {
                2 + self
                    .terms
                    .iter()
                    .map(|&(_, stride)| if stride.abs() == 1 { 1 } else { 4 })
                    .sum::<i64>()
            }
        }
    }

    /// The sum as an expression, counted from `base` if that is given.
    pub fn address(&self, base: Option<Expr>) -> Expr {
        let variable = |(frame, slot): Slot| Expr::Slot(frame, slot).load();
        // Terms that are subtracted are gathered with one that is added, which is cheaper than
        // negating each.
        let units = self.terms.iter().filter(|(_, stride)| stride.abs() == 1);
        let (added, subtracted): (Vec<&(Slot, i64)>, Vec<_>) =
            units.partition(|(_, stride)| *stride > 0);
        let mut added: Vec<_> = added.into_iter().map(|&(slot, _)| variable(slot)).collect();
        if !subtracted.is_empty() {
            let first = added.pop().unwrap_or(Expr::Integer(0));
            let subtract = |sum: Expr, &(slot, _)| {
                sum.binary(Binary::Subtract(Number::Integer), variable(slot))
            };
            added.insert(0, subtracted.into_iter().fold(first, subtract));
        }
        let mut address = base.or(self.root.clone()).unwrap_or(Expr::Integer(0));
        for &(slot, stride) in self.terms.iter().filter(|(_, stride)| stride.abs() > 1) {
            let factor = variable(slot);
            address = match stride {
                0.. => address.offset(factor, stride as usize),
                _ => address.offset(
                    factor.binary(Binary::Multiply(Number::Integer), Expr::Integer(stride)),
                    1,
                ),
            };
        }
        added.into_iter().fold(address, |address, term| address.offset(term, 1))
    }

    /// The step that an assignment makes the sum take, if that is a constant.
    pub fn step(&self, slot: Slot, value: &Expr) -> Option<i64> {
        let (old, amount) = value.without_overflow_check().split_constant();
        let &(_, stride) = self.terms.iter().find(|(known, _)| *known == slot)?;
        amount.checked_mul(stride).filter(|_| old.variable() == Some(slot))
    }

    pub fn has(&self, slot: Slot) -> bool {
        self.terms.iter().any(|(known, _)| *known == slot)
    }
}
