//! Words that favour the corners of the arithmetic unit.

use bezam_emu::besm6::Word;

use super::Choices;

pub fn word(choices: &mut Choices) -> Word {
    match choices.below(8) {
        0 => Word::ZERO,
        1 => Word::new(choices.bits(48)),
        _ => Word::from_parts(exponent(choices), mantissa(choices)),
    }
}

/// A word that is likely to cancel with `other`, or to be aligned across a boundary.
pub fn partner(choices: &mut Choices, other: Word) -> Word {
    let distance = choices.pick(&[0, 0, 1, 2, 21, 22, 23, 24, 39, 40, 41, 63, 64, 79, 80, 81]);
    let exponent = other.exponent() + choices.pick(&[distance, -distance]);
    match choices.below(4) {
        0 => word(choices),
        1 => Word::from_parts(
            exponent,
            choices.pick(&[1, -1]) * other.mantissa() + choices.within(-2..=2),
        ),
        _ => Word::from_parts(exponent, mantissa(choices)),
    }
}

fn exponent(choices: &mut Choices) -> i32 {
    match choices.below(4) {
        0 => choices.pick(&[0, 1, 126, 127, 104, 104, 64]),
        1 => choices.below(128) as i32,
        _ => choices.within(56..=72) as i32,
    }
}

fn mantissa(choices: &mut Choices) -> i64 {
    const HALF: i64 = 1 << 39;
    let magnitude = match choices.below(6) {
        0 => choices.within(0..=20),
        1 => (1 << choices.below(41)) + choices.within(-1..=1),
        2 => choices.bits(40) as i64 >> choices.below(40),
        3 => (HALF | choices.bits(39) as i64) & -1 << choices.below(40),
        _ => HALF | choices.bits(39) as i64,
    };
    if choices.one_in(2) { -magnitude } else { magnitude }
}
