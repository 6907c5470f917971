//! The arithmetic unit in terms of exact values, sharing nothing with the emulator's.
//!
//! A number is an integer multiple of 2^-400. The machine cuts a result down to 80 bits below the
//! larger exponent, and only then looks for the exponent that suits it.

use bezam_emu::besm6::{Mode, Word};
use num_bigint::{BigInt, Sign};

const SCALE: i32 = 400;

/// What an operation must give.
#[derive(Debug, PartialEq, Eq)]
pub enum Expected {
    Zero,
    /// With the exponent not yet wrapped.
    Number {
        exponent: i32,
        mantissa: i64,
        low_order: u64,
    },
}

pub fn value(word: Word) -> BigInt {
    BigInt::from(word.mantissa()) << unit(word.exponent())
}

pub fn product(a: Word, b: Word) -> BigInt {
    (value(a) * value(b)) >> SCALE
}

pub fn magnitude(value: BigInt) -> BigInt {
    BigInt::from_biguint(Sign::Plus, value.into_parts().1)
}

pub fn times_power_of_two(value: BigInt, power: i32) -> BigInt {
    if power >= 0 { value << power } else { value >> -power }
}

/// The place of a mantissa's last bit under this exponent.
fn unit(exponent: i32) -> i32 {
    SCALE + exponent - 64 - 40
}

/// Fits an exact result that was formed under `exponent`. `lost` says that an operand lay wholly
/// below the mantissa, which counts as inexact whatever its value.
pub fn fit(exact: &BigInt, exponent: i32, lost: bool, mode: Mode) -> Expected {
    let cut = |value: &BigInt, place: i32| value >> place << place;
    let kept = cut(exact, unit(exponent) - 40);
    let mantissa_under = |exponent| {
        i64::try_from(&kept >> unit(exponent)).ok().filter(|m| (-(1 << 40)..1 << 40).contains(m))
    };
    if mode.normalises() && kept == BigInt::ZERO {
        return Expected::Zero;
    }
    let lowest = if mode.normalises() { exponent - 81 } else { exponent };
    let fitting = (lowest..=exponent + 1)
        .rev()
        .map_while(|candidate| Some((candidate, mantissa_under(candidate)?)));
    let (chosen, mut mantissa) = fitting.last().expect("one more bit always suffices");
    if chosen < 0 {
        return Expected::Zero;
    }

    let is_inexact = lost || cut(&kept, unit(exponent.max(chosen))) != kept;
    let has_gained_bits = cut(&kept, unit(exponent)) < cut(&kept, unit(chosen));
    mantissa |= i64::from(mode.rounds() && is_inexact && !has_gained_bits);
    let low_order = (&kept - cut(&kept, unit(chosen))) >> (unit(chosen) - 40);
    Expected::Number {
        exponent: chosen,
        mantissa,
        low_order: low_order.try_into().expect("40 bits"),
    }
}

/// Whether `quotient` is less than one unit of its last place away from `a / b`, and so exact
/// where that is possible. `slack` is the exponent under which the machine formed it.
pub fn is_quotient(quotient: Word, a: Word, b: Word, slack: i32) -> bool {
    let error = magnitude(value(quotient) * value(b) - (value(a) << SCALE));
    error < magnitude(value(b)) << unit(slack)
}
