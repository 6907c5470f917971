//! The two ways of dividing mantissas, step by step. Their quotients often differ in the last bit.
//!
//! The machine's own way is given in «Техническое описание БЭСМ-6», part IV, section 4.16, sheets
//! 86-102. It is written here from the account of those sheets in besm6/simh. That account fits two
//! details to constants which a real machine computed, and they are marked as fitted below.

use std::fmt;
use std::str::FromStr;

use bytemuck::Zeroable;
use serde::{Deserialize, Serialize};

/// How the processor divides.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, Zeroable)]
#[serde(rename_all = "lowercase")]
#[repr(u8)]
#[non_exhaustive]
pub enum Division {
    /// With an exact remainder, as the besm6/dubna emulator does.
    #[default]
    Dubna,
    /// With a remainder in carry-save form, as the real machine did.
    Hardware,
}

impl Division {
    /// Both ways.
    pub const ALL: &[Self] = &[Self::Dubna, Self::Hardware];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Dubna => "dubna",
            Self::Hardware => "hardware",
        }
    }

    /// The quotient of two mantissas, and the power of two that it must be multiplied by. The
    /// divisor must be normal.
    pub(super) fn quotient(self, dividend: i64, divisor: i64) -> (i64, i32) {
        match self {
            Self::Dubna => with_exact_remainder(dividend, divisor),
            Self::Hardware => with_saved_carries(dividend, divisor),
        }
    }
}

impl FromStr for Division {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let known = Self::ALL.iter().copied().find(|known| known.name() == name);
        known.ok_or_else(|| format!("the division is `hardware` or `dubna`, not `{name}`"))
    }
}

