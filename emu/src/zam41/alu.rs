//! Sign-magnitude arithmetic, done the plain way.

use super::Word;

const HALF: u32 = Word::MAGNITUDE_BITS;

/// The sum, and whether it has lost its top bit. A true zero is plus zero.
pub fn add(a: Word, b: Word) -> (Word, bool) {
    let sum = i64::from(a.number()) + i64::from(b.number());
    (Word::from_parts(sum < 0, sum.unsigned_abs()), sum.unsigned_abs() > Word::MAX.magnitude())
}

/// The upper and lower halves of the product. Both have its sign, even if they are zero.
pub fn multiply(m: Word, x: Word) -> (Word, Word) {
    let (is_negative, product) =
        (m.is_negative() != x.is_negative(), m.magnitude() * x.magnitude());
    (Word::from_parts(is_negative, product >> HALF), Word::from_parts(is_negative, product))
}

/// The remainder and the quotient, unless that would not fit. The dividend has the sign of `a`.
pub fn divide(a: Word, m: Word, x: Word) -> Option<(Word, Word)> {
    let (dividend, divisor) = (joined(a, m), x.magnitude());
    (a.magnitude() < divisor).then(|| {
        (
            Word::from_parts(a.is_negative(), dividend % divisor),
            Word::from_parts(a.is_negative() != x.is_negative(), dividend / divisor),
        )
    })
}

/// Shifts the two magnitudes as one; to the right for negative `places`. The signs stay.
pub fn shift(a: Word, m: Word, places: isize) -> (Word, Word) {
    let distance = places.unsigned_abs().min(63);
    let both = if places < 0 { joined(a, m) >> distance } else { joined(a, m) << distance };
    (Word::from_parts(a.is_negative(), both >> HALF), Word::from_parts(m.is_negative(), both))
}

pub fn rotate(a: Word, places: usize) -> Word {
    let places = places as u32 % Word::BITS;
    Word::new(a.bits() << places | a.bits() >> (Word::BITS - places))
}

fn joined(a: Word, m: Word) -> u64 {
    a.magnitude() << HALF | m.magnitude()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn word(number: i64) -> Word {
        Word::from_number(number).unwrap()
    }

    /// The ten numbers that example 4 of the manual prints. Its scan has 332 for the seventh.
    #[test]
    fn multiplication_gives_the_random_numbers_of_the_manual() {
        let factor = Word::new(0o14631461);
        let mut seed = factor;
        let numbers = [(); 10].map(|()| {
            seed = multiply(seed, factor).1;
            multiply(seed, word(1000)).0.number()
        });
        assert_eq!(numbers, [520, 255, 636, 199, 362, 803, 832, 768, 310, 917]);
    }

    #[test]
    fn only_an_overflow_makes_a_sum_minus_zero() {
        assert_eq!(add(word(-5), word(5)), (Word::ZERO, false));
        assert_eq!(add(Word::SIGN, Word::SIGN), (Word::ZERO, false));
        assert_eq!(add(word(-8388607), word(-1)), (Word::SIGN, true));
        assert_eq!(add(Word::MAX, word(2)), (word(1), true));
    }

    #[test]
    fn products_and_quotients_keep_the_sign_of_a_zero() {
        assert_eq!(multiply(word(-3), word(4)), (Word::SIGN, word(-12)));
        assert_eq!(divide(Word::SIGN, word(7), word(2)), Some((word(-1), word(-3))));
        assert_eq!(divide(Word::ZERO, word(1), word(-2)), Some((word(1), Word::SIGN)));
        assert_eq!(divide(word(2), Word::ZERO, word(-2)), None);
        assert_eq!(divide(Word::ZERO, word(1), Word::SIGN), None);
    }

    #[test]
    fn shifts_leave_the_signs_and_rotation_does_not() {
        assert_eq!(shift(word(-5), Word::ZERO, -23), (Word::SIGN, word(5)));
        assert_eq!(shift(Word::MAX, word(-1), 4000), (Word::ZERO, Word::SIGN));
        assert_eq!(rotate(Word::SIGN, 25), word(1));
    }
}
