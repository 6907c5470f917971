//! How the printer spells a word. Each function takes the layout's count of digits.

use crate::besm6::{Instruction, Position, Word};

pub(super) fn octal(word: Word, digits: usize) -> String {
    format!("{word:?}").split_off(16 - digits.min(16))
}

pub(super) fn hexadecimal(word: Word, digits: usize) -> String {
    format!("{:012X}", word.bits()).split_off(12 - digits.min(12))
}

pub(super) fn instructions(word: Word, _: usize) -> String {
    [0, 1].map(|half| format!("{:o}", Instruction::at(Position::new(half), word))).join(" ")
}

/// A sign, a fraction without its point, and a decimal exponent.
pub(super) fn real(word: Word, digits: usize) -> String {
    let places = digits.clamp(4, 20) - 4;
    // A word that holds nothing but the sign prints as minus zero.
    let (mut fraction, mut exponent) = match word.bits() & !(1 << 40) {
        0 => (0.0, 0),
        _ => decimal_parts(word.to_f64().abs()),
    };
    fraction += 0.5 / 10u64.pow(places as u32) as f64;
    if fraction >= 1.0 {
        fraction /= 10.0;
        exponent += 1;
    }
    let mut text = String::from(if word.bit(41) { " -" } else { " +" });
    for _ in 0..places {
        fraction *= 10.0;
        text.push(char::from(b'0' + fraction as u8));
        fraction = fraction.fract();
    }
    text + &format!("⏨{exponent:+03}")
}

/// Scales into [0.1, 1). Long steps come first, which keeps the rounding errors few.
fn decimal_parts(mut value: f64) -> (f64, i32) {
    let mut exponent = 0;
    if value > 0.0 {
        for (step, factor, upper) in [(6, 1e6, 1e6), (1, 10.0, 1.0)] {
            while value >= upper {
                (value, exponent) = (value / factor, exponent + step);
            }
        }
        for (step, factor, lower) in [(6, 1e6, 1e-7), (1, 10.0, 0.1)] {
            while value < lower {
                (value, exponent) = (value * factor, exponent - step);
            }
        }
    }
    (value, exponent)
}