impl fmt::Display for Division {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

const HALF: i64 = 1 << 39;
const ONE: i64 = 1 << 40;

/// Division without restoring, whose last bit errs in either direction.
fn with_exact_remainder(dividend: i64, divisor: i64) -> (i64, i32) {
    if divisor == HALF {
        return (dividend, 1);
    }
    let (mut remainder, power) =
        if dividend.abs() < divisor.abs() { (2 * dividend, 0) } else { (dividend, 1) };
    let mut quotient = 0;
    for _ in 0..40 {
        let digit = if remainder.abs() < HALF { 0 } else { remainder.signum() * divisor.signum() };
        remainder = 2 * (remainder - digit * divisor);
        quotient = 2 * quotient + digit;
    }
    (quotient, power)
}

/// The machine's 42 steps. Subtractions and additions are recorded in two registers, whose
/// difference is the quotient with one more bit for rounding.
fn with_saved_carries(dividend: i64, divisor: i64) -> (i64, i32) {
    let mut remainder = Remainder::half_of(dividend);
    let mut step = if dividend >= 0 && divisor < 0 { Step::Add } else { Step::Subtract };
    let (mut positive, mut negative) = (0, 0);
    for _ in 0..42 {
        step = match remainder.sign() {
            Sign::Unchanged => step,
            Sign::Unknown => Step::Shift,
            sign if (sign == Sign::Plus) == (divisor > 0) => Step::Subtract,
            _ => Step::Add,
        };
        remainder = match step {
            Step::Add => remainder.doubled_plus(divisor, 0),
            Step::Subtract => remainder.doubled_plus(!divisor, 1),
            Step::Shift => remainder.doubled(),
        };
        positive = 2 * positive + i64::from(step == Step::Subtract);
        negative = 2 * negative + i64::from(step == Step::Add);
    }

    // The extra bit counts only if the last true bit of either register is set (sheet 102).
    let rounding = if (positive | negative) & 2 == 0 { 0 } else { (positive & 1) - (negative & 1) };
    let quotient = (positive >> 1) - (negative >> 1) + rounding;
    // A quotient is never rounded when it is normalised to the right (sheet 21).
    if (-ONE..ONE).contains(&quotient) { (quotient, 0) } else { (quotient >> 1, 1) }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Step {
    Add,
    Subtract,
    Shift,
}

/// What the top three bits tell of a remainder (table 4.4).
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sign {
    Plus,
    Minus,
    Unchanged,
    Unknown,
}

/// A remainder in two rows, whose carries are never propagated.
#[derive(Clone, Copy)]
struct Remainder {
    /// Bits 41-39 of the sums (РСУД).
    top_sums: i64,
    /// Bits 40 and 39 of the carries (РПУД).
    top_carries: i64,
    /// Bits 38-1 of the sums (РС1), already doubled for the next step.
    sums: i64,
    /// Bits 38-1 of the carries (РП1), doubled likewise.
    carries: i64,
}

impl Remainder {
    const ROW: i64 = (1 << 39) - 1;

    /// Fitted: the last bit of the dividend is not lost in halving it.
    fn half_of(dividend: i64) -> Self {
        Self {
            top_sums: dividend >> 39 & 7,
            top_carries: 0,
            sums: dividend & Self::ROW,
            carries: 0,
        }
    }

    /// Bits 40 and 39 of both rows added up, with the carry above them (РУД).
    fn resolved(self) -> i64 {
        (self.top_sums & 3) + self.top_carries
    }

    fn sign(self) -> Sign {
        match (self.top_sums >> 2, self.resolved()) {
            (0, _) => Sign::Unchanged,
            (_, 4..) => Sign::Plus,
            (_, 3) => Sign::Unknown,
            _ => Sign::Minus,
        }
    }

    /// Adds three rows: the two of the remainder, and `term` (sheet 99).
    fn doubled_plus(self, term: i64, carry: i64) -> Self {
        let (a, b, c) = (self.sums, self.carries, term & Self::ROW);
        let highest = self.resolved() + (term >> 39);
        Self::from_rows(highest, a ^ b ^ c, (a & b | a & c | b & c) << 1 | carry)
    }

    /// Bits 41 and 40 become ones, and the rows are added in bit 39 (sheet 98). Fitted: they are
    /// added in bit 38 too.
    fn doubled(self) -> Self {
        const ADDED: i64 = 3 << 37;
        let Self { sums, carries, .. } = self;
        Self::from_rows(3, sums ^ carries & ADDED, (sums & carries & ADDED) << 1 | carries & !ADDED)
    }

    /// `highest` ends in bits 41 and 40 of the sums.
    fn from_rows(highest: i64, sums: i64, carries: i64) -> Self {
        Self {
            top_sums: (highest & 3) << 1 | sums >> 38,
            top_carries: carries >> 38,
            sums: sums << 1 & Self::ROW,
            carries: carries << 1 & Self::ROW,
        }
    }
}

#[cfg(test)]
mod tests {
    use std::cmp::Ordering;

    use super::*;

    /// How many quotients of odd numbers below 1,000 are too small, exact and too large.
    fn errors(division: Division, signs: [i64; 2]) -> [usize; 3] {
        let normal = |number: i64| number << ((number ^ number << 1).leading_zeros() - 23);
        let odd = |sign: i64| (1..1000).step_by(2).map(move |number| normal(sign * number));
        let mut counts = [0; 3];
        for (dividend, divisor) in odd(signs[0]).flat_map(|a| odd(signs[1]).map(move |b| (a, b))) {
            let (quotient, power) = division.quotient(dividend, divisor);
            let excess =
                i128::from(quotient << power) * i128::from(divisor) - (i128::from(dividend) << 40);
            counts[match (excess * i128::from(signs[1])).cmp(&0) {
                Ordering::Less => 0,
                Ordering::Equal => 1,
                Ordering::Greater => 2,
            }] += 1;
        }
        counts
    }

    #[test]
    fn quotients_err_as_often_as_the_published_tables_say() {
        assert_eq!(errors(Division::Hardware, [1, 1]), [134_497, 2_110, 113_393]);
        assert_eq!(errors(Division::Hardware, [-1, -1]), [136_400, 2_110, 111_490]);
        assert_eq!(errors(Division::Hardware, [-1, 1]), [134_618, 2_110, 113_272]);
        assert_eq!(errors(Division::Hardware, [1, -1]), [136_805, 2_110, 111_085]);
        assert_eq!(errors(Division::Dubna, [1, 1]), [127_339, 2_110, 120_551]);
    }
}
